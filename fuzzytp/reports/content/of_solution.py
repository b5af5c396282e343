"""The report of `solve`. It leads with the answer."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from fuzzytp.errors import counted
from fuzzytp.models.parts import Shipment
from fuzzytp.models.solution import Solution
from fuzzytp.numbers.digits import brief
from fuzzytp.problem.record import Record
from fuzzytp.reports.content import pictures
from fuzzytp.reports.content.grids import grid, margin, ranked_table
from fuzzytp.reports.document import (
    CLOSED,
    NOTHING,
    Document,
    Facts,
    Figure,
    Heading,
    Paragraph,
    Table,
    Toned,
    Words,
    notes_of,
    word_for,
)
from fuzzytp.transport.table_solver import OPTIMIZERS
from fuzzytp.transport.textbook.starts import METHODS

#: Larger problems are shown as lists, and longer lists by their largest entries.
_MOST_CELLS = 400
_MOST_ROWS = 100
_LARGEST = 20
_HOW_TO_GET_ALL = "For all of them, add -o plan.csv, -o plan.xlsx or --json."


def title_of(problem: Record) -> Heading:
    return Heading(problem.name or problem.origin or "Transportation problem", 1)


def describe(solution: Solution) -> Document:
    problem, word = solution.problem.record, word_for(solution.problem.sense)
    if solution.trace.obstacle:
        others = [note for note in solution.notes if note.code != "infeasible"]
        return [
            title_of(problem),
            Paragraph(Toned("No plan exists.", "bad")),
            Paragraph(solution.trace.obstacle.message),
            *notes_of(others),
        ]
    document: Document = [title_of(problem), Facts(summary(solution))]
    is_small = math.prod(problem.shape) <= _MOST_CELLS
    if solution.trace.working:
        from fuzzytp.reports.content import of_steps

        document += of_steps.describe(solution)
    elif is_small and solution.model != "fully-fuzzy":
        document += [Heading(f"Ranked {word}s" if problem.costs.is_fuzzy else f"Unit {word}s"), ranked_table(solution)]
        if solution.initial and solution.optimizer != "none" and solution.initial.shipments != solution.shipments:
            title = f"Starting plan by {METHODS[solution.initial.method].title}: {brief(solution.initial.cost)}"
            document += [Heading(title), _plan_table(solution, solution.initial.shipments)]
    if solution.model != "fully-fuzzy":
        document.append(
            Heading(f"{'Optimal plan' if solution.status == 'optimal' else 'Plan'}: {brief(solution.cost)}")
        )
        document += [_plan_table(solution, solution.shipments)] if is_small else _listed(solution)
    if solution.fuzzy_plan and (len(solution.shipments) <= _MOST_ROWS or solution.model == "fully-fuzzy"):
        document += _fuzzy_shipments(solution)
    document += map(Figure, pictures.of_solution(solution))
    if solution.sensitivity is not None:
        document += _sensitivity(solution)
    return document + notes_of(solution.notes)


def summary(solution: Solution) -> list[tuple[str, Words]]:
    problem, word, ranked = solution.problem.record, word_for(solution.problem.sense), solution.trace.ranked
    facts: list[tuple[str, Words]] = [
        (f"Optimal {word}", Toned(f"{brief(solution.cost)} (proven)", "good"))
        if solution.status == "optimal"
        else (word.capitalize(), Toned(f"{brief(solution.cost)} (feasible; it may not be the best)", "strong"))
    ]
    if solution.satisfaction is not None and solution.budget:
        budget = "..".join(map(brief, solution.budget))
        facts = [
            ("Satisfaction", Toned(f"{brief(solution.satisfaction)} of 1, with the budget {budget}", "good")),
            *facts,
        ]
    if solution.fuzzy_cost.kind != "crisp":
        facts.append((f"Fuzzy {word}", f"{solution.fuzzy_cost:brief}"))
    has_fuzzy_amounts = solution.fuzzy_plan is not None
    if solution.fuzzy_cost.kind != "crisp" or problem.costs.is_fuzzy or has_fuzzy_amounts:
        amounts = (
            f", amounts by {ranked.amounts_ranking}"
            if has_fuzzy_amounts and ranked.amounts_ranking != ranked.ranking
            else ""
        )
        rounding = "" if ranked.decimals is None else f", rounded to {counted(ranked.decimals, 'decimal')}"
        facts.append(("Ranking", f"{ranked.ranking}{amounts}{rounding}"))
    facts.append(("Method", _method(solution)))
    if math.prod(problem.shape) > _MOST_CELLS:
        routes = counted(int(np.count_nonzero(problem.costs.counts)), "open route")
        facts.append(
            (
                "Size",
                f"{counted(len(problem.sources), 'source')}, "
                f"{counted(len(problem.destinations), 'destination')}, {routes}",
            )
        )
        facts.append(
            ("Shipped", f"{brief(solution.trace.plan.amounts.sum())} on {counted(len(solution.shipments), 'route')}")
        )
    return facts


def _method(solution: Solution) -> str:
    optimizer, start = OPTIMIZERS[solution.optimizer], solution.initial
    if start is None:
        return (
            optimizer if solution.model == "ranked" else f"the {solution.model.replace('-', ' ')} model, by {optimizer}"
        )
    title = METHODS[start.method].title
    if solution.optimizer == "none":
        return f"{title} alone"
    if start.shipments == solution.shipments:
        return f"{title}, whose plan {optimizer} left as it was"
    return f"{title} ({brief(start.cost)}), then {optimizer}" + (
        f" in {counted(solution.pivots, 'pivot')}" if solution.pivots else ""
    )


def shipment_list(shipments: Sequence[Shipment], word: str) -> Table:
    rows = [
        [one.source, one.destination, *map(brief, (one.amount, one.unit_cost, one.amount * one.unit_cost))]
        for one in shipments
    ]
    return Table(["From", "To", "Amount", f"Unit {word}", word.capitalize()], rows, labels=2)


def _plan_table(solution: Solution, shipments: Sequence[Shipment]) -> Table:
    problem, crisp = solution.problem.record, solution.trace.ranked.crisp
    amounts = np.zeros(problem.shape)
    for one in shipments:
        amounts[problem.sources.index(one.source), problem.destinations.index(one.destination)] = one.amount
    costs = problem.routes.table(crisp.costs, np.inf)
    right, below, left = [margin("Shipped", amounts.sum(axis=1))], [margin("Received", amounts.sum(axis=0))], []
    for margins, title, given, moved, names, exists in (
        (right, "Unused", crisp.supply, amounts.sum(axis=1), problem.sources, solution.unused_supply),
        (below, "Unmet", crisp.demand, amounts.sum(axis=0), problem.destinations, solution.unmet_demand),
    ):
        if exists:
            rest = np.where(given - moved > 1e-12 * given, given - moved, 0)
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

    narrow = shipment_list(shipments, word_for(problem.sense))
    return grid(problem.sources, problem.destinations, cell, right, below)._replace(
        narrow=narrow._replace(rows=[*narrow.rows, *left])
    )


def _listed(solution: Solution) -> Document:
    shipments, word = solution.shipments, word_for(solution.problem.sense)
    document: Document = [shipment_list(shipments, word)]
    if len(shipments) > _MOST_ROWS:
        largest = sorted(shipments, key=lambda shipment: -shipment.amount)[:_LARGEST]
        document = [
            shipment_list(largest, word),
            Paragraph(f"These are the {_LARGEST} largest of {len(shipments):,} shipments. {_HOW_TO_GET_ALL}"),
        ]
    for title, left in (("Unused supply", solution.unused_supply), ("Unmet demand", solution.unmet_demand)):
        if left:
            rows = [[name, brief(left[name])] for name in sorted(left, key=lambda name: -left[name])[:_LARGEST]]
            document += [
                Heading(title + f" (the {_LARGEST} largest of {len(left):,})" * (len(left) > _LARGEST)),
                Table(["Site", "Amount"], rows),
            ]
    return document


def _fuzzy_shipments(solution: Solution) -> Document:
    plan, word = solution.fuzzy_plan, word_for(solution.problem.sense)
    assert plan is not None
    entries = [*plan.shipments, *((name, "(unused)", amount) for name, amount in plan.unused_supply.items())]
    entries += [("(unmet)", name, amount) for name, amount in plan.unmet_demand.items()]
    shown = (
        entries if len(entries) <= _MOST_ROWS else sorted(entries, key=lambda entry: -entry[2].points[-1])[:_LARGEST]
    )
    table = Table(
        ["From", "To", "Fuzzy amount"],
        [[source, destination, f"{amount:brief}"] for source, destination, amount in shown],
        2,
    )
    document: Document = [Heading("Fuzzy shipments"), table]
    if len(shown) < len(entries):
        document.append(Paragraph(f"These are the {_LARGEST} largest of {len(entries):,}. {_HOW_TO_GET_ALL}"))
    return document + ([Paragraph(f"Their {word} is {plan.cost:brief}.")] if solution.model == "ranked" else [])


def _sensitivity(solution: Solution) -> Document:
    problem, word, routes = solution.problem.record, word_for(solution.problem.sense), solution.sensitivity
    assert solution.potentials is not None and routes is not None
    shown = routes if len(routes) <= _MOST_CELLS else [route for route in routes if route.amount][:_MOST_CELLS]
    prices = [
        [name, kind, brief(price)]
        for names, kind, side in (
            (problem.sources, "supply", solution.potentials.sources),
            (problem.destinations, "demand", solution.potentials.destinations),
        )
        for name, price in zip(names, side, strict=True)
    ]
    rows = [
        [
            route.source,
            route.destination,
            brief(route.amount) if route.amount else NOTHING,
            brief(route.unit_cost),
            brief(route.reduced_cost),
            Toned(_span(route.low, route.high) + (" !" if route.fragile else "  "), "bad" if route.fragile else ""),
        ]
        for route in shown
    ]
    meaning = (
        f"What one more unit at a site adds to the {word}."
        if solution.unused_supply or solution.unmet_demand
        else f"One more unit of both a supply and a demand adds their two prices to the {word}."
    )
    explanation = f"The plan stays optimal while one unit {word} alone moves within its range."
    if any(route.fragile for route in shown):
        explanation += f" A ! marks a route whose fuzzy {word} reaches outside it."
    if len(shown) < len(routes):
        explanation += " Only routes in use are shown; --json and -o FILE.xlsx have all."
    return [
        Heading("Shadow prices"),
        Paragraph(meaning),
        Table(["Site", "Of", "Price"], prices, labels=2),
        Heading("Sensitivity"),
        Paragraph(explanation),
        Table(["From", "To", "Amount", word.capitalize(), "Reduced", "Range"], rows, labels=2),
    ]


def _span(low: float, high: float) -> str:
    if math.isinf(low):
        return "any" if math.isinf(high) else f"up to {brief(high)}"
    return f"{brief(low)} or more" if math.isinf(high) else f"{brief(low)}..{brief(high)}"
