title: Wingnut
format: matrix
files:
  - path: clustering-data-v1/fcps/wingnut.data.gz
  - path: clustering-data-v1/fcps/wingnut.labels0.gz
rows: 1016
features: 2
classes: 2
sha256: 7909e738f9b29dd7bec3ea47ce6ee18c904442d8b3ee17199d2a7a35c7e94998
credit: A. Ultsch and J. Lötsch (the Fundamental Clustering Problem Suite), as collected by M. Gagolewski (SoftwareX 20, 2022).
