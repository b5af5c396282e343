"""A network as a graph in which all that reaches a node leaves it. Both engines start from this."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzytp.arrays import Floats, Ints
from fuzzytp.transport import scaling
from fuzzytp.transport.check.totals import Totals
from fuzzytp.transport.constraints import NO_CONSTRAINTS, NO_TERMS, Kind, Limits, SideConstraints, Terms
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import TOLERANCE, Plan


class Block(NamedTuple):
    """Arcs of one sort. Their limits are those of the `kind` at `positions`."""

    kind: Kind
    positions: Ints
    tails: Ints
    heads: Ints
    costs: Floats
    limits: Limits


class Priced(NamedTuple):
    """Each arc's flow, a potential for each node that has a row, and each side constraint's dual."""

    flows: Floats
    potentials: Floats
    duals: Floats


class Circulation(NamedTuple):
    """Nodes are the outlets, the inlets, then a root that gives all supply and takes all demand.

    The arcs are the open legs, each hub's passage from inlet to outlet, each hub's service of its own demand,
    and then, after these `inner` ones, the supplies and the demands.
    """

    nodes: int
    legs: Ints
    inner: int
    tails: Ints
    heads: Ints
    costs: Floats
    limits: Limits
    blocks: tuple[Block, ...]
    side: SideConstraints

    @classmethod
    def of(cls, network: CrispNetwork) -> Circulation:
        assert not network.keeps
        blocks = _legs(network), *_hubs(network), *_sites(network)
        tails, heads, costs, low, high = (
            np.concatenate(part) for part in zip(*((*block[2:5], *block.limits) for block in blocks), strict=True)
        )
        sites = len(network.supply.high) + len(network.demand.high)
        legs, (rows, ends, coefficients) = network.open_legs, network.side.passages
        flows = network.side.flows.where(network.is_open(network.side.flows.columns))
        flows = flows._replace(columns=np.searchsorted(legs, flows.columns))
        terms = Terms.joined([flows, Terms(rows, len(legs) + ends, coefficients)])
        side = replace(network.side, flows=terms, passages=NO_TERMS)
        return cls(sites + 1, legs, len(tails) - sites, tails, heads, costs, Limits(low, high), blocks, side)

    @property
    def owners(self) -> tuple[NDArray[Any], Ints]:
        """The kind and the position of the limits that each arc has."""
        kinds = np.array([block.kind for block in self.blocks], object)
        positions = [block.positions for block in self.blocks]
        return kinds.repeat(list(map(len, positions))), np.concatenate(positions)

    def on_legs(self, kept: Ints) -> Circulation:
        """With these of its legs alone, by their positions in rising order."""
        arcs, own = np.append(kept, np.arange(len(self.legs), len(self.tails))), self.blocks[0]
        tails, heads, costs, limits = self.tails[arcs], self.heads[arcs], self.costs[arcs], self.limits.take(arcs)
        few, side = slice(len(kept)), self.side
        block = Block(own.kind, own.positions[kept], tails[few], heads[few], costs[few], limits.take(few))
        if side:
            columns = np.searchsorted(arcs, side.flows.columns)
            side = replace(side, flows=side.flows._replace(columns=columns).where(arcs[columns] == side.flows.columns))
        inner = self.inner - len(self.legs) + len(kept)
        return Circulation(
            self.nodes, self.legs[kept], inner, tails, heads, costs, limits, (block, *self.blocks[1:]), side
        )

    def reduced(self, potentials: Floats, duals: Floats) -> Floats:
        """Each inner arc's reduced cost."""
        inner = slice(self.inner)
        reduced = self.costs[inner] + potentials[self.tails[inner]] - potentials[self.heads[inner]]
        return reduced - self.side.flows.weighted(duals, self.inner) if self.side else reduced

    def bounds_as_rows(self) -> SideConstraints:
        """Those of the legs and the hubs."""
        arcs = np.flatnonzero(self.limits.binding[: len(self.legs) + len(self.blocks[1].costs)])
        kinds, positions = (part[arcs] for part in self.owners)
        return SideConstraints(kinds, positions, self.limits.take(arcs), Terms.ones(np.arange(len(arcs)), arcs))

    def flow_relaxation(self) -> Circulation:
        """A pure flow that every plan fits: each arc may take the whole of a limit that it shares."""
        high, (rows, arcs, coefficients) = self.limits.high.copy(), self.side.flows
        np.minimum.at(
            high, arcs, np.where(self.side.has_negative[rows], np.inf, self.side.limits.high[rows] / coefficients)
        )
        return self._replace(limits=Limits(np.minimum(self.limits.low, high), high), side=NO_CONSTRAINTS)

    def tidied(self, flows: Floats) -> Floats:
        """Without the noise that turns 5 into 4.999999999999999, or 0 into 1e-15."""
        figures = np.concatenate([*self.limits, *self.side.limits])
        figures = figures[(figures > 0) & (figures < np.inf)]
        scale = scaling.common_denominator(figures) or 1
        nearest = np.rint(flows * scale) / scale
        noise = min(1e-12 * flows.max(initial=0), TOLERANCE / 10 * figures.min(initial=np.inf))
        return np.where(np.abs(flows - nearest) <= noise + 1e-13 * flows, nearest, flows)

    def flows(self, network: CrispNetwork, plan: Plan) -> Floats:
        """What the plan puts on each arc."""
        totals, on_legs = Totals.of_plan(network, plan), np.zeros(len(self.legs))
        on_legs[np.searchsorted(self.legs, plan.routes)] = plan.amounts
        own = np.maximum(-totals.passed, 0)[network.serves_itself]
        return np.concatenate([on_legs, np.maximum(totals.passed, 0), own, totals.supplied, totals.served])


def _legs(network: CrispNetwork) -> Block:
    legs = network.open_legs
    routes, (outlets, inlets) = legs // network.products, network.ends(legs)
    (low, high), shared = network.route_limits(routes), network.is_shared(routes)
    limits = Limits(np.where(shared, 0, low), np.where(shared, np.inf, high))
    return Block("route", routes, outlets, len(network.supply.high) + inlets, network.unit_costs(legs), limits)


def _hubs(network: CrispNetwork) -> tuple[Block, Block]:
    outlets, inlets = network.hub_ends[0], len(network.supply.high) + network.hub_ends[1]
    hubs, free, own = np.arange(len(outlets)) // network.per_copy, np.zeros(len(outlets)), network.serves_itself
    unlimited = free + np.inf
    return (
        Block(
            "hub", hubs, inlets, outlets, free, Limits(free, unlimited if network.per_copy > 1 else network.hubs.limits)
        ),
        Block("hub", hubs[own], outlets[own], inlets[own], free[own], Limits.up_to(unlimited[own])),
    )


def _sites(network: CrispNetwork) -> tuple[Block, Block]:
    """Each unit that is used or served saves its surplus or shortage cost."""
    outlets, inlets = np.arange(len(network.supply.high)), np.arange(len(network.demand.high))
    root = len(outlets) + len(inlets)
    return (
        Block("supply", outlets, np.full(len(outlets), root), outlets, -network.surplus_cost, network.supply),
        Block(
            "demand", inlets, len(outlets) + inlets, np.full(len(inlets), root), -network.shortage_cost, network.demand
        ),
    )
