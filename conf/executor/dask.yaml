name: dask
address: null  # a scheduler, such as tcp://head:8786; null starts a cluster on this machine
workers: null  # for that local cluster; null is one for each core, as far as memory allows
