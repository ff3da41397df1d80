title: Compound
format: matrix
files:
  - path: clustering-data-v1/sipu/compound.data.gz
  - path: clustering-data-v1/sipu/compound.labels0.gz
rows: 399
features: 2
classes: 6
sha256: 430af1f54203b8177efb370bc6d3c51ab63912623fcb5e098285891ff1179873
credit: P. Fränti and others, named beside each file upstream, as collected by M. Gagolewski (SoftwareX 20, 2022). For research use.
