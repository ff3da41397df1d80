title: AIMK λ=0.5 on shuffled rows
target: baselines.shuffled.cluster
runs: 100
params: {method: aimk, lam: 0.5}
variant_of: aimk
