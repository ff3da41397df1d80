title: D31
format: matrix
files:
  - path: clustering-data-v1/sipu/d31.data.gz
  - path: clustering-data-v1/sipu/d31.labels0.gz
rows: 3100
features: 2
classes: 31
sha256: 42b5bb533ef67b1944147c023203504454e5b79cb645f6e35e1d05f9cf5cdfa2
credit: P. Fränti and S. Sieranoja (Applied Intelligence 48, 2018), as collected by M. Gagolewski (SoftwareX 20, 2022). For research use.
