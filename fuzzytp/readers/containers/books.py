"""Whatever has sheets: a workbook, a folder whose sheets are its files, or a text file that is one sheet."""

from __future__ import annotations

from pathlib import PurePath
from typing import Protocol

from fuzzytp.errors import InputError, did_you_mean, excerpt, listing
from fuzzytp.readers.containers import delimited
from fuzzytp.readers.containers.sheet import Sheet
from fuzzytp.readers.containers.source import Source, Text


class Book(Protocol):
    visible: list[str]
    hidden: list[str]

    def named(self, wanted: str) -> str: ...

    def sheet(self, name: str) -> Sheet: ...


def book_of(source: Source, encoding: str | None) -> Book:
    if not source.is_workbook:
        return Folder(source, encoding)
    from fuzzytp.readers.containers.workbook import Workbook

    return Workbook(source)


class Folder:
    """A sheet has its file's name without the extension. One of a workbook's several has its own name after that."""

    def __init__(self, source: Source, encoding: str | None) -> None:
        self._name, self._encoding, self.hidden = source.name, encoding, list[str]()
        #: For each sheet, its file, and its workbook and its name there if it is in one.
        self.homes: dict[str, tuple[Source, Book | None, str]] = {}
        for file in source.files or [source]:
            stem, book = (
                PurePath(file.name).stem if source.files else "",
                book_of(file, None) if file.is_workbook else None,
            )
            for tab in book.visible if book else [""]:
                name = f"{stem} {tab}" if book and len(book.visible) > 1 else stem
                self.homes[PurePath(file.name).name if name in self.homes else name] = file, book, tab
        self.visible = list(self.homes)

    def named(self, wanted: str) -> str:
        known = {name.casefold(): name for name in self.visible}
        if found := known.get(wanted.casefold().strip()) or known.get(PurePath(wanted).stem.casefold()):
            return found
        if self.visible == [""]:
            raise InputError(f"{self._name}: it is not a workbook, so it has no sheet '{excerpt(wanted)}'. Drop it.")
        advice = did_you_mean(wanted, self.visible)
        raise InputError(f"{self._name}: there is no '{excerpt(wanted)}'.{advice} It has {listing(self.visible, 12)}.")

    def sheet(self, name: str) -> Sheet:
        file, book, tab = self.homes[name]
        return book.sheet(tab) if book else delimited.read(Text.of(file, self._encoding))
