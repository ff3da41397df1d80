title: Wine
format: csv
label_column: 0
builtin: wine
files:
  - path: uci/wine/wine.data
    archive: uci-zip/109/wine.zip
rows: 178
features: 13
classes: 3
sha256: 3fdc6d142f2be1ee7308926eac7c83883814d23d9a593a72ae53a57bf3096457
credit: UCI Machine Learning Repository (Kelly, Longjohn and Nottingham), and the set's donors named there.
