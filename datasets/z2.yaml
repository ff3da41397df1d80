title: Z2
format: matrix
files:
  - path: clustering-data-v1/wut/z2.data.gz
  - path: clustering-data-v1/wut/z2.labels0.gz
rows: 900
features: 2
classes: 5
sha256: c72bfef60b0e9a2c67faba387bad0e2149ce74f162fc9923bb44e14920447088
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
