title: Cross
format: matrix
files:
  - path: clustering-data-v1/wut/cross.data.gz
  - path: clustering-data-v1/wut/cross.labels0.gz
rows: 2000
features: 2
classes: 4
sha256: 59ce1f809aa33eb9abd9511bbb8786e82cc125586f59cee99a8ae01ee8d1273f
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
