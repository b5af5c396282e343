"""The families of distributions, each known by its quantile function Q. All formulas work on arrays."""

from __future__ import annotations

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats

#: Liu's normal uncertainty distribution is the logistic one, with this scale for each unit of σ.
_LOGISTIC = math.sqrt(3) / math.pi
#: Enough terms of the incomplete gamma function's series for every share below 1 that a float can hold.
_TERMS = 130


def _each(function: Callable[[float], float], values: Floats) -> Floats:
    return np.fromiter(map(function, values.ravel().tolist()), float, values.size).reshape(values.shape)


def _phi(z: Floats) -> Floats:
    return _each(math.erfc, -z / math.sqrt(2)) / 2


def _z(below: Floats, above: Floats) -> Floats:
    return np.copysign(_each(NormalDist().inv_cdf, np.minimum(below, above)), below - above)


def _hazard(below: Floats, above: Floats) -> Floats:
    """−ln(1 − β), from whichever share is the more exact."""
    return np.where(below < 0.5, -np.log1p(-np.minimum(below, 0.5)), -np.log(above))


def _lower_gamma(a: Floats, x: Floats) -> Floats:
    """∫ tᵃ⁻¹ e⁻ᵗ dt from 0 to x."""
    total = term = x**a * np.exp(-x) / a
    for k in range(1, _TERMS):
        total = total + (term := term * x / (a + k))
    return total


class Family(NamedTuple):
    """Its formulas take the parameters p and q first. A share β comes with 1 − β, so that both tails are exact.

    quantile: Q(β). integral: of Q from 0 to β. share: the inverse of Q. scaled: the parameters of a multiple.
    """

    name: str
    symbols: str
    example: str
    rule: str
    allows: Callable[[float, float], bool]
    mean: Callable[[Floats, Floats], Floats]
    quantile: Callable[[Floats, Floats, Floats, Floats], Floats]
    integral: Callable[[Floats, Floats, Floats, Floats], Floats]
    share: Callable[[Floats, Floats, Floats], Floats]
    scaled: Callable[[Floats, Floats, Floats], tuple[Floats, Floats]] = lambda p, q, factor: (p * factor, q * factor)
    #: The ends of its support, unless it has none beyond its points.
    support: tuple[float, float] | None = (-math.inf, math.inf)


FAMILIES = (
    Family(
        "normal",
        "mean,sd",
        "50,10",
        "its standard deviation must be above 0",
        lambda p, q: q > 0,
        mean=lambda p, q: p,
        quantile=lambda p, q, below, above: p + q * _z(below, above),
        integral=lambda p, q, below, above: p * below - q * np.exp(-(_z(below, above) ** 2) / 2) / math.sqrt(math.tau),
        share=lambda p, q, x: _phi((x - p) / q),
    ),
    Family(
        "lognormal",
        "μ,σ",
        "3.9,0.2",
        "μ and σ are those of the logarithm, with μ from -25 to 25, and σ above 0 and at most 5",
        lambda p, q: abs(p) <= 25 and 0 < q <= 5,
        mean=lambda p, q: np.exp(p + q * q / 2),
        quantile=lambda p, q, below, above: np.exp(p + q * _z(below, above)),
        integral=lambda p, q, below, above: np.exp(p + q * q / 2) * _phi(_z(below, above) - q),
        share=lambda p, q, x: _phi((np.log(np.maximum(x, 0)) - p) / q),
        scaled=lambda p, q, factor: (p + np.log(factor), q),
        support=(0, math.inf),
    ),
    Family(
        "exponential",
        "mean",
        "50",
        "its mean must be above 0",
        lambda p, q: p > 0,
        mean=lambda p, q: p,
        quantile=lambda p, q, below, above: p * _hazard(below, above),
        integral=lambda p, q, below, above: p * (below - above * _hazard(below, above)),
        share=lambda p, q, x: -np.expm1(-np.maximum(x, 0) / p),
        support=(0, math.inf),
    ),
    Family(
        "uniform",
        "low,high",
        "40,60",
        "its low end must be below its high one",
        lambda p, q: p < q,
        mean=lambda p, q: (p + q) / 2,
        quantile=lambda p, q, below, above: p + (q - p) * below,
        integral=lambda p, q, below, above: below * (p + (q - p) * below / 2),
        share=lambda p, q, x: ((x - p) / (q - p)).clip(0, 1),
        support=None,
    ),
    Family(
        "weibull",
        "shape,scale",
        "2,50",
        "its shape must be at least 0.2, and its scale above 0",
        lambda p, q: p >= 0.2 and q > 0,
        mean=lambda p, q: q * _each(math.gamma, 1 + 1 / p),
        quantile=lambda p, q, below, above: q * _hazard(below, above) ** (1 / p),
        integral=lambda p, q, below, above: q * _lower_gamma(1 + 1 / p, _hazard(below, above)),
        share=lambda p, q, x: -np.expm1(-((np.maximum(x, 0) / q) ** p)),
        scaled=lambda p, q, factor: (p, q * factor),
        support=(0, math.inf),
    ),
    Family(
        "uncertain-normal",
        "e,σ",
        "50,10",
        "its σ must be above 0",
        lambda p, q: q > 0,
        mean=lambda p, q: p,
        quantile=lambda p, q, below, above: p + q * _LOGISTIC * np.log(below / above),
        integral=lambda p, q, below, above: (
            p * below - q * _LOGISTIC * (below * _hazard(above, below) + above * _hazard(below, above))
        ),
        share=lambda p, q, x: 1 / (1 + np.exp((p - x) / (q * _LOGISTIC))),
    ),
)
