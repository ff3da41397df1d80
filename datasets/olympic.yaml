title: Olympic
format: matrix
files:
  - path: clustering-data-v1/wut/olympic.data.gz
  - path: clustering-data-v1/wut/olympic.labels0.gz
rows: 5000
features: 2
classes: 5
sha256: c18fa09dedcbdf75c15ee268cb82e711bf5cb8caf17c02087d30931cf5584959
credit: Students of Warsaw University of Technology, as collected by M. Gagolewski (SoftwareX 20, 2022).
