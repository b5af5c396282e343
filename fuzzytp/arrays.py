"""The array types used throughout, and two operations on them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
#: Whole numbers of any size: int64 where they fit, Python integers (dtype object) where not.
Wholes = NDArray[Any]


def sums(positions: Ints, amounts: Floats, count: int) -> Floats:
    return np.bincount(positions, amounts, count).astype(float, copy=False)


def runs(starts: Ints, counts: Ints) -> Ints:
    """start, start + 1, ... for each start, as many as its count, in one array."""
    return np.arange(counts.sum()) + (starts - np.cumsum(counts) + counts).repeat(counts)
