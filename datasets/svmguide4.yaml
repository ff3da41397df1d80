title: Svmguide4
format: libsvm
index_base: 1
files:
  - path: libsvm/multiclass/svmguide4
rows: 300
features: 10
classes: 6
sha256: fbb589e8abb5415f2141f37d75be63e20be325661c05e47d9695638efe8b9e83
credit: LIBSVM Data (R.-E. Fan and C.-J. Lin), and the set's original source named there.
note: The training file reproduces the paper, whose Table 1 gives the test file's size.
