title: AIMK plain
target: aimk.AIMKMeans
runs: 1
params: {refine: false}
