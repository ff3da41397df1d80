title: German towns (HG)
format: points
files:
  - path: hg-means/data/german.txt
rows: 59
features: 2
classes: 0
sha256: 1915ee357668fecb474825c63133f0814672de21ca2b0373a57d053b548038c3
credit: H. Späth, as collected by D. Gribel and T. Vidal (Pattern Recognition 88, 2019).
