title: Soybean-small
format: csv
label_column: -1
files:
  - path: uci/soybean/soybean-small.data
    archive: uci-zip/91/soybean+small.zip
rows: 47
features: 35
classes: 4
sha256: dbba4f648ec3ba78e9651526ff88c5f76a875aa814fde600211bc6d4a6ac608a
credit: UCI Machine Learning Repository (Kelly, Longjohn and Nottingham), and the set's donors named there.
