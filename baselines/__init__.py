"""The methods that the experiments compare, one a file.

Each offers `cluster(X, k, random_state, **parameters)`, with X a C-ordered float64 array that it must not
change. It returns labels of shape (n,), or starting centres of shape (k, d), from which the harness runs the
paper's k-means. A user's own function follows the same interface.
"""
