title: K-modes (Cao)
target: baselines.k_modes.cluster
runs: 1
params: {init: cao}
