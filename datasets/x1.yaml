title: X1
format: matrix
files:
  - path: clustering-data-v1/wut/x1.data.gz
  - path: clustering-data-v1/wut/x1.labels0.gz
rows: 120
features: 2
classes: 3
sha256: f51efa855e12ca62ba33928a2c4b28d00969a8f1f507e962277267633c41eebe
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
