title: Dense
format: matrix
files:
  - path: clustering-data-v1/graves/dense.data.gz
  - path: clustering-data-v1/graves/dense.labels0.gz
rows: 200
features: 2
classes: 2
sha256: 51092a45538ed4c5447821a1f0c312bce481fbe9d20ba899b8bd344919f7deab
credit: D. Graves and W. Pedrycz, as collected by M. Gagolewski (SoftwareX 20, 2022).
