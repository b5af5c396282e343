"""When a bound proves a plan optimal, where there are no duals to check, and when two plans cost the same."""

from __future__ import annotations

from fuzzytp.transport import scaling
from fuzzytp.transport.check import totals
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import TOLERANCE

#: A plan within this share of the bound is proven optimal.
GAP = 1e-6


def allowance(cost: float, size: float) -> float:
    """How far below the cost the bound may lie. `size` is the cost with every payment taken as positive."""
    return GAP * abs(cost) + TOLERANCE * size


def rounding(network: CrispNetwork, bill: totals.Bill) -> float:
    """How much dearer than another a plan may be by noise alone. Fixed and opening costs are paid exactly."""
    by_amount = {key: charge for key, charge in bill.items() if key not in ("fixed_cost", "opening_cost")}
    return 4 * TOLERANCE * totals.size(network, by_amount) + scaling.NOISE * totals.size(network, bill)
