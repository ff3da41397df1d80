title: Atom
format: matrix
files:
  - path: clustering-data-v1/fcps/atom.data.gz
  - path: clustering-data-v1/fcps/atom.labels0.gz
rows: 800
features: 3
classes: 2
sha256: a016b18e5b3afd0d10bceea90820c814c12fbbe7bb37c94675dce5ca60f6376d
credit: A. Ultsch and J. Lötsch (the Fundamental Clustering Problem Suite), as collected by M. Gagolewski (SoftwareX 20, 2022).
