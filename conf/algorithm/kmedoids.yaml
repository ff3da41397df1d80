title: K-medoids
target: baselines.k_medoids.cluster
params: {backend: matlab}  # Or kmedoids, or sklearn-extra.
bytes_per_pair: 8
complexity: O(n²)
