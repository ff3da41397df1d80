title: One cluster
target: baselines.one_cluster.cluster
runs: 1
