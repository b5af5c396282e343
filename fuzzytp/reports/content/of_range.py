"""The report of `range`."""

from __future__ import annotations

from fuzzytp.models.cost_range import CostRange, Level
from fuzzytp.models.cuts import Amounts
from fuzzytp.numbers.digits import brief
from fuzzytp.reports.content import pictures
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

_MOST_SITES = 40


def describe(result: CostRange) -> Document:
    word = word_for(result.problem.sense)
    document: Document = [title_of(result.problem.record)]
    widest = next((level for level in (*result.outer_levels, *result.levels) if level.best is not None), None)
    if widest is None:
        supply, demand, _ = Amounts.at(result.problem.record, result.levels[0].alpha)
        totals = f"Supply totals at most {brief(supply[1].sum())}, and demand at least {brief(demand[0].sum())}."
        hubs = ", or full hubs," if result.problem.record.hub_limit is not None else ""
        why = (
            (f"Closed or full routes{hubs} are the cause.")
            if supply[1].sum() >= demand[0].sum()
            else "fuzzytp solve ships what there is."
        )
        verdict = Paragraph(Toned("No scenario can meet every demand.", "bad"))
        return with_notes([*document, verdict, Paragraph(f"{totals} {why}")], result.notes)
    assert widest.best is not None and widest.worst is not None and widest.worst_bound is not None
    worst = (
        f"{brief(widest.worst)} (proven)"
        if widest.proven
        else f"{brief(widest.worst)} found; not beyond {brief(widest.worst_bound)}"
    )
    facts = Facts([(f"Best {word}", Toned(brief(widest.best), "good")), (f"Worst {word}", Toned(worst, "bad"))])
    document += [
        facts,
        *_levels("By level", result.levels),
        *_levels("By level of the non-membership lists", result.outer_levels),
        *map(Figure, pictures.of_range(result)),
        *_scenarios(result),
    ]
    return with_notes(document, result.notes)


def _levels(title: str, levels: tuple[Level, ...]) -> Document:
    if not levels:
        return []
    rows: list[list[Words]] = []
    bars = []
    for level in levels:
        if level.best is None or level.worst is None or level.worst_bound is None:
            rows.append([brief(level.alpha), "no plan", "no plan", ""])
            continue
        gap = f", gap {abs(level.worst_bound / level.worst - 1):.1%}" if level.worst else ""
        proof = "proven" if level.proven else Toned(f"bound {brief(level.worst_bound)}{gap}", "bad")
        rows.append([brief(level.alpha), brief(level.best), brief(level.worst), proof])
        (low, high), (floor, ceiling) = (sorted((level.best, level.worst)), sorted((level.best, level.worst_bound)))
        bars.append((f"level {brief(level.alpha)}", low, high, floor, ceiling))
    return [Heading(title), Table(["Level", "Best", "Worst", "Proof"], rows), *([Bars(bars[::-1])] if bars else [])]


def _scenarios(result: CostRange) -> Document:
    problem, word = result.problem.record, word_for(result.problem.sense)
    ends = ("highest", "lowest") if problem.sense == "max" else ("lowest", "highest")
    text = (
        f"The best case has each unit {word} at its {ends[0]} for the level, and the worst at its {ends[1]}. "
        "--scenarios FOLDER saves every case as a problem file that you can solve."
    )
    document: Document = [Heading("Scenarios"), Paragraph(text)]
    sites = [*((name, "supply") for name in problem.sources), *((name, "demand") for name in problem.destinations)]
    levels = [level for level in result.levels if level.best is not None]
    if len(sites) <= _MOST_SITES and levels and (problem.supply.is_fuzzy or problem.demand.is_fuzzy):
        for which in ("best", "worst"):
            scenarios = [getattr(level, f"{which}_scenario") for level in levels]
            columns = [[f"{number:brief}" for number in (*scenario.supply, *scenario.demand)] for scenario in scenarios]
            rows = [[*site, *amounts] for site, *amounts in zip(sites, *columns, strict=True)]
            document.append(
                Table([f"{which.capitalize()} case", "at level", *(brief(level.alpha) for level in levels)], rows, 2)
            )
    return document
