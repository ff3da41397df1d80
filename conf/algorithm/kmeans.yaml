title: K-means
target: baselines.kmeans.cluster
complexity: O(n)
