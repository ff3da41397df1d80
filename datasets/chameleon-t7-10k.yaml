title: Chameleon-t7-10k
format: matrix
noise_label: 0
files:
  - path: clustering-data-v1/other/chameleon_t7_10k.data.gz
  - path: clustering-data-v1/other/chameleon_t7_10k.labels0.gz
rows: 10000
features: 2
classes: 9
sha256: 719b5ebf2c31f68d51cebda53c664bdcc08ab073cedc60cf30482afd0c4c2edd
credit: G. Karypis, E.-H. Han and V. Kumar (the Chameleon sets), as collected by M. Gagolewski (SoftwareX 20, 2022).
