title: Lsun
format: matrix
files:
  - path: clustering-data-v1/fcps/lsun.data.gz
  - path: clustering-data-v1/fcps/lsun.labels0.gz
rows: 400
features: 2
classes: 3
sha256: 0bca4bd59405a96f73e4407b54e9525e43ee71b6ae5ca488f561ad1e18d54aac
credit: A. Ultsch and J. Lötsch (the Fundamental Clustering Problem Suite), as collected by M. Gagolewski (SoftwareX 20, 2022).
