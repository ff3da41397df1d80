title: Twosplashes
format: matrix
files:
  - path: clustering-data-v1/wut/twosplashes.data.gz
  - path: clustering-data-v1/wut/twosplashes.labels0.gz
rows: 400
features: 2
classes: 2
sha256: f8ceb5b7d1bd586ac8d62a13c0e6e44dc4e50b5989c25896841b80968716feb6
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
