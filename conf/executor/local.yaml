name: local
workers: null  # null is one for each core
