"""Sensitivity with products or side constraints, by linear programs over the ways in which a plan can move.

A direction keeps every balance, and leaves no arc or row beyond a limit at which it stands. As with the loops of a
pure flow, the answers belong to the plan and not to one basis, so they are right for a degenerate plan too.
"""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask, sums
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.program import scales
from fuzzytp.transport.program.builder import Program
from fuzzytp.transport.tables import TOLERANCE, Plan

MOST_LEGS = 5000


def _cone(found: Floats, limits: Limits, noise: Floats | float) -> Limits:
    return Limits(np.where(found > limits.low + noise, -np.inf, 0), np.where(found < limits.high - noise, np.inf, 0))


class Directions:
    """For a network without integer variables, and an optimal plan."""

    def __init__(self, network: CrispNetwork, plan: Plan) -> None:
        self._graph = graph = Circulation.of(network)
        flows, (rows, arcs, coefficients) = graph.flows(network, plan), graph.side.flows
        paid = np.abs(graph.costs[flows > 0])
        self._scale = scales.money_scale(float(np.median(paid[paid > 0])) if paid.any() else 1.0)
        self._arcs = _cone(flows, graph.limits, TOLERANCE * np.maximum(flows, 1e-3 * flows.max(initial=0)))
        self._program, self._routes = Program(), graph.legs // network.products
        every = self._program.columns(*self._arcs, graph.costs / self._scale)
        self._program.rows(graph.nodes, 0, 0, (graph.tails, every, -1.0), (graph.heads, every, 1.0))
        values, sizes = (sums(rows, own * flows[arcs], len(graph.side)) for own in (coefficients, np.abs(coefficients)))
        cone = _cone(values, graph.side.limits, 10 * TOLERANCE * sizes)
        self._program.rows(len(values), *cone, (rows, arcs, coefficients / graph.side.sizes[1][rows]))

    def _cheapest(self) -> float:
        result = self._program.run(options={"presolve": "off"})
        if result.status == "interrupted":
            raise KeyboardInterrupt
        return result.bound * self._scale if result.status == "optimal" else np.inf

    def cost_ranges(self) -> tuple[Ints, Floats, Floats]:
        """The open routes, and how far each one's cost can fall and rise: what a unit more or less on it costs."""
        routes, groups = np.unique(self._routes, return_inverse=True)
        rows = self._program.rows(len(routes), -np.inf, np.inf, (groups, np.arange(len(groups)), 1.0))
        found = np.full((2, len(routes)), np.inf)
        for side, (step, room) in enumerate(((1, self._arcs.high), (-1, self._arcs.low))):
            for route in np.unique(groups[room[: len(groups)] != 0]).tolist():
                self._program.limit_rows(rows[[route]], step, step)
                found[side, route] = max(self._cheapest(), 0)
                self._program.limit_rows(rows[[route]], -np.inf, np.inf)
        return routes, found[0], found[1]

    def marginals(self, is_ceiling: Mask, sites: Ints, step: int) -> Floats:
        """For these outlets and inlets, the change if that amount alone moves by the step. Infinite for no plan."""
        graph, found = self._graph, np.full(len(sites), np.inf)
        for k, site in enumerate(sites.tolist()):
            arc = np.array([graph.inner + site])
            (low, high), (least, most) = self._arcs.take(arc), graph.limits.take(arc)
            if step > 0 or np.where(most < np.inf, most, least) > 0:
                self._program.limit_columns(arc, low + step * (not is_ceiling[site]), high + step)
                found[k] = self._cheapest() - step * graph.costs[arc[0]]
                self._program.limit_columns(arc, low, high)
        return found
