title: Colon-cancer
format: libsvm
index_base: 1
files:
  - path: libsvm/binary/colon-cancer.bz2
rows: 62
features: 2000
classes: 2
sha256: 9e89bbc3d148d4111d98cb5c771869f3c97685456c7a3f3127d81b6c5ba21a76
credit: LIBSVM Data (R.-E. Fan and C.-J. Lin), and the set's original source named there.
