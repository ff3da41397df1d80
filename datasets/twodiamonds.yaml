title: Twodiamonds
format: matrix
files:
  - path: clustering-data-v1/fcps/twodiamonds.data.gz
  - path: clustering-data-v1/fcps/twodiamonds.labels0.gz
rows: 800
features: 2
classes: 2
sha256: 2551876a8c50fdd1a152dd5137d5869e2a4105509da7f082baacefc7a03949f1
credit: A. Ultsch and J. Lötsch (the Fundamental Clustering Problem Suite), as collected by M. Gagolewski (SoftwareX 20, 2022).
