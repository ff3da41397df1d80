title: DBSCAN + AIMK
target: baselines.dbscan.cluster
runs: 1
params: {radius: aimk}
bytes_per_pair: 8
variant_of: dbscan
