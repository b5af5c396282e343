"""One level's scenarios: as a box to search, and any one of them as a problem of its own."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import InputError, listing
from fuzzytp.models.crisp import alpha_cuts
from fuzzytp.models.crisp.limits import hubs_of
from fuzzytp.models.crisp.ranked import minimising, sign_of
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.digits import exact
from fuzzytp.problem.public import Problem, problem_of
from fuzzytp.problem.record import Record
from fuzzytp.transport.worst.box import Box, Scenario

Case = Literal["best", "worst"]


class Scenarios:
    """The best case has every cost at its best end, and the worst case at its worst."""

    def __init__(self, problem: Record, alpha: float, outer: bool) -> None:
        self._problem, self._amounts = problem, alpha_cuts.Amounts.at(problem, alpha, outer)
        self._hub_limits = None if problem.hub_limit is None else alpha_cuts.of_amounts(problem.hub_limit, alpha, outer)
        self._costs = problem.costs.cut(alpha, outer=outer)[:: sign_of(problem)]
        self._site_costs = None if problem.site_cost is None else problem.site_cost.cut(alpha, outer=outer)

    def box(self, case: Case) -> Box:
        problem = self._problem
        costs = minimising(problem, self._costs[case == "worst"])
        if self._site_costs is not None:
            costs = costs + self._site_costs[case == "worst"][problem.routes.ends(np.arange(len(costs)))[0]]
        table = Box(problem.routes, costs, *self._amounts)
        if not (problem.hubs or problem.has_parallel_routes):
            return table
        from fuzzytp.transport.worst.network_box import NetworkBox

        box = NetworkBox.of(table, hubs_of(problem, None), self._hub_limits)
        if case == "best" and (loop := box.gaining_loop()):
            raise InputError(
                f"range cannot honour a loop that gains, as {listing(list(map(problem.route_name, loop)))} can. "
                "Close one of these routes, or correct its figure."
            )
        return box.simplest(len(problem.destinations))

    def as_problem(self, case: Case, alpha: float, scenario: Scenario) -> Problem:
        problem, routes = self._problem, self._problem.routes.size
        limits = np.zeros(0) if scenario.capacity is None else scenario.capacity
        values = {
            "costs": self._costs[case == "worst"],
            "site_cost": self._site_costs[case == "worst"] if self._site_costs else np.zeros(0),
            "supply": scenario.supply,
            "demand": scenario.demand[: len(problem.destinations)],
            "capacity": limits[:routes],
            "hub_limit": limits[routes : routes + len(problem.hubs)],
        }
        numbers: dict[str, Any] = {key: _crisp(values[key]) for key in problem.numbers(values)}
        unset: dict[str, Any] = dict.fromkeys(
            ("shortage_cost", "surplus_cost", "overstock_cost", "rank", "method", "round")
        )
        name = f"{problem.name or 'Problem'}: the {case} scenario at level {exact(alpha)}"
        unset |= {"constraints": (), "before_constraints": {}, "selected_by": None}
        return problem_of(replace(problem, name=name, notes=(), supply_at_most=False, **numbers, **unset))


def _crisp(values: Floats) -> FuzzyArray:
    present = values < np.inf
    return FuzzyArray(np.where(present, values, 0)[:, None], present.astype(np.uint8)).frozen()
