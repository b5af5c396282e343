"""A plan as a table, or as a list of shipments."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fuzzytp.models.crisp.ranked import label_names
from fuzzytp.models.results.parts import Shipment
from fuzzytp.models.results.solution import Solution
from fuzzytp.numbers.digits import brief
from fuzzytp.reports.content.grids import grid, margin
from fuzzytp.reports.content.units import Units
from fuzzytp.reports.document import CLOSED, NOTHING, Document, Heading, Paragraph, Table, Toned, Words, word_for

#: Longer lists are shown by their largest entries, unless the format can sort and filter them.
MOST_ROWS, MOST_ROWS_TO_BROWSE = 100, 5000
LARGEST = 20
HOW_TO_GET_ALL = "For all of them, add -o plan.csv, -o plan.xlsx or --json."


def shipment_list(solution: Solution, shipments: Sequence[Shipment]) -> Table:
    problem, word = solution.problem.record, word_for(solution.problem.sense)
    labels = [name for name in label_names(problem) if name in ("mode", "product")]
    has_vehicles, units = problem.load is not None, Units.of(problem)

    def vehicles(one: Shipment) -> list[Words]:
        return [NOTHING if one.vehicles is None else str(one.vehicles or "shared")] * has_vehicles

    times = [name for name in label_names(problem) if name in ("period", "arrives")]
    if times:
        order = {name: k for k, name in enumerate(problem.periods)}
        shipments = sorted(shipments, key=lambda one: order[one.period or ""])
    rows = [
        [
            *(getattr(one, name) for name in times),
            one.source,
            one.destination,
            *(getattr(one, name) or "" for name in labels),
            brief(one.amount),
            *vehicles(one),
            *[brief(one.unit_cost)] * (len(labels + times) + has_vehicles < 2),
            brief(one.amount * one.unit_cost),
        ]
        for one in shipments
    ]
    header = ["From", "To", *map(str.capitalize, labels), units.amount.heading("Amount"), *["Vehicles"] * has_vehicles]
    header += [units.money.heading(f"Unit {word}")] * (len(labels + times) + has_vehicles < 2)
    total = units.money.heading(
        "Freight"
        if len(solution.cost_parts) > 1 and (solution.hedge or not solution.trace.ranked.is_table) and word == "cost"
        else word.capitalize()
    )
    header = [*map(str.capitalize, times), *header]
    return Table([*header, total], rows, labels=2 + len(labels + times), joined=("Vehicles", total))


def word_for_unmet(solution: Solution) -> str:
    return "Unmet" if solution.lacking.any() else "Not taken"


def plan_table(solution: Solution, shipments: Sequence[Shipment]) -> Table:
    problem, values = solution.problem.record, solution.trace.ranked.values
    amounts = np.zeros(problem.shape)
    for one in shipments:
        amounts[problem.sources.index(one.source), problem.destinations.index(one.destination)] = one.amount
    costs = problem.routes.table(values["costs"], np.inf)
    right, below, left = [margin("Shipped", amounts.sum(axis=1))], [margin("Received", amounts.sum(axis=0))], []
    for margins, title, given, moved, names, exists in (
        (
            right,
            "Unused",
            solution.trace.ranked.network.supply.high,
            amounts.sum(axis=1),
            problem.sources,
            solution.unused_supply,
        ),
        (
            below,
            word_for_unmet(solution),
            values["demand"],
            amounts.sum(axis=0),
            problem.destinations,
            solution.unmet_demand,
        ),
    ):
        if exists:
            rest = np.where((given - moved > 1e-12 * given) & np.isin(names, list(exists)), given - moved, 0)
            margins.append((title, [brief(amount) if amount else NOTHING for amount in rest]))
            left += [
                [*(name, f"({title.lower()})")[:: 1 if margins is right else -1], brief(amount), "", ""]
                for name, amount in zip(names, rest, strict=True)
                if amount
            ]

    def cell(row: int, column: int) -> Words:
        return (
            Toned(brief(amounts[row, column]), "strong")
            if amounts[row, column]
            else NOTHING
            if costs[row, column] < np.inf
            else CLOSED
        )

    narrow = shipment_list(solution, shipments)
    return grid(problem.sources, problem.destinations, cell, right, below)._replace(
        narrow=narrow._replace(rows=[*narrow.rows, *left])
    )


def listed(solution: Solution, most_rows: int, has_site_table: bool) -> Document:
    shipments = solution.shipments
    document: Document = [shipment_list(solution, shipments)]
    if len(shipments) > most_rows:
        largest = sorted(shipments, key=lambda shipment: -shipment.amount)[: most_rows // 5]
        document = [
            shipment_list(solution, largest),
            Paragraph(f"These are the {len(largest):,} largest of {len(shipments):,} shipments. {HOW_TO_GET_ALL}"),
        ]
    for side, title in enumerate(("Unused supply", "Unmet demand" if solution.lacking.any() else "Demand not taken")):
        left = (solution.unused_supply, solution.unmet_demand)[side]
        if solution.by_product:
            left = {
                f"{site} ({name})": amount
                for name, of in solution.by_product.items()
                for site, amount in of[side].items()
            }
        if left and (side or not has_site_table):
            rows = [[name, brief(left[name])] for name in sorted(left, key=lambda name: -left[name])[:LARGEST]]
            document += [
                Heading(title + f" (the {LARGEST} largest of {len(left):,})" * (len(left) > LARGEST)),
                Table(["Site", Units.of(solution.problem.record).amount.heading("Amount")], rows),
            ]
    return document
