title: Zoo
format: csv
label_column: -1
skip_columns: 1
files:
  - path: uci/zoo/zoo.data
    archive: uci-zip/111/zoo.zip
rows: 101
features: 16
classes: 7
sha256: 44cd23eded3b27f6fc2c0b9ce086dcc3f8d8aaf1670a1b26cafebf4ac9f5c9b0
credit: UCI Machine Learning Repository (Kelly, Longjohn and Nottingham), and the set's donors named there.
note: Only 59 rows are distinct.
