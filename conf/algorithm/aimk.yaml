title: AIMK
target: baselines.aimk_start.cluster
runs: 1
params: {lam: auto, threshold: max}
axes: [threshold, lam]
complexity: O(n²)
