title: KT
target: baselines.kt.cluster
runs: 1
params: {leaf_size: 20}
complexity: O(n log n)
