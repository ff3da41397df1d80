title: Engytime
format: matrix
files:
  - path: clustering-data-v1/fcps/engytime.data.gz
  - path: clustering-data-v1/fcps/engytime.labels0.gz
rows: 4096
features: 2
classes: 2
sha256: fe1cc970eb8f1dbdcf5d20927e45b72fdfd159204f4c03461de2f2c4f8746a3a
credit: A. Ultsch and J. Lötsch (the Fundamental Clustering Problem Suite), as collected by M. Gagolewski (SoftwareX 20, 2022).
