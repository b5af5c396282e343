"""A file of named values as a workbook, with a sheet for each."""

from __future__ import annotations

import re
from pathlib import PurePath
from typing import Any

from fuzzytp.errors import InputError, did_you_mean, excerpt, listing
from fuzzytp.numbers.cells import JOIN
from fuzzytp.readers.containers import structured
from fuzzytp.readers.containers.sheet import Row, Sheet
from fuzzytp.readers.containers.source import Text
from fuzzytp.readers.containers.variables import ampl, assignments, tabling


class Variables:
    """`unread` is the first statement that is no plain value, such as a line of a model."""

    def __init__(self, text: Text, language: str) -> None:
        self._name, self._notes, self.hidden, self.unread = text.source.name, text.notes, list[str](), ""
        variables: list[tuple[str, Any]]
        if language == "JSON":
            document = structured.parse(text.read(), self._name)
            is_flat = not isinstance(document, dict) or all(map(_is_figure, document.values()))
            variables = [(PurePath(self._name).stem, document)] if is_flat else list(document.items())
        else:
            content = re.sub(r"(?m)^(?=\[)", "value = ", text.read()) if language == "values" else text.read()
            variables, self.unread = (ampl if language == "AMPL" else assignments).parse(content)
            aim = re.search(r"(?i)(?:#|//|%).*maximi[sz].*", text.read(1 << 16))
            self.unread = self.unread or (aim[0] if aim else "")
        self._tables = tabling.sheets_of(variables)
        if not self._tables:
            raise InputError(f"{self._name}: it holds no plain values. Write them out, like supply = [10, 15].")
        self.visible = list(self._tables)

    def named(self, wanted: str) -> str:
        if found := next((name for name in self.visible if name.casefold() == wanted.casefold().strip()), None):
            return found
        advice = did_you_mean(wanted, self.visible)
        raise InputError(f"{self._name}: there is no '{excerpt(wanted)}'.{advice} It has {listing(self.visible, 12)}.")

    def sheet(self, name: str) -> Sheet:
        rows = [Row(k, JOIN.join(cells)) for k, cells in enumerate(self._tables[name], 1)]
        return Sheet(f"{self._name}, {name}", [row for row in rows if row.filled], ".", self._notes)


def _is_figure(value: Any) -> bool:
    return isinstance(value, str) and bool(re.match(r"-?\d", value))
