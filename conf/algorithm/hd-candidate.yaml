title: HD at
target: baselines.hd.cluster
runs: 1
sweep: {candidate: [0, 0.25, 0.5, 0.75, 1]}
bytes_per_pair: 0.5
variant_of: hd
