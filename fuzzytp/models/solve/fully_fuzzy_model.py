"""A problem as the fully fuzzy model has it: limits and prices for each point of its numbers."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.models.crisp import limits
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.solve.chains import Chain, added_up, of_increments
from fuzzytp.numbers.notation import UNMARKED
from fuzzytp.problem.record import AMOUNTS
from fuzzytp.transport import layers, scaling
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.networks import CrispNetwork, larger_side
from fuzzytp.transport.tables import TOLERANCE


class Rises(NamedTuple):
    """A row for each of the `legs`, and for what is left at each outlet and inlet. They have a column a point."""

    legs: Ints
    shipped: Floats
    left: Floats
    proven: bool = True
    by_program: bool = False


class Model:
    """`prices` has, for each array of costs, what a unit at each point adds to the rank of the total."""

    def __init__(self, ranked: Ranked) -> None:
        self.ranked, problem = ranked, ranked.problem
        self.chain = chain = Chain(problem, ranked.ranking)
        # A site cost or a shortage lowers a profit, so there it counts as a negative profit.
        self.costs = {
            key: numbers if key == "costs" or ranked.sign > 0 else numbers.negated()
            for key, numbers in problem.numbers(("costs", "site_cost", "surplus_cost", "shortage_cost")).items()
        }
        self.prices = {key: chain.by_point(numbers, ranked.sign) for key, numbers in self.costs.items()}
        self.rises = {key: chain.increments(problem, key) for key in problem.numbers(AMOUNTS)}
        self.has_crisp_supply = ~self.rises["supply"][:, 1:].any(axis=1)
        self.is_ceiling = limits.ceilings(problem) & self.rises["supply"].any(axis=1)
        self.is_balanced = limits.follows_balance(problem) and not self.is_ceiling.any()

    @cached_property
    def networks(self) -> list[CrispNetwork]:
        """For each point: its limits, and the costs of its increment. Amounts without a relation may fall short."""
        problem, costs = self.ranked.problem, {key: of_increments(prices) for key, prices in self.prices.items()}
        if "surplus_cost" in costs:  # what is left of a crisp supply is least where shipments are greatest
            costs["surplus_cost"] = np.where(
                self.has_crisp_supply, of_increments(self.prices["surplus_cost"][::-1]), costs["surplus_cost"]
            )
        amounts = {
            key: np.where(getattr(problem, key).present[:, None], added_up(rises), np.inf).T
            for key, rises in self.rises.items()
        }
        loose = replace(problem, optional_demand=True)
        return [
            limits.network_of(loose, {key: values[step] for key, values in (costs | amounts).items()})
            for step in range(self.chain.length)
        ]

    def rules(self, *, balanced: bool) -> tuple[Limits, Mask]:
        """Limits on each outlet's and inlet's rises, a row a point, and the inlets to be served as much as can be.

        If `balanced`, the smaller side of each rise ships in full instead.
        """
        problem, points = self.ranked.problem, self.networks
        outlets, inlets, width = len(points[0].supply.high), len(points[0].demand.high), problem.width
        supply, demand = self.rises["supply"].T, self.rises["demand"].T
        low, high = np.zeros((len(points), outlets + inlets)), np.full((len(points), outlets + inlets), np.inf)
        high[:, : len(problem.supply)] = np.where(self.is_ceiling | (problem.supply.marks() > 0), np.inf, supply)
        urgent = np.zeros(inlets, bool)
        if balanced:
            high[:, outlets:][:, : len(problem.demand)] = demand
            for step, product in np.ndindex(len(points), width):
                larger = larger_side(supply[step, product::width], demand[step, product::width])
                for side, first, rises in (("supply", 0, supply), ("demand", outlets, demand)):
                    low[step, first : first + rises.shape[1]][product::width] = rises[step, product::width] * (
                        side != larger
                    )
        else:
            urgent[: len(problem.demand)] = (problem.demand.marks() == UNMARKED) & (not problem.optional_demand)
        return Limits(low, high), urgent

    def in_layers(self, *, balanced: bool) -> Rises:
        found = layers.solve(points := self.networks, *self.rules(balanced=balanced))
        used, moved = found.shipped.any(axis=0), added_up(found.at_sites.T)
        sides = [Limits(*map(np.concatenate, zip(network.supply, network.demand, strict=True))) for network in points]
        most = np.where(
            np.transpose([side.may_fall_short for side in sides]), np.transpose([side.high for side in sides]), 0
        )
        left = np.where(moved < most * (1 - TOLERANCE), scaling.difference(most, moved), 0)
        shipped = added_up(found.shipped[:, used].T)
        return Rises(found.legs[used], shipped, left, found.proven, found.by_program)
