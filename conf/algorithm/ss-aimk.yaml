title: SS + AIMK
target: baselines.spectral.cluster
runs: 1
params: {init: aimk}
bytes_per_pair: 8
variant_of: ss
