"""What the report of the hedged model adds."""

from __future__ import annotations

from fuzzytp.models.results.parts import Hedge
from fuzzytp.models.results.solution import Solution
from fuzzytp.numbers.digits import brief
from fuzzytp.reports.content.of_risk import Lines, percent
from fuzzytp.reports.content.plans import LARGEST, MOST_ROWS
from fuzzytp.reports.content.units import Units
from fuzzytp.reports.document import Document, Heading, Paragraph, Table, word_for


def saving(solution: Solution, hedge: Hedge, *, for_a_student: bool) -> Lines:
    """What is gained by delivering less than the expected demand is not called a saving."""
    word, units = word_for(solution.problem.sense), Units.of(solution.problem.record)
    other = "ranked plan" if for_a_student else "usual plan"
    if hedge.saving is None or hedge.ranked_cost is None:
        return [(other.capitalize(), "none was found to compare with")]
    theirs, coverage = f"expected {word} is {units.money.figure(hedge.ranked_cost)}", solution.coverage
    if (less := coverage.demand.sum() - coverage.delivered.sum()) > 1e-9 * coverage.demand.sum():
        words = f"its {theirs}. This one delivers {units.amount.figure(less)} less than the expected demand"
        return [(other.capitalize(), words)]
    share = f" ({hedge.saving / abs(hedge.ranked_cost):.1%})" if hedge.ranked_cost else ""
    words = f"{units.money.figure(hedge.saving)}{share} over the {other}, whose {theirs}"
    return [("Saves" if word == "cost" else "Gains", words)]


def deliveries(hedge: Hedge, units: Units) -> Document:
    shown, title = list(hedge.deliveries), "Deliveries"
    if len(shown) > MOST_ROWS:
        title += f" (the {LARGEST} of {len(shown):,} that expect the greatest shortage)"
        shown = sorted(shown, key=lambda one: -one.expected_shortage)[:LARGEST]
    rows = [
        [
            one.destination + (f" ({one.product})" if one.product else ""),
            brief(one.amount),
            brief(one.likely),
            percent(one.credibility),
            *(brief(round(amount, 9)) for amount in (one.expected_shortage, one.expected_overstock)),
        ]
        for one in shown
    ]
    return [
        Heading(units.amount.heading(title)),
        Paragraph("Enough is how credibly the delivery covers demand. Short and Over are the expected amounts."),
        Table(["To", "Delivered", "Likely", "Enough", "Short", "Over"], rows, joined=("Likely", "Enough", "Over")),
    ]
