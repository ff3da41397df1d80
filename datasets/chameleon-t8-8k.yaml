title: Chameleon-t8-8k
format: matrix
noise_label: 0
files:
  - path: clustering-data-v1/other/chameleon_t8_8k.data.gz
  - path: clustering-data-v1/other/chameleon_t8_8k.labels0.gz
rows: 8000
features: 2
classes: 8
sha256: 20c0ee1c5e7118ebf3313f1fe1fe0fe1af3123c925c6dac1222e694cb4a2c897
credit: G. Karypis, E.-H. Han and V. Kumar (the Chameleon sets), as collected by M. Gagolewski (SoftwareX 20, 2022).
