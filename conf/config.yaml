defaults:
  - executor: local
  - _self_
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

parts: []             # set by +exp=NAME
output_dir: results/local
seed: 0

datasets: null        # only these: names, YAML files, or FILE:LABEL_COLUMN
algorithms: null      # only these: names, YAML files, or module.function
lambdas: null         # these λ in every grid that varies it
add_datasets: []      # the same forms, on top of each table's own
add_algorithms: []
algorithm: {}         # changes to a method, as in +algorithm.ss.params.scale=neighbor

require_all: false    # make a missing data set an error
cell_timeout: null    # seconds that one run of one method may take
memory_limit_gb: 4    # skip a method whose bytes_per_pair says that it needs more

sources:
  libsvm: https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/
  uci: https://archive.ics.uci.edu/ml/machine-learning-databases/
  uci-zip: https://archive.ics.uci.edu/static/public/
  clustering-data-v1: https://raw.githubusercontent.com/gagolews/clustering-data-v1/27ac73a6fd331fb18181419838d2e753dd1b5f80/

# A name from here may stand in any list of data sets.
sets:
  normal: [breast-cancer, shuttle, pendigits, colon-cancer, zoo, haberman, svmguide2, wine, ionosphere,
           leukemia, gisette, splice, svmguide4, liver-disorders, soybean-small, balance-scale]
  large: [ijcnn1, phishing, protein, mushrooms, sensit-seismic, sensit-combined]
  franti: [s1, s2, s3, s4, a1, a2, a3, unbalance, d31, r15]
  birch: [birch1, birch2]

# Data sets × algorithms × the axes (lam, threshold) that an algorithm lists. `runs` is for random
# methods. `sizes` generates data. A grid with `fixed_algorithms` ignores `algorithms` and `add_algorithms`.
grids:
  shapes:
    datasets: [normal, large]
  lambda:
    datasets: [normal]
    algorithms: [aimk]
    lam: [0, 0.25, 0.5, 0.75, 1]
  threshold:
    datasets: [pendigits, shuttle, wine, gisette]
    algorithms: [aimk]
    threshold: [min, mean, max]
    lam: [0, 1]
  artefact:
    datasets: ${grids.threshold.datasets}
    algorithms: [first-row]
    fixed_algorithms: true
  comparison:
    datasets: [normal]
    algorithms: [kmeans, kmeans++, kt, msti, hd, kmedoids, sfdp, fcm, sh, ss, aimk]
    lam: [0, 1]
  fair:
    datasets: ${grids.comparison.datasets}
    algorithms: ${grids.comparison.algorithms}
    lam: [0, 1, auto]
  floor:
    datasets: ${grids.comparison.datasets}
    algorithms: [one-cluster]
    fixed_algorithms: true
  large:
    datasets: [large]
    algorithms: [kmeans, kmeans++, aimk-rs]
    lam: [0, 1]
    runs: 100
  scaling:
    sizes: [1000, 2000, 4000, 8000]
    algorithms: [kmeans, kmeans++, kt, msti, hd, kmedoids, sfdp, fcm, sh, ss, aimk, aimk-rs]
    lam: [1]
    runs: 5
  scaling_far:
    sizes: [16000, 32000, 64000]
    algorithms: [kmeans, kmeans++, kt, msti, fcm, sh, aimk, aimk-rs]
    fixed_algorithms: true
    only_those_of: scaling
    lam: [1]
    runs: 5
  initializers:
    datasets: [normal, franti, birch]
    algorithms: [aimk-plain, aimk-refined, sklearn-1, sklearn-10, bkmeans, var-part]
  transfer:
    datasets: [normal, franti]
    algorithms: [kmedoids, kmedoids-aimk, fcm, fcm-aimk, ss, ss-aimk, sfdp, sfdp-aimk, dbscan, dbscan-aimk]

hydra:
  output_subdir: null
  run:
    dir: .
  sweep:
    dir: ${output_dir}
    subdir: ${hydra.job.num}
  job:
    chdir: false
  help:
    app_name: python -m experiments.run
