"""What the report of a network adds: the parts of its cost, what opens, and what each hub and mode carries."""

from __future__ import annotations

import math

import numpy as np

from fuzzytp.errors import counted, listing
from fuzzytp.models.results.solution import Solution
from fuzzytp.numbers.digits import Grouped, brief, decimals_for, grouped, signed
from fuzzytp.reports.content.plans import LARGEST, MOST_ROWS
from fuzzytp.reports.content.units import Units
from fuzzytp.reports.document import Document, Heading, Paragraph, Table, Words, word_for

_MOST_NAMES = 20
#: For a manager, the parts of the total whose keys do not explain themselves.
_PARTS = {
    "fixed": "Fixed charges on routes",
    "site": "Making and handling",
    "opening": "Keeping sites open",
    "surplus": "Unused supply",
    "holding": "Holding stock",
    "backlog": "Being late",
}


def decisions(solution: Solution) -> list[tuple[str, Words]]:
    """For the headline."""
    problem, facts = solution.problem.record, list[tuple[str, Words]]()
    if candidates := [problem.senders[site] for site in solution.trace.ranked.candidates.tolist()]:
        opened, idle = set(solution.opened), solution.trace.plan.idle
        unused = {problem.senders[site] for site in ([] if idle is None else idle.tolist())}
        for label, names in (
            ("Opened", [name + " (idle)" * (name in unused) for name in solution.opened]),
            ("Not opened", [one for one in candidates if one not in opened]),
        ):
            facts += [(label, listing(names, _MOST_NAMES))] if names else []
    return facts


def overview(solution: Solution, *, for_a_student: bool) -> Document:
    document: Document = []
    for title, table in _tables(solution, for_a_student).items():
        if title == "Hubs" and not for_a_student:
            continue
        if len(table.rows) > MOST_ROWS:
            title += f" (the {LARGEST} busiest of {len(table.rows):,})"
            busiest = sorted(table.rows, key=lambda row: -float(str(row[1]).replace(",", "")))
            table = table._replace(rows=busiest[:LARGEST])
        document += [Heading(title), table]
    return document


def _change(change: float, decimals: int) -> str:
    return "+" * (change > 0) + grouped(change, decimals) if isinstance(brief(change), Grouped) else signed(change)


def site_changes(solution: Solution, most_rows: int) -> Document:
    """The open sites first, and the closest calls first among them."""
    sign, word, changes = solution.trace.ranked.sign, word_for(solution.problem.sense), solution.site_changes
    if not changes:
        return []
    ordered = sorted(changes, key=lambda one: math.inf if one.change is None else sign * one.change)[:most_rows]
    decimals = decimals_for([one.change or 0 for one in ordered])
    has_unmet = any(one.more_unmet for one in ordered)
    rows = [
        [
            one.site,
            ("Close" if one.open else "Open") + " *" * (not one.allowed),
            "no plan" if one.change is None else _change(one.change, decimals) + " at best" * (not one.exact),
            *[signed(one.more_unmet) if one.more_unmet else ""] * has_unmet,
        ]
        for one in sorted(ordered, key=lambda one: not one.open)
    ]
    remarks = ["The other sites stay as they are, and the shipments are planned anew."]
    if any((one.more_unmet or 0) > 0 > sign * (one.change or 0) for one in ordered):
        remarks.append(f"A {'higher' if sign < 0 else 'lower'} {word} that leaves more demand unmet is no saving.")
    remarks += ["A * breaks a constraint on how many are open."] * any(not one.allowed for one in ordered)
    remarks += [f"These are the {len(rows)} closest calls; --json has all."] * (len(rows) < len(changes))
    if left := len(solution.trace.ranked.candidates) - len(changes):
        remarks.append(f"The time ran out before {counted(left, 'other site')}.")
    units = Units.of(solution.problem.record)
    header = ["Site", "If we", units.money.heading(f"Change in {word}"), units.amount.heading("Unmet demand")]
    table = Table(header[: 3 + has_unmet], rows, labels=2)
    return [Heading("If one site alone were closed or opened"), table, Paragraph(" ".join(remarks))]


def _limit(low: float, high: float) -> str:
    if math.isinf(high):
        return f"at least {brief(low)}" if low else ""
    return f"exactly {brief(high)}" if low else brief(high)


def part_title(part: str) -> str:
    return _PARTS.get(part, part.capitalize())


def by_part(solution: Solution, *, for_a_student: bool, with_rates: bool) -> Table:
    units, title = Units.of(solution.problem.record), str.capitalize if for_a_student else part_title
    delivered = float(solution.coverage.delivered.sum()) if with_rates else 0.0
    has_rates = bool(delivered)
    rows = [
        [title(part), brief(amount), *([brief(amount / delivered)] if has_rates else [])]
        for part, amount in (*solution.cost_parts.items(), ("total", solution.cost))
    ]
    total = units.money.heading(word_for(solution.problem.sense).capitalize())
    return Table(["Part", total, *[units.per_unit] * has_rates], rows, footer=1)


def _tables(solution: Solution, for_a_student: bool) -> dict[str, Table]:
    network, word, found = solution.trace.ranked.network, word_for(solution.problem.sense), {}
    if len(solution.cost_parts) > 1:
        title = f"Expected {word}" if solution.hedge else word.capitalize()
        found[f"{title} by part"] = by_part(solution, for_a_student=for_a_student, with_rates=not for_a_student)
    side, unit, count = network.constraints, Units.of(solution.problem.record).amount, network.copies
    totals = np.tile([[0], [np.inf]], len(solution.by_mode) * count)
    totals[:, side.positions[side.kinds == "mode"]] = side.limits.take(side.kinds == "mode")
    most = network.hubs.limits.reshape(-1, count).sum(axis=1)
    for title, header, amounts, limits in (
        ("Hubs", ["Hub", "Passes through"], solution.throughput, [_limit(0, high) for high in most]),
        ("Modes", ["Mode", "Carries"], solution.by_mode, list(map(_limit, *totals.reshape(2, -1, count).sum(axis=2)))),
    ):
        has_limits = any(limits)
        rows = [
            [name, brief(amount), *[limit] * has_limits]
            for (name, amount), limit in zip(amounts.items(), limits, strict=True)
        ]
        if rows:
            found[title] = Table([header[0], *map(unit.heading, (header[1], *["Limit"] * has_limits))], rows)
    return found
