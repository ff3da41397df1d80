title: Digits
format: csv
builtin: digits
files: []
rows: 1797
features: 64
classes: 10
sha256: 83d36b425b0a9bb9375795c7276243562e50f199919e0c3799fa8e5725dab38f
credit: E. Alpaydin and C. Kaynak, in the UCI Machine Learning Repository, as scikit-learn carries it.
