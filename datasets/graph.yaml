title: Graph
format: matrix
files:
  - path: clustering-data-v1/wut/graph.data.gz
  - path: clustering-data-v1/wut/graph.labels0.gz
rows: 2500
features: 2
classes: 10
sha256: 0f6c7890e80e8a6862402076aa640ad37108a35d8626a4f8aca778279329fbc4
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
