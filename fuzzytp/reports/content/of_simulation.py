"""The report, the picture and the sheets of `simulate`."""

from __future__ import annotations

import numpy as np

from fuzzytp.errors import counted, listing
from fuzzytp.models.cases.simulation import Percentiles, Simulation
from fuzzytp.numbers.digits import brief
from fuzzytp.reports.charts import Chart, Line
from fuzzytp.reports.content import audience
from fuzzytp.reports.content.of_risk import percent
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
    with_notes,
    word_for,
)

_MOST_ROWS, _MOST_POINTS = 8, 50


def describe(result: Simulation) -> Document:
    return audience.written(lambda: _describe(result), for_a_student=False)


def _headline(result: Simulation, word: str) -> list[tuple[str, Words]]:
    planned, replanned, count = result.as_planned, result.replanned, f"{result.cases:,}"
    units = Units.of(result.problem.record)
    short = f"in {replanned.cases_short:,} of {counted(result.cases, 'case')}, even when replanned"
    facts: list[tuple[str, Words]] = [
        (
            "Runs short",
            Toned(short, "bad")
            if replanned.cases_short
            else Toned(f"in none of {counted(result.cases, 'case')}, if replanned", "good"),
        )
    ]
    facts += [("Why", "; ".join(f"{cause} ({times:,})" for cause, times in list(result.causes.items())[:4]))] * bool(
        result.causes
    )
    if replanned.cost and replanned.fill_rate is not None:
        words = f"a mean {word} of {units.money.figure(replanned.cost.mean)}"
        facts.append(("Replanned", f"{words}, serving {percent(replanned.fill_rate)} of demand"))
    words = f"a mean {word} of {units.money.figure(planned.cost.mean)}, serving {percent(planned.fill_rate)} of demand"
    facts.append(("As planned", f"{words}; every amount fits in {planned.cases_that_fit:,} of {count}"))
    facts += [("Opened", listing(result.opened, 20))] * bool(result.opened)
    if result.correlation is None:
        facts.append(("Cases", f"the history, {result.runs[0].name} to {result.runs[-1].name}"))
    else:
        words = f"drawn with seed {result.seed}; rates move together with a correlation of {brief(result.correlation)}"
        facts.append(("Cases", f"{words}, and so do demands, and supplies"))
    return facts + [("Units", units.words)] * bool(units.words)


def _describe(result: Simulation) -> Document:
    word, spreads = word_for(result.problem.sense), dict[str, Percentiles]({"As planned": result.as_planned.cost})
    spreads |= {"Replanned": result.replanned.cost} if result.replanned.cost else {}
    titles = {
        "min": "Lowest",
        "p10": "1 in 10 below",
        "p50": "Middle",
        "mean": "Mean",
        "p90": "1 in 10 above",
        "max": "Highest",
    }
    rows = [[title, *(brief(getattr(one, key)) for one in spreads.values())] for key, title in titles.items()]
    priced = "counts it at its shortage_cost" if result.problem.record.shortage_cost is not None else "leaves it out"
    document: Document = [
        title_of(result.problem.record),
        Facts(_headline(result, word)),
        Heading(f"The spread of the {word}"),
        Table([word.capitalize(), *spreads], rows),
        Bars([(name, one.p10, one.p90, one.min, one.max) for name, one in spreads.items()]),
        Paragraph(
            "Eight cases in ten lie in the solid part. As planned, the shipments stay whatever is ordered, so only the "
            f"rates{' and the stock' * bool(result.problem.record.stores)} move the {word}, and unmet demand is not "
            "in it. Replanned, the same sites ship what each case "
            f"needs. If demand goes unmet, that {word} {priced}."
        ),
        *map(Figure, charts(result)),
    ]
    if result.shortages:
        rows = [[one.place, f"{one.cases:,}", brief(one.mean)] for one in result.shortages[:_MOST_ROWS]]
        document += [Heading("Where it runs short most"), Table(["Destination", "Cases", "Mean unmet"], rows)]
    if result.correlation is None and (short := [run for run in result.runs if run.causes]):
        worst = sorted(short, key=lambda run: -np.inf if run.unmet_demand is None else -run.unmet_demand)[:_MOST_ROWS]
        rows = [
            [run.name, "; ".join(run.causes), "no plan" if run.unmet_demand is None else brief(run.unmet_demand)]
            for run in worst
        ]
        title = "When it runs short" + " most" * (len(short) > len(worst))
        document += [Heading(title), Table(["Case", "Why", "Unmet"], rows, labels=2)]
    return with_notes(document, result.notes)


def charts(result: Simulation) -> list[Chart]:
    word, costs = word_for(result.problem.sense), [run.cost for run in result.runs if run.cost is not None]
    title = f"How often the {word} is at most so much, {'replanned' if costs else 'as planned'}"
    costs = sorted(costs or (run.planned_cost for run in result.runs))
    shown = np.unique(np.linspace(0, len(costs) - 1, _MOST_POINTS).round().astype(int)).tolist()
    return [Line(title, word, "% of cases", [costs[k] for k in shown], [100 * (k + 1) / len(costs) for k in shown])]


def sheets(result: Simulation) -> dict[str, Rows]:
    """The first is the one for CSV."""
    word = word_for(result.problem.sense).capitalize()
    header = [
        "Case",
        "Demand",
        f"{word} as planned",
        "Unmet as planned",
        "Fits",
        f"{word} replanned",
        "Unmet replanned",
        "Why",
    ]
    runs = (
        [*run[:4], "yes" if run.fits else "no", run.cost, run.unmet_demand, "; ".join(run.causes)]
        for run in result.runs
    )
    found: dict[str, Rows] = {"Cases": [header, *runs]}
    return found | (
        {"Shortages": [["Destination", "Cases", "Mean unmet"], *map(list, result.shortages)]}
        if result.shortages
        else {}
    )
