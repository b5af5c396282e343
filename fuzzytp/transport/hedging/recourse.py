"""The plan of least expected cost, when goods are delivered before demand is known.

    minimise    the network's cost + Σ ∫ shortage·(Q(β) − y)⁺ + overstock·(y − Q(β))⁺ dβ

where y is what a demand gets and Q is its quantile. Cut β into slices and give each slice its mean demand: the added
cost is then piecewise linear, and nowhere too high (Jensen's inequality). Its pieces become parallel routes from a
dummy source of the goods that are not delivered, so a flow stays a flow, and the engine's bound holds for the true
problem. Each round cuts finer slices around the optimum, until a plan's true cost meets that bound.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask, sums
from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport import linear_solver, network_solver, scaling
from fuzzytp.transport.check import totals
from fuzzytp.transport.check.gap import GAP, allowance
from fuzzytp.transport.constraints import Limits, SideConstraints, Terms
from fuzzytp.transport.hedging.column_generation import ColumnGeneration
from fuzzytp.transport.hedging.demands import Demands
from fuzzytp.transport.hedging.polishing import polished_prices
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.outcome import TOO_WIDE, Infeasible, Outcome, Proof, Status, Watch
from fuzzytp.transport.program.big_m import REACH
from fuzzytp.transport.tables import Plan, Prices

_MOST_ROUNDS = 40
#: Up to so many times all goods, the supply serves as a bound on what is delivered.
_WIDEST = 1e5
#: Cuts go where prices differ from the last ones by these multiples of a width.
_SPREAD = np.array([-4, -1, -0.5, -0.15, 0.15, 0.5, 1, 4])
#: The first width, as a share of a usual price. It shrinks where a price settles, and grows where it reaches the edge.
_FIRST_WIDTH, _SHRINKING, _GROWING = 0.25, 0.15, 2.0
#: With integer variables, cuts go this far in β on both sides of each plan.
_AROUND = np.append(0, np.outer([-1, 1], 4.0 ** -np.arange(3, 8)))
#: With more demands than this, the rounds end with the proof. With fewer, they go on to exact amounts.
_FEW_DEMANDS, _POLISHING_ROUNDS = 300, 3
#: A cost hardly moves near its optimum, so amounts are right to their last shown digit only at a gap this small.
_POLISHED = 1e-14
#: Thinner slices would be lost in rounding, or in HiGHS's tolerances.
_FINEST, _FINEST_FOR_HIGHS = 1e-10, 1e-6


class Hedged(NamedTuple):
    """The outcome's cost is the expected total. `network` has each of the demands at what it is `delivered`."""

    outcome: Outcome
    delivered: Floats
    network: CrispNetwork


def solve(
    network: CrispNetwork, demands: Demands, guess: Prices | None, deadline: float, tell: Callable[[float, float], None]
) -> Hedged:
    """The network's own limits on the `demands` are set aside. `guess` may hold the potentials of a like problem."""
    try:
        return _solve(_Rounds(network, demands, deadline, tell), guess)
    except Infeasible:
        if not (network.forced_flow and pays(network, demands).any()):
            raise
    rounds = _Rounds(network, demands, deadline, tell, is_cramped=True)
    rounds.allow_least_excess()
    return _solve(rounds, guess)


def as_it_is(network: CrispNetwork, demands: Demands, plan: Plan) -> Hedged:
    """For Ctrl-C before the first round: a plan that is known, with its expected cost."""
    rounds = _Rounds(network, demands, 0, lambda *_: None)
    rounds.consider(plan, totals.Totals.of(network, plan.routes, plan.amounts).served[demands.inlets])
    assert rounds.best is not None
    outcome = rounds.best.outcome._replace(bound=-math.inf, proof=None, prices=None, status="interrupted")
    return rounds.best._replace(outcome=outcome)


