"""Column generation: the few routes that a round of hedging needs, among many."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import TOLERANCE, Plan, Prices

#: After this many rounds, routes are only added, so that the rounds cannot go in circles.
_FORGETFUL_ROUNDS = 6
#: With more routes than this, rounds start from so many for each destination, and add those that would help.
_MANY_ROUTES, _ROUTES_EACH = 20_000, 3


class ColumnGeneration:
    """The routes that a round works with: None for all, or those that are cheapest at the last prices.

    The dummy source makes up for any that are missing, as long as no goods are forced to move.
    """

    def __init__(self, network: CrispNetwork, guess: Prices | None, hedged: int) -> None:
        is_free = not (network.forced_flow or network.constraints)
        is_simple = network.products == 1 and not len(network.hubs.limits) and hedged == len(network.demand.high)
        self._wanted, self._legs, self._rounds = _ROUTES_EACH * sum(network.routes.shape), network.open_legs, 0
        self.chosen: Ints | None = None
        if guess and is_free and is_simple and len(self._legs) > max(_MANY_ROUTES, 2 * self._wanted):
            self._ends, self._costs = network.routes.ends(self._legs), network.unit_costs(self._legs)
            self.chosen = self._legs[self._cheapest(self._reduced(guess))]

    def _reduced(self, prices: Prices) -> Floats:
        return prices.reduced(*self._ends, self._costs, TOLERANCE * float(np.abs(prices.v).mean()))

    def _cheapest(self, reduced: Floats) -> Ints:
        return np.sort(np.argpartition(reduced, self._wanted)[: self._wanted])

    def suffice(self, prices: Prices | None, plan: Plan) -> bool:
        """Whether no other route would have lowered the cost. The next round's routes are chosen too."""
        if self.chosen is None or prices is None:
            had_all, self.chosen = self.chosen is None, None
            return had_all
        reduced, self._rounds = self._reduced(prices), self._rounds + 1
        helping = reduced < -TOLERANCE * np.abs(self._costs)
        helping[np.searchsorted(self._legs, self.chosen)] = False
        if self._rounds <= _FORGETFUL_ROUNDS:
            self.chosen = np.union1d(plan.routes, self._legs[self._cheapest(reduced)])
        else:
            self.chosen = np.union1d(self.chosen, self._legs[helping])
        return not helping.any()
