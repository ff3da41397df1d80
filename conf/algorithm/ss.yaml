title: SS
target: baselines.spectral.cluster
params: {recipe: matlab, scale: mean}  # Or the recipe textbook, or the scale neighbor.
bytes_per_pair: 8
complexity: O(n²)
