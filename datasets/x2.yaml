title: X2
format: matrix
files:
  - path: clustering-data-v1/wut/x2.data.gz
  - path: clustering-data-v1/wut/x2.labels0.gz
rows: 120
features: 2
classes: 3
sha256: 21582e411f662686f065ad59513ffeef02d3318358261fe7ebd57f6179033f60
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
