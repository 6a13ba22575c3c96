"""Names for the array types that signatures use."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
# Unsigned, so that compiled code does not test each index for a negative value.
Indices = NDArray[np.uint32]
