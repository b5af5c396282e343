"""What the report of the two-stage model adds."""

from __future__ import annotations

from dataclasses import replace

from fuzzytp.errors import counted, listing
from fuzzytp.models.results.parts import TwoStage
from fuzzytp.models.results.solution import Solution
from fuzzytp.numbers.digits import brief
from fuzzytp.reports.content import of_network
from fuzzytp.reports.content.of_risk import Lines
from fuzzytp.reports.document import Document, Heading, Paragraph, Toned, word_for


def by_part(solution: Solution) -> Document:
    return [
        Heading(f"Expected {word_for(solution.problem.sense)} by part"),
        of_network.by_part(solution, for_a_student=False, with_rates=False),
        Paragraph(
            Toned("What follows is one typical case from these sites. Each real case has its own shipments.", "strong")
        ),
    ]


def typical(solution: Solution) -> Solution:
    """With the totals of its own shipments."""
    ranked, plan = solution.trace.ranked, solution.trace.plan
    return replace(solution, cost=ranked.cost_of(plan), cost_parts=ranked.cost_parts(plan), two_stage=None)


def headline(solution: Solution, found: TwoStage) -> Lines:
    word, opened = word_for(solution.problem.sense), found.ranked_opened
    source = (
        "of the history" if found.correlation is None else f"drawn with a correlation of {brief(found.correlation)}"
    )
    lines: Lines = [("Cases", f"{counted(found.cases, 'case')} {source}, each replanned from one choice of sites")]
    choice = (
        f"It opens {listing(opened, 20) or 'none'}. "
        if opened is not None and set(opened) != set(solution.opened)
        else ""
    )
    if opened is None:
        words = "None was found to compare with."
    elif found.saving is None or found.ranked_cost is None:
        words = f"{choice}It cannot serve every case."
    elif not found.saving:
        words = "It holds: no other does better over the cases." if solution.proof else "No better one was found."
    else:
        share = f" ({found.saving / abs(found.ranked_cost):.1%})" if found.ranked_cost else ""
        words = f"{choice}Its expected {word} is {brief(found.ranked_cost)}, so this one "
        words += f"{'saves' if word == 'cost' else 'gains'} {brief(found.saving)}{share}."
    lines.append(("Usual choice", words))
    if found.unmet_demand:
        lines.append(
            ("Mean unmet", Toned(f"{brief(found.unmet_demand)} a case; fuzzytp simulate says when and why", "bad"))
        )
    return lines
