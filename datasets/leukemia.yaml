title: Leukemia
format: libsvm
index_base: 1
files:
  - path: libsvm/binary/leu.t.bz2
rows: 34
features: 7129
classes: 2
sha256: e10482f3ccfca08facecc4691064e61861b34452e8baf87cda80c127f8b44c1c
credit: LIBSVM Data (R.-E. Fan and C.-J. Lin), and the set's original source named there.
