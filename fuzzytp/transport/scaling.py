"""Floats as whole numbers, so that the solvers add and compare without rounding."""

from __future__ import annotations

import math

import numpy as np

from fuzzytp.arrays import Floats, Wholes

EPSILON = float(np.finfo(np.float64).eps)
#: A relative difference that counts as floating-point noise. It covers a spreadsheet's 15 digits.
NOISE = 16 * EPSILON
#: Scaled values beyond this look whole by chance.
_LARGEST_WHOLE = 2.0**44


def _off_grid(scaled: Floats) -> Floats:
    return scaled[np.abs(scaled - np.rint(scaled)) > np.minimum(NOISE * np.abs(scaled), 0.01)]


def _denominator(value: float) -> int:
    """Of a short decimal, or else of a simple fraction, that the value stands for. 1 if there is none."""
    for digits in range(1, 16):
        scaled = value * 10**digits
        if abs(scaled) < _LARGEST_WHOLE / 100 and abs(scaled - round(scaled)) <= NOISE * abs(scaled):
            return 10**digits // math.gcd(10**digits, round(scaled))
    from fractions import Fraction

    near = Fraction(value).limit_denominator(10**5)
    return near.denominator if abs(near - value) <= NOISE * abs(value) else 1


def common_denominator(values: Floats) -> int | None:
    """A scale that makes all the values whole, if they are short decimals or simple fractions."""
    scale, largest = 1, float(np.abs(values).max(initial=0))
    while len(off := _off_grid(values * scale)):
        factor = _denominator(float(off[0]))
        scale *= factor
        if factor == 1 or scale * largest > _LARGEST_WHOLE or scale > 2**53:
            return None
    return scale


def snapped(values: Floats) -> Floats:
    """The values without the noise that turns 0.1 + 0.2 into 0.30000000000000004."""
    return difference(values, np.zeros_like(values))


def difference(a: Floats, b: Floats) -> Floats:
    """a − b without the noise that turns 100.3 − 100.1 into 0.20000000000000284."""
    scale = common_denominator(np.append(a, b))
    return a - b if scale is None else (np.rint(a * scale) - np.rint(b * scale)) / scale


def exponent_for(value: float, bits: int) -> int:
    """The greatest k with value · 2**k below 2**bits."""
    return bits - math.frexp(value)[1]


def plenty(shipped: float) -> float:
    """A power of two well above all that is shipped. An amount beyond it acts as an unlimited one."""
    return 2.0 ** (1 - exponent_for(shipped, 0))


def as_wholes(values: Floats, fits: bool) -> Wholes:
    """Whole-valued floats as int64 if their sums fit that, and as Python integers if not."""
    if fits:
        return values.astype(np.int64)
    return np.array(list(map(int, values.ravel().tolist())), dtype=object).reshape(values.shape)


def exact_wholes(values: Floats) -> tuple[Wholes, int]:
    """Python integers, and the power of two that divides them to give exactly these floats."""
    ratios = list(map(float.as_integer_ratio, values.tolist()))
    scale = max((bottom for _, bottom in ratios), default=1)
    return np.array([top * (scale // bottom) for top, bottom in ratios], dtype=object), scale
