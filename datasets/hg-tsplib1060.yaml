title: TSPLIB 1060 (HG)
format: points
files:
  - path: hg-means/data/tsplib1060.txt
rows: 1060
features: 2
classes: 0
sha256: a6737bc28c4ea7b137ae05c5853e93c2008cbda23de943b115d7d76e082b8ede
credit: TSPLIB (G. Reinelt), as collected by D. Gribel and T. Vidal (Pattern Recognition 88, 2019).
