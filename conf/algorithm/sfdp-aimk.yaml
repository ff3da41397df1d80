title: SFDP + AIMK
target: baselines.sfdp.cluster
runs: 1
params: {percent: aimk}
variant_of: sfdp
