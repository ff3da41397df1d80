title: Fuzzyx
format: matrix
files:
  - path: clustering-data-v1/graves/fuzzyx.data.gz
  - path: clustering-data-v1/graves/fuzzyx.labels0.gz
rows: 1000
features: 2
classes: 5
sha256: 4f7d45c5969fd94c8d1f51de0c26602264d9d1fb478143d9342d751f8bc40822
credit: D. Graves and W. Pedrycz, as collected by M. Gagolewski (SoftwareX 20, 2022).
