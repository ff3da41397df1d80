title: Spiral
format: matrix
files:
  - path: clustering-data-v1/sipu/spiral.data.gz
  - path: clustering-data-v1/sipu/spiral.labels0.gz
rows: 312
features: 2
classes: 3
sha256: 31cf45e1a6bcaf65fce223f9e73a840cf53b7ccb04a0b0de9f242f350a57c769
credit: P. Fränti and others, named beside each file upstream, as collected by M. Gagolewski (SoftwareX 20, 2022). For research use.
