"""Tables with a row per site: its name, its two coordinates, and its supply or its demand."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from fuzzytp import labels
from fuzzytp.arrays import Floats
from fuzzytp.errors import Faults, InputError, Note, excerpt, listing
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.cells import Cells
from fuzzytp.numbers.figures import Decimals, tidy
from fuzzytp.problem.geography import Placed, plain_figures
from fuzzytp.problem.sites import NamedAmounts
from fuzzytp.readers import amounts
from fuzzytp.readers.blocks.block import Block
from fuzzytp.readers.blocks.gathering import Gathered
from fuzzytp.readers.blocks.selection import Selection
from fuzzytp.readers.containers.sheet import Sheet, has_value
from fuzzytp.readers.files import Reading, from_sheet
from fuzzytp.readers.records import Records, site_header

_HEADINGS = "name, latitude and longitude (or x and y), supply and demand"
_ANGLE = re.compile(
    r"""([-+]?)((?:\d{1,9}(?:\.\d*)?|\.\d+)(?:e[-+]?\d{1,2})?) ?"""
    r"""(?:[°º] ?(?:(\d+(?:\.\d+)?) ?['′’] ?(?:(\d+(?:\.\d+)?) ?(?:["″”]|''|′′))?)?)? ?([NSEW]?)""",
    re.IGNORECASE,
)


def read(
    origin: str, sheets: Mapping[str, Sheet], reading: Reading, selection: Selection, settings: dict[str, Any]
) -> tuple[Gathered, list[Note]] | None:
    """None if there is no rate, and the file may be something else. --supply and --demand may name more tables."""
    filled = [sheet for tab, whole in sheets.items() if (sheet := selection.of_sheet(whole, tab)).rows]
    if reading.rate is None and "rate" not in settings:
        if not _can_be_nothing_else(filled, reading):
            return None
        raise InputError(
            f"{origin}: it gives places, and no costs. Add the cost of a unit per kilometre, like --rate 0.12 or "
            '--rate "(0.1,0.12,0.15)".'
        )
    if reading.assignment or set(reading.files) - set(labels.SIDES):
        raise InputError(f"{origin}: a table of sites takes no --assignment, --hubs or --modes. Use a YAML file.")
    filled += [from_sheet(file, reading._replace(sheet=None), lambda sheet: sheet) for file in reading.files.values()]
    places, lists, notes = list[Placed](), dict[str, list[NamedAmounts]](), list[Note]()
    for sheet in filled:
        if site_header(sheet):
            kept = selection.of_block(Block(sheet)) if reading.ignore else Block(sheet)
            places += [_read_table(kept.sheet, reading, lists, notes)] if kept else []
        elif any(map(has_value, sheet.rows)):
            raise InputError(
                f"{sheet.name}: with a rate, figures must be in a table of sites, headed {_HEADINGS}. Head it so, "
                "drop the rate, or leave a sheet out with --ignore."
            )
    if missing := [key for key in labels.SIDES if key not in lists]:
        raise InputError(
            f"{origin}: no site has a {missing[0]}. Add that column, or name a second file with --{missing[0]}."
        )
    fields = {key: amounts.joined(parts)._replace(products=None) for key, parts in lists.items()}
    _refuse_repeats(fields, placed := _together(places))
    cells = Cells(Decimals(reading.mark), reading.numbers or "points")
    return Gathered({**fields, "locations": placed, **settings}, origin, cells, True), notes


def _can_be_nothing_else(sheets: list[Sheet], reading: Reading) -> bool:
    """A table of costs may have destinations called X and Y, and a lane list's sites may have coordinates."""
    sheets = [sheet for sheet in sheets if any(map(has_value, sheet.rows))]
    headers = [row.cells() for sheet in sheets if (row := site_header(sheet))]
    sides = {labels.hint(cell) for cells in headers for cell in cells}
    on_the_globe = not any(axes[2] for cells in headers if (axes := labels.axes(cells)))
    return len(headers) == len(sheets) > 0 and (on_the_globe or (sides >= set(labels.SIDES) and not reading.files))


def _read_table(sheet: Sheet, reading: Reading, lists: dict[str, list[NamedAmounts]], notes: list[Note]) -> Placed:
    """Adds to the `lists` and the `notes`. A site whose supply is empty or 0 is no source, and so for demand."""
    if (header := site_header(sheet)) is None:
        raise InputError(f"{sheet.name}: too little is left of its headings. A table of sites needs {_HEADINGS}.")
    start = sheet.rows.index(header)
    records = Records(sheet, header.cells()[: header.filled], sheet.rows[start + 1 :])
    if above := [str(row.number) for row in sheet.rows[:start] if has_value(row)]:
        records.note("rows-skipped", f"row {listing(above)} is above the headings, and was left out.")
    *axes, is_plane = labels.axes(records.headings) or (0, 0, False)
    records.unread -= set(axes)
    period = next(iter(records.find_first(labels.PERIOD)), None)
    columns, sides = amounts.stock_columns(records, "supply", period), dict[str, str]()
    for side in labels.SIDES:
        for key, words in (amounts.FILES[side].costs | {side: amounts.FILES[side].headings}).items():
            if found := records.find_number(words, bare=False):
                columns[key], sides[key] = found, side
    said = {k: labels.words(records.headings[k]) for k in records.unread}
    name = min(said, key=lambda k: ("name" not in said[k], not said[k] & amounts.NAME, k), default=None)
    if name is None or (not said[name] & amounts.NAME and name > min(axes)):
        raise InputError(f"{sheet.name}: no column holds the sites' names. Head one name.")
    records.unread.remove(name)
    records.leave_out_the_rest([*labels.SIDES, "shortage cost", "surplus cost", "site cost", "opening cost"])
    cells, names = records.reader(reading.mark, [k for own in columns.values() for k in own]), records.names(name)
    for record in [record for record, site in enumerate(names) if not site][:10]:
        cells.faults.add(records.place(record), "the name is empty. Write one.")
    points = (
        _coordinates(records, axes, reading.mark, notes)
        if is_plane
        else [degrees(records, k, k == axes[0]) for k in axes]
    )
    numbers = {
        key: records.numbers(cells, own, roles.RELATED_LIMIT if key in labels.SIDES else roles.SITE_EXTRA)
        for key, own in columns.items()
    }
    cells.faults.raise_any()
    nobody = np.zeros(len(names), bool)
    has = {
        side: numbers[side].nonzero | (numbers[side].marks() > 0) if side in numbers else nobody
        for side in labels.SIDES
    }
    periods, heading = ([], "") if period is None else (records.names(period), records.headings[period])
    for side in labels.SIDES if periods else ():  # a site is a source in all its periods, or in none
        has[side] = np.isin(names, np.array(names)[has[side]])
    for key, values in numbers.items():
        is_kept = has[sides[key]] if key in sides else has["supply"] | has["demand"]
        if len(rows := np.flatnonzero(is_kept)):
            own = [periods[k] for k in rows] if periods else None
            lists.setdefault(key, []).append(
                NamedAmounts(
                    [names[k] for k in rows],
                    values.take(rows),
                    None,
                    sheet.name,
                    own,
                    heading,
                    (records.headings[columns[key][0]],),
                )
            )
        for record in np.flatnonzero(values.nonzero & ~is_kept)[:1].tolist():
            message = f"the {key} of {excerpt(names[record])} was left out: it has no {sides.get(key, 'amount')}."
            records.note("rows-skipped", message)
    if both := [names[k] for k in np.flatnonzero(has["supply"] & has["demand"]).tolist()]:
        heading = records.headings[columns["supply"][0]]
        message = f"these have a demand and also a supply ({heading}), so they serve themselves at no cost"
        records.note("role-assumed", f"{message}: {listing(both)}. Empty the cell of any that ships nothing.")
    if idle := [names[k] for k in np.flatnonzero(~has["supply"] & ~has["demand"]).tolist()]:
        records.note("rows-skipped", f"these have neither supply nor demand, and were left out: {listing(idle)}.")
    notes += records.notes + records.notes_on_the_rest() + cells.notes()
    rows_read = records.rows
    return Placed(names, np.column_stack(points), bool(is_plane), lambda record: sheet.place(rows_read[record]))


def _coordinates(records: Records, axes: list[int], mark: str | None, notes: list[Note]) -> list[Floats]:
    """On a plane. They are often pasted from elsewhere, so their decimal mark says nothing of the other columns'."""
    cells = records.reader(mark, axes)
    points = [plain_figures(records.numbers(cells, [k], roles.REQUIRED), records.place, cells) for k in axes]
    notes += cells.notes()
    return points


def degrees(records: Records, column: int, is_latitude: bool) -> Floats:
    """No angle has thousands, so a point or a comma is the decimal mark."""
    found, faults, heading = np.zeros(len(records.rows)), Faults(), records.headings[column]
    sides = "NS" if is_latitude else "EW"
    for record, text in enumerate(records.columns[column]):
        match = _ANGLE.fullmatch(tidy(text).replace(",", "."))
        sign, *parts, side = match.groups("") if match else ("", "")
        if match and side.upper() in sides and not (sign and side) and all(float(part or 0) < 60 for part in parts[1:]):
            size = sum(float(part or 0) / 60**k for k, part in enumerate(parts))
            found[record] = -size if sign == "-" or side.upper() == sides[1] else size
        elif not faults.overflowing:
            faults.add(
                f"{records.place(record)}, column {heading}",
                f"{excerpt(text.strip()) or 'an empty cell'} is no coordinate. Write degrees like -5.47 or 5.47 "
                f"{sides[1]}.",
            )
    faults.raise_any()
    return found


def _refuse_repeats(fields: Mapping[str, NamedAmounts], placed: Placed) -> None:
    for key in labels.SIDES:
        rows = Counter(zip(fields[key].names, fields[key].periods or fields[key].names, strict=True))
        for name in [name for (name, _), count in rows.items() if count > 1]:
            first, second, *_ = (placed.place(k) for k, other in enumerate(placed.names) if other == name)
            raise InputError(
                f"{second}: '{excerpt(name)}' has a {key} twice, also in {first}. Add them up, or rename one."
            )


def _together(tables: list[Placed]) -> Placed:
    """A site may have one row as a source, and another as a destination."""
    origins = [(table, row) for table in tables for row in range(len(table.names))]
    names, points = [name for table in tables for name in table.names], np.vstack([table.points for table in tables])

    def place(position: int) -> str:
        return origins[position][0].place(origins[position][1])

    if len({table.is_plane for table in tables}) > 1:
        raise InputError(f"{place(0)}: some tables have latitudes, and others x and y. Use one kind for all.")
    first, faults = dict[str, int](), Faults()
    for position, name in enumerate(names):
        if (earlier := first.setdefault(name, position)) != position and (points[earlier] != points[position]).any():
            faults.add(place(position), f"'{excerpt(name)}' is somewhere else in {place(earlier)}. Rename one of them.")
    faults.raise_any()
    return Placed(names, points, tables[0].is_plane, place)
