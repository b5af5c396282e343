"""Raises a Lagrangian bound by the volume algorithm (Barahona and Anbil), which also averages the choices of sites."""

from __future__ import annotations

import time

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.transport.location.relaxation import Point, Relaxation

#: The stride grows after a step that could have gone further, and shrinks after so many that fail.
_GROW, _SHRINK, _PATIENCE = 1.3, 0.66, 5
#: The least and the greatest share of the newest point in the averages.
_NEWEST = 0.003, 0.3


class Ascent:
    """`best` is the highest point so far, and `shares` say how often each site was open of late.

    A price moves by the `stride` if its row is out of balance by its usual amount.
    """

    def __init__(self, relaxation: Relaxation, prices: Floats, stride: float) -> None:
        self._relaxation, self.best, self.stride = relaxation, relaxation.at(prices), stride
        self.shares, self._direction = self.best.is_open.astype(float), self.best.slope
        self._weights, self._failures, self._error = 1 / relaxation.sizes, 0, 0.0

    def climb(self, steps: int, cutoff: float, deadline: float) -> None:
        """The `cutoff` is high enough."""
        for _ in range(steps):
            if self.best.value >= cutoff or time.monotonic() >= deadline:
                return
            step = self.stride * self._direction * self._weights
            self._learn(self._relaxation.at(np.clip(self.best.prices + step, *self._relaxation.range)))

    def _learn(self, point: Point) -> None:
        """A slope's error is how far its plane passes above the best point, as in a bundle method."""
        step, rise = point.prices - self.best.prices, point.value - self.best.value
        error = rise - float(point.slope @ step)
        if rise > 0:
            self.stride *= _GROW if error <= rise else 1
            self._error += float(self._direction @ step) - rise
            self.best, self._failures, error = point, 0, 0.0
        else:
            self._failures += 1
            self.stride *= 1 if self._failures % _PATIENCE else _SHRINK
        change, (low, high), prices = point.slope - self._direction, self._relaxation.range, self.best.prices
        weighed = change * self._weights * np.where(self._direction < 0, prices > low, prices < high)
        pull = float(weighed @ self._direction) + (error - self._error) / self.stride
        share = min(max(-pull / (float(weighed @ change) or 1e-300), _NEWEST[0]), _NEWEST[1])
        self._direction = self._direction + share * change
        self._error += share * (error - self._error)
        self.shares += share * (point.is_open - self.shares)
