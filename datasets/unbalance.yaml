title: Unbalance
format: matrix
files:
  - path: clustering-data-v1/sipu/unbalance.data.gz
  - path: clustering-data-v1/sipu/unbalance.labels0.gz
rows: 6500
features: 2
classes: 8
sha256: 0ca68dee45212107dfc31130fd6010105e4a51c16158886cc1fc08df73cddb62
credit: P. Fränti and S. Sieranoja (Applied Intelligence 48, 2018), as collected by M. Gagolewski (SoftwareX 20, 2022). For research use.
