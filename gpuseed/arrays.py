"""The types of NumPy arrays that the whole package uses. A docstring gives each array's shape."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
