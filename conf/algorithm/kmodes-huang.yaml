title: K-modes (Huang)
target: baselines.k_modes.cluster
params: {init: huang}
