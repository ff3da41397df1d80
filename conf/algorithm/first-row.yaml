title: k copies of row 0
target: baselines.first_row.cluster
runs: 1
variant_of: aimk
