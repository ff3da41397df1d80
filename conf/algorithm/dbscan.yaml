title: DBSCAN
target: baselines.dbscan.cluster
runs: 1
params: {radius: knee}
bytes_per_pair: 8
