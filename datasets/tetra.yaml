title: Tetra
format: matrix
files:
  - path: clustering-data-v1/fcps/tetra.data.gz
  - path: clustering-data-v1/fcps/tetra.labels0.gz
rows: 400
features: 3
classes: 4
sha256: c1eaa1563a50d227338fafee42e6958ba6641e2590f208177d561809f14e1f30
credit: A. Ultsch and J. Lötsch (the Fundamental Clustering Problem Suite), as collected by M. Gagolewski (SoftwareX 20, 2022).
