title: Thyroid
format: arff
files:
  - path: clustering-benchmark/real-world/thy.arff
rows: 215
features: 5
classes: 3
sha256: b25c26009edd5dc2a5d6e64a3ce9f121065b8dc93a362875ed6d69e57155b21f
credit: UCI Machine Learning Repository (Kelly, Longjohn and Nottingham) and the set's donors, as collected by T. Barton.
