title: OPTICS + AIMK
target: baselines.optics.cluster
runs: 1
params: {radius: aimk}
variant_of: optics-unbounded
