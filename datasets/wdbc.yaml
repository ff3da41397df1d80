title: WDBC
format: matrix
files:
  - path: clustering-data-v1/uci/wdbc.data.gz
  - path: clustering-data-v1/uci/wdbc.labels0.gz
rows: 569
features: 30
classes: 2
sha256: 785a9190557f2de8e457b4298dd6f0f5437d0bfaa352f6914e735925e041b30b
credit: UCI Machine Learning Repository (Kelly, Longjohn and Nottingham) and the set's donors, as collected by M. Gagolewski (SoftwareX 20, 2022).
