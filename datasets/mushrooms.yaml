title: Mushrooms
format: libsvm
index_base: 1
files:
  - path: libsvm/binary/mushrooms
rows: 8124
features: 112
classes: 2
sha256: d19f1d5280c31667c72e314ca74f9a50326942ce02b07ca5be64373aea8b8aea
credit: LIBSVM Data (R.-E. Fan and C.-J. Lin), and the set's original source named there.
