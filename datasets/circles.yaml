title: Circles
format: matrix
files:
  - path: clustering-data-v1/wut/circles.data.gz
  - path: clustering-data-v1/wut/circles.labels0.gz
rows: 4000
features: 2
classes: 4
sha256: 7219743b812264ca4b2863c5c934e63b5413e0a6a90f9865fa5ceb5c1ea43f61
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
