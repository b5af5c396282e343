"""Stages of sites that the goods must pass, so that the open ones must together be large enough (cover rows)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.transport import scaling
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import TOLERANCE

#: Capacities are rounded up to a grid of at most so many steps, or so many for all the sites together.
_STEPS, _CELLS = 8192, 2_000_000
_MOST_STAGES, _FEW_SOURCES = 4, 13


class Forgone(NamedTuple):
    """What is lost by serving less than the `wanted` total. The `inlets` give way in turn, cheapest first."""

    wanted: float
    inlets: Ints
    amounts: Floats
    losses: Floats

    @classmethod
    def of(cls, served: Limits, slopes: Floats, shares: int) -> Forgone:
        """Several stages can lack room for the same goods, so each bears only one of the loss's `shares`."""
        inlets = np.flatnonzero((slopes < 0) & (served.low < served.high))
        inlets = inlets[np.argsort(-slopes[inlets])]
        rooms = served.high[inlets] - served.low[inlets]
        amounts, losses = (np.append(0, np.cumsum(part)) for part in (rooms, -slopes[inlets] * rooms / max(shares, 1)))
        return cls(float(served.low.sum() + amounts[-1]), inlets, amounts, losses)

    def loss(self, capacity: Floats) -> Floats:
        """Infinite where that cannot carry what must be served."""
        short = self.wanted * (1 - 10 * TOLERANCE) - capacity
        return np.interp(short, self.amounts, self.losses, left=0, right=np.inf)


class Cover(NamedTuple):
    """Σ step·weight over the open `sites`, and what can `bypass` them, is at least all that is served.

    With several products and few sources, `choices` has a row for each set of them that has enough of every product.
    """

    sites: Ints
    capacities: Floats
    weights: Ints
    step: float
    bypass: float
    choices: Mask | None = None

    def by_choice(self, values: Floats, must: Mask, free: Mask, forgone: Forgone) -> Floats:
        """For each of the `choices`, its free sites' values and its loss. Infinite unless it fits the fixed ones."""
        assert self.choices is not None
        must, free = must[self.sites], free[self.sites]
        totals = self.choices @ (values[self.sites] * free) + forgone.loss(self.bypass + self.choices @ self.capacities)
        return np.where(np.all(self.choices[:, ~free] == must[~free], axis=1), totals, np.inf)

    def shortfall(self, is_open: Mask, forgone: Forgone) -> tuple[float, int]:
        """The capacity with these senders open, and how many more steps could be of use."""
        capacity = self.bypass + self.step * float(self.weights[is_open[self.sites]].sum())
        return capacity, int(np.ceil(max(forgone.wanted * (1 - 10 * TOLERANCE) - capacity, 0) / self.step))

    def least(self, values: Floats, must: Mask, free: Mask, forgone: Forgone) -> tuple[float, Floats, Floats]:
        """The least sum of values and loss over the free sites, and the same with each closed, and with each open.

        This is a knapsack, solved by dynamic programming from both ends.
        """
        if self.choices is not None:
            totals, is_open = self.by_choice(values, must, free, forgone)[:, None], self.choices[:, free[self.sites]]
            if_closed, if_open = (np.where(one, totals, np.inf).min(axis=0) for one in (~is_open, is_open))
            return float(totals.min()), if_closed, if_open
        capacity, steps = self.shortfall(must, forgone)
        values, weights = values[self.sites][free[self.sites]], self.weights[free[self.sites]]
        steps = min(steps, int(weights.sum()))
        items = list(zip(values.tolist(), np.minimum(weights, steps).tolist(), strict=True))
        # Row k, step s: the least that the sites from k on add, when those before them have s steps or more.
        ahead = np.empty((len(items) + 1, 2 * steps + 1))
        ahead[-1] = forgone.loss(capacity + self.step * np.minimum(np.arange(2 * steps + 1), steps) * (1 + TOLERANCE))
        for k, (value, weight) in reversed(list(enumerate(items))):
            np.minimum(ahead[k + 1, : steps + 1], ahead[k + 1, weight:][: steps + 1] + value, out=ahead[k, : steps + 1])
            ahead[k, steps + 1 :] = ahead[k, steps]
        behind, (if_closed, if_open) = np.append(0, np.full(steps, np.inf)), np.empty((2, len(items)))
        for k, (value, weight) in enumerate(items):
            taken = np.append(np.full(weight, behind[0]), behind[: steps + 1 - weight]) + value
            if_closed[k], if_open[k] = ((one + ahead[k + 1, : steps + 1]).min() for one in (behind, taken))
            behind = np.minimum(behind, taken)
        return float(ahead[0, 0]), if_closed, if_open


