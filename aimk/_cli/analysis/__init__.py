"""What the commands work out around the fit: the clusters' profiles, and warnings."""
