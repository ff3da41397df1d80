title: Mk3
format: matrix
files:
  - path: clustering-data-v1/wut/mk3.data.gz
  - path: clustering-data-v1/wut/mk3.labels0.gz
rows: 600
features: 3
classes: 3
sha256: f8a84889a5e19ce2f2fac0273196852091ad37f81211d264936fd93839abf8d0
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
