"""Compiles the kernels that most tests need. Otherwise each test process would, all at the same time."""

import numpy as np
from scipy import sparse

from aimk import AIMKMeans, aimk_centers, analyze

random = np.random.default_rng(0)
for shape in (100, 1), (5000, 3), (300, 200):  # Each takes another path.
    X = random.integers(50, size=shape).astype(np.float64)
    analyze(X)
    aimk_centers(X, 3)
    for dtype in np.float64, np.float32:
        for refine in True, False:
            AIMKMeans(3, refine=refine).fit_transform(X.astype(dtype))
        AIMKMeans(3, max_iter=1).fit(X.astype(dtype))
AIMKMeans(3).partial_fit(random.random((5000, 3)))
for max_iter in "auto", 1:
    X = sparse.random(3000, 20_000, density=0.001, format="csr", random_state=random)
    AIMKMeans(3, max_iter=max_iter).fit(X)
