"""What the report of a plan over several periods adds: a line for each, and who keeps stock or is served late."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

from fuzzytp.models.results.parts import Held, Period
from fuzzytp.models.results.solution import Solution
from fuzzytp.numbers.digits import brief
from fuzzytp.reports.content.plans import LARGEST
from fuzzytp.reports.content.units import Units
from fuzzytp.reports.document import NOTHING, Document, Heading, Paragraph, Table, Words, word_for

#: Up to so many periods, the stock of each site is shown in every one.
_FEW_PERIODS = 6


def _amount(value: float) -> Words:
    return brief(value) if value else NOTHING


def by_period(solution: Solution) -> Document:
    problem, periods, once = solution.problem.record, solution.by_period, solution.cost_parts.get("opening", 0)
    units, word = Units.of(problem), word_for(problem.sense)
    shown = {"stock": problem.stores, "late": problem.backlog_cost, "unmet": solution.lacking.any()}
    keys = [key for key in Period._fields[1:-1] if shown.get(key, True)]
    totals = {key: math.fsum(getattr(one, key) for one in periods) for key in keys if key not in ("stock", "late")}
    rows = [[one.period, *(_amount(getattr(one, key)) for key in keys), brief(one.cost)] for one in periods]
    rows += [["Open sites", *[""] * len(keys), brief(once)]] * bool(once)
    rows += [["Total", *(brief(totals[key]) if key in totals else "" for key in keys), brief(solution.cost)]]
    header = ["Period", *map(str.capitalize, keys), units.money.heading(word.capitalize())]
    at_the_end = " and ".join(key.capitalize() for key in keys if key in ("stock", "late"))
    remarks = ["Shipped is what leaves for destinations."] * bool(problem.hubs)
    remarks += [f"{at_the_end} {'are' if ' ' in at_the_end else 'is'} at each period's end."] * bool(at_the_end)
    table = Table(header, rows, footer=1 + bool(once))
    return [Heading(units.amount.heading("By period")), table, *[Paragraph(" ".join(remarks))] * bool(remarks)]


def kept(solution: Solution) -> Document:
    return [*_by_site(solution, "Stock", solution.stock), *_by_site(solution, "Late", solution.backlog)]


def _by_site(solution: Solution, title: str, entries: Sequence[Held]) -> Document:
    problem, amounts = solution.problem.record, defaultdict[str, dict[str, float]](dict)
    for one in entries:
        amounts[one.site + f" ({one.product})" * bool(one.product)][one.period] = one.amount
    names, title = list(amounts), Units.of(problem).amount.heading(f"{title}, by site")
    if len(names) > LARGEST:
        title += f", the {LARGEST} largest of {len(names):,}"
        names = sorted(names, key=lambda name: -max(amounts[name].values()))[:LARGEST]
    if len(problem.periods) <= _FEW_PERIODS:
        rows = [[name, *(_amount(amounts[name].get(period, 0)) for period in problem.periods)] for name in names]
        return [Heading(title), Table(["Site", *problem.periods], rows)] * bool(rows)
    rows = [
        [name, peak, brief(own[peak]), brief(math.fsum(own.values()) / len(problem.periods)), str(len(own))]
        for name in names
        for own in [amounts[name]]
        for peak in [max(own, key=own.__getitem__)]
    ]
    return [Heading(title), Table(["Site", "Highest in", "Highest", "Mean", "Periods"], rows, labels=2)] * bool(rows)
