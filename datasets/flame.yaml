title: Flame
format: matrix
files:
  - path: clustering-data-v1/sipu/flame.data.gz
  - path: clustering-data-v1/sipu/flame.labels0.gz
rows: 240
features: 2
classes: 2
sha256: c3ab88c439f6b8b7f730db724466c0c6bb83358bcc4393cdea9836cc93d20d85
credit: P. Fränti and others, named beside each file upstream, as collected by M. Gagolewski (SoftwareX 20, 2022). For research use.
