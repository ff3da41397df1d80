title: TSPLIB 3038 (HG)
format: points
files:
  - path: hg-means/data/tsplib3038.txt
rows: 3038
features: 2
classes: 0
sha256: d51ee0b07f81c84b9c519c7e151a09104feedf92558b7ce87a82526ea2e819ac
credit: TSPLIB (G. Reinelt), as collected by D. Gribel and T. Vidal (Pattern Recognition 88, 2019).
