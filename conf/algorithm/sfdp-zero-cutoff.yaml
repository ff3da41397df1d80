title: SFDP with a zero cutoff
target: baselines.sfdp_zero_cutoff.cluster
runs: 1
average_over: {percent: [1.0, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9, 2.0]}
bytes_per_pair: 0.5
variant_of: sfdp
