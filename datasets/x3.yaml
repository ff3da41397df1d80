title: X3
format: matrix
files:
  - path: clustering-data-v1/wut/x3.data.gz
  - path: clustering-data-v1/wut/x3.labels0.gz
rows: 185
features: 2
classes: 4
sha256: 27945fa57ff91887412a485fb81d1ded24ec0ab477ec7a749e18eca172239250
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
