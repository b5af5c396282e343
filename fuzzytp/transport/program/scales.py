"""The scales of a program. HiGHS's tolerances are absolute, so amounts and costs must be of a size that suits them.

Both scales are powers of two, which change no digit. Neither follows the figures that stand for "unlimited" or
"never", however many there are: they follow what plans can carry, and what a good one pays.
"""

from __future__ import annotations

import math

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.networks import CrispNetwork

#: HiGHS cannot tell whole numbers from others much beyond this.
LARGEST_WHOLE = 1e7
_AMOUNTS, _COSTS = (1.0, 1e5), (0.5, 1e5)
#: With amounts further apart than this, HiGHS has been seen to give a wrong bound, and to miss that plans exist.
_WIDEST_SPAN = 1e9
#: Unit costs are not scaled up so far that the smallest charge becomes this many times their size.
_CHARGE_SPAN = 1e7


def _scale(size: float, comfortable: tuple[float, float]) -> float:
    low, high = comfortable
    return 1.0 if not size or low <= size <= high else 2.0 ** math.frexp(size / math.sqrt(low * high))[1]


def _smallest(*figures: Floats) -> float:
    sizes = np.abs(np.concatenate([np.zeros(0), *figures]))
    return float(sizes.min(where=sizes > 0, initial=np.inf)) if sizes.any() else 0.0


def flow_scale_of(most: Floats) -> float:
    largest = float(most.max(initial=0))
    return _scale(largest, _AMOUNTS) / (64 if largest > _AMOUNTS[1] else 1)


def cost_scale_of(network: CrispNetwork, graph: Circulation, usual_cost: float, unit: float) -> float:
    charge = _smallest(*(costs for costs in (network.fixed_cost, network.opening_cost) if costs is not None))
    per_unit = unit * (usual_cost or _smallest(graph.costs))
    return _scale(max(per_unit, charge / _CHARGE_SPAN) if per_unit else charge, _COSTS)


def is_reliable(graph: Circulation, most: Floats) -> bool:
    """Whether to believe HiGHS's bound, and its word that there is no plan."""
    return bool(most.max(initial=0) <= _WIDEST_SPAN * (_smallest(most, graph.limits.low) or np.inf))


def money_scale(usual: float) -> float:
    return _scale(usual, _COSTS)
