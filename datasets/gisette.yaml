title: Gisette
format: libsvm
index_base: 1
files:
  - path: libsvm/binary/gisette_scale.t.bz2
rows: 1000
features: 5000
classes: 2
sha256: d2f047fc446cce4b2538d3b5cff3bf617b1562d711f5ab3783dc1443f2f708c0
credit: LIBSVM Data (R.-E. Fan and C.-J. Lin), and the set's original source named there.
