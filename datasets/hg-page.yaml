title: Page blocks (HG)
format: points
files:
  - path: hg-means/data/page.txt
rows: 5473
features: 10
classes: 0
sha256: edcce494586036c42eebd2fbbadb6f74ef8db2990e94ac054f7443ff32d4c3e4
credit: The UCI Machine Learning Repository, as collected by D. Gribel and T. Vidal (Pattern Recognition 88, 2019).
