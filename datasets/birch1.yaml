title: Birch1
format: matrix
files:
  - path: clustering-data-v1/sipu/birch1.data.gz
  - path: clustering-data-v1/sipu/birch1.labels0.gz
rows: 100000
features: 2
classes: 100
sha256: 5411c297d5b49e9cac6adddee043d04edcca52958d193e8b845c0623cbf2b2eb
credit: P. Fränti and S. Sieranoja (Applied Intelligence 48, 2018), as collected by M. Gagolewski (SoftwareX 20, 2022). For research use.
