"""What the commands work out around the fit: scales, the choice of k, and the clusters' profiles."""
