"""The working, as data. Methods append these to a list when they are given one.

Rows and columns are those of the balanced table, and figures are in the user's units.
"""

from __future__ import annotations

from typing import NamedTuple

from fuzzytp.arrays import Floats

Cell = tuple[int, int]


class Tabled(NamedTuple):
    """The balanced table that the methods work on. Closed cells are infinite."""

    costs: Floats
    supply: Floats
    demand: Floats
    dummy: str | None


class Reason(NamedTuple):
    """Why a cell was chosen. `text` may hold {source}, {destination}, {cost} and {value}.

    margins: a label, with a figure per row and per column (NaN for none). table: a label, with a figure
    per cell.
    """

    text: str
    value: float | None = None
    margins: tuple[str, Floats, Floats] | None = None
    table: tuple[str, Floats] | None = None


class Allocation(NamedTuple):
    """`supply` and `demand` are what was left before this amount was shipped."""

    cell: Cell
    amount: float
    reason: Reason
    supply: Floats
    demand: Floats


class Reduction(NamedTuple):
    """The table after each row's, or each column's, least entry was taken from it."""

    of_rows: bool
    minima: Floats
    table: Floats


class Revision(NamedTuple):
    """Lines over the zeros of `before`, and the table after the least uncovered entry was moved.

    The zeros of the uncovered `short` rows (or columns) reach only `available` of the `needed` amount.
    """

    before: Floats
    rows: list[int]
    columns: list[int]
    least: float
    table: Floats
    short_rows: bool
    short: list[int]
    needed: float
    available: float


class Rerouting(NamedTuple):
    """Closed routes stranded a method, and `amount` went along this path, whose cells gain and lose in turn."""

    path: list[Cell]
    amount: float


class Started(NamedTuple):
    amounts: dict[Cell, float]
    cost: float


class Round(NamedTuple):
    """One test of a basis, and the move that followed. Without a loop, the basis is optimal.

    amounts: the basic cells, those at zero being degenerate. u, v: None for stepping stone, which gives
    `loops` instead. loop: starts at the entering cell; its cells gain and lose in turn.
    """

    amounts: dict[Cell, float]
    cost: float
    reduced: Floats
    u: Floats | None
    v: Floats | None
    loops: list[list[Cell]]
    loop: list[Cell]
    moved: float
    leaving: Cell | None
    by_first_improving: bool


Step = Tabled | Allocation | Reduction | Revision | Rerouting | Started | Round
