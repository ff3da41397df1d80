title: Shuttle
format: libsvm
index_base: 1
files:
  - path: libsvm/multiclass/shuttle.scale.t
rows: 14500
features: 9
classes: 7
sha256: bef5055404b9b52103dd838f0f82005d96bb67c070d2c634e3bbf054c7831e1e
credit: LIBSVM Data (R.-E. Fan and C.-J. Lin), and the set's original source named there.
note: The scaled test file; UCI's unscaled one does not reproduce the paper.
