"""Files that would pass for tables, and are none: GAMS programs, and bare lines of figures."""

from __future__ import annotations

import re

from fuzzytp import labels
from fuzzytp.errors import InputError, listing
from fuzzytp.readers import bare
from fuzzytp.readers.blocks.block import Block
from fuzzytp.readers.containers.sheet import Sheet, is_figure
from fuzzytp.readers.containers.source import Text
from fuzzytp.readers.tables.cost_table import Grid

_GAMS = r"(?im)^\s*(?:table\s+\w+\(\w+,\s*\w+\)|(?:sets?|parameters?)\s+\w+(?:\(\w+\))?\s[^/;,]*/[^/;]+/)"


def refuse_other_formats(text: Text) -> None:
    if ";" in (head := text.read(1 << 16)) and re.search(_GAMS, head):
        raise InputError(
            f"{text.source.name}: this is a GAMS file, whose statements are not read. Describe its tables by their "
            "cells, or put the costs in a table, with the supplies in its last column and the demands in its last row."
        )


def refuse_doubtful_edges(block: Block, grid: Grid, is_alone: bool) -> None:
    """Nothing but its corner speaks for a table without words. Figures above it, or edges that count, outweigh it."""
    edges = ([f"{one:g}" for one in own.points[:, 0]] for own in grid.amounts.values())
    if not is_alone and all(map(labels.is_numbering, edges)):
        raise InputError(f"{block.sheet.name}: the edges of {block} could be names or amounts. Label the amounts.")
    rows = [row for row in block.rows if row.span == grid.shape[1] + 1]
    if len(rows) > grid.shape[0] and bare.are_lanes(*([row.cell(row.indent + k) for row in rows] for k in (0, 1))):
        raise InputError(f"{block.sheet.name}: the rows of {block} seem to be lanes, between sites that are numbered.")
    sizes = {str(size + k) for size in grid.shape for k in (0, 1)}
    above = [row for k, row in enumerate(grid.outside) if row.number == block.rows[k].number and is_figure(row.first())]
    if sum(cell not in sizes for row in above for cell in row.sample()) > 2:
        raise InputError(
            f"{block.sheet.name}: the figures in row {listing([str(row.number) for row in above])} are no part of the "
            f"table below them. If they play no part, pass the table's range as --cells."
        )


def refuse_bare_lines(sheet: Sheet) -> None:
    """A line of supplies and a line of demands, before or after bare costs, may also fit a table with margins."""
    if (choice := bare.choose([sheet])) and choice.is_evident:
        found = (
            f"two readings fit: {choice.best}; or {choice.rival}" if choice.rival else f"it seems to have {choice.best}"
        )
        raise InputError(f"{sheet.name}: {found}. Begin the lines of amounts with Supply and Demand.")
