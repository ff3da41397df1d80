title: SS in
target: baselines.spectral.cluster
runs: 10
sweep: {plane: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20]}
bytes_per_pair: 8
variant_of: ss
