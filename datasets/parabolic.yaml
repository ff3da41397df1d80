title: Parabolic
format: matrix
files:
  - path: clustering-data-v1/graves/parabolic.data.gz
  - path: clustering-data-v1/graves/parabolic.labels0.gz
rows: 1000
features: 2
classes: 2
sha256: feefac818e324a6febbffbfa84366308c84eade4af5ab8394f05a6de8cad8799
credit: D. Graves and W. Pedrycz, as collected by M. Gagolewski (SoftwareX 20, 2022).
