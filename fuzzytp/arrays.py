"""The array types used throughout, and a few operations on them."""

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


def looked_up(keys: Ints, values: Floats, wanted: Ints) -> Floats:
    """0 for what is not among the keys, which are in rising order."""
    position = np.searchsorted(keys, wanted)
    return np.where(np.append(keys, -1)[position] == wanted, np.append(values, 0)[position], 0)


def runs(starts: Ints, counts: Ints) -> Ints:
    """start, start + 1, ... for each start, as many as its count, in one array."""
    return np.arange(counts.sum()) + (starts - np.cumsum(counts) + counts).repeat(counts)


def without_noise(values: Floats, share: float = 1e-14) -> Floats:
    """Such as turns 100 + 10% into 110.00000000000001. No value moves by more than this share."""
    short = values.round(9)
    return np.where(np.isclose(values, short, share, 0), short, values)
