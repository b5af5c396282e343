"""The blocks and lines that give a figure for each site: amounts, limits, and costs of sites."""

from __future__ import annotations

import contextlib
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from fuzzytp import labels
from fuzzytp.errors import Harmless, Note
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.problem.sites import NamedAmounts
from fuzzytp.readers import amounts
from fuzzytp.readers.blocks import roles, stacking
from fuzzytp.readers.blocks.accounts import Accounts
from fuzzytp.readers.blocks.block import SAMPLE, Block
from fuzzytp.readers.blocks.margins import Line
from fuzzytp.readers.containers.sheet import Sheet, has_value
from fuzzytp.readers.files import Reading
from fuzzytp.readers.tables.cost_table import Grid


class Found(NamedTuple):
    """`is_own` marks the margin of the table of costs, which needs no matching by name."""

    values: NamedAmounts | FuzzyArray
    block: Block
    point: int | None
    is_own: bool


def _figures(sheet: Sheet) -> list[float] | None:
    """Of a list's last column, if they are plain."""
    rows = [row for row in sheet.rows if has_value(row) and labels.margin(row.first()) != "total"]
    with contextlib.suppress(ValueError):
        return [float(row.cell(row.filled - 1).lstrip("<>=")) for row in rows]
    return None


class SiteLists:
    def __init__(self, reading: Reading, accounts: Accounts) -> None:
        self._reading, self._accounts = reading, accounts
        self.blocks, self._found, self._notes = list[Block](), dict[str, list[Found]](), dict[str, list[Note]]()

    @property
    def roles(self) -> set[str]:
        return set(self._found)

    def names_any(self, name: str) -> bool:
        return any(
            isinstance(one.values, NamedAmounts) and name in one.values.names
            for found in self._found.values()
            for one in found
        )

    def totals(self, lines: list[Line]) -> list[list[float]]:
        """Whatever could be one side's amounts."""
        sheets = [line.sheet for line in lines if line.role in (*labels.SIDES, "total")] + [
            amounts.upright(block.sheet) for block in self.blocks
        ]
        return [figures for sheet in sheets if (figures := _figures(sheet))]

    def add(self, key: str, values: Any, block: Block, point: int | None = None, is_own: bool = False) -> None:
        if values is not None:
            self._found.setdefault(key, []).append(Found(values, block, point, is_own))

    def _read(self, sheet: Sheet, key: str, block: Block, point: int | None) -> None:
        fields, notes = amounts.read_amounts(sheet._replace(notes=()), key, self._reading)
        self._notes.setdefault(key, []).extend(notes)
        for field, values in fields.items():
            self.add(field, values, block, point)

    def add_lines(self, lines: list[Line], block: Block, point: int | None, grid: Grid | None = None) -> None:
        penalties = [line for line in lines if labels.words(line.heading) & {"penalty", "penalties"}]
        is_worked = grid is not None and any(_is_vogels(line, grid) for line in penalties if line.role is None)
        for line in lines:
            if is_worked and line in penalties and line.role is None:
                self._accounts.notes.append(
                    Harmless("results-skipped", f"{line.sheet.name}: passed over '{line.heading}', of Vogel's method.")
                )
            elif not any(map(has_value, line.sheet.rows)):
                if any(row.cell(row.width - 1) for row in line.sheet.rows):
                    self._accounts.leave_out_line(line)
            elif line.role in amounts.FILES:
                self._read(line.sheet, line.role, block, point)
            elif line.role != "total" or not _is_sum(line, grid):
                self._accounts.leave_out_line(line)

    def assign(self, sources: set[str], destinations: set[str], given: set[str], *, has_hubs: bool) -> None:
        """Give each list its role: by its words or, where those say little, by its names. The amounts that are
        `given` elsewhere need no guess.
        """
        for block in sorted(self.blocks, key=lambda block: roles.of_list(block, by_sites=False) is None):
            rows = block.rows[block.start - bool(block.header) :] if block.body else block.rows
            is_dated = roles.is_dated_list(block, self._reading.periods)
            sheet = amounts.upright(block.sheet._replace(rows=rows), sources | destinations)
            listed = Block(sheet)
            names, role = set(map(listed.name, listed.body[:SAMPLE])) - {""}, roles.of_list(block)
            names = (listed.names & (sources | destinations) or names) if is_dated else names
            is_between = has_hubs and bool(names) and names <= sources & destinations
            if (
                is_between
                and role in (None, "supply")
                and not labels.SUPPLY.difference(labels.CAPACITY).intersection(
                    map(labels.plain, (*listed.headings, *block.titles))
                )
            ):
                role = "hubs"
            elif role is None and names and _is_plain_list(listed):
                role = "supply" if names == sources else "demand" if names == destinations else None
                role = self._assumed(role, block)
            elif (
                role in labels.SIDES
                and not roles.of_list(block, by_sites=False)
                and not (is_dated or _is_plain_list(listed))
            ):
                is_binding = any(map(labels.looks_binding, listed.headings))
                role = None if is_binding or role in given | self.roles else self._assumed(role, block)
            if role is None or (
                names
                and role != "modes"
                and names.isdisjoint(sources | destinations)
                and (role in self._found or role not in labels.SIDES or len(self.blocks) > 2)
            ):
                self._accounts.leave_out(block)
                continue
            self._accounts.use(block, f"the {role.replace('_', ' ')}")
            kinds = {labels.margin(one) for one in listed.headings if not (is_dated and roles.is_stock(one))}
            for key in labels.SIDES if (has_both := kinds >= set(labels.SIDES)) else (role,):
                own = _one_side(listed, key) if has_both else sheet
                self._read(own, key, block, roles.point_of(block))

    def _assumed(self, role: str | None, block: Block) -> str | None:
        if role:
            message = f"{self._accounts.origin}: the list at {block} was taken for the {role}."
            self._notes.setdefault(role, []).append(Note("role-assumed", message))
        return role

    def fields(self, without: Collection[str]) -> dict[str, Any]:
        fields = {}
        for key, found in self._found.items():
            if key in without:
                message = (
                    f"{self._accounts.origin}: its own {key}, at {found[0].block}, was left out for the file that "
                    f"--{key} names."
                )
                self._accounts.notes.append(Note("rows-skipped", message))
            else:
                fields[key] = self._merged(key, found)
                self._accounts.notes += self._notes.get(key, [])
        return fields

    def _merged(self, key: str, found: list[Found]) -> NamedAmounts | FuzzyArray:
        """Blocks for the same sites must agree, or be the points of fuzzy numbers."""
        model = next((one.values for one in found if isinstance(one.values, NamedAmounts)), found[0].values)
        if len(found) == 1:
            return model.amounts if found[0].is_own and isinstance(model, NamedAmounts) else model
        named = [one.values for one in found if isinstance(one.values, NamedAmounts)]
        if (
            key not in labels.SIDES
            and len(named) == len(found)
            and len(set().union(*(one.names for one in named))) == sum(len(set(one.names)) for one in named)
        ):
            return amounts.joined(named)
        found = sorted(found, key=lambda one: (one.point or 0, not one.is_own))
        parts = [stacking.in_order_of(one.values, model, f"{self._accounts.origin}, {one.block}") for one in found]
        if stacking.are_equal(parts):
            numbers = max(parts, key=lambda part: part.relations is not None)
        elif len({one.point for one in found} - {None}) == len(found):
            names = model.names if isinstance(model, NamedAmounts) else range(1, len(parts[0]) + 1)
            numbers = stacking.as_points(parts, lambda k: f"{self._accounts.origin}, {key} of {names[k]}")
        else:
            other = next(
                one for one, part in zip(found, parts, strict=True) if not stacking.are_equal([parts[0], part])
            )
            what = f"two readings fit: the {key} could be that at {found[0].block}, or that at {other.block}"
            raise self._accounts.refusal(
                other.block, what, "If they are the ends of a range, title them Low and High. "
            )
        return model._replace(amounts=numbers) if isinstance(model, NamedAmounts) else numbers


