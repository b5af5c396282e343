"""What a report says of the user's constraints: which bind, and what they cost."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from fuzzytp.errors import counted, listing
from fuzzytp.models.results.parts import ConstraintValue
from fuzzytp.models.results.solution import Solution
from fuzzytp.numbers.digits import brief
from fuzzytp.problem.constraint_syntax import Statement
from fuzzytp.reports.content.of_risk import Lines
from fuzzytp.reports.content.plans import MOST_ROWS
from fuzzytp.reports.document import Document, Heading, Paragraph, Table, Words, word_for

#: Of a constraint with a row for each group, so many of those that bind are shown.
_MOST_GROUPS = 8


def _by_constraint(solution: Solution) -> Iterator[tuple[Statement, list[ConstraintValue]]]:
    groups = itertools.groupby(solution.constraints, lambda row: row.constraint)
    for one, (_, rows) in zip(solution.problem.record.constraints, groups, strict=True):
        yield one.statement, list(rows)


def _binds(rows: list[ConstraintValue]) -> bool:
    """With vehicles or sites to open, a constraint can cost something though the plan is not at its limit."""
    return bool(rows[0].cost) or any(row.binds for row in rows)


def _serves(row: ConstraintValue) -> float:
    """The demand that would go unmet without it."""
    return max(row.more_unmet or 0, 0)


def _cost_of(row: ConstraintValue) -> str:
    served = f", and serves {brief(_serves(row))} more" * bool(_serves(row))
    return f" (costs {brief(row.cost)}{served})" if row.cost else ""


def headline(solution: Solution) -> Lines:
    found = [rows for _, rows in _by_constraint(solution)]
    binding = sorted(filter(_binds, found), key=lambda rows: -(rows[0].cost or 0))
    names = [rows[0].constraint + _cost_of(rows[0]) for rows in binding]
    closings = [rows[0].constraint for rows in found if rows[0].binds is None]
    parts = [f"{listing(names, 4)} {'binds' if len(names) == 1 else 'bind'}"] if names else []
    parts += [f"{listing(closings, 3)} {'closes' if len(closings) == 1 else 'close'} routes"] if closings else []
    if rest := len(found) - len(names) - len(closings):
        parts.append(f"{counted(rest, 'other')} {'does' if rest == 1 else 'do'} not bind" if parts else "none binds")
    return [("Constraints", "; ".join(parts))]


def _figure(statement: Statement, value: float | None) -> str:
    if value is None:
        return ""
    return brief(value) if statement.share_of is None else f"{100 * value:.4g}%"


def _limit(statement: Statement, row: ConstraintValue) -> str:
    low, high = _figure(statement, row.low), _figure(statement, row.high)
    if statement.form == "close" or low == high:
        return "closed" if statement.form == "close" else f"= {low}"
    return f"{low} to {high}" if low and high else f">= {low}" if low else f"<= {high}"


def _lines(statement: Statement, rows: list[ConstraintValue]) -> Iterator[list[Words]]:
    def price(row: ConstraintValue) -> str:
        return brief(row.shadow_price / (1 if statement.share_of is None else 100)) if row.shadow_price else ""

    first = rows[0]
    limit, cost = _limit(statement, first), "" if first.cost is None else brief(first.cost)
    if not statement.each:
        value = "" if statement.form == "close" else _figure(statement, first.value)
        yield [
            first.name,
            value,
            limit,
            "" if first.binds is None else "yes" if _binds(rows) else "no",
            cost,
            price(first),
        ]
        return
    binding = sorted((row for row in rows if row.binds), key=lambda row: -abs(row.shadow_price or 0))
    yield [first.constraint, "", limit, f"{len(binding):,} of {len(rows):,}", cost, ""]
    for row in binding[:_MOST_GROUPS]:
        yield [f"- {row.name[len(row.constraint) + 2 : -1]}", _figure(statement, row.value), "", "yes", "", price(row)]


def describe(solution: Solution) -> Document:
    found, word = list(_by_constraint(solution)), word_for(solution.problem.sense)
    if len(found) > MOST_ROWS:
        found = sorted(found, key=lambda pair: not _binds(pair[1]))[:MOST_ROWS]
    lines = [line for pair in found for line in _lines(*pair)]
    header = ["Constraint", "Plan", "Limit", "Binds", "Costs", "Per unit"]
    kept = [k for k in range(len(header)) if any(line[k] for line in lines)]
    point = ", or one percentage point," * any(statement.share_of is not None for statement, _ in found)
    keys = {
        4: f"Costs is how much {'lower' if word == 'cost' else 'higher'} the total would be without that one alone."
        + " It is blank if that was not proven in the time." * any(rows[0].cost is None for _, rows in found),
        5: f"Per unit is the change in the total for one unit{point} more of the limit.",
    }
    remarks = [text for column, text in keys.items() if column in kept]
    remarks += [
        f"Dropping {row.constraint} is no saving: {brief(_serves(row))} more demand would go unmet."
        for _, (row, *_) in found
        if _serves(row)
    ]
    remarks += ["--json and workbooks list every row."] * (len(solution.constraints) > len(lines))
    table = Table([header[k] for k in kept], [[line[k] for k in kept] for line in lines], joined=("Limit", "Per unit"))
    return [Heading("Constraints"), table, *[Paragraph(" ".join(remarks))] * bool(remarks)]
