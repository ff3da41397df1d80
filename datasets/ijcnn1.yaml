title: Ijcnn1
format: libsvm
index_base: 1
files:
  - path: libsvm/binary/ijcnn1.t.bz2
rows: 91701
features: 22
classes: 2
sha256: 153a2436bb2d215b55868094b3e14b7a1bb6d4631891319b8d796686c6fa50a7
credit: LIBSVM Data (R.-E. Fan and C.-J. Lin), and the set's original source named there.
