"""Looking inside .xlsx and .ods files for what calamine does not tell.

It would allocate a sheet's whole rectangle up to one stray far cell, so such a sheet is refused first. And it
gives errors, and formulas without a saved value, as empty cells, which would close routes.
"""

from __future__ import annotations

import html
import re
import zipfile
from collections.abc import Iterator

from fuzzytp import limits
from fuzzytp.errors import InputError
from fuzzytp.readers.containers.source import Source

#: Beyond this many cells, a tenth of a sheet's rectangle must be filled.
_SPARSE_CELLS = 5_000_000
_CHUNK = 1 << 22
_XLSX_CELL = rb'<c r="([A-Z]{1,3})(\d{1,9})"([^<>/]*)>'
_XLSX_CONTENT = rb"(<f[^<>]*>(?:[^<>]*</f>)?)?(?:<v>([^<>]*)</v>|<v ?/>)?</c>"
_ODS_TAG = rb"<table:(table|table-row|table-cell|covered-table-cell)((?: [^<>]*)?)/?>"


class Survey:
    """One sheet's extent, and what stands in its cells without a value, by row (from 1) and column (from 0)."""

    def __init__(self) -> None:
        self.filled = self.height = self.width = 0
        self.valueless: dict[int, dict[int, str]] = {}

    def add(self, filled: int, height: int, width: int) -> None:
        self.filled, self.height, self.width = self.filled + filled, max(self.height, height), max(self.width, width)

    def check(self, place: str) -> None:
        if self.height * self.width > min(max(_SPARSE_CELLS, 10 * self.filled), limits.CELLS * 1.01):
            raise InputError(
                f"{place}: the sheet spans {self.height:,} rows and {self.width:,} columns for {self.filled:,} "
                "filled cells. Delete stray cells far from the table, or list the open routes a row each."
            )


class Archive:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._parts: dict[str, str] = {}
        self._surveys: dict[str, Survey] = {}
        with source.open() as stream, zipfile.ZipFile(stream) as archive:
            unpacked = sum(part.file_size for part in archive.infolist())
            packed = sum(part.compress_size for part in archive.infolist())
            if unpacked > min(limits.WORKBOOK_UNPACKED_BYTES, max(limits.WORKBOOK_PACKING * packed, 64 << 20)):
                raise InputError(
                    f"{source.name}: the workbook unpacks to {unpacked >> 20:,} MB, above the limit of "
                    f"{limits.WORKBOOK_UNPACKED_BYTES >> 30} GB or {limits.WORKBOOK_PACKING} times its size. "
                    "Save the table as CSV."
                )
            if "xl/_rels/workbook.xml.rels" in archive.namelist():
                self._parts = _xlsx_parts(archive)
            elif "content.xml" in archive.namelist():
                self._survey_ods()  # calamine loads all of an .ods file's sheets as it opens it

    def valueless(self, name: str, place: str) -> dict[int, dict[int, str]]:
        survey = self._survey_xlsx(self._parts[name]) if name in self._parts else self._surveys.get(name, Survey())
        survey.check(place)
        return survey.valueless

    def _chunks(self, part: str, boundary: bytes) -> Iterator[bytes]:
        with self._source.open() as stream, zipfile.ZipFile(stream) as archive, archive.open(part) as xml:
            rest = b""
            while chunk := xml.read(_CHUNK):
                chunk, end, rest = (rest[-_CHUNK:] + chunk).rpartition(boundary)
                yield chunk + end

    def _survey_xlsx(self, part: str) -> Survey:
        survey = Survey()
        for chunk in self._chunks(part, b"</c>"):
            if cells := re.findall(_XLSX_CELL, chunk):
                letters, numbers, _ = map(set, zip(*cells, strict=True))
                survey.add(len(cells), max(map(int, numbers)), 1 + max(map(_column, letters)))
            if b"<f" not in chunk and b't="e"' not in chunk:
                continue
            for letter, number, attributes, formula, value in re.findall(_XLSX_CELL + _XLSX_CONTENT, chunk):
                if b't="e"' in attributes or (formula and not value and b't="str"' not in attributes):
                    what = (
                        f"the error {value.decode('utf-8', 'replace')}" if value else "a formula without a saved value"
                    )
                    survey.valueless.setdefault(int(number), {})[_column(letter)] = what
        return survey

    def _survey_ods(self) -> None:
        survey, row, rows, column = Survey(), 0, 1, 0
        for chunk in self._chunks("content.xml", b">"):
            for tag, attributes in re.findall(_ODS_TAG, chunk):
                repeats = re.search(rb'-repeated="(\d{1,18})"', attributes) if b"-repeated" in attributes else None
                count = int(repeats[1]) if repeats else 1
                if tag == b"table":
                    name = re.search(rb'table:name="([^"]*)"', attributes)
                    survey, row = Survey(), 0
                    self._surveys[html.unescape(name[1].decode("utf-8", "replace")) if name else ""] = survey
                elif tag == b"table-row":
                    row, rows, column = row + count, count, 0
                else:
                    column += count
                    if b"value-type" in attributes:
                        survey.add(count * rows if count * rows < 10_000 else 1, row, column)
                    if b'value-type="error"' in attributes:
                        survey.valueless.setdefault(row, {})[column - 1] = "a formula's error"
        for title, survey in self._surveys.items():
            survey.check(f"{self._source.name}, sheet {title}")


def _xlsx_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's file within the archive."""

    def tags(part: str, tag: str) -> list[dict[str, str]]:
        found = re.findall(rf"<(?:\w+:)?{tag} [^<>]*>", archive.read(part).decode("utf-8", "replace"))
        return [dict(re.findall(r'(\w+)="([^"]*)"', attributes)) for attributes in found]

    targets = {link["Id"]: link["Target"] for link in tags("xl/_rels/workbook.xml.rels", "Relationship")}
    files = {html.unescape(sheet["name"]): targets[sheet["id"]] for sheet in tags("xl/workbook.xml", "sheet")}
    return {name: target[1:] if target.startswith("/") else f"xl/{target}" for name, target in files.items()}


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1
