"""The proof for a network without integer variables, by linear programming duality.

Prices give every leg, supply, demand, passage through a hub and side constraint a reduced cost. A feasible plan is
optimal if each of them stands at its low end where that is positive, and at its high end where it is negative.
"""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.transport.check.totals import Totals, bill_of, row_values, size
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import TOLERANCE, Plan, Prices


def is_optimal(network: CrispNetwork, plan: Plan, prices: Prices, duals: Floats) -> bool:
    """Whether the prices prove a feasible plan optimal."""
    proof = _Proof(network, plan, prices, duals)
    return proof.legs() and proof.sites() and proof.hubs() and proof.side()


class _Proof:
    def __init__(self, network: CrispNetwork, plan: Plan, prices: Prices, duals: Floats) -> None:
        self._network, self._plan, self._sites, self._duals = network, plan, prices, duals
        self._totals = Totals.of_plan(network, plan)
        moved = plan.amounts.sum() or plan.unused.sum() + plan.unmet.sum()
        self._slack = TOLERANCE * size(network, bill_of(network, plan)) / moved if moved else 0.0

    def _agrees(
        self, found: Floats, limits: Limits, reduced: Floats, costs: Floats | float = 0.0, size: Floats | float = 0.0
    ) -> bool:
        """`costs` and `size` are the terms that the reduced costs and the amounts were worked out from."""
        allowed, noise = self._slack + TOLERANCE * np.abs(costs), TOLERANCE * np.maximum(np.abs(found), size)
        can_fall, can_rise = found > limits.low + noise, found < limits.high - noise
        return not np.any((can_fall & ~(reduced <= allowed)) | (can_rise & ~(reduced >= -allowed)))

    def legs(self) -> bool:
        network, legs = self._network, self._network.open_legs
        routes, amounts = legs // network.products, np.zeros(len(legs))
        amounts[np.searchsorted(legs, self._plan.routes)] = self._plan.amounts
        costs = network.unit_costs(legs)
        charged, terms = costs, np.abs(costs)
        if network.side:
            flows = network.side.flows.where(network.is_open(network.side.flows.columns))
            charged = costs - flows._replace(columns=np.searchsorted(legs, flows.columns)).weighted(
                self._duals, len(legs)
            )
        reduced = self._sites.reduced(*network.ends(legs), charged, self._slack / 4, within=self._slack)
        (low, high), alone = network.route_limits(routes), ~network.is_shared(routes)
        return self._agrees(amounts, Limits(low * alone, np.where(alone, high, np.inf)), reduced, terms)

    def sites(self) -> bool:
        network, totals, prices = self._network, self._totals, self._sites
        at_outlets, at_inlets = totals.sizes(network)
        return self._agrees(
            totals.supplied, network.supply, prices.u - network.surplus_cost, network.surplus_cost, at_outlets
        ) and self._agrees(
            totals.served, network.demand, prices.v - network.shortage_cost, network.shortage_cost, at_inlets
        )

    def hubs(self) -> bool:
        network, passed, (outlets, inlets) = self._network, self._totals.passed, self._network.hub_ends
        gain = self._sites.reduced(outlets, inlets, np.zeros(len(passed)), self._slack / 4, within=np.inf)
        price = network.side.passages.weighted(self._duals, len(passed))
        limits = network.hubs.limits if network.per_copy == 1 else np.full(len(passed), np.inf)
        own, handled = Limits.up_to(np.where(network.serves_itself, np.inf, 0)), self._totals.handled
        return self._agrees(
            np.maximum(passed, 0), Limits.up_to(limits), -gain - price, price, handled
        ) and self._agrees(np.maximum(-passed, 0), own, gain, size=handled)

    def side(self) -> bool:
        side = self._network.side
        values, sizes = row_values(self._network, side, self._plan)
        return self._agrees(values, side.limits, self._duals * side.sizes[1], size=sizes)
