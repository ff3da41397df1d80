title: Stripes
format: matrix
files:
  - path: clustering-data-v1/wut/stripes.data.gz
  - path: clustering-data-v1/wut/stripes.labels0.gz
rows: 5000
features: 2
classes: 2
sha256: c04dab0dcfb6e2e7b3f0c60166052cccc33464ab6441f2fd5bf834e507275467
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
