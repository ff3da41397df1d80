title: Mk1
format: matrix
files:
  - path: clustering-data-v1/wut/mk1.data.gz
  - path: clustering-data-v1/wut/mk1.labels0.gz
rows: 300
features: 2
classes: 3
sha256: 245b4058f2bc6cbbec8a1f889ba3370cf4975da8a241c5180e35cde0769d47c4
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
