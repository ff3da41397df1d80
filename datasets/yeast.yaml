title: Yeast
format: matrix
files:
  - path: clustering-data-v1/uci/yeast.data.gz
  - path: clustering-data-v1/uci/yeast.labels0.gz
rows: 1484
features: 8
classes: 10
sha256: f782ec40f6d5e792112611eb0f0a8136336b9de8f530eb84bd42ae7f485f2458
credit: UCI Machine Learning Repository (Kelly, Longjohn and Nottingham) and the set's donors, as collected by M. Gagolewski (SoftwareX 20, 2022).
