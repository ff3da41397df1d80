title: Line
format: matrix
files:
  - path: clustering-data-v1/graves/line.data.gz
  - path: clustering-data-v1/graves/line.labels0.gz
rows: 250
features: 2
classes: 2
sha256: 6479a133116c3e71d698e91c7757cc6e8e467cd66591a3e7a2c456e1deefe811
credit: D. Graves and W. Pedrycz, as collected by M. Gagolewski (SoftwareX 20, 2022).
