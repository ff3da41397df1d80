title: MSTI on shuffled rows
target: baselines.shuffled.cluster
runs: 100
params: {method: msti}
variant_of: msti
