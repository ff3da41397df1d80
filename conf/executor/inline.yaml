name: inline  # In the run's own process, for breakpoints and whole tracebacks.
