name: local
workers: null  # Null is one for each core.
