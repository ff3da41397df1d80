title: SH
target: baselines.single_linkage.cluster
runs: 1
complexity: O(n² log n)
