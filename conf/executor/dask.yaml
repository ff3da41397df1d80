name: dask
address: null    # A scheduler, such as tcp://head:8786. Null starts a cluster on this machine.
workers: null    # For that local cluster. Null is one for each core, as far as memory allows.
worker_wait: 60  # Seconds to wait for a new worker once all are gone.
