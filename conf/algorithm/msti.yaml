title: MSTI
target: baselines.msti.cluster
runs: 1
complexity: O(n²)
