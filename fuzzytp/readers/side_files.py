"""The files that a problem file or an option names: a lane list, and lists of amounts."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fuzzytp import labels
from fuzzytp.errors import InputError, Note, listing
from fuzzytp.problem.sites import NamedAmounts
from fuzzytp.readers.containers.sheet import Sheet
from fuzzytp.readers.containers.source import Source
from fuzzytp.readers.files import Reading, from_sheet

if TYPE_CHECKING:
    from fuzzytp.readers.blocks.selection import Selection


class SideFiles:
    def __init__(self, reading: Reading, selection: Selection | None = None) -> None:
        self._reading = reading
        if selection:
            self.selection = selection

    @cached_property
    def selection(self) -> Selection:
        """--ignore reaches into every file."""
        from fuzzytp.readers.blocks.selection import Selection

        return Selection(self._reading.cells, self._reading.ignore)

    def add_all(self, fields: dict[str, Any], names: Collection[str] = ()) -> list[Note]:
        """--supply, --demand, --hubs and --modes, which take the place of a problem file's own."""
        return [note for key, source in self._reading.files.items() for note in self.add(fields, key, source, names)]

    def add(self, fields: dict[str, Any], key: str, source: Source, names: Collection[str] = ()) -> list[Note]:
        """`names` are those of the sites, as far as they are known."""
        if key == "routes":
            return self._add_lanes(fields, source)
        from fuzzytp.readers import amounts

        lanes = fields.get("routes")
        known = {*names, *getattr(lanes, "sources", ()), *getattr(lanes, "destinations", ())}
        known.update(
            str(name)
            for route in (lanes if isinstance(lanes, list) else ())
            if isinstance(route, dict)
            for name in route.values()
        )
        known.update(
            str(name)
            for side in ("sources", "destinations")
            if isinstance(fields.get(side), list)
            for name in fields[side]
        )

        def read(sheet: Sheet) -> tuple[dict[str, Any], list[Note]]:
            sheet = self._selected(sheet)
            return amounts.read_amounts(
                amounts.upright(sheet, known) if key in ("supply", "demand") else sheet, key, self._reading
            )

        found, notes = from_sheet(source, self._reading._replace(sheet=None), read, preferred=key)
        for twice in (set(found) - {key}) & set(fields):
            found[twice] = amounts.joined(_together(fields[twice], found[twice], twice))
        fields.update(found)
        return notes

    def _selected(self, sheet: Sheet) -> Sheet:
        from fuzzytp.readers.blocks.block import Block

        kept = self.selection.of_block(Block(sheet)) if self._reading.ignore and sheet.rows else None
        return kept.sheet if kept else sheet

    def _add_lanes(self, fields: dict[str, Any], source: Source) -> list[Note]:
        from fuzzytp.readers import lanes

        reading = self._reading
        wanted = [key for key in ("supply", "demand") if key not in fields and key not in reading.files]
        listed = from_sheet(
            source,
            reading,
            lambda sheet: lanes.read_lanes(self._selected(sheet), reading, wanted),
            preferred="routes",
        )
        if listed is None:
            raise InputError(f"{source.name}: this is not a lane list. Head its columns from, to and cost.")
        found, notes = listed
        if "sense" in found and ("sense" in fields or reading.sense):
            del found["sense"]
        elif "sense" in found:
            notes.append(profit_note(source.name))
        fields.update(found)
        return notes


def profit_note(name: str) -> Note:
    message = "it is headed as profits, so they are maximised. --maximize confirms that, and --minimize says otherwise."
    return Note("profit-column", f"{name}: {message}")


def _together(earlier: Any, later: NamedAmounts, key: str) -> list[NamedAmounts]:
    """The costs of the sources and those of the hubs may come from two files."""
    if not isinstance(earlier, NamedAmounts) or key not in ("site_cost", "opening_cost", *labels.STOCK):
        raise InputError(f"{later.origin}: it gives {key}, and so does the problem file. Keep one of the two.")
    priced = (
        {name for name, has in zip(one.names, one.amounts.present, strict=True) if has} for one in (earlier, later)
    )
    if twice := sorted(set.intersection(*priced)):
        raise InputError(
            f"{later.origin}: it gives the {key} of {listing(twice)}, and so does {earlier.origin}. Keep one of the "
            "two."
        )
    return [earlier, later]
