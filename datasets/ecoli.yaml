title: Ecoli
format: matrix
files:
  - path: clustering-data-v1/uci/ecoli.data.gz
  - path: clustering-data-v1/uci/ecoli.labels0.gz
rows: 336
features: 7
classes: 8
sha256: 1aaa76e358efe01226d00807a0127147e105fda3ffef91fec26cff81a78e7d1d
credit: UCI Machine Learning Repository (Kelly, Longjohn and Nottingham) and the set's donors, as collected by M. Gagolewski (SoftwareX 20, 2022).
