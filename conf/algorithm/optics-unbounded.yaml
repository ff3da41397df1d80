title: OPTICS
target: baselines.optics.cluster
runs: 1
params: {radius: unbounded}
