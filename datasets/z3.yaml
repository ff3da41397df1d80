title: Z3
format: matrix
files:
  - path: clustering-data-v1/wut/z3.data.gz
  - path: clustering-data-v1/wut/z3.labels0.gz
rows: 1000
features: 2
classes: 4
sha256: 3f974356e91007ba81bec2a98e4386ca87d33e2b8ae50c1580f6d08015dd98c3
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
