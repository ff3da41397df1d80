title: Jain
format: matrix
files:
  - path: clustering-data-v1/sipu/jain.data.gz
  - path: clustering-data-v1/sipu/jain.labels0.gz
rows: 373
features: 2
classes: 2
sha256: 03308e616e754b1a5b829c2083049b137afa2664bd8159ad03376fa2b4f271a0
credit: P. Fränti and others, named beside each file upstream, as collected by M. Gagolewski (SoftwareX 20, 2022). For research use.
