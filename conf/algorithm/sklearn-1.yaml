title: KMeans ×1
target: sklearn.cluster.KMeans
runs: 10
params: {n_init: 1}
