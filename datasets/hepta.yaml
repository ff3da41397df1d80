title: Hepta
format: matrix
files:
  - path: clustering-data-v1/fcps/hepta.data.gz
  - path: clustering-data-v1/fcps/hepta.labels0.gz
rows: 212
features: 3
classes: 7
sha256: 267512767dd81001ee999482c9fbd76bdd7d47fa35fb16fd9790795c3f3a5d06
credit: A. Ultsch and J. Lötsch (the Fundamental Clustering Problem Suite), as collected by M. Gagolewski (SoftwareX 20, 2022).
