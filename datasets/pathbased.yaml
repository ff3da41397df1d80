title: Pathbased
format: matrix
files:
  - path: clustering-data-v1/sipu/pathbased.data.gz
  - path: clustering-data-v1/sipu/pathbased.labels0.gz
rows: 300
features: 2
classes: 3
sha256: f9347a477dafbad26791d06bd8a523e2ee418e65d86213c195b68e9809a6f590
credit: P. Fränti and others, named beside each file upstream, as collected by M. Gagolewski (SoftwareX 20, 2022). For research use.
