"""Speed and memory of the library, as ratios to peers that are timed in the same run."""
