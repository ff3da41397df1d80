title: Glass
format: matrix
files:
  - path: clustering-data-v1/uci/glass.data.gz
  - path: clustering-data-v1/uci/glass.labels0.gz
rows: 214
features: 9
classes: 6
sha256: 9dd3026ddd5ae1955be86184ec912c33eece1f06d63b9f7ae353440737721c32
credit: UCI Machine Learning Repository (Kelly, Longjohn and Nottingham) and the set's donors, as collected by M. Gagolewski (SoftwareX 20, 2022).
