title: Breathing
target: baselines.breathing.cluster
runs: 5
requires: bkmeans
