title: Splice
format: libsvm
index_base: 1
files:
  - path: libsvm/binary/splice_scale
rows: 1000
features: 60
classes: 2
sha256: e188869882e44cefb439c8766900f512b0f8c8bac525828f27f634793fc48e4f
credit: LIBSVM Data (R.-E. Fan and C.-J. Lin), and the set's original source named there.
note: The training file reproduces the paper, whose Table 1 gives the test file's size.
