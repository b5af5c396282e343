"""What the report of the hedged model adds."""

from __future__ import annotations

from fuzzytp.models.results.parts import Hedge
from fuzzytp.models.results.solution import Solution
from fuzzytp.numbers.digits import brief
from fuzzytp.reports.content.of_risk import Lines, percent
from fuzzytp.reports.content.plans import LARGEST, MOST_ROWS
from fuzzytp.reports.document import Document, Heading, Paragraph, Table, word_for


def saving(solution: Solution, hedge: Hedge) -> Lines:
    word = word_for(solution.problem.sense)
    if hedge.saving is None or hedge.ranked_cost is None:
        return [("Ranked plan", "none was found to compare with")]
    share = f" ({hedge.saving / abs(hedge.ranked_cost):.1%})" if hedge.ranked_cost else ""
    words = f"{brief(hedge.saving)}{share} over the ranked plan, whose expected {word} is {brief(hedge.ranked_cost)}"
    return [("Saves" if word == "cost" else "Gains", words)]


def deliveries(hedge: Hedge) -> Document:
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
        Heading(title),
        Paragraph("Enough is how credibly the delivery covers demand. Short and Over are the expected amounts."),
        Table(["To", "Delivered", "Likely", "Enough", "Short", "Over"], rows, joined=("Likely", "Enough", "Over")),
    ]
