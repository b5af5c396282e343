"""Workbooks (.xlsx, .xls, .ods), to rows of cells. Formulas give the values that were saved with them."""

from __future__ import annotations

import contextlib
import html
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from fuzzytp import limits
from fuzzytp.errors import InputError, did_you_mean, excerpt, listing
from fuzzytp.numbers.cells import JOIN
from fuzzytp.numbers.number import exact
from fuzzytp.readers.sheet import Row, Sheet
from fuzzytp.readers.source import Source

#: A sheet is held as a full rectangle. Beyond this many cells, a tenth of them must be filled.
_SPARSE_CELLS = 5_000_000
_CHUNK = 1 << 22


class Workbook:
    def __init__(self, source: Source) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._source = source
        with self._guard():
            self._parts = _inspect(source) if source.read(2) == b"PK" else {}
            with source.open() as stream:
                self._book = CalamineWorkbook.from_filelike(stream)
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self._names = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or self._names

    @contextlib.contextmanager
    def _guard(self) -> Iterator[None]:
        from python_calamine import CalamineError

        try:
            yield
        except InputError:
            raise
        except BaseException as error:
            damage = (
                CalamineError,
                zipfile.BadZipFile,
                zlib.error,
                OSError,
                ValueError,
                EOFError,
                KeyError,
                RuntimeError,
                OverflowError,
            )
            if not isinstance(error, damage) and type(error).__name__ != "PanicException":
                raise
            raise InputError(
                f"{self._source.name}: this workbook cannot be read ({excerpt(error)}). "
                "Save it again as .xlsx or CSV, without a password."
            ) from None

    def named(self, wanted: str) -> str:
        """A sheet by its name, in any case, or by its number from 1."""
        numbered = {str(number): name for number, name in enumerate(self._names, 1)}
        known = numbered | {name.casefold().strip(): name for name in self._names}
        if wanted.casefold().strip() not in known:
            raise InputError(
                f"{self._source.name}: there is no sheet '{excerpt(wanted)}'.{did_you_mean(wanted, self._names)} "
                f"The sheets are {listing(self._names, 12)}."
            )
        return known[wanted.casefold().strip()]

    def sheet(self, name: str) -> Sheet:
        label = self._source.name if len(self._names) == 1 else f"{self._source.name}, sheet {name}"
        with self._guard():
            valueless = _scan(self._source, self._parts[name], label) if name in self._parts else {}
            table = self._book.get_sheet_by_name(name)
            typed: list[str] = []
            return Sheet.of(label, _rows(table, valueless, typed), habits=".,")._replace(typed=typed)


def _rows(table: Any, valueless: dict[int, dict[int, str]], typed: list[str]) -> Iterator[Row]:
    if table.start is None:
        return
    # The iterator starts at the sheet's first row, but at the first column that holds anything.
    margin = [""] * table.start[1]
    for number, values in enumerate(table.iter_rows(), 1):
        typed += [value for value in values if type(value) is str and ("." in value or "," in value)]
        cells = margin + list(map(_text, values))
        for column, what in valueless.get(number, {}).items():
            if column < len(cells):
                cells[column] = what
        yield Row(number, JOIN.join(cells))


def _text(value: object) -> str:
    if type(value) is float:
        text = exact(value)
        return text + "0" if text[-4:-3] == "." and "e" not in text else text  # a stored 1.234 is not 1234
    return str(value).replace(JOIN, " ")


def _inspect(source: Source) -> dict[str, str]:
    """Refuse an archive that unpacks to too much. For .xlsx, returns each sheet's file within it."""
    with source.open() as stream, zipfile.ZipFile(stream) as archive:
        unpacked, packed = (
            sum(getattr(part, size) for part in archive.infolist()) for size in ("file_size", "compress_size")
        )
        if unpacked > min(limits.WORKBOOK_UNPACKED_BYTES, max(limits.WORKBOOK_PACKING * packed, 64 << 20)):
            raise InputError(
                f"{source.name}: the workbook unpacks to {unpacked >> 20:,} MB, above the limit of "
                f"{limits.WORKBOOK_UNPACKED_BYTES >> 30} GB or "
                f"{limits.WORKBOOK_PACKING} times its size. Save the table as CSV."
            )
        if "xl/_rels/workbook.xml.rels" not in archive.namelist():
            return {}

        def tags(part: str, tag: str) -> list[dict[str, str]]:
            found = re.findall(rf"<(?:\w+:)?{tag} [^<>]*>", archive.read(part).decode("utf-8", "replace"))
            return [dict(re.findall(r'(\w+)="([^"]*)"', attributes)) for attributes in found]

        targets = {link["Id"]: link["Target"] for link in tags("xl/_rels/workbook.xml.rels", "Relationship")}
        files = {html.unescape(sheet["name"]): targets[sheet["id"]] for sheet in tags("xl/workbook.xml", "sheet")}
        return {name: target[1:] if target.startswith("/") else f"xl/{target}" for name, target in files.items()}


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _scan(source: Source, part: str, label: str) -> dict[int, dict[int, str]]:
    """Two things that calamine does not tell about an .xlsx sheet.

    It would allocate the whole rectangle up to one stray far cell, so such a sheet is refused. And it gives
    errors and formulas without a saved value as empty cells, which would close routes; these are returned by
    row and column.
    """
    valueless: dict[int, dict[int, str]] = {}
    filled = height = width = 0
    with source.open() as stream, zipfile.ZipFile(stream) as archive, archive.open(part) as xml:
        rest = b""
        while chunk := xml.read(_CHUNK):
            chunk, end, rest = (rest + chunk).rpartition(b"</c>")
            chunk, rest = chunk + end, rest[-_CHUNK:]
            if cells := re.findall(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^<>/]*>', chunk):
                letters, numbers = map(set, zip(*cells, strict=True))
                filled, height, width = (
                    filled + len(cells),
                    max(height, *map(int, numbers)),
                    max(width, *map(_column, letters)),
                )
            if b"<f" in chunk or b't="e"' in chunk:
                cell = (
                    rb'<c r="([A-Z]{1,3})(\d{1,9})"([^<>/]*)>(<f[^<>]*>(?:[^<>]*</f>)?)?(?:<v>([^<>]*)</v>|<v ?/>)?</c>'
                )
                for letter, number, attributes, formula, value in re.findall(cell, chunk):
                    if b't="e"' in attributes or (formula and not value and b't="str"' not in attributes):
                        what = (
                            f"the error {value.decode('utf-8', 'replace')}"
                            if value
                            else "a formula without a saved value"
                        )
                        valueless.setdefault(int(number), {})[_column(letter)] = what
    if height * (width + 1) > min(max(_SPARSE_CELLS, 10 * filled), limits.CELLS * 1.01):
        raise InputError(
            f"{label}: the sheet spans {height:,} rows and {width + 1:,} columns for {filled:,} filled cells. "
            "Delete stray cells far from the table, or list the open routes a row each."
        )
    return valueless
