title: Chameleon-t5-8k
format: matrix
noise_label: 0
files:
  - path: clustering-data-v1/other/chameleon_t5_8k.data.gz
  - path: clustering-data-v1/other/chameleon_t5_8k.labels0.gz
rows: 8000
features: 2
classes: 6
sha256: 29987fc7cb7b65275da55c1d2894fd79a11435f67330ec3ac9037e00988d7112
credit: G. Karypis, E.-H. Han and V. Kumar (the Chameleon sets), as collected by M. Gagolewski (SoftwareX 20, 2022).
