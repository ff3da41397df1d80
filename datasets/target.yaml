title: Target
format: matrix
files:
  - path: clustering-data-v1/fcps/target.data.gz
  - path: clustering-data-v1/fcps/target.labels0.gz
rows: 770
features: 2
classes: 6
sha256: ed8fd386865dbd34e6769a97f9ab93c016c1df738209a79aab8c6875c2f21730
credit: A. Ultsch and J. Lötsch (the Fundamental Clustering Problem Suite), as collected by M. Gagolewski (SoftwareX 20, 2022).
