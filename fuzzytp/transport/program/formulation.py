"""A network as a linear or mixed-integer program.

    minimise    Σ unit cost·x + Σ fixed cost·vehicles + Σ opening cost·open + the price of what is left
    such that   what each site draws on its supply, and delivers to its demand, is within its limits
                each route, hub and mode is within its limits
                a route carries at most its load times its vehicles
                nothing leaves a site that is not open
                a destination with a single source receives only from the site that it has picked

Each line is one method below. An `elastic` program has no costs: it lets every low end be missed, and minimises
what is missed.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.transport import scaling
from fuzzytp.transport.check.totals import sums, vehicles
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.networks import CrispNetwork, Kind, Limits
from fuzzytp.transport.program import scales
from fuzzytp.transport.program.big_m import arc_bounds, sender_bounds
from fuzzytp.transport.program.builder import Program, Term

#: Costs are cut off here, below what HiGHS takes for infinite. That can only lower the bound.
_DEAREST = 1e12
#: A binary for each possible amount pays up to about this many amounts a route, and this many in all.
_AMOUNTS_PER_ROUTE, _AMOUNTS_IN_ALL = 24, 20_000
#: Up to this many strong linking rows all go in. Beyond, one must be violated by this share.
_FEW_LINKS, _BROKEN = 1000, 1e-4


class LimitRows(NamedTuple):
    """The rows that hold some limits. In an elastic program, `missed` has a column for each."""

    kind: Kind
    positions: Ints
    limits: Limits
    rows: Ints
    missed: Ints


class Formulation:
    """The program counts amounts in `unit` and money in `cost_scale`. Arcs are the circulation's inner ones.

    `usual_cost` is what a good plan pays for a unit, if that is known. A `verbatim` program is for people and other
    solvers: it keeps the user's units, and has one column for each arc. `other_rates` are the rates per route of other
    objectives, if rows on them are to be added.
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
    ) -> None:
        self.program, self.limit_rows = Program(), list[LimitRows]()
        #: Columns of vehicles and of openings: their kind, their numbers, and their routes or senders.
        self.indicators: list[tuple[str, Ints, Ints]] = []
        self._network, self._graph, self._elastic = network, graph, elastic
        self._dearest = np.inf if verbatim else _DEAREST
        self._unlinked = np.zeros((2, 0), np.int64)  # legs, and their indicators
        self._routes = graph.legs // network.products
        self._has_other_rates, least = bool(other_rates), graph.costs.copy()
        for rates in other_rates:
            least[: len(graph.legs)] = np.minimum(least[: len(graph.legs)], rates[self._routes])
            least[len(graph.legs) :] = np.minimum(least[len(graph.legs) :], 0)
        self.big_m = arc_bounds(network, graph._replace(costs=least))
        self.is_whole = network.whole_units and (self._has_other_rates or not _wholeness_is_free(network, graph))
        self.is_whole &= bool(
            self.big_m.max(initial=0) <= scales.LARGEST_WHOLE
        )  # beyond that, the check must see to it
        self.flow_scale = 1.0 if self.is_whole else scales.flow_scale_of(self.big_m)
        self.cost_scale = (
            self.flow_scale if elastic else scales.cost_scale_of(network, graph, usual_cost, self.flow_scale)
        )
        self.is_reliable = scales.is_reliable(graph, self.big_m)

        self.is_enumerated, step = self._arcs_to_enumerate()
        if verbatim:
            self.is_whole, self.flow_scale, self.cost_scale, self.is_enumerated[:] = (
                network.whole_units,
                1.0,
                1.0,
                False,
            )
        self._add_arcs(step)
        self._keep_sites_within_limits()
        self._keep_routes_hubs_and_modes_within_limits()
        if not elastic:
            self._pay_for_vehicles()
            self._pay_for_opening()
        self._pick_single_sources()

    def flows(self, values: Floats) -> Floats:
        """What a solution puts on each arc."""
        return sums(self._arc_of, self._weights * values[self._columns], self._graph.inner) * self.flow_scale

    def total(self, rates: Floats) -> tuple[Ints, Floats]:
        """The columns and coefficients of Σ rate·amount over the routes, in the user's units."""
        _, columns, weights = self._flow(np.zeros(len(self._routes), np.int64), np.arange(len(self._routes)))
        return columns, weights * rates[self._routes[self._arc_of[: len(columns)]]] * self.flow_scale

    def _flow(self, rows: Ints, arcs: Ints, sign: float = 1.0) -> Term:
        """The term that adds each arc's flow to a row."""
        counts = self._counts[arcs]
        entries = _runs(self._starts[arcs], counts)
        return rows.repeat(counts), self._columns[entries], sign * self._weights[entries]

    def _money(self, costs: Floats) -> Floats:
        return np.minimum(costs / self.cost_scale, self._dearest) * (not self._elastic)

    def _arcs_to_enumerate(self) -> tuple[Mask, float]:
        """The legs that get a binary for each amount that they could carry, and the step between amounts.

        With small whole amounts, HiGHS proves far more from these than from one binary a route (Angulo and Van
        Vyve, "Fixed-charge transportation problems on trees").
        """
        network, listed = self._network, np.zeros(self._graph.inner, bool)
        if (
            network.fixed_cost is None
            or self._elastic
            or self._has_other_rates
            or not (step := _step(network, self._graph))
        ):
            return listed, 1.0
        listed[: len(self._routes)] = (network.fixed_cost[self._routes] > 0) & ~network.is_shared(self._routes)
        amounts = self.big_m[listed].sum() / step
        return listed & (amounts <= min(_AMOUNTS_PER_ROUTE * listed.sum(), _AMOUNTS_IN_ALL)), step

    def _add_arcs(self, step: float) -> None:
        """An arc's flow is Σ weight·column over its columns: a single one, or its listed amounts."""
        network, graph, program = self._network, self._graph, self.program
        low = graph.limits.low[: graph.inner] * (not self._elastic)
        plain, listed = np.flatnonzero(~self.is_enumerated), np.flatnonzero(self.is_enumerated)
        high = (
            self.big_m[plain] if network.has_indicators else np.where(self._elastic, np.inf, graph.limits.high[plain])
        )
        costs = self._money(graph.costs[plain] * self.flow_scale)
        columns = program.columns(low[plain] / self.flow_scale, high / self.flow_scale, costs, whole=self.is_whole)

        first, last = (np.rint(end[listed] / step).astype(np.int64) for end in (low, self.big_m))
        first = np.maximum(first, 1)
        counts = np.maximum(last - first + 1, 0)
        arcs, amounts, picks = listed.repeat(counts), _runs(first, counts).astype(float) * step, np.zeros(0, np.int64)
        if len(arcs) and network.fixed_cost is not None:
            routes = self._routes[arcs]
            paid = graph.costs[arcs] * amounts + network.fixed_cost[routes] * vehicles(network, routes, amounts)
            picks = program.binaries(len(arcs), self._money(paid))
            program.rows(
                len(listed), (low[listed] > 0).astype(float), 1, (np.arange(len(listed)).repeat(counts), picks, 1.0)
            )

        order = np.argsort(np.append(plain, arcs), kind="stable")
        self._arc_of, self._columns = np.append(plain, arcs)[order], np.append(columns, picks)[order]
        self._weights = np.append(np.ones(len(plain)), amounts / self.flow_scale)[order]
        self._counts = np.bincount(self._arc_of, minlength=graph.inner)
        self._starts = np.cumsum(self._counts) - self._counts

    def _limit(self, kind: Kind, positions: Ints, limits: Limits, *terms: Term) -> None:
        count, low, high = len(positions), limits.low / self.flow_scale, limits.high / self.flow_scale
        missed = self.program.columns(0, low if self._elastic else low[:0], 1.0)
        rows = self.program.rows(count, low, high, *terms, (np.arange(len(missed)), missed, 1.0))
        self.limit_rows.append(LimitRows(kind, positions, limits, rows, missed))

    def _keep_sites_within_limits(self) -> None:
        """What is left unused or unmet gets a column only where it has a price."""
        graph, first = self._graph, 0
        tails, heads = graph.tails[: graph.inner], graph.heads[: graph.inner]
        for block, adding, taking in ((graph.blocks[-2], tails, heads), (graph.blocks[-1], heads, tails)):
            count, (low, high) = len(block.positions), block.limits
            added, taken = (np.flatnonzero((first <= ends) & (ends < first + count)) for ends in (adding, taking))
            priced = np.flatnonzero((block.costs != 0) & (not self._elastic))
            left = self.program.columns(
                0, (high - low)[priced] / self.flow_scale, self._money(-block.costs[priced] * self.flow_scale)
            )
            low = low.copy()
            low[priced] = high[priced]
            flows = self._flow(adding[added] - first, added), self._flow(taking[taken] - first, taken, -1)
            self._limit(block.kind, block.positions, Limits(low, high), *flows, (priced, left, 1.0))
            first += count

    def _keep_routes_hubs_and_modes_within_limits(self) -> None:
        """An arc's own limits are its column's, except in an elastic program, which must tell which of them bind."""
        for shared in self._graph.shared:
            self._limit(shared.kind, shared.positions, shared.limits, self._flow(shared.members, shared.arcs))
        first = 0
        for block in self._graph.blocks[:2] if self._elastic else ():
            arcs = np.flatnonzero(block.limits.binding)
            flows = self._flow(np.arange(len(arcs)), first + arcs)
            self._limit(block.kind, block.positions[arcs], block.limits.take(arcs), flows)
            first += len(block.positions)

    def _link(self, legs: Ints, groups: Ints, indicators: Ints, most: Floats) -> None:
        """Linking rows Σx ≤ M·y, one for each group of legs, with `most` for M."""
        each = np.arange(len(indicators))
        self.program.rows(len(each), -np.inf, 0, self._flow(groups, legs), (each, indicators, -most / self.flow_scale))
        tighter = self.big_m[legs] < most[groups]
        self._unlinked = np.column_stack([self._unlinked, [legs[tighter], indicators[groups[tighter]]]])

    def add_strong_linking_rows(self, deadline: float) -> None:
        """Add the strong linking rows x ≤ M·y, one for each leg. No plan is lost, and the bound rises.

        Many such rows slow every step of the search, so of many, only those go in that the relaxation violates.
        """
        legs, indicators = self._unlinked
        while len(legs) and time.monotonic() < deadline:
            wanted = np.ones(len(legs), bool)
            if self._unlinked.shape[1] > _FEW_LINKS:
                result = self.program.run(deadline, {"solve_relaxation": True})
                if result.status == "interrupted":
                    raise KeyboardInterrupt
                if result.status != "optimal" or result.values is None:
                    return
                wanted = self.flows(result.values)[legs] > self.big_m[legs] * (result.values[indicators] + _BROKEN)
            if not wanted.any():
                return
            each, most = np.arange(np.count_nonzero(wanted)), self.big_m[legs[wanted]] / self.flow_scale
            self.program.rows(len(each), -np.inf, 0, self._flow(each, legs[wanted]), (each, indicators[wanted], -most))
            legs, indicators = legs[~wanted], indicators[~wanted]

    def _grouped(self, chosen: Mask, keys: Ints) -> tuple[Ints, Ints, Ints, Floats]:
        """The chosen legs that can carry anything, each one's group, the groups' keys, and the most that they carry."""
        legs = np.flatnonzero(chosen & (self.big_m[: len(chosen)] > 0))
        found, groups = np.unique(keys[legs], return_inverse=True)
        return legs, groups, found, sums(groups, self.big_m[legs], len(found))

    def _pay_for_vehicles(self) -> None:
        network = self._network
        if network.fixed_cost is None:
            return
        charged = (network.fixed_cost[self._routes] > 0) & ~self.is_enumerated[: len(self._routes)]
        legs, groups, routes, most = self._grouped(charged, self._routes)
        most = np.minimum(most, network.route_limits(routes).high)
        fleet = self.program.columns(
            0, vehicles(network, routes, most), self._money(network.fixed_cost[routes]), whole=True
        )
        self.indicators.append(("vehicles", fleet, routes))
        self._link(legs, groups, fleet, most if network.load is None else np.minimum(most, network.load[routes]))

    def _pay_for_opening(self) -> None:
        network = self._network
        if network.opening_cost is None:
            return
        sender_of = network.routes.ends(self._routes)[0]
        legs, groups, senders, _ = self._grouped(network.opening_cost[sender_of] > 0, sender_of)
        opened = self.program.binaries(len(senders), self._money(network.opening_cost[senders]))
        self.indicators.append(("open", opened, senders))
        self._link(legs, groups, opened, sender_bounds(network, self._graph, self.big_m)[senders])

    def _pick_single_sources(self) -> None:
        network, width = self._network, self._network.routes.shape[1]
        if network.single_source is None:
            return
        senders, receivers = network.routes.ends(self._routes)
        legs, groups, pairs, most = self._grouped(
            network.single_source[receivers] & (senders != network.dummy_source), senders * width + receivers
        )
        picked = self.program.binaries(len(pairs))
        self.program.rows(width, 0, 1, (pairs % width, picked, 1.0))
        self._link(legs, groups, picked, most)
        if not self._elastic:  # the site that is picked brings all that is needed, which tightens the program
            needed = network.demand.low.copy()
            needed[network.hub_ends[1][network.serves_itself]] = 0
            needed[network.ends(self._graph.legs[senders == network.dummy_source])[1]] = 0
            needed = needed[network.per_product(pairs % width)]
            flows = self._flow(groups * network.products + self._graph.legs[legs] % network.products, legs)
            shares = np.arange(len(needed)), picked.repeat(network.products), -needed / self.flow_scale
            self.program.rows(len(needed), 0, np.inf, flows, shares)


def _runs(starts: Ints, counts: Ints) -> Ints:
    """start, start + 1, ... for each start, as many as its count, in one array."""
    return np.arange(counts.sum()) + (starts - np.cumsum(counts) + counts).repeat(counts)


def _loads(network: CrispNetwork) -> Floats:
    return np.zeros(0) if network.load is None else network.load[network.load < np.inf]


def _stays_a_flow(network: CrispNetwork, graph: Circulation) -> bool:
    """Whether a pure flow is left once the integer variables are fixed."""
    shares_vehicles = network.load is not None and network.is_shared(np.flatnonzero(network.load < np.inf)).any()
    return not graph.shared and not shares_vehicles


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
