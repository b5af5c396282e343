"""Tables with a row per source and a column per destination."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from fuzzytp.arrays import Floats
from fuzzytp.reports.document import Table, Words, figure

Margin = tuple[str, Sequence[Words]]


def margin(title: str, values: Floats | Sequence[float]) -> Margin:
    return title, [figure(value) for value in values]


def grid(
    sources: Sequence[str],
    destinations: Sequence[str],
    cell: Callable[[int, int], Words],
    right: Sequence[Margin] = (),
    below: Sequence[Margin] = (),
) -> Table:
    rows = [
        [name, *(cell(row, column) for column in range(len(destinations))), *(values[row] for _, values in right)]
        for row, name in enumerate(sources)
    ]
    rows += [[title, *values, *[""] * len(right)] for title, values in below]
    return Table(["", *destinations, *(title for title, _ in right)], rows, footer=len(below))


def figures(table: Floats) -> Callable[[int, int], Words]:
    return lambda row, column: figure(table[row, column])
