title: Congress (HG)
format: points
files:
  - path: hg-means/data/congress.txt
rows: 435
features: 16
classes: 0
sha256: 6d32cd0c93a96fd7a7521b010770681b454427f5e24f7cc78d0cbdf90504a80d
credit: The UCI Machine Learning Repository, as collected by D. Gribel and T. Vidal (Pattern Recognition 88, 2019).
