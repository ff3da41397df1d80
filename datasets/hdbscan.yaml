title: HDBSCAN example
format: matrix
noise_label: 0
files:
  - path: clustering-data-v1/other/hdbscan.data.gz
  - path: clustering-data-v1/other/hdbscan.labels0.gz
rows: 2309
features: 2
classes: 6
sha256: fb91fe5fa1f3118ef72ed0a1e5a7f06c88a11e552929210f0d45014dfdfa8fbe
credit: The authors named beside each file upstream, as collected by M. Gagolewski (SoftwareX 20, 2022).
