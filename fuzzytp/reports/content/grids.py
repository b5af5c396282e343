"""Tables with a row per source and a column per destination."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.models.results.solution import Solution
from fuzzytp.numbers.digits import brief
from fuzzytp.reports.document import Table, Words, figure

Margin = tuple[str, Sequence[Words]]


def margin(title: str, values: Floats | Sequence[float]) -> Margin:
    return title, [figure(value) for value in values]


def grid(
    sources: Sequence[str],
    destinations: Sequence[str],
    cell: Callable[[int, int], Words],
    right: Sequence[Margin] = (),
    below: Sequence[Margin] = (),
) -> Table:
    rows = [
        [name, *(cell(row, column) for column in range(len(destinations))), *(values[row] for _, values in right)]
        for row, name in enumerate(sources)
    ]
    rows += [[title, *values, *[""] * len(right)] for title, values in below]
    return Table(
        ["", *destinations, *(title for title, _ in right)],
        rows,
        footer=len(below),
        joined=tuple(title for title, _ in right[1:]),
    )


def figures(table: Floats) -> Callable[[int, int], Words]:
    return lambda row, column: figure(table[row, column])


def ranked_table(solution: Solution) -> Table:
    problem, crisp = solution.problem.record, solution.trace.ranked.table
    costs = problem.routes.table(solution.trace.ranked.unit_costs, np.inf)
    if solution.model == "satisfaction":  # which ranks no amounts
        supply, demand = ([f"{number:brief}" for number in side] for side in (problem.supply, problem.demand))
        return grid(problem.sources, problem.destinations, figures(costs), [("Supply", supply)], [("Demand", demand)])
    cell = figures(costs)
    if crisp.capacity is not None:
        limits, plain = problem.routes.table(crisp.capacity, np.inf), cell

        def cell(row: int, column: int) -> Words:
            limited = limits[row, column] < np.inf and costs[row, column] < np.inf
            return f"{brief(costs[row, column])} (max {brief(limits[row, column])})" if limited else plain(row, column)

    return grid(
        problem.sources, problem.destinations, cell, [margin("Supply", crisp.supply)], [margin("Demand", crisp.demand)]
    )
