title: Smile
format: matrix
files:
  - path: clustering-data-v1/wut/smile.data.gz
  - path: clustering-data-v1/wut/smile.labels0.gz
rows: 1000
features: 2
classes: 6
sha256: e75d287340563778c3554d2ae3b5d4eb80d45ea85be22469d2f28afc040c0bec
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
