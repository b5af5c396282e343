"""The public face of a problem."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from fuzzytp.errors import InputError, Note, counted
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.cells import Cells
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem.assembly import assemble
from fuzzytp.problem.fields import Side, plain
from fuzzytp.problem.record import Record


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Problem:
    """Ship from sources to destinations at the least total cost (or, with sense="max", the greatest profit).

    A number is a float, a FuzzyNumber, a list of points, or text in the written notation.

    costs:     a row per source and a number per destination, or an array of shape (m, n) or (m, n, points).
               None, "-" or inf closes a route. `capacity` is laid out alike, with None for no limit.
    routes:    in place of costs, a list of {"from", "to", "cost", "capacity"}. Or a pair of arrays that give
               each route's source and destination by position; costs and capacity then have one entry a route.
    supply, demand: a number per site, or a mapping from names to numbers.
    shortage_cost, surplus_cost: the cost of a unit of unmet demand or unused supply, per site or for all.
    rank, method, round: defaults for solving.
    """

    #: Internal: what the rest of fuzzytp works on.
    record: Record

    def __init__(
        self,
        costs: Any = None,
        supply: Any = None,
        demand: Any = None,
        *,
        sources: Sequence[str] | None = None,
        destinations: Sequence[str] | None = None,
        routes: Any = None,
        capacity: Any = None,
        shortage_cost: Any = None,
        surplus_cost: Any = None,
        name: str | None = None,
        sense: str = "min",
        rank: str | None = None,
        method: str | None = None,
        round: int | None = None,
    ) -> None:
        given = {
            "costs": costs,
            "supply": supply,
            "demand": demand,
            "sources": sources,
            "destinations": destinations,
            "routes": routes,
            "capacity": capacity,
            "shortage_cost": shortage_cost,
            "surplus_cost": surplus_cost,
            "name": name,
            "sense": sense,
            "rank": rank,
            "method": method,
            "round": round,
        }
        object.__setattr__(self, "record", assemble({key: plain(value) for key, value in given.items()}, "", Cells()))

    @property
    def name(self) -> str | None:
        return self.record.name

    @property
    def sense(self) -> Literal["min", "max"]:
        return self.record.sense

    @property
    def sources(self) -> tuple[str, ...]:
        return self.record.sources

    @property
    def destinations(self) -> tuple[str, ...]:
        return self.record.destinations

    @property
    def shape(self) -> tuple[int, int]:
        return self.record.shape

    @property
    def supply(self) -> FuzzyArray:
        return self.record.supply

    @property
    def demand(self) -> FuzzyArray:
        return self.record.demand

    @property
    def rank(self) -> str | None:
        return self.record.rank

    @property
    def method(self) -> str | None:
        return self.record.method

    @property
    def round(self) -> int | None:
        return self.record.round

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.record.notes

    def __repr__(self) -> str:
        sizes = f"{counted(len(self.sources), 'source')}, {counted(len(self.destinations), 'destination')}"
        return f"<Problem {self.name!r}: {sizes}>" if self.name else f"<Problem: {sizes}>"

    def cost(self, source: str, destination: str) -> FuzzyNumber | None:
        """A route's unit cost, or None if it is closed."""
        ends = []
        for name, side in (
            (source, Side("source", self.sources)),
            (destination, Side("destination", self.destinations)),
        ):
            if name not in side.names:
                raise InputError(side.find(str(name)))
            ends.append(np.array([side.names.index(name)]))
        route, costs = int(self.record.routes.find(*ends)[0]), self.record.costs
        return costs[route] if route >= 0 and costs.counts[route] else None


def problem_of(record: Record) -> Problem:
    problem = object.__new__(Problem)
    object.__setattr__(problem, "record", record)
    return problem


def changed(problem: Problem, **changes: Any) -> Problem:
    """A copy with other values in some fields of its record."""
    return problem_of(replace(problem.record, **changes))
