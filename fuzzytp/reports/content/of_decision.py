"""What a manager reads first: how far the total can move, what was assumed, and a line for each source and hub."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np

from fuzzytp.errors import Note, counted, listing
from fuzzytp.models.results.solution import Solution
from fuzzytp.numbers.digits import brief, decimals_for
from fuzzytp.reports.content.of_risk import Lines
from fuzzytp.reports.content.units import Unit, Units
from fuzzytp.reports.document import Document, Heading, Table, Words, figure, word_for

#: Codes of the notes that say what was assumed.
ASSUMED = ("unbalanced",)


class SiteLine(NamedTuple):
    """`limit` is a source's supply or a hub's limit, and None where there is none or the row is no site."""

    name: str
    shipped: float | None
    limit: float | None
    cost: float

    @property
    def share(self) -> float | None:
        return self.shipped / self.limit if self.limit and self.shipped is not None else None

    @property
    def rate(self) -> float | None:
        return self.cost / self.shipped if self.shipped else None


def ends(solution: Solution) -> tuple[float, float] | None:
    """The least and the most that this plan can come to."""
    total = solution.fuzzy_cost
    return None if total.kind == "crisp" else total.cut(0, outer=True)


def what_varies(solution: Solution) -> str:
    return "as rates and volumes vary" if solution.model == "fully-fuzzy" else "as rates vary, with volumes held"


def spread(solution: Solution) -> Lines:
    if (found := ends(solution)) is None:
        return []
    word, core = word_for(solution.problem.sense), solution.fuzzy_cost.cut(solution.fuzzy_cost.height)
    words = f"{brief(found[0])} to {Units.of(solution.problem.record).money.figure(found[1])} {what_varies(solution)}"
    words += f"; most likely {' to '.join(dict.fromkeys(map(brief, core)))}" * (core != found)
    words += ", before shortage and overstock" * bool(solution.hedge)
    return [(f"Range of {word}", words)]


def per_unit(solution: Solution) -> Lines:
    units, word = Units.of(solution.problem.record), word_for(solution.problem.sense)
    if not (delivered := float(solution.coverage.delivered.sum())):
        return []
    rate = solution.cost / delivered
    words = f"{units.rate.figure(round(rate, decimals_for([rate])))}, for {units.amount.figure(delivered)} delivered"
    words += ", shortages included" * bool(solution.cost_parts.get("shortage"))
    return [(f"{word.capitalize()} per unit", words)]


def _reworded(message: str, unit: Unit) -> str:
    """A note is worded once, for every format."""
    figures = r"(?:(?<= by )|(?<=, )|(?<= and ))\d+(?:\.\d+)?(?=, which| of )"
    message = re.sub(figures, lambda found: unit.figure(float(found[0])), message)
    return message.replace("At the ranked amounts,", "On that count,")


def assumed(solution: Solution, ranking: str | None) -> Lines:
    """`ranking` is in words, if one played a part."""
    unit = Units.of(solution.problem.record).amount
    sentences = [_reworded(note.message, unit) for note in solution.notes if note.code in ASSUMED]
    if ranking:
        is_all = solution.model == "ranked" and not solution.confidence and solution.problem.record.has_fuzzy_amounts
        meaning = "its expected value" if ranking == "yager" else "one typical value"
        sentences.insert(0, f"Each uncertain {'figure' if is_all else 'rate'} counts at {meaning}.")
    locations = solution.problem.record.locations
    if locations and locations.gives_costs:
        sentences.append(
            f"Goods go {'in straight lines' if locations.is_plane else 'along great circles'}, not by road."
        )
    return [("Assumed", " ".join(sentences))] if sentences else []


def other_notes(solution: Solution, has_fuzzy_shipments: bool) -> list[Note]:
    left_out = (*ASSUMED, *["negative-fuzzy-shipment"] * (not has_fuzzy_shipments))
    return [note for note in solution.notes if note.code not in left_out]


def site_lines(solution: Solution) -> tuple[list[SiteLine], list[SiteLine]]:
    """The sources and hubs, and the rows that close the table. A source that is also a hub is listed twice."""
    ranked, plan, problem = solution.trace.ranked, solution.trace.plan, solution.problem.record
    count, width = len(problem.sources), problem.width
    sent = np.bincount(problem.routes.ends(plan.routes // width)[0], plan.amounts, len(problem.senders)).tolist()
    supply, costs = ranked.values["supply"].reshape(count, width).sum(axis=1), ranked.cost_by_sender(plan).tolist()
    lines = [
        SiteLine(name, max(sent[site] - solution.throughput.get(name, 0), 0), float(supply[site]), costs[site])
        for site, name in enumerate(problem.sources)
    ]
    total = SiteLine("Total", math.fsum(line.shipped or 0 for line in lines), float(supply.sum()), solution.cost)
    own = dict(zip(problem.senders[count:], costs[count:], strict=True))
    per_period = ranked.values.get("hub_limit", np.full(len(problem.hubs) * problem.period_count, np.inf))
    limits = per_period.reshape(-1, problem.period_count).sum(axis=1).tolist()
    lines += [
        SiteLine(
            f"{name} (hub)", solution.throughput.get(name, 0), limit if limit < math.inf else None, own.get(name, 0)
        )
        for name, limit in zip(problem.hubs, limits, strict=True)
    ]
    rest = solution.cost - math.fsum(costs)
    title = "Shortage and overstock" if solution.hedge else "Shortage" if solution.model == "ranked" else "Other"
    if problem.periods:
        parts = {"holding": "stock", "backlog": "being late", "shortage": "shortage"}
        title = listing(
            [words for part, words in parts.items() if solution.cost_parts.get(part)] or ["other"]
        ).capitalize()
    return lines, [*[SiteLine(title, None, None, rest)] * (abs(rest) > 1e-9 * abs(solution.cost)), total]


def header(solution: Solution) -> list[str]:
    word, has_hubs = word_for(solution.problem.sense).capitalize(), bool(solution.problem.hubs)
    units = Units.of(solution.problem.record)
    amounts = map(units.amount.heading, ("Shipped", "Limit" if has_hubs else "Supply"))
    return ["Site" if has_hubs else "Source", *amounts, "Used", units.money.heading(word), units.per_unit]


def by_site(solution: Solution, most_rows: int) -> Document:
    (lines, closing), titles = site_lines(solution), header(solution)
    if len(lines) > most_rows:
        lines.sort(key=lambda line: -(line.shipped or 0))
        rest, lines = lines[most_rows // 5 :], lines[: most_rows // 5]
        sums = [math.fsum(getattr(line, key) or 0 for line in rest) for key in ("shipped", "limit", "cost")]
        limit = None if any(line.limit is None for line in rest) else sums[1]
        closing.insert(0, SiteLine(counted(len(rest), "other"), sums[0], limit, sums[2]))
    rows: list[list[Words]] = [
        [
            line.name,
            *("" if amount is None else brief(amount) for amount in (line.shipped, line.limit)),
            "" if line.share is None else f"{line.share:.1%}",
            brief(line.cost),
            figure(line.rate),
        ]
        for line in (*lines, *closing)
    ]
    title = "By source and hub" if solution.problem.hubs else "By source"
    return [Heading(title), Table(titles, rows, footer=len(closing), joined=(*titles[2:4], titles[5]))]