def covers_of(network: CrispNetwork, graph: Circulation, sendable: Floats, served: Limits) -> list[Cover]:
    """One for the sources, and one for the hubs at each number of legs from the nearest demand.

    A path comes one leg nearer at most with each leg, so it passes every level below that of its source.
    """
    width, senders, legs = network.products, len(sendable), len(graph.legs)
    supplies = network.supply.high.reshape(-1, width).sum(axis=1)
    is_hub, total = np.isin(np.arange(senders), network.hubs.senders), float(served.high.sum())
    stages = [(~is_hub, float(supplies[is_hub].sum()))]
    own = float(supplies[np.unique(network.hub_ends[0][network.serves_itself] // width)].sum())
    is_reached, is_goal = np.zeros(senders, bool), np.zeros(graph.nodes, bool)
    is_goal[len(network.supply.high) : -1] = served.high > 0
    for _ in range(_MOST_STAGES if is_hub.any() else 0):
        level = np.bincount(graph.tails[:legs][is_goal[graph.heads[:legs]]] // width, minlength=senders) > 0
        level, is_reached = level & ~is_reached, level | is_reached
        stages.append((level & is_hub & (supplies == 0), own + float(sendable[is_reached & (supplies > 0)].sum())))
        is_goal[len(network.supply.high) + network.per_product(network.hubs.receivers[level[network.hubs.senders]])] = 1
    found = []
    for stage, bypass in stages:
        sites = np.flatnonzero(stage & network.has_opening)
        bypass += float(sendable[stage & ~network.has_opening].sum())
        if bypass < total and sendable[sites].any():
            found.append(_on_a_grid(sites, np.minimum(sendable[sites], total - bypass), bypass, total - bypass))
            if stage is stages[0][0] and width > 1 and len(sites) <= _FEW_SOURCES:
                found[-1] = found[-1]._replace(choices=_enough_of_each(network, sites, served))
    return found


def by_commodity(network: CrispNetwork, served: Limits) -> tuple[Floats, Floats]:
    """What must be served of each, and what each sender has towards that."""
    needs = served.low.reshape(-1, network.commodities).sum(axis=0) * (1 - 10 * TOLERANCE)
    return needs, np.minimum(network.supply.high.reshape(network.routes.shape[0], -1, len(needs)).sum(axis=1), needs)


def _enough_of_each(network: CrispNetwork, sites: Ints, served: Limits) -> Mask:
    """The set of them all is always there."""
    needs, supplies = by_commodity(network, served)
    choices = np.arange(2 ** len(sites))[:, None] >> np.arange(len(sites)) & 1 > 0
    is_enough = np.all(choices @ supplies[sites] + np.delete(supplies, sites, axis=0).sum(axis=0) >= needs, axis=1)
    return choices[is_enough | choices.all(axis=1)]


def _on_a_grid(sites: Ints, capacities: Floats, bypass: float, need: float) -> Cover:
    """The capacities' common divisor loses nothing. Where that is too fine, they are rounded up."""
    step, partial = need / max(min(_STEPS, _CELLS // len(sites)), 1), capacities[capacities < need]
    if not partial.any():
        step = need
    elif np.all(partial == partial[0]):
        step = max(step, float(partial[0]))
    elif (scale := scaling.common_denominator(partial)) and scale * need < 2**53:
        step = max(step, int(np.gcd.reduce(np.rint(partial * scale).astype(np.int64))) / scale)
    return Cover(sites, capacities, np.ceil(capacities / step * (1 - TOLERANCE / 10)).astype(np.int64), step, bypass)
