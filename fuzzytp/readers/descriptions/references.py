"""One reference to a file, read as a list of entries: routes, or sites."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fuzzytp import labels
from fuzzytp.errors import InputError, Note, counted, excerpt, listing, unknown
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.cells import JOIN, Role
from fuzzytp.problem import selectors
from fuzzytp.problem.fields import found_instead, is_sequence, name_of, names_of
from fuzzytp.problem.objectives import key_of
from fuzzytp.readers.amounts import AMOUNT_OR_NONE
from fuzzytp.readers.containers.sheet import Row, is_figure, is_word
from fuzzytp.readers.descriptions.columns import Columns, Turned, folded
from fuzzytp.readers.descriptions.entries import Entries
from fuzzytp.readers.descriptions.library import Library, Range, cut, whole
from fuzzytp.readers.descriptions.observations import CASE
from fuzzytp.readers.descriptions.templates import Template
from fuzzytp.readers.records import Records

#: What the other axis of a table of sites may hold.
_KINDS = "products", "periods", "sizes"
KEYS_OF_CELLS = "from", "to", "names", *_KINDS, "wrapped", "transposed"
KEYS_OF_LISTS = "columns", "where", "add_up", "history", "split", "lookup"
_KEYS_OF_LOOKUPS = "file", "sheet", "cells", "transposed", "by", "label", "where", "split", "lookup"
_LABELS = "mode", "product", "period"
_KEYS_OF_ALL = "file", "sheet", "cells", "prefix", "label", "times", "plus", "per", "others", "relation", *_LABELS
KEYS = *_KEYS_OF_ALL, *KEYS_OF_CELLS, *KEYS_OF_LISTS
#: The fields that hold angles.
DEGREES = "latitude", "longitude"


class Reference:
    """A mapping with the key `file`. What is assumed in reading it is added to the `notes`."""

    def __init__(
        self,
        written: Mapping[str, Any],
        library: Library,
        mark: str | None,
        notes: list[Note],
        keys: Sequence[str] = KEYS,
    ) -> None:
        self.given = {key_of(name_of(key)): value for key, value in written.items() if value is not None}
        for key in (key for key in self.given if key not in keys):
            raise InputError(unknown("key", key, keys))
        self._library, self._mark, self._notes = library, mark, notes
        self.file, self.tab = self.text("file") or "", self.text("sheet")
        if "!" in (cells := self.text("cells") or ""):
            self.tab = cells.rpartition("!")[0].strip("'")

    def text(self, key: str) -> str | None:
        if is_sequence(value := self.given.get(key)) or isinstance(value, Mapping):
            raise InputError(f"under {key}, {found_instead(value)}. Give one name or range.")
        return None if value is None else str(value).strip()

    def says(self, key: str) -> bool:
        if (text := (self.text(key) or "false").lower()) not in ("true", "yes", "false", "no"):
            raise InputError(f"under {key}, {excerpt(text)} is neither true nor false. Write one of the two.")
        return text in ("true", "yes")

    def labelled(self, found: Entries, is_site: bool) -> Entries:
        """With a word before each name, which keeps plant 1 apart from depot 1."""
        given = {"name": self.text("label")} if is_site else self.given["label"]
        if not is_site and not (isinstance(given, Mapping) and set(given) <= {"from", "to"}):
            raise InputError(f"under label, {found_instead(given)}. Write it like {{from: Plant, to: Depot}}.")
        if not (found := found.spelt_out()).names.keys() >= given.keys():
            raise InputError("a label goes before names, and these figures have none. Give their names, or drop it.")
        names = {key: [f"{name_of(word)} {name}" for name in found.names[key]] for key, word in given.items()}
        return found._replace(names=found.names | names)

    def refuse(self, *keys: str, why: str) -> None:
        for key in (key for key in keys if key in self.given):
            raise InputError(f"the key {key} does not go {why}. Drop it.")

    def range(self, key: str) -> Range:
        if (text := self.text(key)) is None:
            sheet = self._library.sheet(self.file, self.tab)
            return cut(sheet, whole(sheet))
        return self._library.range(self.file, self.tab, text)

    def _figures(self) -> Range:
        """The `cells`, in rows of their own if they are `wrapped` over lines."""
        if (width := self.text("wrapped")) is None:
            return self.range("cells")
        if not re.fullmatch(r"[1-9]\d{0,8}", width):
            raise InputError(f"under wrapped, {excerpt(width)} is no count. Say how many figures make one row.")
        return self.range("cells").unwrapped(int(width))

    def _numbers(self, cells: Range, role: Role) -> FuzzyArray:
        """A unit that follows every figure is dropped."""
        if (unit := labels.unit_in(cells.rows[0].cell(0))) and set(map(labels.unit_in, cells.cells())) == {unit}:
            cells = cells._replace(rows=[Row(row.number, row.text.replace(unit, "")) for row in cells.rows])
        reader = cells.sheet.reader(self._mark, lambda: (row.text for row in cells.rows))
        numbers = reader.runs((row.text for row in cells.rows), cells.shape[0] * cells.shape[1], cells.place, role)
        reader.faults.raise_any()
        self._notes += reader.notes()
        return numbers

    def _line(self, names: Range, what: str) -> list[str]:
        if min(names.shape) > 1:
            raise InputError(f"the {what} must be one row or one column, and they are {names}.")
        found = names_of([cell.removeprefix(self.text("prefix") or "").strip() for cell in names.cells()])
        if "" in found:
            raise InputError(
                f"{names.place(found.index(''))} is empty, among the {what} in {names}. Correct the range."
            )
        return found

    def _named_table(self, cells: Range, keys: tuple[str, str]) -> tuple[list[str], list[str], bool]:
        """The names under two keys, and whether the first run along the columns."""
        lines = {key: self.range(key) for key in keys if not _numbering(self.text(key), 1)}
        names = {key: self._line(line, f"names under {key}") for key, line in lines.items()}

        def fit(is_across: bool) -> tuple[bool, bool, int, bool]:
            """By the counts, the user's word, and the way that the names lie; or else the first are the rows'."""
            axes = {key: k != is_across for k, key in enumerate(keys) if key in lines}
            ways = {line.shape[1] > 1 for line in lines.values()}
            return (
                all(len(names[key]) == cells.shape[axis] for key, axis in axes.items()),
                "transposed" in self.given and self.says("transposed") == is_across,
                sum(
                    (len(ways) > 1 and (lines[key].shape[1] > 1) == axis)
                    + (lines[key].sheet.name == cells.sheet.name and lines[key].area[1 + axis] == cells.area[1 + axis])
                    for key, axis in axes.items()
                ),
                not is_across,
            )

        if not fit(is_across := max((False, True), key=fit))[0]:
            told = " and ".join(f"{key} is {line}" for key, line in lines.items())
            raise InputError(f"the cells are {cells}, but {told}. Make them fit.")
        if "transposed" in self.given and (not fit(is_across)[1] or fit(not is_across)[2] > fit(is_across)[2] + 1):
            raise InputError(f"{keys[0]} and {keys[1]} say which way goods go, and transposed says otherwise. Drop it.")
        first, second = (
            names.get(key) or _numbering(self.text(key), cells.shape[k != is_across]) for k, key in enumerate(keys)
        )
        return first, second, is_across

    def _grid(self, cells: Range, role: Role, is_across: bool) -> tuple[FuzzyArray, Callable[[int], str]]:
        numbers, (height, width) = self._numbers(cells, role), cells.shape
        if not is_across:
            return numbers, cells.place
        return numbers.take(np.arange(len(numbers)).reshape(height, width).T.ravel()), lambda k: cells.place(
            k % height * width + k // height
        )

    def table(self, field: str, role: Role, is_partial: bool = False) -> Entries:
        """Origins down the first column and ends along the first row, unless `from`, `to` or `names` say otherwise.

        One that `is_partial` may have a figure for each origin, or for each end, or one for all.
        """
        is_bare = self.text("names") == "none" and "from" not in self.given
        self.refuse(*["names"] * (not is_bare), *_KINDS, *KEYS_OF_LISTS, why="with a table of routes")
        cells, is_across = self._figures(), self.says("transposed")
        if len(named := list(self.given.keys() & {"from", "to"})) == 1 and is_partial:
            names, numbers = {named[0]: self._names_beside(cells, named[0])}, self._numbers(cells, role)
            return Entries(names, {field: numbers}, len(numbers), cells.place, cells.sheet.name)
        if is_partial and not named and cells.shape == (1, 1):
            return Entries({}, {field: self._numbers(cells, role)}, 1, cells.place, cells.sheet.name)
        if len(named) == 1:
            raise InputError("give both from and to, as the ranges of the names, or neither.")
        if "from" in self.given and min(cells.shape) == 1 and (lanes := self._lanes(max(cells.shape))):
            return Entries(lanes, {field: self._numbers(cells, role)}, max(cells.shape), cells.place, cells.sheet.name)
        if "from" in self.given:
            starts, ends, is_across = self._named_table(cells, ("from", "to"))
        elif is_bare:
            sizes = zip("SD", cells.shape[:: -1 if is_across else 1], strict=True)
            starts, ends = ([f"{side}{k + 1}" for k in range(size)] for side, size in sizes)
        elif min(cells.shape) < 2:
            raise InputError(f"{cells} is too small for a table with its names. Take them in, or give from and to.")
        elif cells.homes or (
            all(is_figure(row.cell(0)) for row in cells.rows[:2]) and not labels.is_numbering(cells.rows[0].cells()[1:])
        ):
            raise InputError(
                f"{cells} has no names. Take them in, or give their ranges as from and to, or names: none."
            )
        else:
            edges = [cells.part(slice(1, None), slice(1)), cells.part(slice(1), slice(1, None))]
            starts, ends = map(self._line, edges[:: -1 if is_across else 1], ("origins", "ends"))
            cells = cells.part(slice(1, None), slice(1, None))
        numbers, place = self._grid(cells, role, is_across)
        return Entries({}, {field: numbers}, len(numbers), place, cells.sheet.name, (starts, ends))

    def _lanes(self, count: int) -> dict[str, list[str]] | None:
        """The two ends of each figure in a line, if `from` and `to` are both as long as it."""
        keys = [key for key in ("from", "to") if not _numbering(self.text(key), 1)]
        found = {key: self._line(self.range(key), f"names under {key}") for key in keys}
        return found if [len(own) for own in found.values()] == [count] * 2 and count > 1 else None

    def _names_beside(self, cells: Range, key: str) -> list[str]:
        """One for each figure in a line."""
        if min(cells.shape) == 1 and (numbered := _numbering(self.text(key), max(cells.shape))):
            return numbered
        names = self._line(line := self.range(key), "names")
        if min(cells.shape) > 1 or max(cells.shape) != max(line.shape):
            raise InputError(f"the cells are {cells}, but the names are {line}. Make them fit.")
        return names

    def line(self, field: str, role: Role) -> Entries:
        """Names and figures in two rows or two columns, or figures whose `names` are elsewhere."""
        self.refuse("from", "to", "transposed", *KEYS_OF_LISTS, why="with cells of sites")
        cells, names = self._figures(), dict[str, list[str]]()
        if field == "hubs" and "names" not in self.given and not any(map(is_figure, cells.cells())):
            found = self._line(cells, "names")
            return Entries({"name": found}, {}, len(found), cells.place, cells.sheet.name)
        for key in _KINDS:
            if key in self.given and "names" in self.given:
                for other in (other for other in _KINDS if other != key):
                    self.refuse(other, why=f"with {key}; give a reference for each {other[:-1]}")
                sites, kinds, is_across = self._named_table(cells, ("names", key))
                sparse = AMOUNT_OR_NONE if key == "periods" and field in labels.SIDES else role._replace(blank=None)
                numbers, place = self._grid(cells, sparse, is_across)
                names = {"name": [name for name in sites for _ in kinds], key[:-1]: kinds * len(sites)}
                if key == "sizes":
                    names = {"name": list(map("{} {}".format, *names.values())), "site": names["name"]}
                return Entries(names, {field: numbers}, len(numbers), place, cells.sheet.name)
        self.refuse(*_KINDS, why="without names")
        if "names" in self.given:
            names["name"] = self._names_beside(cells, "names")
        elif (2 in cells.shape and any(map(is_word, cells.cells()))) or min(cells.shape) > 1:
            is_down = cells.shape[1] == 2 and (cells.shape[0] != 2 or not is_word(cells.rows[0].cell(1)))
            if cells.homes or (not is_down and cells.shape[0] != 2):
                raise InputError(
                    f"{cells} is not a line of names beside one of figures. Give the names apart, like names: A2:A9."
                )
            own, rest = ((slice(None), part)[:: 1 if is_down else -1] for part in (slice(1), slice(1, None)))
            names["name"], cells = self._line(cells.part(*own), "names"), cells.part(*rest)
        numbers = self._numbers(cells, role)
        return Entries(names, {field: numbers}, len(numbers), cells.place, cells.sheet.name)

    def listed(self, role_of: Callable[[str, bool], Role | None]) -> Entries:
        """The `columns` of the rows that `where` picks.

        `role_of` says how a field's cells are read, given whether they look like figures. None stands for names.
        """
        self.refuse("from", "to", "names", "products", "periods", why="beside columns, but inside them")
        self.refuse("sizes", "wrapped", why="with columns")
        columns = {key_of(key): own for key, own in self._mapping("columns", "{name: Plant, supply: Capacity}").items()}
        table = Columns(self._records(columns.values()), self._mark)
        if "period" not in columns and "period" in self.given and table.find(self.text("period") or ""):
            columns["period"] = self.given.pop("period")
        for column in table.find(name_of(columns["from"]))[:1] if "from" in columns else ():
            table.records.fill_origins(column.position)
        every = table.records.rows
        self._prepare(table)
        names, numbers = {}, {}
        if heading := self.text("history"):
            names[CASE] = table.names(heading)
        for field, value in columns.items():
            if field == "name" and (numbered := _numbering(name_of(value), len(every))):
                by_row = {row.number: name for row, name in zip(every, numbered, strict=True)}
                names[field] = [by_row[row.number] for row in table.records.rows]
            elif field in DEGREES:
                numbers[field] = FuzzyArray.crisp(table.degrees(name_of(value), field))
            elif (role := role_of(field, table.has_figures(value))) is None:
                names[field] = table.names(value)
            else:
                numbers[field] = table.numbers(value, role)
        if table.find(heading := name_of(columns.get("lead_time", ""))) and labels.words(heading) & {"days", "hours"}:
            message = (
                f"in a plan with periods, '{heading}' counts those. To convert it, write like \"[{heading}] / 7\"."
            )
            table.records.note("lead-time-unit", message)
        self._notes += table.notes()
        titles = {
            field: name_of(own)
            for field, own in columns.items()
            if field in numbers and isinstance(own, str) and table.find(name_of(own))
        }
        titles = {} if "times" in self.given else titles
        return Entries(
            names, numbers, len(table.records.rows), table.records.place, table.records.sheet.name, titles=titles
        )

    def _mapping(self, key: str, example: str) -> dict[str, Any]:
        if not isinstance(written := self.given.get(key, {}), Mapping) or not (written or key != "columns"):
            raise InputError(f"under {key}, {found_instead(written)}. Write it like {example}.")
        return {name_of(heading): value for heading, value in written.items()}

    def _prepare(self, table: Columns) -> None:
        """Picks rows, splits columns and looks up others. Each is done as soon as its heading is there."""
        where = self._mapping("where", '{Service: rail, km: ">300"}')
        splits, lookups = self._mapping("split", '{Lane: "[Origin] - [Dest]"}'), self._lookups()
        while where or splits or lookups:
            is_last = not (splits or lookups)
            if heading := next((own for own in where if is_last or table.find(own)), None):
                table.keep(heading, selectors.condition(heading, where.pop(heading)))
            elif heading := next((own for own in splits if not lookups or table.find(own)), None):
                table.split(heading, _template(splits.pop(heading)))
            elif lookups:
                other, keys = lookups.pop(0)
                other._prepare(found := Columns(other._records(keys.values()), self._mark))
                is_summed = self.says("add_up") or "history" in self.given
                table.look_up(found, keys, other.text("label") or "", may_repeat=not is_summed)
            else:
                raise InputError("a heading under where or split is empty. Give a letter, like column C.")

    def _lookups(self) -> list[tuple[Reference, dict[str, str]]]:
        """Each other list, and the headings that must agree: here, and there."""
        found, written = [], self.given.get("lookup", [])
        for one in written if is_sequence(written) else [written]:
            other = Reference(one if isinstance(one, Mapping) else {}, self._library, self._mark, [], _KEYS_OF_LOOKUPS)
            if not (other.file and (by := other.given.get("by"))):
                raise InputError("a lookup needs a file and by. Write it like {file: shops.csv, by: Shop ID}.")
            pairs = by.items() if isinstance(by, Mapping) else [(own, own) for own in (by if is_sequence(by) else [by])]
            found.append((other, {name_of(ours): name_of(theirs) for ours, theirs in pairs}))
        return found

    def by_case(self, field: str) -> Entries:
        """A history with a row for each case, and a column for each site."""
        table = Columns(records := self._records([self.text("history")]), self._mark)
        own = table.column(self.text("history")).position
        period = [one.position for one in table.find(self.text("period") or "")] if "period" in self.given else []
        columns = [
            k
            for k, heading in enumerate(records.headings)
            if k not in (own, *period) and (heading or any(records.columns[k]))
        ]
        texts = [k for k in columns if any(records.columns[k]) and not (records.has_figures(k) and records.headings[k])]
        columns = [k for k in columns if k not in texts and not labels.is_total(records.headings[k])]
        for heading in (records.headings[k] for k in texts if len(columns) < 2 or records.has_figures(k)):
            raise InputError(
                f"{records.sheet.name}: the column '{heading}' is no site with figures. "
                f"Say which columns are what, like columns: {{name: Town, {field}: Tonnes}}."
            )
        if not columns:
            raise InputError(f"{records.sheet.name}: it has no column beside the cases. Add one for each site.")
        for k in texts:
            records.note("column-skipped", f"the column '{records.headings[k]}' holds no figures, and was left out.")
        parts, size = [records.numbers(table.cells, [k], roles.OPTIONAL) for k in columns], len(records.rows)
        self._notes += table.notes()
        names = {"name": [name_of(records.headings[k]) for k in columns for _ in range(size)]}
        names[CASE] = records.names(own) * len(columns)
        numbers = {field: FuzzyArray.joined(parts)}
        cases = Counter(map(" ".join, zip(*map(records.names, (own, *period)), strict=True)))
        if period:
            names["period"], _ = records.names(period[0]) * len(columns), self.given.pop("period")
        if blanks := int(np.count_nonzero(~numbers[field].present)):
            meaning = "no demand" if field == "demand" else "the site's mean"
            self._notes.append(
                Note(
                    "history-gap",
                    f"{records.sheet.name}: {counted(blanks, 'cell')} without a figure stood for {meaning}.",
                )
            )
        if twice := [name for name, count in cases.items() if count > 1]:
            self._notes.append(
                Note("history-repeated", f"{records.sheet.name}: the several rows of {listing(twice)} were added up.")
            )
        return Entries(names, numbers, size * len(columns), lambda k: records.place(k % size), records.sheet.name)

    def _records(self, headings: Iterable[Any]) -> Records:
        """Under the row that has most of the headings."""
        sheet, kind = self._library.sheet(self.file, self.tab), Turned if self.says("transposed") else Records
        if kind is Turned:
            cells = self.range("cells")
            lines = zip(cells.area.columns, zip(*(row.cells() for row in cells.rows), strict=True), strict=True)
            above = JOIN * (cells.area.rows.start - 1)
            sheet = sheet._replace(rows=[Row(number, above + JOIN.join(own)) for number, own in lines if any(own)])
        elif "cells" in self.given:
            cells = self.range("cells")
            rows = [Row(row.number, JOIN * cells.area.columns.start + row.text) for row in cells.rows if row.filled]
            sheet = sheet._replace(rows=rows)
        whole(sheet)
        headings = [*headings, *self._mapping("split", '{Lane: "[Origin] - [Dest]"}')]
        headings += [heading for _, keys in self._lookups() for heading in keys]
        texts = [name_of(one) for value in headings for one in (value if is_sequence(value) else [value])]
        wanted = {folded(one) for text in texts for one in (text, *Template.of(text).headings)}
        found = [len(wanted.intersection(map(folded, row.cells()))) for row in sheet.rows[:200]]
        start = (
            int(np.argmax(found))
            if any(found)
            else next((k for k, row in enumerate(sheet.rows[:200]) if row.span > 1), 0)
        )
        if not any(found) and any(map(is_figure, sheet.rows[start].sample())):  # columns by letter, without a header
            return kind(sheet, [""] * max(row.filled for row in sheet.rows), sheet.rows[start:], prose=False)
        rows = sheet.rows[start + 1 :]
        width = max(sheet.rows[start].filled, max((row.filled for row in rows), default=0))
        return kind(sheet, [*sheet.rows[start].cells(), *[""] * width][:width], rows, prose="cells" not in self.given)


def _template(written: Any) -> str:
    if not isinstance(written, str):
        raise InputError(f'under split, {found_instead(written)}. Write it in quotes, like "[Origin] - [Dest]".')
    return name_of(written)


def _numbering(text: str | None, count: int) -> list[str]:
    """So many names, if they are written like Depot 1.."""
    found = re.fullmatch(r"(.*?)(\d{1,9})\.\.", text or "")
    return [name_of(f"{found[1]}{int(found[2]) + k}") for k in range(count)] if found else []
