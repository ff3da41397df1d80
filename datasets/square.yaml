title: Square
format: matrix
files:
  - path: clustering-data-v1/other/square.data.gz
  - path: clustering-data-v1/other/square.labels0.gz
rows: 1000
features: 2
classes: 2
sha256: 594c33632eadaa4f661adefdc8d81794009c2055ce91fb69594170688dd0f28f
credit: The authors named beside each file upstream, as collected by M. Gagolewski (SoftwareX 20, 2022).
