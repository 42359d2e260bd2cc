"""The types of NumPy arrays that the whole package uses. A docstring gives each array's shape."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Bases = NDArray[np.uint8]  # A, C, G and T are 0 to 3.
Words = NDArray[np.uint64]  # Two bits a base, with the last base in the lowest two.
