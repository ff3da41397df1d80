title: Mk4
format: matrix
files:
  - path: clustering-data-v1/wut/mk4.data.gz
  - path: clustering-data-v1/wut/mk4.labels0.gz
rows: 1500
features: 3
classes: 3
sha256: 9191521c0e4a5f19c26f3a473eda6f63995383a4eaee5147200ba7910566e323
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
