"""A solution for spreadsheets: a list of shipments, and a workbook's sheets."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.models.crisp.ranked import label_names
from fuzzytp.models.results.parts import CostSensitivity
from fuzzytp.models.results.solution import Solution
from fuzzytp.problem.record import Record
from fuzzytp.reports.content import manager_sheets, of_network
from fuzzytp.reports.content.of_solution import shows_fuzzy_shipments, summary
from fuzzytp.reports.document import BY_SITE, SHEET_SHAPE, SITES, SUMMARY, Rows, Titled, toned, word_for
from fuzzytp.transport.check.totals import Totals

_MOST_TABLE_CELLS = 250_000


def shipment_rows(solution: Solution, *, with_fuzzy_amounts: bool = True) -> Rows:
    """A header, then a row per shipment. Whatever a network adds comes after the columns of a table."""
    ranked, plan = solution.trace.ranked, solution.trace.plan
    labels = label_names(ranked.problem)
    header = ["source", "destination", "amount", "unit_cost", "cost", *labels]
    rows = [
        [*one, one.amount * one.unit_cost, *(_cell(getattr(one, name)) for name in labels)]
        for one in solution.shipments
    ]
    if "fixed_cost" in ranked.values:
        header.append("fixed_cost")
        paid = ranked.values["fixed_cost"][plan.routes // ranked.problem.width] * ranked.trips(plan)
        rows = [[*row, fixed] for row, fixed in zip(rows, paid.tolist(), strict=True)]
    if solution.fuzzy_plan and with_fuzzy_amounts:
        header.append("fuzzy_amount")
        by_ends = {(*row[:2], *row[5:]): row for row in rows}
        for one in solution.fuzzy_plan.shipments:
            named = [_cell(getattr(one, name)) for name in labels]
            by_ends.setdefault((*one[:2], *named), [*one[:2], 0.0, None, 0.0, *named]).append(one.amount)
        rows = list(by_ends.values())
    return [header, *rows]


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return float(value) if isinstance(value, int) else value


def combined(lists: Sequence[tuple[str, Rows]]) -> Rows:
    """Several files' shipments under one header, each row led by its file's name."""
    header = list(dict.fromkeys(title for _, rows in lists for title in rows[0]))
    return [
        ["file", *header],
        *([name, *map(dict(zip(rows[0], row, strict=False)).get, header)] for name, rows in lists for row in rows[1:]),
    ]


def of_solution(solution: Solution) -> dict[str, Rows]:
    problem, ranked = solution.problem.record, solution.trace.ranked
    sheets = {"Plan": _plan(solution)} if problem.has_table_form else {}
    sheets["Shipments"] = shipment_rows(solution, with_fuzzy_amounts=shows_fuzzy_shipments(solution))
    if problem.has_table_form:
        sheets["Ranked"] = _table(
            problem, ranked.unit_costs, {"Supply": ranked.values["supply"]}, {"Demand": ranked.values["demand"]}
        )
    if solution.hedge or not ranked.is_table:
        sheets |= _of_network(solution)
    if solution.by_period:
        sheets["By period"] = _listed(solution.by_period)
    if solution.constraints:
        sheets["Constraints"] = [list(map(_cell, row)) for row in _listed(solution.constraints)]
    if solution.objectives:
        sheets["Objectives"] = _listed(solution.objectives)
    if solution.hedge:
        sheets["Deliveries"] = _listed(solution.hedge.deliveries)
    sheets["Notes"] = [
        ["Problem", problem.name or problem.origin],
        *([label, toned(value).text] for label, value in summary(solution, for_a_student=True)),
        *(
            ["Note", note.message]
            for note in solution.notes
            if shows_fuzzy_shipments(solution) or note.code != "negative-fuzzy-shipment"
        ),
    ]
    if solution.sensitivity is not None:
        labels = ["mode"] * bool(problem.modes) + ["product"] * (problem.route_products is not None)
        sheets["Sensitivity"] = [
            [*CostSensitivity._fields, *labels],
            *([*map(_cell, route), *(getattr(route, key) for key in labels)] for route in solution.sensitivity),
        ]
    if solution.site_changes:
        sheets["Site changes"] = [list(map(_cell, row)) for row in _listed(solution.site_changes)]
    if solution.shadow_prices:
        sheets["Shadow prices"] = _listed(solution.shadow_prices)
    for name in sheets.keys() - {"Plan", "Ranked", "Notes"}:
        sheets[name] = manager_sheets.with_titles(problem, sheets[name])
    if SITES in sheets:
        sheets[BY_SITE] = [[heading.title for heading in sheets[SITES][0]], *sheets[SITES][1:]]
    return sheets | {"Customers": manager_sheets.by_customer(solution), SUMMARY: manager_sheets.of_summary(solution)}


def _listed(parts: Sequence[Any]) -> Rows:
    return [list(parts[0]._asdict()), *(list(one._asdict().values()) for one in parts)]


def _table(problem: Record, values: Floats, right: dict[str, Floats], below: dict[str, Floats]) -> Rows:
    if math.prod(problem.shape) > _MOST_TABLE_CELLS or problem.shape[1] + 3 > SHEET_SHAPE[1]:
        return [[f"A table is drawn for up to {_MOST_TABLE_CELLS:,} cells. The sheet Shipments has the whole plan."]]
    cells = np.column_stack([problem.routes.table(values, np.inf), *right.values()]).tolist()
    return [
        [None, *problem.destinations, *right],
        *(
            [name, *("-" if value == math.inf else value for value in row)]
            for name, row in zip(problem.sources, cells, strict=True)
        ),
        *([title, *margin.tolist()] for title, margin in below.items()),
    ]


def _plan(solution: Solution) -> Rows:
    ranked, plan = solution.trace.ranked, solution.trace.plan
    amounts, totals = (
        np.where(ranked.values["costs"] < np.inf, 0, np.inf),
        Totals.of_plan(ranked.network, plan),
    )
    amounts[plan.routes] = plan.amounts
    right = {"Total": totals.sent} | ({"Unused": plan.unused} if plan.unused.any() else {})
    below = {"Total": totals.received} | ({"Unmet": plan.unmet} if plan.unmet.any() else {})
    return _table(ranked.problem, amounts, right, below)


def _of_network(solution: Solution) -> dict[str, Rows]:
    """The parts of the cost, and a row for each site, period and product."""
    problem, network, plan = solution.problem.record, solution.trace.ranked.network, solution.trace.plan
    totals, width = Totals.of_plan(network, plan), problem.width
    figures: dict[tuple[str, int], dict[str, float]] = {}
    stock, late = plan.kept or np.zeros((2, 0))
    for names, columns in (
        (problem.senders, {"sent": totals.sent, "unused": plan.unused}),
        (problem.receivers, {"received": totals.received, "unmet": plan.unmet}),
        (problem.hubs, {"passed_through": np.maximum(totals.passed, 0)}),
        (problem.stores, {"stock": stock}),
        (problem.receivers, {"late": late}),
    ):
        for title, values in columns.items():
            for position, value in enumerate(values.tolist()):
                figures.setdefault((names[position // width], position % width), {})[title] = value
    titles = ["sent", "received", *["passed_through"] * bool(problem.hubs), "unused", "unmet"]
    titles += ["stock"] * bool(problem.stores) + ["late"] * (problem.backlog_cost is not None)
    labels = {key: names for key, names in (("period", problem.periods), ("product", problem.products)) if names}
    entries = list(itertools.product(*labels.values()))
    opened, has_openings = set(solution.opened), bool(len(solution.trace.ranked.candidates))
    sites = [
        [
            name,
            *entries[entry],
            *map(row.get, titles),
            *["yes" if name in opened else None] * has_openings,
        ]
        for (name, entry), row in figures.items()
    ]
    parts = [
        [Titled(part, of_network.part_title(part)), amount]
        for part, amount in (*solution.cost_parts.items(), ("total", solution.cost))
    ]
    return {
        "Costs": [["part", word_for(problem.sense)], *parts],
        SITES: [["site", *labels, *titles, *["opened"] * has_openings], *sites],
    }
