title: R15
format: matrix
files:
  - path: clustering-data-v1/sipu/r15.data.gz
  - path: clustering-data-v1/sipu/r15.labels0.gz
rows: 600
features: 2
classes: 15
sha256: 653ad505cc239516ea3976eb601b2ea85ec5a52846d8236e5a2fa5a11f44f91a
credit: P. Fränti and S. Sieranoja (Applied Intelligence 48, 2018), as collected by M. Gagolewski (SoftwareX 20, 2022). For research use.
