title: Aggregation
format: matrix
files:
  - path: clustering-data-v1/sipu/aggregation.data.gz
  - path: clustering-data-v1/sipu/aggregation.labels0.gz
rows: 788
features: 2
classes: 7
sha256: c6d06a157b2ac3488fbd6491e59f4fecce16a77f412a0d6b67b4cd8e038818a1
credit: P. Fränti and others, named beside each file upstream, as collected by M. Gagolewski (SoftwareX 20, 2022). For research use.
