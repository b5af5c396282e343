"""The report of `range`."""

from __future__ import annotations

from fuzzytp.models.crisp.alpha_cuts import Amounts
from fuzzytp.models.range.cost_range import CostRange, Level
from fuzzytp.numbers.digits import brief
from fuzzytp.reports.content import audience, pictures
from fuzzytp.reports.content.of_solution import title_of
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

_MOST_SITES = 40


def csv_rows(result: CostRange) -> Rows:
    """A row for each level. Intuitionistic data adds a column, which marks those of the non-membership lists."""
    extra = int(bool(result.outer_levels))
    rows: Rows = [["alpha", "best", "worst", "worst_bound", "proven", "shortfall", *["outer"] * extra]]
    for outer, levels in (("no", result.levels), ("yes", result.outer_levels)):
        for one in levels:
            proven = "yes" if one.proven else "no"
            rows.append([one.alpha, one.best, one.worst, one.worst_bound, proven, one.shortfall, *[outer] * extra])
    return rows


def describe(result: CostRange) -> Document:
    is_textbook = audience.is_textbook(result.problem.record, result.widest.worst if result.widest else None)
    return audience.written(lambda: _describe(result), for_a_student=is_textbook)


def _describe(result: CostRange) -> Document:
    word = word_for(result.problem.sense)
    document: Document = [title_of(result.problem.record)]
    if (widest := result.widest) is None:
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
    if widest.shortfall:
        left_out = f"scenarios without a plan: demand can outrun supply by up to {brief(widest.shortfall)}"
        facts.pairs.append(("Left out", Toned(left_out, "bad")))
    document += [
        facts,
        *_levels("By level", result.levels, result.has_loose_bound),
        *_levels("By level of the non-membership lists", result.outer_levels, result.has_loose_bound),
        *map(Figure, pictures.of_range(result)),
        *_scenarios(result),
    ]
    return with_notes(document, result.notes)


def _levels(title: str, levels: tuple[Level, ...], is_loose: bool) -> Document:
    if not levels:
        return []
    has_shortfall, bars = any(level.shortfall for level in levels), []
    rows, narrow = list[list[Words]](), list[list[Words]]()
    for level in levels:
        ends, proof, gap = ["no plan"] * 2, "", ""
        if level.best is not None and level.worst is not None and level.worst_bound is not None:
            ends, proof = [brief(level.best), brief(level.worst)], "proven"
            if not level.proven:
                proof = f"bound {brief(level.worst_bound)}"
                gap = f"gap {float(f'{100 * abs(level.worst_bound / level.worst - 1):.3g}'):g}%" if level.worst else ""
            outermost = level.worst if is_loose else level.worst_bound
            (low, high), (floor, ceiling) = sorted((level.best, level.worst)), sorted((level.best, outermost))
            bars.append((f"level {brief(level.alpha)}", low, high, floor, ceiling))
        row = [brief(level.alpha), *ends, *[figure(level.shortfall)] * has_shortfall]
        for table, words in ((rows, ", ".join(filter(None, (proof, gap)))), (narrow, gap or proof)):
            table.append([*row, Toned(words, "" if level.proven else "bad")])
    header = ["Level", "Best", "Worst", *["Shortfall"] * has_shortfall, "Proof"]
    document: Document = [Heading(title), Table(header, rows, narrow=Table(header, narrow, joined=("Worst",)))]
    if bars:
        document += [
            Bars(bars[::-1]),
            *[Paragraph("The bars end at the worst found; the bound is far beyond.")] * is_loose,
        ]
    return document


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
