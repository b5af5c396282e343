"""Sites that are open though nothing leaves them, because a constraint counts open sites."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import sums
from fuzzytp.transport.check import totals
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import Plan


def completed(network: CrispNetwork, plan: Plan, tolerance: float = 0.0) -> Plan:
    """The plan with the cheapest idle sites that make up the counts. So its shipments alone decide its cost."""
    if not (counts := network.counts):
        return plan
    plan, (rows, sites, coefficients) = plan._replace(idle=None), counts.openings
    is_used = totals.open_sites(network, plan, tolerance)
    low, high = (end - sums(rows, coefficients * is_used[sites], len(counts)) for end in counts.limits)
    if np.all(low <= 0):
        return plan
    from fuzzytp.transport.program.builder import Program

    program, costs = Program(), 0.0 * is_used if network.opening_cost is None else network.opening_cost
    least = costs.min(where=costs > 0, initial=np.inf)
    # A site that is free still counts a little, so that none is opened without need.
    idle = program.columns(
        0, (~is_used).astype(float), np.where(costs > 0, np.minimum(costs / least, 1e15), 1e-6), whole=True
    )
    program.rows(len(counts), low, np.maximum(high, 0), (rows, idle[sites], coefficients))
    result = program.run(options={"mip_rel_gap": 0.0, "mip_abs_gap": 0.0})
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return plan if result.values is None else plan._replace(idle=np.flatnonzero(result.values > 0.5))
