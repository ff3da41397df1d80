title: TAE
format: arff
files:
  - path: clustering-benchmark/real-world/tae.arff
rows: 151
features: 5
classes: 3
sha256: dd96a22c8ffbc66f56802ac3cb9d806567d785dd71cc57ca913c4ba5c1ea4f7d
credit: UCI Machine Learning Repository (Kelly, Longjohn and Nottingham) and the set's donors, as collected by T. Barton.
