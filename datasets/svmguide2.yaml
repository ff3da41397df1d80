title: Svmguide2
format: libsvm
index_base: 1
files:
  - path: libsvm/multiclass/svmguide2
rows: 391
features: 20
classes: 3
sha256: 02059e2ff0c28b286bbb044346b3812c173127a5117a9a79897dbf39cdcb2cec
credit: LIBSVM Data (R.-E. Fan and C.-J. Lin), and the set's original source named there.
