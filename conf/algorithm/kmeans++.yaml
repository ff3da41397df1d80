title: K-means++
target: baselines.kmeans_plus_plus.cluster
runs: 10
complexity: O(n)
