"""The report of `tradeoff`."""

from __future__ import annotations

import shlex
from itertools import pairwise

from fuzzytp.models.solve import confidence
from fuzzytp.models.tradeoff.tradeoff import Tradeoff
from fuzzytp.numbers.digits import brief
from fuzzytp.reports.content import audience, of_risk, pictures
from fuzzytp.reports.content.of_solution import title_of
from fuzzytp.reports.document import (
    Bars,
    Document,
    Facts,
    Figure,
    Heading,
    Paragraph,
    Table,
    Toned,
    Words,
    with_notes,
    word_for,
)

_MOST_CORNERS = 25
_REMEDY = "To go further, let demand go unmet at a price: --optional-demand, with a shortage_cost."


def describe(result: Tradeoff) -> Document:
    totals = [*(point.cost or 0 for point in result.points), *(max(one.values.values()) for one in result.corners)]
    is_textbook = audience.is_textbook(result.problem.record, max(totals, key=abs, default=0))
    write = _between_objectives if result.objectives else _by_confidence
    return audience.written(lambda: write(result), for_a_student=is_textbook)


def _between_objectives(result: Tradeoff) -> Document:
    title, (first, second) = title_of(result.problem.record), result.objectives
    if not result.corners:
        why = Paragraph(dict(result.notes)["infeasible"])
        return with_notes(
            [title, Paragraph(Toned("No plan exists.", "bad")), why],
            [note for note in result.notes if note.code != "infeasible"],
        )
    pairs = [(corner.values[first], corner.values[second]) for corner in result.corners]
    facts: list[tuple[str, Words]] = [
        (f"Best {name}", f"{first} {brief(a)}, {second} {brief(b)}")
        for name, (a, b) in ((first, pairs[0]), (second, pairs[-1]))
    ]
    shown = sorted({round(k * (len(pairs) - 1) / (_MOST_CORNERS - 1)) for k in range(_MOST_CORNERS)})
    rows: list[list[Words]] = [[str(k + 1), *map(brief, pairs[k]), ""] for k in shown]
    for row, ((a, b), (c, d)) in zip(rows[1:], pairwise(pairs[k] for k in shown), strict=True):
        row[-1] = brief(abs((c - a) / (d - b)))
    weights = f"--weights {shlex.quote(first)}=1 " * (first in result.problem.objectives)
    text = (
        f"The price is the {first} given up for each unit gained in {second} since the row above. For a plan, run "
        f"fuzzytp solve with {weights}--limit {shlex.quote(second)}=V."
    )
    if len(pairs) == 1:
        text = "One plan is best for both, so there is nothing to trade."
    elif len(shown) < len(pairs):
        text += f" These are {len(shown)} of {len(pairs):,} corners; --json has all."
    least = min(b for _, b in pairs)
    bars = Bars([(f"{first} {brief(pairs[k][0])}", least, pairs[k][1], least, pairs[k][1]) for k in shown])
    document: Document = [title, Facts(facts + of_risk.risk(None, result.shortfall)), Heading("Corners")]
    document += [Table(["Corner", first, second, "Price"], rows), Paragraph(text)]
    document += [Heading(f"{second} at each corner"), bars] * (len(pairs) > 1)
    return with_notes([*document, *map(Figure, pictures.of_tradeoff(result))], result.notes)


def _by_confidence(result: Tradeoff) -> Document:
    word, title, highest = word_for(result.problem.sense), title_of(result.problem.record), result.highest
    costs = {point.confidence: point.cost for point in result.points if point.cost is not None}

    def name(level: float) -> str:
        return highest.shown if level == highest.confidence else brief(level)

    if not costs:
        verdict = Paragraph(
            Toned("No plan was found at these levels." if highest.confidence else "No plan exists.", "bad")
        )
        return with_notes([title, verdict, Paragraph(f"{confidence.wording(highest)} {_REMEDY}")], result.notes)
    (lowest, first), (top, last) = min(costs.items()), max(costs.items())

    def change(cost: float) -> str:
        return f"{'+' * (cost >= first)}{brief(cost - first)}" + (
            f" ({(cost - first) / abs(first):+.1%})" if first else ""
        )

    facts: list[tuple[str, Words]] = [(f"At {name(lowest)}", Toned(f"{word} {brief(first)}", "good"))]
    facts += [(f"At {name(top)}", Toned(f"{word} {brief(last)}, or {change(last)}", "strong"))] * (top > lowest)
    has_unmet, rows = any(point.unmet_demand for point in result.points), list[list[Words]]()
    for point in result.points:
        cells: list[Words] = ["no plan", "", "", *[""] * has_unmet]
        if point.cost is not None:
            amounts = [brief(point.delivered or 0), *[brief(point.unmet_demand or 0)] * has_unmet]
            cells = [
                brief(point.cost) if point.status == "optimal" else f"{brief(point.cost)} *",
                change(point.cost) * (point.confidence > lowest),
                *amounts,
            ]
        rows.append([name(point.confidence), *cells])
    document: Document = [title, Facts(facts + of_risk.risk(None, result.shortfall))]
    if highest.confidence != 1:
        document.append(
            Paragraph(f"{confidence.wording(highest)} {_REMEDY * (not result.problem.record.optional_demand)}")
        )
    is_proven = all(point.status != "feasible" for point in result.points)
    proof = (
        "Each is the proven optimum"
        if is_proven
        else "A * marks a plan that was not proven in the time; --json has its bound"
    )
    least = min(costs.values())
    document += [
        Heading(f"{word.capitalize()} by confidence"),
        Table(
            ["Confidence", word.capitalize(), "Change", "Delivered", *["Unmet"] * has_unmet],
            rows,
            joined=("Change", "Unmet"),
        ),
        Bars([(name(level), least, cost, least, cost) for level, cost in costs.items()]),
        *map(Figure, pictures.of_tradeoff(result)),
        Paragraph(f"{proof}. For a plan, run fuzzytp solve with its --confidence."),
    ]
    return with_notes(document, result.notes)
