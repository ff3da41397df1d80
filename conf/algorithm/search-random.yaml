title: Search from random rows
note: Refinement is this project's extension, and no part of the paper.
target: baselines.search.cluster
runs: 5
params: {init: random}