def _solve(rounds: _Rounds, guess: Prices | None) -> Hedged:
    try:
        rounds.run(guess)
    except (KeyboardInterrupt, FuzzyTPError) as stop:
        if rounds.best is None:
            raise
        if isinstance(stop, KeyboardInterrupt):
            rounds.status = "interrupted"
    assert rounds.best is not None
    outcome, is_proven = rounds.best.outcome, rounds.is_proven()
    status = rounds.status or ("timed-out" if time.monotonic() >= rounds.deadline else "failed")
    proof = rounds.proof if is_proven else None
    outcome = outcome._replace(bound=min(rounds.bound, outcome.cost), proof=proof, optimizer=rounds.optimizer)
    return rounds.best._replace(outcome=outcome._replace(prices=None, status=status))


class _Rounds:
    """Where shipping pays, no demand gets more than its greatest value, unless the network `is_cramped` by that."""

    def __init__(
        self, network: CrispNetwork, demands: Demands, deadline: float, tell: Watch, *, is_cramped: bool = False
    ) -> None:
        self._demands, self.deadline, self._tell = demands, deadline, tell
        self._top, self._usual = _most_delivered(network, demands, is_cramped), _most_delivered(network, demands)
        #: What may be forced on each demand where shipping pays, and how much of all that must stay free.
        self._room, self._kept_free = self._top - self._usual, 0.0
        self._network = _demanding(network, demands.inlets, self._top)
        self.best: Hedged | None = None
        self.bound, self._size = -math.inf, 0.0
        self.proof: Proof | None = None
        self.optimizer: str = "network-simplex"
        self.status: Status | None = None

    def allow_least_excess(self) -> None:
        """No more may go beyond the greatest demands, in all, than must."""
        network, widths = self._network.without_costs(), np.column_stack([self._usual, self._room])
        tiered = self._with_tiers(network, widths, np.zeros(widths.shape) - (0, 1))[0]
        self._kept_free = -network_solver.solve(tiered, self.deadline).cost

    def _with_tiers(self, network: CrispNetwork, widths: Floats, costs: Floats) -> tuple[CrispNetwork, Ints]:
        """With a route from a dummy source for each tier, and whose demand each is. The last tiers are the room."""
        which, tier = np.nonzero(widths)
        receivers, products = np.divmod(self._demands.inlets[which], network.products)
        figures: dict[str, Floats | Ints] = {"costs": costs[which, tier], "capacity": widths[which, tier]}
        figures |= {"route_products": products} if network.products > 1 else {}
        tiered = network.with_dummy_source().with_routes(
            np.full(len(which), network.routes.shape[0]), receivers, **figures
        )
        if self._kept_free:
            legs = ((network.routes.size + np.arange(len(which))) * network.products + products)[
                tier == widths.shape[1] - 1
            ]
            limits = Limits(np.array([self._kept_free]), np.array([np.inf]))
            row = SideConstraints.of("room", np.zeros(1, np.int64), limits, flows=Terms.ones(0 * legs, legs))
            tiered = replace(tiered, constraints=SideConstraints.joined([tiered.constraints, row]))
        return tiered, which

    def is_proven(self) -> bool:
        if self.best is None:
            return False
        cost = self.best.outcome.cost
        noise = scaling.NOISE * float(np.abs(self._demands.overstock) @ self._top)  # for a plan that costs nothing
        return cost - self.bound <= allowance(cost, self._size) + noise

    def run(self, guess: Prices | None) -> None:
        network, demands = self._network, self._demands
        if not network.has_indicators:
            self._refine(network, guess, is_whole_problem=True)
            return
        # Branch and bound is slow, so between its runs the amounts are perfected at its integer values.
        cuts = np.tile(np.linspace(0, 1, 17), (len(self._top), 1))
        for _ in range(_MOST_ROUNDS):
            found, delivered = self._solve(network, cuts, None)
            self._learn(found)
            self.consider(found.plan, delivered)
            if self.status:
                return
            perfected = self._refine(linear_solver.with_integers_fixed(network, found.plan), None)
            if self.is_proven() or time.monotonic() >= self.deadline:
                return
            around = demands.covered(perfected[:, None]) + _AROUND
            cuts = np.hstack([cuts, self._exact_at(delivered), self._exact_at(perfected), around])

    def _exact_at(self, delivered: Floats) -> Floats:
        """Cuts that leave no error at these amounts, nor at the next whole ones."""
        return self._demands.covered(delivered[:, None] + np.array([-1, 0, 1] if self._network.whole_units else [0]))

    def _refine(self, network: CrispNetwork, guess: Prices | None, *, is_whole_problem: bool = False) -> Floats:
        """What the best plan of a network without indicators delivers."""
        demands, count = self._demands, len(self._top)
        price = (demands.shortage - demands.overstock) / 2 if guess is None else guess.v[demands.inlets]
        width = (
            np.full(count, _FIRST_WIDTH * np.abs(price).mean()) if guess else (demands.shortage + demands.overstock) / 2
        )
        routes, kept = ColumnGeneration(network, guess, count), np.zeros((count, 0))
        least, best, bound, polished = math.inf, self._top, -math.inf, 0
        for done in range(_MOST_ROUNDS):
            cuts = np.hstack([kept, demands.worthwhile(price[:, None] + width[:, None] * _SPREAD)])
            found, delivered = self._solve(network, cuts, routes.chosen)
            prices = found.prices
            if routes.suffice(prices, found.plan):
                bound = max(bound, found.bound)
                if is_whole_problem:
                    self._learn(found)
            if (cost := self.consider(found.plan, delivered, network)) <= least:
                least, best = cost, delivered
            gap = (least - bound) / (self._size or 1)
            if self.status or time.monotonic() >= self.deadline or gap <= _POLISHED:
                break
            if gap <= GAP * min(abs(least) / (self._size or 1), 1) / 2:
                if count > _FEW_DEMANDS or not prices or network.whole_units or polished >= _POLISHING_ROUNDS:
                    break
                exact = polished_prices(network, found.plan, demands, delivered, prices)
                kept, price, width, polished = cuts, exact, width * _SHRINKING, polished + 1
                continue
            if prices is None or network.whole_units or done >= _MOST_ROUNDS // 2:
                kept = np.hstack([kept, self._exact_at(delivered)])
            if prices is not None:
                moved, price = np.abs(prices.v[demands.inlets] - price), prices.v[demands.inlets]
                finest = math.sqrt(GAP * self._size / demands.elasticity) if demands.elasticity and not polished else 0
                width = np.maximum(
                    np.maximum(_SHRINKING * width, _GROWING * moved * (moved > 0.99 * width)),
                    finest * min(1, 0.5 ** (done - 8)),
                )
        return best

    def _solve(self, network: CrispNetwork, cuts: Floats, routes: Ints | None) -> tuple[Outcome, Floats]:
        """The optimum for these slices, with its plan on the network's own routes, and what each demand gets."""
        finest = _FINEST_FOR_HIGHS if network.has_indicators or network.side or self._kept_free else _FINEST
        widths, costs, at_top = self._demands.tiers(cuts, finest, self._usual, whole=network.whole_units)
        overstock, part = self._demands.overstock, network if routes is None else network.on_routes(routes)
        at_top = at_top + overstock * self._room
        tiered, which = self._with_tiers(
            part, np.column_stack([widths, self._room]), np.column_stack([costs, -overstock])
        )
        found = network_solver.solve(tiered, self.deadline)
        if found.status in ("timed-out", "interrupted"):
            self.status = found.status
        legs, amounts = found.plan.routes, _tidied(found.plan.amounts)
        is_real = legs < part.routes.size * network.products
        missing = sums(which[legs[~is_real] // network.products - part.routes.size], amounts[~is_real], len(at_top))
        delivered = _tidied(self._top - missing, 100 * self._top)
        legs, amounts = legs[is_real & (amounts > 0)], amounts[is_real & (amounts > 0)]
        plan = found.plan._replace(routes=legs if routes is None else routes[legs], amounts=amounts)
        return found._replace(plan=plan, bound=found.bound + math.fsum(at_top.tolist())), delivered

    def _learn(self, found: Outcome) -> None:
        if found.bound > self.bound:
            self.bound, self.optimizer = found.bound, found.optimizer
            self.proof = found.proof or "bound"

    def consider(self, rough: Plan, delivered: Floats, within: CrispNetwork | None = None) -> float:
        """Keep the plan if it passes the check and truly costs less. Gives its cost, but for charges fixed `within`."""
        inlets = self._demands.inlets
        received = totals.Totals.of(self._network, rough.routes, rough.amounts).received[inlets]
        delivered = np.where(np.isin(inlets, self._network.hub_ends[1]), delivered, received)
        network = _demanding(self._network, inlets, delivered)
        if (found := linear_solver.checked(network, rough)) is None:
            raise FuzzyTPError(TOO_WIDE)
        risks = np.concatenate(self._demands.expected_costs(delivered))
        found = found._replace(cost=math.fsum([found.cost, *risks.tolist()]))
        bill = totals.bill_of(network, found.plan)
        self._size = totals.size(network, bill) + float(np.abs(risks).sum())
        if self.best is None or found.cost <= self.best.outcome.cost + _POLISHED * self._size:
            self.best = Hedged(found, delivered, network)
        self._tell(self.best.outcome.cost, self.bound)
        made: totals.Bill = {key: bill[key] for key in ("fixed_cost", "opening_cost") if within and key in bill}
        return found.cost - (totals.total(network, made) if made else 0)


def without_needs(network: CrispNetwork, demands: Demands) -> CrispNetwork:
    """The network with the same plans as the hedged problem."""
    full = _demanding(network, demands.inlets, _most_delivered(network, demands, True))
    full.demand.low[demands.inlets] = 0
    return full


def _demanding(network: CrispNetwork, inlets: Ints, amounts: Floats) -> CrispNetwork:
    low, high, shortage_cost = network.demand.low.copy(), network.demand.high.copy(), network.shortage_cost.copy()
    low[inlets], high[inlets], shortage_cost[inlets] = amounts, amounts, 0
    return replace(network, demand=Limits(low, high), shortage_cost=shortage_cost)


def pays(network: CrispNetwork, demands: Demands) -> Mask:
    """The demands where a unit that nobody wants might still gain more than it costs.

    Judged route by route only under a share, which may need much room. Otherwise all are judged alike, so that goods
    that must go somewhere are not all pressed on the demands where they do not pay.
    """
    width, (senders, receivers) = network.products, network.routes.ends(np.arange(network.routes.size))
    costs = network.costs + (0 if network.site_cost is None else network.site_cost.min())
    saved = np.maximum(network.surplus_cost.reshape(-1, width).max(axis=1), 0)
    saved[network.hubs.senders] = saved.max()
    least = np.full(network.routes.shape[1], np.inf)
    np.minimum.at(least, receivers, costs - saved[senders])
    least[network.hubs.receivers] = np.minimum(least[network.hubs.receivers], costs.min(initial=np.inf) - saved.max())
    if network.forced_flow < math.inf:
        least[:] = costs.min(initial=np.inf) - saved.max()
    return (costs.min(initial=np.inf) < 0) | (least[demands.inlets // width] + demands.overstock < 0)


def _most_forced(network: CrispNetwork, demands: Demands) -> float:
    """A share can force all the supply to move. Far above the demands, that would drown them in rounding."""
    if network.forced_flow < math.inf:
        return network.forced_flow
    lows = replace(network, constraints=network.constraints.where(~network.constraints.has_negative)).forced_flow
    goods, supply = (
        np.maximum(demands.greatest(), 0).sum() + network.demand.low.sum() + lows,
        network.supply.high.sum(),
    )
    return float(supply if supply <= _WIDEST * goods else REACH * goods)


def rests_on_reach(network: CrispNetwork, demands: Demands) -> bool:
    return network.forced_flow == math.inf and _most_forced(network, demands) < float(network.supply.high.sum())


def _most_delivered(network: CrispNetwork, demands: Demands, is_cramped: bool = False) -> Floats:
    """The greatest demand, and all that minimums can force on top. Where shipping pays, that room is a last resort."""
    greatest = np.maximum(demands.greatest(float(network.supply.high.sum())), 0)
    top = greatest + _most_forced(network, demands) * (is_cramped | ~pays(network, demands))
    return np.ceil(top) if network.whole_units else top


def _tidied(amounts: Floats, sizes: Floats | None = None) -> Floats:
    """Without the noise that adding up tiers leaves."""
    short, sizes = np.round(amounts, 6) + 0.0, amounts.max(initial=0) if sizes is None else sizes
    return np.where(np.abs(amounts - short) <= np.where(short, 1e-13 * short, 1e-15 * sizes), short, amounts)
