"""A solution for spreadsheets: a list of shipments, and a workbook's sheets."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.models.parts import CostSensitivity
from fuzzytp.models.solution import Solution
from fuzzytp.reports.content.of_solution import summary
from fuzzytp.reports.document import SHEET_SHAPE, Rows, toned

_MOST_TABLE_CELLS = 250_000


def shipment_rows(solution: Solution) -> Rows:
    """A header, then a row per shipment."""
    header = ["source", "destination", "amount", "unit_cost", "cost"]
    rows = {(one.source, one.destination): [*one, one.amount * one.unit_cost] for one in solution.shipments}
    if solution.fuzzy_plan:
        header.append("fuzzy_amount")
        for source, destination, amount in solution.fuzzy_plan.shipments:
            rows.setdefault((source, destination), [source, destination, 0.0, None, 0.0]).append(amount)
    return [header, *rows.values()]


def combined(lists: Sequence[tuple[str, Rows]]) -> Rows:
    """Several files' shipments under one header, each row led by its file's name."""
    header = max((rows[0] for _, rows in lists), key=len)
    return [
        ["file", *header],
        *([name, *row, *[None] * (len(header) - len(row))] for name, rows in lists for row in rows[1:]),
    ]


def of_solution(solution: Solution) -> dict[str, Rows]:
    problem, crisp = solution.problem.record, solution.trace.ranked.crisp

    def table(values: Floats, blank: object, right: dict[str, Floats], below: dict[str, Floats]) -> Rows:
        if math.prod(problem.shape) > _MOST_TABLE_CELLS or problem.shape[1] + 3 > SHEET_SHAPE[1]:
            return [
                [f"A table is drawn for up to {_MOST_TABLE_CELLS:,} cells. The sheet Shipments has the whole plan."]
            ]
        cells = np.column_stack([problem.routes.table(values, np.inf), *right.values()]).tolist()
        return [
            [None, *problem.destinations, *right],
            *(
                [name, *(blank if value == math.inf else value for value in row)]
                for name, row in zip(problem.sources, cells, strict=True)
            ),
            *([title, *margin.tolist()] for title, margin in below.items()),
        ]

    plan, amounts = solution.trace.plan, np.where(crisp.costs < np.inf, 0, np.inf)
    amounts[plan.routes] = plan.amounts
    sent, received = crisp.totals(plan.routes, plan.amounts)
    right, below = (
        {"Total": sent} | ({"Unused": plan.unused} if plan.unused.any() else {}),
        {"Total": received} | ({"Unmet": plan.unmet} if plan.unmet.any() else {}),
    )
    sheets = {
        "Plan": table(amounts, "-", right, below),
        "Shipments": shipment_rows(solution),
        "Ranked": table(solution.trace.ranked.unit_costs, "-", {"Supply": crisp.supply}, {"Demand": crisp.demand}),
        "Notes": [
            ["Problem", problem.name or problem.origin],
            *([label, toned(value).text] for label, value in summary(solution)),
            *(["Note", note.message] for note in solution.notes),
        ],
    }
    if solution.sensitivity is not None:
        sheets["Sensitivity"] = [
            list(CostSensitivity._fields),
            *([*route[:-1], "yes" if route.fragile else "no"] for route in solution.sensitivity),
        ]
    return sheets
