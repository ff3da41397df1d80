title: AIMK, effort 10
note: Refinement is this project's extension, and no part of the paper.
target: aimk.AIMKMeans
runs: 1
params: {effort: 10}
