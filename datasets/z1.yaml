title: Z1
format: matrix
files:
  - path: clustering-data-v1/wut/z1.data.gz
  - path: clustering-data-v1/wut/z1.labels0.gz
rows: 192
features: 2
classes: 3
sha256: 5ba9079e345a6e22fc2b2175f96c50723b7bf8ca961a2cea71f98e69912ea1d2
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
