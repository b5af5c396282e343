"""The rankings of distributions: the same integrals over the cuts, in closed form or by tanh-sinh quadrature."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.numbers.distributions import Distributions

_BLOCK = 4096
#: Levels t, which crowd towards 0 and 1, and their weights in an integral from 0 to 1.
_STEPS = np.arange(-80, 52) / 16
_LEVELS = 1 / (1 + np.exp(-np.pi * np.sinh(_STEPS)))
_WEIGHTS = np.pi / 16 * np.cosh(_STEPS) * _LEVELS / (1 + np.exp(np.pi * np.sinh(_STEPS)))


def _between(numbers: Distributions, low: float, high: float) -> Floats:
    return np.diff(numbers.integral(np.array([low, high])))[:, 0]


def _graded_mean(numbers: Distributions, parameter: float) -> Floats:
    return np.add(*numbers.cut(_LEVELS)) @ (_LEVELS * _WEIGHTS)


def _centroid(numbers: Distributions, parameter: float) -> Floats:
    low, high = numbers.cut(_LEVELS)
    area = (high - low) @ _WEIGHTS
    return np.divide((high - low) * (high + low) / 2 @ _WEIGHTS, area, out=numbers.mean, where=area > 0)


def _adamo(numbers: Distributions, level: float) -> Floats:
    if level:
        return numbers.cut(np.array([level]))[1][:, 0]
    return np.where(numbers.is_bounded, numbers.rows[:, 2], np.inf)


#: By the ranking's name. The others need a number's points.
FORMULAS: dict[str, Callable[[Distributions, float], Floats]] = {
    **dict.fromkeys(("yager", "mean", "score"), lambda numbers, _: numbers.mean),
    "centroid": _centroid,
    "graded-mean": _graded_mean,
    "magnitude": lambda numbers, _: (_graded_mean(numbers, 0) + numbers.quantile(np.array([0.5]))[:, 0]) / 2,
    "liou-wang": lambda numbers, weight: (
        2 * ((1 - weight) * _between(numbers, 0, 0.5) + weight * _between(numbers, 0.5, 1))
    ),
    "adamo": _adamo,
    "basirzadeh": lambda numbers, level: _between(numbers, level / 2, 1 - level / 2),
}


def ranks(numbers: Distributions, name: str, parameter: float) -> Floats:
    blocks = (Distributions(numbers.rows[start : start + _BLOCK]) for start in range(0, len(numbers.rows), _BLOCK))
    return np.concatenate([FORMULAS[name](block, parameter) for block in blocks])
