title: Pima (HG)
format: points
files:
  - path: hg-means/data/pima.txt
rows: 768
features: 8
classes: 0
sha256: 937b7785cc00f5eb950cd05b00c7c235b2d17dc437aefdf08073112781a7ffa0
credit: The UCI Machine Learning Repository, as collected by D. Gribel and T. Vidal (Pattern Recognition 88, 2019).
