title: KT variant
note: The KT variant was found by a search over 2.7 million rules against the printed scores.
target: baselines.kt_variant.cluster
runs: 1
variant_of: kt
