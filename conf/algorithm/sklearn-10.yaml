title: KMeans ×10
target: sklearn.cluster.KMeans
runs: 5
params: {n_init: 10}
