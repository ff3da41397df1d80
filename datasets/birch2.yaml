title: Birch2
format: matrix
files:
  - path: clustering-data-v1/sipu/birch2.data.gz
  - path: clustering-data-v1/sipu/birch2.labels0.gz
rows: 100000
features: 2
classes: 100
sha256: d4e9f406a8adebe69ef3daa5bf2069754f836398dd16fe0753b51557363b24d3
credit: P. Fränti and S. Sieranoja (Applied Intelligence 48, 2018), as collected by M. Gagolewski (SoftwareX 20, 2022). For research use.
