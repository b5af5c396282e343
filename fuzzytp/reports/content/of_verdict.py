"""The report of `verify`."""

from __future__ import annotations

from collections.abc import Sequence

from fuzzytp.models.results.parts import Shipment
from fuzzytp.models.verify.crisp_plans import Claim, Verdict
from fuzzytp.models.verify.violations import summed_up
from fuzzytp.numbers.digits import brief
from fuzzytp.ranking.registry import DEFAULT
from fuzzytp.reports.content import audience, of_risk
from fuzzytp.reports.content.of_solution import title_of
from fuzzytp.reports.content.plans import MOST_ROWS
from fuzzytp.reports.document import (
    Bullets,
    Document,
    Facts,
    Heading,
    Paragraph,
    Table,
    Toned,
    Words,
    with_notes,
    word_for,
)

_MODELS = {
    "fully-fuzzy": "fully fuzzy: shipments add up point by point",
    "hedged": "hedged: totals count the expected shortage and overstock",
    "satisfaction": "satisfaction: the least satisfied wish counts, and then the total",
}
_ON_SEVERAL = {
    "optimal": "efficient to its printed digits: no plan beats it (proven)",
    "suboptimal": "beaten by the plan below",
    "impossible": "impossible: no plan is so good on every objective",
}


def _on_the_plan(verdict: Verdict) -> str:
    if not verdict.feasible:
        return "not feasible"
    if verdict.objectives and (verdict.optimal or verdict.better):
        return "feasible, but another beats it" if verdict.better else "feasible, and no plan beats it (proven)"
    if verdict.optimal or verdict.gap == 0:
        return "feasible and optimal (proven)"
    return f"feasible, but not {'proven ' * (verdict.optimum is None)}optimal"


def _on_the_claim(claim: Claim, word: str, has_several: bool) -> str:
    words = {
        "optimal": "optimal to its printed digits (proven)",
        "suboptimal": "not optimal",
        "impossible": f"impossible: no plan's {word} is so {'low' if word == 'cost' else 'high'}",
        "unproven": "neither confirmed nor refuted",
    }[claim.verdict]
    words = _ON_SEVERAL.get(claim.verdict, words) if has_several else words
    if claim.difference and claim.verdict != "optimal":
        optimum = claim.cost - claim.difference
        share = f" ({_share(claim.difference / optimum)})" if abs(optimum) > 1e-9 * abs(claim.cost) else ""
        words += (
            f". It is {brief(abs(claim.difference))} {'above' if claim.difference > 0 else 'below'} the optimum{share}"
        )
    return words + ". It is not the plan's own total" * (claim.matches_plan is False)


def _own_total(verdict: Verdict, total: float) -> str:
    unmet = sum(one.amount for one in verdict.violations if one.code == "under-demand")
    is_comparable = not unmet or verdict.model == "fully-fuzzy"
    return brief(total) + f", but with {brief(unmet)} of demand unmet" * (not is_comparable)


def describe(verdict: Verdict) -> Document:
    is_textbook = audience.is_textbook(verdict.problem.record, verdict.optimum) or verdict.claim is not None
    return audience.written(lambda: _describe(verdict, is_textbook), for_a_student=is_textbook)


def _describe(verdict: Verdict, for_a_student: bool) -> Document:
    word, problem = word_for(verdict.problem.sense), verdict.problem.record
    facts: list[tuple[str, Words]] = []
    if verdict.feasible is not None:
        facts.append(("The plan is", Toned(_on_the_plan(verdict), "good" if verdict.optimal else "bad")))
    if verdict.claim:
        words, label = _on_the_claim(verdict.claim, word, bool(problem.objectives)), f" {brief(verdict.claim.cost)}"
        if verdict.claimed:
            label, totals = "", ", ".join(f"{name} {total:brief}" for name, total in verdict.claimed.items())
            facts.append(
                ("Claimed", totals + f", which counts as {brief(verdict.claim.cost)}" * (not problem.objectives))
            )
        facts.append((f"The claim{label} is", Toned(words, "good" if verdict.optimal else "bad")))
    if verdict.satisfaction is not None and verdict.best_satisfaction is not None:
        other = f", where the best plan has {brief(verdict.best_satisfaction)}"
        words = f"{brief(verdict.satisfaction)} of 1" + other * (verdict.satisfaction != verdict.best_satisfaction)
        facts.append(("Satisfaction", words))
    if verdict.cost is not None and verdict.feasible is not None and not verdict.objectives:
        facts.append((f"The plan's {word}" if verdict.claim else f"Its {word}", _own_total(verdict, verdict.cost)))
    if (best := verdict.bound if verdict.optimum is None else verdict.optimum) is not None:
        facts.append(("The bound" if verdict.optimum is None else "The optimum", brief(best)))
    for label, own in (("Its totals", verdict.objectives), ("A better plan", verdict.better)):
        facts += [(label, ", ".join(f"{name} {brief(total)}" for name, total in own.items()))] if own else []
    if verdict.gap and verdict.feasible is not None:
        share = f" ({_share(verdict.gap / verdict.optimum)})" if verdict.optimum else ""
        facts.append(("Gap", f"{brief(verdict.gap)} {'above' if word == 'cost' else 'below'} the optimum{share}"))
    if verdict.coverage and verdict.weakest:
        facts += of_risk.of_plan(problem, verdict.coverage, verdict.weakest, for_a_student=for_a_student)
    facts += of_risk.shortfall(problem, verdict.shortfall)
    if verdict.rank != DEFAULT or any(numbers.is_fuzzy for numbers in verdict.problem.record.every_array):
        facts.append(("Ranking", verdict.rank))
    facts += [("Model", _MODELS[verdict.model])] if verdict.model in _MODELS else []
    document: Document = [title_of(verdict.problem.record), Facts(facts)]
    if verdict.violations:
        lines = summed_up(verdict.violations)
        document += [Heading("Where it fails"), Bullets(lines)]
        document += [Paragraph(f"--json lists all {len(verdict.violations):,}.")] * (
            len(lines) < len(verdict.violations)
        )
    if better := verdict.improvement:
        rows = [
            [
                move.source or "(unmet)",
                move.destination or "(unused)",
                f"{'+' if move.sign > 0 else '-'}{brief(better.amount)}",
            ]
            for move in better.loop
        ]
        document += [
            Heading("A loop that improves it"),
            Paragraph(
                f"Moving {brief(better.amount)} round this loop "
                f"{'saves' if word == 'cost' else 'gains'} {brief(better.saving)}."
            ),
            Table(["From", "To", "Change"], rows, 2),
        ]
    if verdict.better_plan:
        document += _better_plan(verdict.better_plan)
    return with_notes(document, verdict.notes)


def _better_plan(shipments: Sequence[Shipment]) -> Document:
    labels = [name for name in ("period", "mode", "product") if any(getattr(one, name) for one in shipments)]
    rows: list[list[Words]] = [
        [one.source, one.destination, *(getattr(one, name) or "" for name in labels), brief(one.amount)]
        for one in shipments[:MOST_ROWS]
    ]
    table = Table(["From", "To", *map(str.capitalize, labels), "Amount"], rows, 2 + len(labels))
    more = [Paragraph(f"--json lists all {len(shipments):,}.")] * (len(rows) < len(shipments))
    return [Heading("The better plan"), table, *more]


def _share(ratio: float) -> str:
    """Never rounded to all or nothing."""
    text = f"{abs(ratio):.2%}"
    return of_risk.percent(abs(ratio)) if text in ("0.00%", "100.00%") and 0 < abs(ratio) < 1 else text
