title: K-medoids
target: baselines.k_medoids.cluster
runs: 10
params: {backend: kmedoids}  # or sklearn-extra, which needs numpy<2
bytes_per_pair: 8
complexity: O(n²)
