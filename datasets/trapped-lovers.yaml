title: Trapped-lovers
format: matrix
files:
  - path: clustering-data-v1/wut/trapped_lovers.data.gz
  - path: clustering-data-v1/wut/trapped_lovers.labels0.gz
rows: 5000
features: 3
classes: 3
sha256: 0bb64d52b40b5d1c1f0910497a6e729010e960be274b27f3ab463db7ed446f08
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
