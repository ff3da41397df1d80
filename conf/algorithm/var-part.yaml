title: Var-Part
target: baselines.var_part.cluster
runs: 1
