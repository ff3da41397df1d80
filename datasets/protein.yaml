title: Protein
format: libsvm
index_base: 1
files:
  - path: libsvm/multiclass/protein.t.bz2
rows: 6621
features: 357
classes: 3
sha256: null
credit: LIBSVM Data (R.-E. Fan and C.-J. Lin), and the set's original source named there.
note: Checked by shape only.
