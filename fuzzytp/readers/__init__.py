"""Bytes to a problem."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from fuzzytp.errors import Faults, InputError, Note, listing, unknown
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.cells import Cells
from fuzzytp.numbers.figures import Decimals
from fuzzytp.problem.assembly import KEYS, assemble
from fuzzytp.problem.public import Problem, problem_of
from fuzzytp.problem.sites import NamedAmounts
from fuzzytp.readers.containers import structured
from fuzzytp.readers.containers.sheet import Sheet
from fuzzytp.readers.containers.source import Source, Text
from fuzzytp.readers.files import AMOUNT_FILES, Reading, from_sheet, structured_text

#: Gives the file that a problem file names.
Beside = Callable[[str], Source]


def on_disk(source: Source) -> Beside:
    return lambda name: Source.at(source.folder / name)


def read_problem(source: Source, reading: Reading, beside: Beside | None = None) -> Problem:
    if text := structured_text(source, reading):
        fields = _keyed(text)
        cells, notes = Cells(Decimals(reading.mark)), list(text.notes)
        notes += _notes_on_order(fields, source.name)
        for key, name in _references(fields).items():
            notes += _add_file(fields, key, (beside or on_disk(source))(name), reading)
        notes += _add_amounts(fields, reading)
        return problem_of(assemble(fields, source.name, cells, notes))
    return from_sheet(source, reading, partial(_from_table, reading=reading))


def named_files(source: Source, reading: Reading) -> list[str]:
    """The other files that a problem file needs."""
    text = structured_text(source, reading)
    if text is None or not re.search(r"""(?i)(?:routes|supply|demand|hubs|modes)["']?\s*:\s*[^\s\[{#-]""", text.read()):
        return []
    return list(_references(_keyed(text)).values())


def _keyed(text: Text) -> structured.Entries:
    """A problem file's top level, with its keys checked and in lower case."""
    name = text.source.name
    document, fields, faults = structured.parse(text.read(), name), structured.Entries(), Faults()
    if not isinstance(document, Mapping):
        found = "the file is empty" if document is None else "it is not a mapping of keys"
        raise InputError(f"{name}: {found}. A problem has costs, supply and demand; `fuzzytp example` lists samples.")
    fields.lines = {}
    for written, value in document.items():
        key, line = re.sub(r"[ -]", "_", written.strip().lower()), getattr(document, "lines", {}).get(written)
        place = f"{name}, line {line}" if line else name
        if key not in KEYS:
            faults.add(place, unknown("key", written, KEYS))
        elif key in fields:
            faults.add(place, f"the key '{written}' is repeated. Keep one of the two.")
        fields[key], fields.lines[key] = value, line or 0
    faults.raise_any()
    if not {"costs", "routes", "fixed_cost"}.intersection(fields):
        raise InputError(f"{name}: the key costs is missing. Add a row of costs for each source, or list routes.")
    return fields


def _notes_on_order(fields: Mapping[str, Any], name: str) -> list[Note]:
    """Programs sort a JSON object's keys at will, which would pair names with the wrong row or column."""
    return [
        Note(
            "order-of-keys", f"{name}: the costs follow the order of the names in {key}. List {side} to fix that order."
        )
        for key, side in (("supply", "sources"), ("demand", "destinations"))
        if type(fields.get(key)) is dict and len(fields[key]) > 1 and "costs" in fields and side not in fields
    ]


def _references(fields: Mapping[str, Any]) -> dict[str, str]:
    named = {key: fields.get(key) for key in ("routes", *AMOUNT_FILES)}
    return {key: name for key, name in named.items() if isinstance(name, str) and re.search(r"\.[a-zA-Z]\w*$", name)}


def _add_file(fields: dict[str, Any], key: str, source: Source, reading: Reading) -> list[Note]:
    from fuzzytp.readers import amounts, lanes

    if key != "routes":
        read = partial(amounts.read_amounts, key=key, mark=reading.mark)
        found, notes = from_sheet(source, reading._replace(sheet=None), read, preferred=key)
        for twice in (set(found) - {key}) & set(fields):
            found[twice] = _together(fields[twice], found[twice], twice)
        fields.update(found)
        return notes
    listed = from_sheet(source, reading, partial(lanes.read_lanes, mark=reading.mark, expected=True), preferred=key)
    if listed is None:
        raise InputError(f"{source.name}: this is not a lane list. Head its columns from, to and cost.")
    fields[key] = listed[0]
    return listed[1]


def _together(earlier: Any, later: NamedAmounts, key: str) -> NamedAmounts:
    """The costs of the sources and those of the hubs may come from two files."""
    if not isinstance(earlier, NamedAmounts) or key not in ("site_cost", "opening_cost"):
        raise InputError(f"{later.origin}: it gives {key}, and so does the problem file. Keep one of the two.")
    both = earlier, later
    priced = ({name for name, has in zip(one.names, one.amounts.present, strict=True) if has} for one in both)
    if twice := sorted(set.intersection(*priced)):
        raise InputError(
            f"{later.origin}: it gives the {key} of {listing(twice)}, and so does {earlier.origin}. "
            "Keep one of the two."
        )
    products = [product for one in both for product in one.products or [""] * len(one.names)]
    return NamedAmounts(
        [*earlier.names, *later.names], FuzzyArray.joined([one.amounts for one in both]), products, later.origin
    )


def _add_amounts(fields: dict[str, Any], reading: Reading) -> list[Note]:
    """--supply, --demand, --hubs and --modes, which take the place of a problem file's own."""
    return [note for key, source in reading.files.items() for note in _add_file(fields, key, source, reading)]


def _from_table(sheet: Sheet, reading: Reading) -> Problem:
    from fuzzytp.readers import lanes
    from fuzzytp.readers.tables import cost_table

    apart = reading.supply is not None or reading.demand is not None
    listed = lanes.read_lanes(sheet, reading.mark, expected=apart)
    if (listed or apart) and not (reading.supply and reading.demand):
        raise InputError(
            f"{sheet.name}: {'a lane list holds no amounts' if listed else 'only one file of amounts was given'}. "
            "Give both --supply FILE and --demand FILE, or name the list under routes in a YAML problem."
        )
    fields, cells, notes = (
        ({"routes": listed[0]}, Cells(), listed[1]) if listed else cost_table.read(sheet, reading.mark, not apart)
    )
    notes += _add_amounts(fields, reading)
    return problem_of(assemble(fields, sheet.name, cells, notes))
