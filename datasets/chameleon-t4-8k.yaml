title: Chameleon-t4-8k
format: matrix
noise_label: 0
files:
  - path: clustering-data-v1/other/chameleon_t4_8k.data.gz
  - path: clustering-data-v1/other/chameleon_t4_8k.labels0.gz
rows: 8000
features: 2
classes: 6
sha256: aaf1b7b6542a1448962a032e2425d74a31c7a1c9d26bc4172a6b28a225cc992c
credit: G. Karypis, E.-H. Han and V. Kumar (the Chameleon sets), as collected by M. Gagolewski (SoftwareX 20, 2022).