def _is_plain_list(block: Block) -> bool:
    """Whether it has names and figures, under no heading that says that they are something else."""
    return all(
        not text or text in labels.AMOUNT or text in labels.POINTS or text == "value"
        for text in map(labels.plain, block.headings[block.indent + 1 :])
    )


def _one_side(block: Block, key: str) -> Sheet:
    """Of a list with both supplies and demands, the rows and columns of one."""
    kinds = [labels.margin(heading) for heading in block.headings]
    own, other = kinds.index(key), kinds.index("demand" if key == "supply" else "supply")
    beside = amounts.FILES["demand" if key == "supply" else "supply"].costs
    blank = dict.fromkeys(
        [other, *(k for k, heading in enumerate(block.headings) if roles.of_line(heading) in beside)], ""
    )
    return block.sheet._replace(rows=[row.changed(blank) for row in block.rows if row is block.header or row.cell(own)])


def _is_sum(line: Line, grid: Grid | None) -> bool:
    """Whether a line of totals repeats the table's sums or its amounts. A lone total is some earlier result."""
    figures = _figures(line.sheet)
    if grid is None or figures is None or len(figures) == 1:
        return figures is not None
    table = grid.numbers.points[:, 0].reshape(grid.shape)
    known = [table.sum(axis=0), table.sum(axis=1), *(side.points[:, 0] for side in grid.amounts.values())]
    return any(len(side) == len(figures) and np.allclose(side, figures) for side in known)


def _is_vogels(line: Line, grid: Grid) -> bool:
    """Whether it holds the differences between the two least costs of each row, or of each column."""
    figures, table = _figures(line.sheet) or [], grid.numbers.points[:, 0].reshape(grid.shape)
    least = (np.sort(side)[:, :2] for side in (table, table.T) if len(side) == len(figures))
    return any(np.allclose(pairs[:, -1] - pairs[:, 0], figures) for pairs in least)
