title: Arrhythmia
format: arff
files:
  - path: clustering-benchmark/real-world/arrhythmia.arff
rows: 452
features: 262
classes: 13
sha256: 52b99e85fb68899badd2277de43e2e38118a88bcccac091db676939922631b02
credit: UCI Machine Learning Repository (Kelly, Longjohn and Nottingham) and the set's donors, as collected by T. Barton.
