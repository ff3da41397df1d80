title: K-means++
target: baselines.kmeans_plus_plus.cluster
complexity: O(n)
