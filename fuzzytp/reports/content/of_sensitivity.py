"""The part of a report that `--sensitivity` adds."""

from __future__ import annotations

import math

from fuzzytp.models.limits import follows_balance
from fuzzytp.models.solution import Solution
from fuzzytp.numbers.digits import brief
from fuzzytp.reports.content.plans import MOST_CELLS
from fuzzytp.reports.document import NOTHING, Document, Heading, Paragraph, Table, Toned, word_for


def describe(solution: Solution) -> Document:
    problem, word, routes = solution.problem.record, word_for(solution.problem.sense), solution.sensitivity
    assert solution.potentials is not None and routes is not None
    shown = routes if len(routes) <= MOST_CELLS else [route for route in routes if route.amount][:MOST_CELLS]
    prices = [
        [name, kind, brief(price)]
        for names, kind, side in (
            (problem.sources, "supply", solution.potentials.sources),
            (problem.destinations, "demand", solution.potentials.destinations),
        )
        for name, price in zip(names, side, strict=True)
    ]
    has_modes = bool(problem.modes)
    rows = [
        [
            route.source,
            route.destination,
            *[route.mode or ""] * has_modes,
            brief(route.amount) if route.amount else NOTHING,
            brief(route.unit_cost),
            brief(route.reduced_cost),
            Toned(_span(route.low, route.high) + (" !" if route.fragile else "  "), "bad" if route.fragile else ""),
        ]
        for route in shown
    ]
    meaning = (
        f"What one more unit at a site adds to the {word}."
        if solution.unused_supply or solution.unmet_demand or not follows_balance(problem)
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
        Table(
            ["From", "To", *["Mode"] * has_modes, "Amount", word.capitalize(), "Reduced", "Range"],
            rows,
            labels=2 + has_modes,
        ),
    ]


def _span(low: float, high: float) -> str:
    if math.isinf(low):
        return "any" if math.isinf(high) else f"up to {brief(high)}"
    return f"{brief(low)} or more" if math.isinf(high) else f"{brief(low)}..{brief(high)}"
