title: K-medoids + AIMK
target: baselines.k_medoids.cluster
runs: 1
params: {init: aimk}
bytes_per_pair: 8
variant_of: kmedoids
