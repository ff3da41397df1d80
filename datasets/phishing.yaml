title: Phishing
format: libsvm
index_base: 1
files:
  - path: libsvm/binary/phishing
rows: 11055
features: 68
classes: 2
sha256: c0be68989e9127bce7cc1c78bb48e8b3a810cd72f02b63631aeed0c5fda55761
credit: LIBSVM Data (R.-E. Fan and C.-J. Lin), and the set's original source named there.
