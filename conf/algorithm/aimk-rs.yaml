title: AIMK-RS
target: baselines.aimk_start.cluster
runs: 100
params: {lam: auto, threshold: max, sample_size: sqrt}
axes: [threshold, lam]
complexity: O(n)
