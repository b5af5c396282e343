"""The part of a report that `--sensitivity` adds."""

from __future__ import annotations

import itertools
import math

from fuzzytp.models.crisp.limits import follows_balance
from fuzzytp.models.results.solution import Solution
from fuzzytp.numbers.digits import brief
from fuzzytp.reports.content.audience import MOST_CELLS
from fuzzytp.reports.document import NOTHING, Document, Heading, Paragraph, Table, Toned, word_for


def describe(solution: Solution) -> Document:
    problem, word, routes = solution.problem.record, word_for(solution.problem.sense), solution.sensitivity
    assert routes is not None
    shown = routes if len(routes) <= MOST_CELLS else [route for route in routes if route.amount][:MOST_CELLS]
    labels = ["mode"] * bool(problem.modes) + ["product"] * (problem.route_products is not None)
    rows = [
        [
            route.source,
            route.destination,
            *(getattr(route, key) or "" for key in labels),
            brief(route.amount) if route.amount else NOTHING,
            brief(route.unit_cost),
            brief(route.reduced_cost) if math.isfinite(route.reduced_cost) else "",
            Toned(_span(route.low, route.high) + (" !" if route.fragile else "  "), "bad" if route.fragile else ""),
        ]
        for route in shown
    ]
    explanation = f"The plan stays optimal while one unit {word} alone moves within its range."
    if any(route.fragile for route in shown):
        explanation += f" A ! marks a route whose fuzzy {word} reaches outside it."
    if len(shown) < len(routes):
        explanation += " Only routes in use are shown; --json and -o FILE.xlsx have all."
    return [
        Heading("Shadow prices"),
        *_shadow_prices(solution),
        Heading("Sensitivity"),
        Paragraph(explanation),
        Table(
            ["From", "To", *map(str.capitalize, labels), "Amount", word.capitalize(), "Reduced", "Range"],
            rows,
            labels=2 + len(labels),
            joined=("Reduced", "Range"),
        ),
    ]


def _span(low: float, high: float) -> str:
    if math.isinf(low):
        return "any" if math.isinf(high) else f"up to {brief(high)}"
    return f"{brief(low)} or more" if math.isinf(high) else f"{brief(low)}..{brief(high)}"


def _shadow_prices(solution: Solution) -> Document:
    """The potentials, where they say it all."""
    problem, word, shadows = solution.problem.record, word_for(solution.problem.sense), solution.shadow_prices
    assert shadows is not None
    is_balanced = follows_balance(problem) and not (solution.unused_supply or solution.unmet_demand)
    potentials = [] if solution.potentials is None or problem.products else [*itertools.chain(*solution.potentials)]
    is_plain = (is_balanced and solution.proof == "potentials") or all(
        one.more is not None and math.isclose(one.more, price, rel_tol=1e-7, abs_tol=1e-9)
        for one, price in zip(shadows, potentials, strict=False)
    )
    if potentials and is_plain and "degenerate" not in dict(solution.notes):
        meaning = (
            f"One more unit of both a supply and a demand adds their two prices to the {word}."
            if is_balanced
            else f"What one more unit at a site adds to the {word}."
        )
        rows = [[one.site, one.of, brief(price)] for one, price in zip(shadows, potentials, strict=True)]
        return [Paragraph(meaning), Table(["Site", "Of", "Price"], rows, labels=2)]
    meaning = f"What the {word} changes by if one site alone has a unit more, or a unit less."
    if is_balanced and solution.confidence is None:
        meaning += " The totals are equal now, so a unit then stays unused or goes unmet."
    rows = [
        [
            one.site + f" ({one.product})" * bool(one.product),
            one.of,
            *("no plan" if change is None else brief(change) for change in one[2:]),
        ]
        for one in shadows
    ]
    return [Paragraph(meaning), Table(["Site", "Of", "One more", "One less"], rows, labels=2, joined=("One less",))]
