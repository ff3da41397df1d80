title: Sonar
format: matrix
files:
  - path: clustering-data-v1/uci/sonar.data.gz
  - path: clustering-data-v1/uci/sonar.labels0.gz
rows: 208
features: 60
classes: 2
sha256: e538d2617204575c53f6ac0bb4c99f9833f56ad87c3005d54e4830cb64bf4761
credit: UCI Machine Learning Repository (Kelly, Longjohn and Nottingham) and the set's donors, as collected by M. Gagolewski (SoftwareX 20, 2022).
