"""Names for the array types used throughout."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
#: Whole numbers of any size: int64 where they fit, Python integers (dtype object) where not.
Wholes = NDArray[Any]
