title: Labirynth
format: matrix
files:
  - path: clustering-data-v1/wut/labirynth.data.gz
  - path: clustering-data-v1/wut/labirynth.labels0.gz
rows: 3546
features: 2
classes: 6
sha256: 866975b402c6ae4204d15a38639797a86b1f9eb2ec09a752656f33385ed1d0c8
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
