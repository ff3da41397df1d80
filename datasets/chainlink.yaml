title: Chainlink
format: matrix
files:
  - path: clustering-data-v1/fcps/chainlink.data.gz
  - path: clustering-data-v1/fcps/chainlink.labels0.gz
rows: 1000
features: 3
classes: 2
sha256: 6895e2d233a8e766610451196287601d2816f148842318287481df68293e74b2
credit: A. Ultsch and J. Lötsch (the Fundamental Clustering Problem Suite), as collected by M. Gagolewski (SoftwareX 20, 2022).
