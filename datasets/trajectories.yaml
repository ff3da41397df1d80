title: Trajectories
format: matrix
files:
  - path: clustering-data-v1/wut/trajectories.data.gz
  - path: clustering-data-v1/wut/trajectories.labels0.gz
rows: 10000
features: 2
classes: 4
sha256: c089d87c7b8766c1aa5382967a068119c11265f3347c76bb422e4cad5a712600
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
