"""Opening inputs: telling the format, and choosing a workbook's sheet."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from pathlib import PurePath
from typing import Any, NamedTuple, TypeVar

from fuzzytp.errors import InputError, Note, listing, unknown
from fuzzytp.numbers.cells import Cells
from fuzzytp.numbers.figures import Decimals
from fuzzytp.problem.assembly import declared_fields
from fuzzytp.problem.fields import Fields, names_of
from fuzzytp.problem.objectives import Wish, declared
from fuzzytp.problem.record import FIELDS, PLAN_RULES
from fuzzytp.readers.containers import variables
from fuzzytp.readers.containers.sheet import Sheet, is_figure
from fuzzytp.readers.containers.source import Source, Text

_Read = TypeVar("_Read")
AMOUNT_FILES = ("supply", "demand", "hubs", "modes")
#: The keys of a problem that a sheet of that name may hold.
SETTINGS = (
    "name",
    "sense",
    "numbers",
    "objectives",
    "rank",
    "method",
    "round",
    "rate",
    "products",
    "fields",
    "units",
    "hubs",
    *PLAN_RULES[:3],
    *("periods", "lead_time", "backlog_cost"),
)
_TAKE_FILES = *FIELDS, *AMOUNT_FILES, "routes", "locations", "stock", "lead_time"
_TABLE = r"(?i)\.(?:[ct]sv|txt|xls[xm]?|ods)$"
_MARKS = {"point": ".", ".": ".", "dot": ".", "comma": ",", ",": ","}


class Reading(NamedTuple):
    """How to read a problem's files. The AMOUNT_FILES go with a lane list."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    cells: str | None = None
    ignore: tuple[str, ...] = ()
    strict: bool = False
    assignment: bool = False
    #: "min" or "max" in place of what the file says.
    sense: str | None = None
    scenario: str | None = None
    supply: Source | None = None
    demand: Source | None = None
    hubs: Source | None = None
    modes: Source | None = None
    #: How cells are meant, in place of what the file says.
    numbers: str | None = None
    #: Further objectives to read, whether or not the file declares them.
    objectives: tuple[str, ...] = ()
    #: Whether they take the place of the file's.
    replaces_objectives: bool = False
    #: Further fields of the routes that the file names, and whether each holds numbers.
    fields: tuple[tuple[str, bool], ...] = ()
    #: Whether every site with routes in and out forwards.
    all_hubs: bool = False
    #: The cost per unit and kilometre, in place of what the file says.
    rate: Any = None
    #: Those that the file lists.
    periods: tuple[str, ...] = ()

    @property
    def files(self) -> dict[str, Source]:
        return {key: source for key in AMOUNT_FILES if (source := getattr(self, key))}

    @property
    def names_a_table(self) -> bool:
        """Whether the user has said what the figures are, so that no draft is wanted."""
        return bool(self.cells or self.assignment or self.rate is not None)

    @property
    def further(self) -> list[str]:
        """The names of all further numbers of the routes."""
        return [
            *(Wish.of(text).name for text in self.objectives),
            *(key for key, is_number in self.fields if is_number),
        ]

    @property
    def mark(self) -> str | None:
        if self.decimal is not None and self.decimal not in _MARKS:
            raise InputError(unknown("decimal mark", str(self.decimal), ["point", "comma"]))
        return _MARKS.get(self.decimal or "")


def structured_text(source: Source, reading: Reading) -> Text | None:
    """The text, if it is YAML or JSON by its extension or else by its content."""
    if source.is_workbook or source.files or PurePath(source.name).suffix.lower() in (".csv", ".tsv"):
        return None
    return text if variables.language_of(text := Text.of(source, reading.encoding)) == "JSON" else None


