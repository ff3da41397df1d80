title: Mk2
format: matrix
files:
  - path: clustering-data-v1/wut/mk2.data.gz
  - path: clustering-data-v1/wut/mk2.labels0.gz
rows: 1000
features: 2
classes: 2
sha256: 6e3188f37e4977cc8ea7e6d0aca67f07e9e11830740a05fd8d738b4d2e212286
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
