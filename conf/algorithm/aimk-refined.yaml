title: AIMK refined
note: Refinement is this project's extension, and no part of the paper.
target: aimk.AIMKMeans
runs: 1
