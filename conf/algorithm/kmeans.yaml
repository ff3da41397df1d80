title: K-means
target: baselines.kmeans.cluster
runs: 10
complexity: O(n)
