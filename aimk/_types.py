"""Array aliases."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Matrix = Any
"""A C-ordered array of float32 or float64, or a CSR matrix in canonical form."""
Ints = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]

EPS = float(np.finfo(np.float64).eps)
