"""The check and the proof on a circulation that is not one network's, by complementary slackness."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, sums
from fuzzytp.transport import scaling
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.tables import TOLERANCE


def slack(graph: Circulation, flows: Floats) -> float:
    """How near zero a reduced cost counts as zero, by what the flow pays for a unit."""
    return TOLERANCE * float(np.abs(graph.costs) @ flows / (flows.sum() or 1))


def optimal_face(graph: Circulation, flows: Floats, reduced: Floats, duals: Floats) -> Limits:
    """For the arcs, and then the side constraints: whatever has a price is held at the limit that it points to."""
    prices, (low, high) = np.append(reduced, duals), Limits.joined([graph.limits, graph.side.limits])
    prices *= np.abs(prices) > slack(graph, flows) + TOLERANCE * np.append(np.abs(graph.costs), 0 * duals)
    return Limits(np.where(prices < 0, high, low), np.where(prices > 0, low, high))


def is_within(graph: Circulation, flows: Floats, face: Limits | None = None) -> bool:
    """Whether the flows are feasible. On the optimal `face`, that proves them optimal."""
    (rows, arcs, coefficients), noise = graph.side.flows, scaling.NOISE * flows.sum()
    found = np.append(flows, sums(rows, coefficients * flows[arcs], len(graph.side)))
    pairs = [(sums(graph.heads, flows, graph.nodes), sums(graph.tails, flows, graph.nodes))]
    for limits in filter(None, [Limits.joined([graph.limits, graph.side.limits]), face]):
        pairs.append((found, np.clip(found, *limits)))
    return all(np.all((np.abs(a - b) <= noise + TOLERANCE * np.abs(b)) & np.isfinite(b)) for a, b in pairs)
