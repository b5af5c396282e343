"""When a bound proves a plan optimal, where there are no duals to check."""

from __future__ import annotations

from fuzzytp.transport.tables import TOLERANCE

#: A plan within this share of the bound is proven optimal.
GAP = 1e-6


def allowance(cost: float, size: float) -> float:
    """How far below the cost the bound may lie. `size` is the cost with every payment taken as positive."""
    return GAP * abs(cost) + TOLERANCE * size
