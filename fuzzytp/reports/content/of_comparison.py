"""The report of `compare`."""

from __future__ import annotations

from collections.abc import Sequence

from fuzzytp.errors import counted
from fuzzytp.models.compare.comparison import Comparison, DistinctPlan, MethodSummary, summarise
from fuzzytp.models.compare.standard_set import Case
from fuzzytp.numbers.digits import brief
from fuzzytp.reports.content import of_risk
from fuzzytp.reports.document import (
    NOTHING,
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

_MOST_ROUTES = 60


def _percent(value: float | None) -> str:
    return "" if value is None else f"{value:.2f}%"


def _price(plan: DistinctPlan) -> str:
    return brief(plan.cost) + ("" if plan.feasible else " (other amounts)")


def describe(comparison: Comparison) -> Document:
    word, results = word_for(comparison.sense), comparison.rankings
    document: Document = [Heading(comparison.name or "Comparison", 1)]
    if len(results) > 1:
        verdict = f"All {len(results)} rankings agree on the plan."
        if not comparison.agree:
            verdict = f"The {len(results)} rankings disagree: they give {len(comparison.plans)} different plans"
            verdict += ", on the same routes." if comparison.same_routes else "."
        rows = [
            [result.rank, brief(result.optimum), str(result.plan + 1), _price(comparison.plans[result.plan])]
            for result in results
        ]
        document += [
            Paragraph(Toned(verdict, "good" if comparison.agree else "strong")),
            Heading("Rankings"),
            Paragraph(
                "Totals under different rankings cannot be compared, so "
                f"each plan is also priced under {comparison.common_rank}."
            ),
            Table(["Ranking", "Own optimum", "Plan", f"{word.capitalize()} under {comparison.common_rank}"], rows),
            *_plans(comparison),
        ]
    weakest, lead = (comparison.plans[0].weakest if comparison.plans else None), "for plan 1, " * (not comparison.agree)
    lines: of_risk.Lines = [("Risk", lead + of_risk.credibility(weakest))] if weakest else []
    if lines := lines + of_risk.shortfall(None, comparison.shortfall):
        document.insert(1 + (len(results) > 1), Facts(lines))
    if results and results[0].trials:
        rows_of_trials: list[list[Words]] = [
            [
                "" if k else result.rank,
                trial.method,
                brief(trial.cost),
                *((brief(trial.gap), _percent(trial.gap_percent)) if trial.gap else (Toned("optimal", "good"), "")),
                str(trial.pivots),
            ]
            for result in results
            for k, trial in enumerate(result.trials)
        ]
        document += [
            Heading("Starting methods"),
            Table(["Ranking", "Method", "Start", "Gap", "Gap %", "Pivots"], rows_of_trials, 2, joined=("Gap", "Gap %")),
        ]
        if any(trial.pivots and not trial.gap for result in results for trial in result.trials):
            document.append(
                Paragraph("An optimal but degenerate start can need pivots that move nothing, to prove it.")
            )
    elif len(results) == 1:
        document.append(Paragraph(f"The optimal {word} under {results[0].rank} is {brief(results[0].optimum)}."))
    if comparison.skipped:
        document += [Heading("Skipped"), Bullets([f"{what}: {why}" for what, why in comparison.skipped])]
    return with_notes(document, comparison.notes)


def _plans(comparison: Comparison) -> Document:
    plans = [{(one.source, one.destination): one.amount for one in plan.shipments} for plan in comparison.plans]
    routes = list(dict.fromkeys(route for plan in plans for route in plan))
    if len(routes) > _MOST_ROUTES:
        return []
    rows = [[*route, *(brief(plan[route]) if route in plan else NOTHING for plan in plans)] for route in routes]
    return [
        Heading("Plans"),
        Table(["From", "To", *(f"Plan {number}" for number in range(1, len(plans) + 1))], rows, 2),
    ]


def describe_many(comparisons: Sequence[Comparison], summaries: Sequence[MethodSummary]) -> Document:
    methods = [
        [
            summary.method,
            _percent(summary.mean_gap_percent),
            f"{summary.times_optimal} of {summary.runs}",
            f"{summary.mean_pivots:.2f}",
        ]
        for summary in sorted(summaries, key=lambda summary: summary.mean_gap_percent or 0)
    ]
    problems = [
        [
            one.name or "",
            one.common_rank,
            brief(one.rankings[0].optimum) if one.rankings else "no plan",
            str(len(one.rankings)),
            str(len(one.plans)),
        ]
        for one in comparisons
    ]
    skipped = [f"{one.name}: {what}: {why}" for one in comparisons for what, why in one.skipped]
    document: Document = [
        Heading(f"Comparison over {counted(len(comparisons), 'problem')}", 1),
        Heading("Starting methods"),
        Paragraph(
            "A run is one problem under one ranking, and the means count each problem alike. "
            "Give a single file to see its runs, or add --json."
        ),
        Table(["Method", "Mean gap", "Times optimal", "Mean pivots"], methods),
        Heading("Problems"),
        Table(["Problem", "Ranking", "Optimum", "Rankings", "Plans"], problems, 2),
    ]
    return [*document, Heading("Skipped"), Bullets(skipped)] if skipped else document


def describe_benchmark(cases: Sequence[Case], comparisons: Sequence[Comparison]) -> Document:
    summaries = sorted(summarise(comparisons), key=lambda summary: summary.mean_gap_percent or 0)
    rows = [
        [
            one.method,
            _percent(one.mean_gap_percent),
            _percent(one.worst_gap_percent),
            f"{one.times_optimal} of {one.runs}",
            f"{one.mean_pivots:.2f}",
        ]
        for one in summaries
    ]
    text = (
        "The gap is how far a method's plan lies above the proven optimum, and the pivots are those that MODI then "
        "needs. Costs run from 1 to 99, or to 5 for ties. Where the totals differ, one is a quarter larger. "
        "Degenerate problems have their amounts in a few large lots."
    )
    document: Document = [
        Heading(f"Starting methods on {counted(len(cases), 'seeded problem')}", 1),
        Paragraph(text),
        Table(["Method", "Mean gap", "Worst gap", "Times optimal", "Mean pivots"], rows),
    ]
    for key in ("kind", "size"):
        groups: dict[str, list[Comparison]] = {}
        for case, comparison in zip(cases, comparisons, strict=True):
            groups.setdefault(getattr(case, key), []).append(comparison)
        gaps = [{one.method: one.mean_gap_percent for one in summarise(group)} for group in groups.values()]
        rows = [[one.method, *(_percent(own[one.method]) for own in gaps)] for one in summaries]
        document += [Heading(f"Mean gap by {key}"), Table(["Method", *groups], rows)]
    return document
