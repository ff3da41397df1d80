title: Isolation
format: matrix
files:
  - path: clustering-data-v1/wut/isolation.data.gz
  - path: clustering-data-v1/wut/isolation.labels0.gz
rows: 9000
features: 2
classes: 3
sha256: d3ce29d215919ed1bb77253581b35c039fb3e4466a14d6929e10c638c8d0c795
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
