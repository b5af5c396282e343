"""The report of `tradeoff`."""

from __future__ import annotations

import shlex
from itertools import pairwise

from fuzzytp.models.solve import confidence
from fuzzytp.models.tradeoff.tradeoff import Point, Tradeoff
from fuzzytp.numbers.digits import brief, signed
from fuzzytp.reports.content import audience, of_risk, pictures
from fuzzytp.reports.content.of_solution import title_of
from fuzzytp.reports.content.units import Units
from fuzzytp.reports.document import (
    Bars,
    Document,
    Facts,
    Figure,
    Heading,
    Paragraph,
    Rows,
    Table,
    Toned,
    Words,
    figure,
    with_notes,
    word_for,
)

_MOST_CORNERS = 25
_REMEDY = "To go further, let demand go unmet at a price: --optional-demand, with a shortage_cost."


def csv_rows(result: Tradeoff) -> Rows:
    if result.objectives:
        corners = ([k, *map(one.values.get, result.objectives)] for k, one in enumerate(result.corners, 1))
        return [["corner", *result.objectives], *corners]
    keys = [*Point._fields, "expected_fill_rate", "volume_cost", "safety_cost"]
    return [keys, *([getattr(point, key) for key in keys] for point in result.points)]


def describe(result: Tradeoff) -> Document:
    totals = [*(point.cost or 0 for point in result.points), *(max(one.values.values()) for one in result.corners)]
    is_textbook = audience.is_textbook(result.problem.record, max(totals, key=abs, default=0))
    return audience.written(
        lambda: _between_objectives(result) if result.objectives else _by_confidence(result, is_textbook),
        for_a_student=is_textbook,
    )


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
    document: Document = [
        title,
        Facts(facts + of_risk.shortfall(result.problem.record, result.shortfall)),
        Heading("Corners"),
    ]
    document += [Table(["Corner", first, second, "Price"], rows), Paragraph(text)]
    document += [Heading(f"{second} at each corner"), bars] * (len(pairs) > 1)
    return with_notes([*document, *map(Figure, pictures.of_tradeoff(result))], result.notes)


def _leaves_more_unmet(first: Point, point: Point) -> bool:
    return (point.unmet_demand or 0) - (first.unmet_demand or 0) > 1e-9 * (point.unmet_demand or 0)


def _change(first: Point, last: Point, units: Units) -> str:
    """A total that falls as demand goes unmet is no saving."""
    assert first.cost is not None and last.cost is not None
    rise = last.cost - first.cost
    words = f", or {signed(rise) if rise else '+0'}" + (f" ({rise / abs(first.cost):+.1%})" if first.cost else "")
    if not _leaves_more_unmet(first, last):
        return words
    return words * (rise > 0) + f", with {units.amount.figure(last.unmet_demand or 0)} of demand unmet"


def _parts(first: Point, last: Point, units: Units) -> of_risk.Lines:
    lines: of_risk.Lines = []
    if last.volume_cost is not None and last.safety_cost is not None and not _leaves_more_unmet(first, last):
        more = units.amount.figure((last.delivered or 0) - (first.delivered or 0))
        lines += [
            ("For volume", f"{units.money.figure(last.volume_cost)} of that comes from delivering {more} more"),
            ("For safety", f"{units.money.figure(last.safety_cost)} comes from counting on less supply and capacity"),
        ]
    if len(rates := [one.cost / one.delivered for one in (first, last) if one.cost is not None and one.delivered]) > 1:
        lines.append(("Per unit", f"from {brief(rates[0])} to {units.rate.figure(rates[1])} delivered"))
    return lines


def _cells(first: Point, point: Point, has_unmet: bool) -> list[Words]:
    if point.cost is None:
        return ["no plan", *[""] * (4 + has_unmet)]
    parts = [point.volume_cost, point.safety_cost]
    if point is first or (_leaves_more_unmet(first, point) and min(part or 0 for part in parts) < 0):
        parts = [None, None]
    return [
        brief(point.cost) if point.status == "optimal" else f"{brief(point.cost)} *",
        *map(figure, parts),
        brief(point.delivered or 0),
        *[brief(point.unmet_demand or 0)] * has_unmet,
        of_risk.percent(point.expected_fill_rate or 0),
    ]


def _by_confidence(result: Tradeoff, for_a_student: bool) -> Document:
    word, title, highest = word_for(result.problem.sense), title_of(result.problem.record), result.highest
    costs = {point.confidence: point.cost for point in result.points if point.cost is not None}

    def name(level: float) -> str:
        return highest.shown if level == highest.confidence else brief(level)

    if not costs:
        verdict = Paragraph(
            Toned("No plan was found at these levels." if highest.confidence else "No plan exists.", "bad")
        )
        return with_notes([title, verdict, Paragraph(f"{confidence.wording(highest)} {_REMEDY}")], result.notes)
    planned, units = [point for point in result.points if point.cost is not None], Units.of(result.problem.record)
    first, last, has_unmet = planned[0], planned[-1], any(point.unmet_demand for point in planned)
    totals = [f"{word} {units.money.figure(costs[point.confidence])}" for point in (first, last)]
    facts: list[tuple[str, Words]] = [(f"At {name(first.confidence)}", Toned(totals[0], "good"))]
    if last is not first:
        facts.append((f"At {name(last.confidence)}", Toned(totals[1] + _change(first, last, units), "strong")))
        facts += [] if for_a_student else _parts(first, last, units)
    rows = [[name(point.confidence), *_cells(first, point, has_unmet)] for point in result.points]
    document: Document = [title, Facts(facts + of_risk.shortfall(result.problem.record, result.shortfall))]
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
        Heading(f"{word.capitalize()} by confidence, and what delivering more and safer supply each add"),
        Table(
            [
                "Confidence",
                word.capitalize(),
                "For volume",
                "For safety",
                "Delivered",
                *["Unmet"] * has_unmet,
                "Covers",
            ],
            rows,
            joined=("For safety", "Unmet", "Covers"),
        ),
        Bars([(name(level), least, cost, least, cost) for level, cost in costs.items()]),
        *map(Figure, pictures.of_tradeoff(result)),
        Paragraph(f"{proof}. For a plan, run fuzzytp solve with its --confidence."),
    ]
    return with_notes(document, result.notes)
