title: HD†
note: † HD is a reconstruction, as its source's CVN index could not be had.
target: baselines.hd.cluster
runs: 1
params: {quantile: 0.02, n_neighbors: 10, cutoff: position}  # Or the cutoff interpolated.
bytes_per_pair: 0.5
complexity: O(n²)
