title: Balance-scale
format: csv
label_column: 0
builtin: balance-scale
files:
  - path: uci/balance-scale/balance-scale.data
    archive: uci-zip/12/balance+scale.zip
rows: 625
features: 4
classes: 3
sha256: c00cc2a5fe3420198910297f822624ae11e25ee5d919768fab18f42e51e92156
credit: UCI Machine Learning Repository (Kelly, Longjohn and Nottingham), and the set's donors named there.
