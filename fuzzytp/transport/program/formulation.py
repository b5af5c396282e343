"""A network as a mixed-integer program. To the linear program of its circulation it adds:

minimise    Σ fixed cost·vehicles + Σ opening cost·open
such that   a route carries at most its load times its vehicles                     define_vehicles
            nothing leaves a site that is not open, and counts of open sites hold  define_openings
            a destination with a single source receives from that one alone         define_single_sources
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask, runs, sums
from fuzzytp.transport import scaling
from fuzzytp.transport.check.totals import open_sites, plan_of, vehicles
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.constraints import Terms
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.program import scales
from fuzzytp.transport.program.big_m import arc_bounds, sender_bounds
from fuzzytp.transport.program.linear import LinearProgram
from fuzzytp.transport.tables import Plan

#: A binary for each possible amount pays up to about this many amounts a route, and this many in all.
_AMOUNTS_PER_ROUTE, _AMOUNTS_IN_ALL = 24, 20_000
#: Up to this many strong linking rows all go in. Beyond, one must be violated by this share.
_FEW_LINKS, _BROKEN = 1000, 1e-4
#: No more rounds of them begin after this share of a time of some seconds, so that the search gets its turn.
_LINKING_SHARE = 0.3
#: How far from a whole number HiGHS lets an integer variable be.
INTEGRALITY = 1e-6
#: With enumerated amounts or few integer variables, the tree is small, so preparing for a long search does not pay.
_BRISK: dict[str, object] = {"presolve": "off", "mip_pscost_minreliable": 0} | {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}
_FEW_INTEGERS, _FEW_AMOUNTS = 100, 3500


class Formulation(LinearProgram):
    """`usual_cost` is what a good plan pays for a unit, if that is known. A `verbatim` program is for people and other
    solvers: it keeps the user's units, and has one column for each arc. `other_rates` are those per route of other
    objectives, if rows on them are to be added. Money is counted in units of at least about `least_scale`.
    The `opened` senders must be open.
    """

    def __init__(
        self,
        network: CrispNetwork,
        graph: Circulation,
        usual_cost: float = 0.0,
        *,
        elastic: bool = False,
        verbatim: bool = False,
        other_rates: Sequence[Floats] = (),
        least_scale: float = 0.0,
        opened: Ints | None = None,
    ) -> None:
        #: Columns of vehicles and of openings: their kind, their numbers, and their routes or senders.
        self.indicators: list[tuple[str, Ints, Ints]] = []
        self._network, self._routes, least = network, graph.legs // network.products, graph.costs.copy()
        self._opened = np.zeros(0, np.int64) if opened is None else opened
        #: Whole columns, and how their values follow from a plan and its flows.
        self._wholes: list[tuple[Ints, Callable[[Plan, Floats], Floats | Mask]]] = []
        self._unlinked = np.zeros((2, 0), np.int64)  # legs, and their indicators
        for rates in other_rates:
            least[: len(graph.legs)] = np.minimum(least[: len(graph.legs)], rates[self._routes])
            least[len(graph.legs) :] = np.minimum(least[len(graph.legs) :], 0)
        self.big_m = arc_bounds(network, graph._replace(costs=least))
        self.is_whole = network.whole_units and (bool(other_rates) or not _wholeness_is_free(network, graph))
        self.is_whole &= bool(self.big_m.max(initial=0) <= scales.LARGEST_WHOLE)  # beyond, the check must see to it
        flow_scale = 1.0 if self.is_whole else scales.flow_scale_of(self.big_m)
        cost_scale = flow_scale if elastic else scales.cost_scale_of(network, graph, usual_cost, flow_scale)
        cost_scale = max(cost_scale, least_scale and 2.0 ** math.frexp(least_scale)[1])
        self.is_reliable = scales.is_reliable(graph, self.big_m)
        self.is_enumerated, self._step = self._arcs_to_enumerate(graph, not (elastic or verbatim or other_rates))
        if verbatim:
            self.is_whole, flow_scale, cost_scale, self.is_verbatim = network.whole_units, 1.0, 1.0, True
        super().__init__(graph, flow_scale, cost_scale, elastic=elastic)
        if not elastic:
            self.define_vehicles()
        self.define_openings()
        self.define_single_sources()

    def total(self, rates: Floats) -> tuple[Ints, Floats]:
        """The columns and coefficients of Σ rate·amount over the routes, in the user's units."""
        legs = np.arange(len(self._routes))
        return self.flow(0 * legs, legs, rates[self._routes] * self.flow_scale)[1:]

    def plans(self, values: Floats) -> Iterator[Plan]:
        """What a solution may stand for, likeliest first. HiGHS lets a trickle through a route that it has not paid."""
        legs = self.graph.legs
        flows, trickle = self.flows(values)[: len(legs)], 10 * INTEGRALITY * self.big_m[: len(legs)]
        for kept in (
            [np.rint(flows)] if self.is_whole else [np.where(flows > least, flows, 0) for least in (trickle, 0)]
        ):
            yield plan_of(self._network, legs[kept > 0], kept[kept > 0])

    def suggest(self, plan: Plan) -> None:
        """Let HiGHS start from a plan on these legs. With every whole column given, it has only flows to find."""
        flows = self.graph.flows(self._network, plan)
        parts = ((columns, values(plan, flows)) for columns, values in self._wholes)
        if self._wholes:
            self.program.suggest(*map(np.concatenate, zip(*parts, strict=True)))

    def attempts(self) -> list[dict[str, object]]:
        """HiGHS's options to try in turn. The second is for when the first one's tolerance has spoilt the proof."""
        first: dict[str, object] = {"mip_rel_gap": 1e-9, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": INTEGRALITY}
        if self.is_enumerated.any() and self.program.whole_columns <= _FEW_AMOUNTS:
            first |= _BRISK
        elif self.program.whole_columns <= _FEW_INTEGERS:
            first |= _BRISK | {"mip_allow_cut_separation_at_nodes": False}
        first |= {"solve_relaxation": False, "small_matrix_value": 1e-12}
        return [first, {"mip_feasibility_tolerance": 1e-9, "presolve": "off"}]

    def _arcs_to_enumerate(self, graph: Circulation, is_allowed: bool) -> tuple[Mask, float]:
        """The legs that get a binary for each amount that they could carry (unary expansion), and the amounts' step.

        With small whole amounts, HiGHS proves far more from these than from one binary a route (Angulo and Van
        Vyve, "Fixed-charge transportation problems on trees").
        """
        network, chosen = self._network, np.zeros(graph.inner, bool)
        if network.fixed_cost is None or not is_allowed or not (step := _step(network, graph)):
            return chosen, 1.0
        chosen[: len(self._routes)] = (network.fixed_cost[self._routes] > 0) & ~network.is_shared(self._routes)
        amounts = self.big_m[chosen].sum() / step
        return chosen & (amounts <= min(_AMOUNTS_PER_ROUTE * chosen.sum(), _AMOUNTS_IN_ALL)), step

    def define_flows(self) -> Terms:
        network, plain, chosen = self._network, np.flatnonzero(~self.is_enumerated), np.flatnonzero(self.is_enumerated)
        flows = self.flow_columns(plain, self.big_m[plain] if network.has_indicators else None, whole=self.is_whole)
        if self.is_whole:
            self._wholes.append((flows.columns, lambda _, found: np.rint(found[plain])))
        low = self.graph.limits.low[chosen]
        first, last = (np.rint(end / self._step).astype(np.int64) for end in (low, self.big_m[chosen]))
        counts = np.maximum(last - np.maximum(first, 1) + 1, 0)
        arcs, amounts = chosen.repeat(counts), runs(np.maximum(first, 1), counts).astype(float) * self._step
        if not len(arcs) or network.fixed_cost is None:
            return flows
        routes = self._routes[arcs]
        paid = self.graph.costs[arcs] * amounts + network.fixed_cost[routes] * vehicles(network, routes, amounts)
        picks = self.program.binaries(len(arcs), self.money(paid))
        self._wholes.append((picks, lambda _, found: np.abs(found[arcs] - amounts) < self._step / 2))
        self.program.rows(len(chosen), (low > 0).astype(float), 1, (np.arange(len(chosen)).repeat(counts), picks, 1.0))
        return Terms.joined([flows, Terms(arcs, picks, amounts / self.flow_scale)])

    def _link(self, legs: Ints, groups: Ints, indicators: Ints, most: Floats, is_strong: Mask | bool = False) -> None:
        """Linking rows Σx ≤ M·y, one for each group of legs, with `most` for M. Some groups need no stronger ones."""
        each = np.arange(len(indicators))
        self.program.rows(len(each), -np.inf, 0, self.flow(groups, legs), (each, indicators, -most / self.flow_scale))
        tighter = (self.big_m[legs] < most[groups]) & ~np.broadcast_to(is_strong, len(each))[groups]
        self._unlinked = np.column_stack([self._unlinked, [legs[tighter], indicators[groups[tighter]]]])

    def add_strong_linking_rows(self, deadline: float, is_over: Callable[[], bool] = lambda: False) -> None:
        """Add the strong linking rows x ≤ M·y, one for each leg. No plan is lost, and the bound rises.

        Many such rows slow every step of the search, so of many, only those go in that the relaxation violates.
        """
        (legs, indicators), began = self._unlinked, time.monotonic()
        while len(legs) and time.monotonic() < deadline:
            wanted = np.ones(len(legs), bool)
            if self._unlinked.shape[1] > _FEW_LINKS:
                result = self.program.run(deadline, {"solve_relaxation": True}, lambda *_: is_over())
                if result.status == "interrupted":
                    raise KeyboardInterrupt
                if result.status != "optimal" or result.values is None:
                    return
                wanted = self.flows(result.values)[legs] > self.big_m[legs] * (result.values[indicators] + _BROKEN)
            if not wanted.any() or time.monotonic() - began > _LINKING_SHARE * (deadline - began) > 1:
                return
            each, most = np.arange(np.count_nonzero(wanted)), self.big_m[legs[wanted]] / self.flow_scale
            self.program.rows(len(each), -np.inf, 0, self.flow(each, legs[wanted]), (each, indicators[wanted], -most))
            legs, indicators = legs[~wanted], indicators[~wanted]

    def _grouped(self, chosen: Mask, keys: Ints) -> tuple[Ints, Ints, Ints, Floats]:
        """The chosen legs that can carry anything, each one's group, the groups' keys, and the most that they carry."""
        legs = np.flatnonzero(chosen & (self.big_m[: len(chosen)] > 0))
        found, groups = np.unique(keys[legs], return_inverse=True)
        return legs, groups, found, sums(groups, self.big_m[legs], len(found))

    def define_vehicles(self) -> None:
        network = self._network
        if network.fixed_cost is None:
            return
        charged = (network.fixed_cost[self._routes] > 0) & ~self.is_enumerated[: len(self._routes)]
        legs, groups, routes, most = self._grouped(charged, self._routes)
        most = np.minimum(most, network.route_limits(routes).high)
        fleet = self.program.columns(
            0, vehicles(network, routes, most), self.money(network.fixed_cost[routes]), whole=True
        )
        self.indicators.append(("vehicles", fleet, routes))
        self._wholes.append((fleet, lambda _, found: vehicles(network, routes, sums(groups, found[legs], len(routes)))))
        self._link(legs, groups, fleet, most if network.load is None else np.minimum(most, network.load[routes]))

    def define_openings(self) -> None:
        network = self._network
        if not (has_opening := network.has_opening).any():
            return
        sender_of, (rows, counted, coefficients) = network.routes.ends(self._routes)[0], network.counts.openings
        legs, groups, sending, _ = self._grouped(has_opening[sender_of], sender_of)
        senders = np.union1d(sending, counted)
        costs = 0.0 if network.opening_cost is None else self.money(network.opening_cost[senders])
        opened = self.program.columns(
            np.isin(senders, self._opened).astype(float), np.ones(len(senders)), costs, whole=True
        )
        self.indicators.append(("open", opened, senders))
        self._wholes.append(
            (opened, lambda plan, _: open_sites(network, plan)[senders] | np.isin(senders, self._opened))
        )
        self._link(
            legs,
            groups,
            opened[np.searchsorted(senders, sending)],
            sender_bounds(network, self.graph, self.big_m)[sending],
            np.isin(sending, self._opened),
        )
        self.define_rows(network.counts, (rows, opened[np.searchsorted(senders, counted)], coefficients))

    def define_single_sources(self) -> None:
        network, width = self._network, self._network.routes.shape[1]
        if network.single_source is None:
            return
        senders, receivers = network.routes.ends(self._routes)
        legs, groups, pairs, most = self._grouped(
            network.single_source[receivers] & (senders < network.dummy_source), senders * width + receivers
        )
        picked = self.program.binaries(len(pairs))
        self._wholes.append((picked, lambda _, found: sums(groups, found[legs], len(pairs)) > 0))
        self.program.rows(width, 0, 1, (pairs % width, picked, 1.0))
        self._link(legs, groups, picked, most)
        if not self.elastic:  # the site that is picked brings all that is needed, which tightens the program
            needed = network.demand.low.copy()
            needed[network.hub_ends[1][network.serves_itself]] = 0
            needed[network.ends(self.graph.legs[senders >= network.dummy_source])[1]] = 0
            needed = needed[network.per_product(pairs % width)]
            flows = self.flow(groups * network.products + self.graph.heads[legs] % network.products, legs)
            shares = np.arange(len(needed)), picked.repeat(network.products), -needed / self.flow_scale
            self.program.rows(len(needed), 0, np.inf, flows, shares)


def _loads(network: CrispNetwork) -> Floats:
    return np.zeros(0) if network.load is None else network.load[network.load < np.inf]


def _stays_a_flow(network: CrispNetwork, graph: Circulation) -> bool:
    """Whether a pure flow is left once the integer variables are fixed."""
    shares_vehicles = network.load is not None and network.is_shared(np.flatnonzero(network.load < np.inf)).any()
    return not graph.side and not shares_vehicles


def _wholeness_is_free(network: CrispNetwork, graph: Circulation) -> bool:
    """A pure flow within whole limits has a whole optimum, without being asked."""
    return _stays_a_flow(network, graph) and not np.any(_loads(network) % 1)


def _step(network: CrispNetwork, graph: Circulation) -> float | None:
    """An amount that every shipment of some optimal plan is a multiple of, if there is a known one."""
    if network.whole_units and not _wholeness_is_free(network, graph):
        return 1.0
    figures = np.concatenate([*graph.limits, _loads(network)])
    figures = figures[(figures > 0) & (figures < np.inf)]
    scale = scaling.common_denominator(figures)
    if not _stays_a_flow(network, graph) or not scale or not 0 < figures.max(initial=0) * scale < 2**53:
        return None
    return int(np.gcd.reduce(np.rint(figures * scale).astype(np.int64))) / scale
