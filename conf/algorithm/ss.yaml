title: SS
target: baselines.spectral.cluster
runs: 10
params: {scale: mean}  # or neighbor, the source's seventh neighbour
bytes_per_pair: 8
complexity: O(n²)