def references_in(key: str, value: Any) -> list[str]:
    """The files that a key's value names, with those that it adds, multiplies by or looks up."""
    if isinstance(value, str):
        return [value] * (key in _TAKE_FILES and bool(re.search(r"\.[a-zA-Z]\w*$|/$", value)))
    if isinstance(value, Mapping) and isinstance(file := value.get("file", value.get("File")), str):
        is_site = (
            key != "routes" and not references_in("routes", file) and not {"cells", "columns", "sheet"} & set(value)
        )
        others = (one for step in ("times", "plus", "lookup") for one in references_in("routes", value.get(step)))
        return [] if is_site else [file, *others]
    if isinstance(value, Mapping) and key in ("objectives", "fields"):
        return [name for table in value.values() for name in references_in("routes", table)]
    if isinstance(value, list) and key == "constraints":
        limits = (own for one in value if isinstance(one, Mapping) for own in one.values() if isinstance(own, Mapping))
        return [name for own in limits if "file" in own for name in references_in("limit", own)]
    if not (isinstance(value, list) and value and isinstance(value[0], str | Mapping)):
        return []
    is_name = key in ("hubs", "modes") and isinstance(value[0], str) and not re.search(_TABLE, value[0])
    return (
        [name for one in value for name in references_in(key, one)]
        if references_in(key, value[0]) and not is_name
        else []
    )


def check_no_sheet(source: Source, wanted: str | None) -> None:
    if wanted is not None:
        raise InputError(f"{source.name}: it is not a workbook, so it has no sheet '{wanted}'. Drop --sheet.")


def from_sheet(source: Source, reading: Reading, read: Callable[[Sheet], _Read], preferred: str = "") -> _Read:
    """For a file with one job. Apply `read` to a text table, or to a workbook's named sheet,
    or else to its first that holds a table.
    """

    def read_as_meant(sheet: Sheet) -> _Read:
        return read(sheet._replace(numbers=reading.numbers or "points"))

    if source.is_workbook:
        return _from_workbook(source, reading.sheet, read_as_meant, preferred)
    from fuzzytp.readers.containers import delimited

    check_no_sheet(source, reading.sheet)
    return read_as_meant(delimited.read(Text.of(source, reading.encoding)))


def _from_workbook(source: Source, wanted: str | None, read: Callable[[Sheet], _Read], preferred: str) -> _Read:
    from fuzzytp.readers.containers.workbook import Workbook
    from fuzzytp.readers.records import route_records

    book = Workbook(source)
    if wanted is not None or preferred in map(str.casefold, book.visible):
        return read(book.sheet(book.named(preferred if wanted is None else str(wanted))))
    for name in book.visible:
        sheet, others = book.sheet(name), [other for other in book.visible if other != name]
        # A cover or a page of notes is passed over. A table with a fault is not: the next may be last year's.
        if not others or route_records(sheet) or any(sum(map(is_figure, row.sample())) > 1 for row in sheet.rows[:200]):
            hint = f"The sheet {name} was read. --sheet picks another: {listing(others)}."
            try:
                return read(sheet.noting(Note("sheet-chosen", hint)) if others else sheet)
            except InputError as error:
                raise InputError(f"{error}\n{hint}") if others else error from None
    if not book.visible:
        raise InputError(f"{source.name}: the workbook has no sheet of cells. Put the table on one.")
    return read(book.sheet(book.visible[0]))


def as_declared(reading: Reading, fields: Mapping[str, Any], origin: str) -> Reading:
    """With what a file says of its own numbers, objectives and fields, which must be known before any cell is read."""
    numbers = reading.numbers or fields.get("numbers")
    if numbers is not None:
        from fuzzytp.numbers.scored import kind_named

        try:
            numbers = kind_named(numbers)
        except InputError as fault:
            raise InputError(f"{origin}: {fault}") from None
    wishes = declared(fields.get("objectives"), reading.objectives, origin)
    further = declared_fields(fields, Fields(origin, Cells(Decimals(reading.mark), numbers or "points")), wishes)[-1]
    periods = tuple(names_of(listed)) if isinstance(listed := fields.get("periods"), list) else ()
    return reading._replace(
        numbers=numbers, objectives=tuple(map(str, wishes)), fields=tuple(further.items()), periods=periods
    )
