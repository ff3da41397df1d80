title: K-modes + AIMK
target: baselines.k_modes.cluster
runs: 1
params: {init: aimk}
variant_of: [kmodes-huang, kmodes-cao]
