title: Haberman
format: csv
label_column: -1
files:
  - path: uci/haberman/haberman.data
    archive: uci-zip/43/haberman+s+survival.zip
rows: 306
features: 3
classes: 2
sha256: 699d4a1cc087656d45bd799f5cbd471aed8c29489765b294e1bfeecbb136892f
credit: UCI Machine Learning Repository (Kelly, Longjohn and Nottingham), and the set's donors named there.
