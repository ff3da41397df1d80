title: SH on shuffled rows
target: baselines.shuffled.cluster
runs: 100
params: {method: sh}
variant_of: sh
