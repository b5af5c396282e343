"""Constraints whose limits or closings stand in a file. Each row makes one, on the routes that it names."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from fuzzytp.errors import InputError, placed
from fuzzytp.problem.constraint_syntax import Written
from fuzzytp.problem.fields import Fields, is_sequence, name_of
from fuzzytp.problem.objectives import key_of
from fuzzytp.readers.descriptions.entries import Entries, keys_of
from fuzzytp.readers.files import references_in


def spelt_out(written: list[Any], at: Fields, read: Callable[[str, Any], Entries], mark: str | None) -> list[Any]:
    """The others keep their places and numbers. `read` gives the entries of a reference under a key."""
    found = list[Any]()
    for position, entry in enumerate(written):
        place = at.place(label := f"constraint {position + 1}", written, position)
        if not isinstance(entry, Mapping):
            found.append(entry)
            continue
        given = {key_of(name_of(key)): value for key, value in entry.items()}
        try:
            named = [key for key, own in given.items() if references_in("constraints", [{key: own}])]
            lists = {key: read(key, given.pop(key)) for key in named}
            rows = list(_rows(given, lists, label, mark)) if lists else [(dict(entry), "")]
        except InputError as fault:
            raise placed(place, fault) from None
        for row, origin in rows:
            is_moved = len(found) != position and "name" not in given
            found.append(own := Written({"name": label} | row if is_moved else row))
            own.place = f"{place}, from {origin}" if origin else place
    return found


def _rows(
    given: dict[str, Any], lists: Mapping[str, Entries], label: str, mark: str | None
) -> Iterator[tuple[dict[str, Any], str]]:
    limits, places = dict[tuple[tuple[str, str], ...], dict[str, Any]](), {}
    for key, entries in lists.items():
        (numbers,), fields = entries.numbers.values(), sorted(entries.spelt_out().names)
        if (
            fields
            and key != "close"
            and not (isinstance(own := given.get("flow"), Mapping) and own.keys().isdisjoint(fields))
        ):
            raise InputError(f"a limit for each {fields[0]} needs a flow without that key. Pick its rows with where.")
        for row, names in enumerate(keys_of(entries, fields)):
            picked = tuple(zip(fields, names, strict=False))
            if numbers.present[row]:
                if key in limits.setdefault(picked, {}):
                    raise InputError(f"{entries.place(row)} is a second {key} for the same routes. Say which they are.")
                text, places[picked] = str(numbers[row]), entries.place(row)
                limits[picked][key] = text.replace(",", ";").replace(".", ",") if mark == "," else text
    if not limits:
        raise InputError("its file holds no limit. Name other cells or columns.")
    for picked, own in limits.items():
        name = f"{name_of(given.get('name') or label)}: {', '.join(name for _, name in picked)}"
        if picked and "share_of" in given:  # a share is of the same group's goods
            each = given.get("each", [])
            own["each"] = [*(each if is_sequence(each) else [each]), *(key for key, _ in picked)]
        if own.pop("close", None):
            yield given | own | {"name": name, "close": dict(picked)}, places[picked]
        else:
            named = {"name": name, "flow": {**given["flow"], **dict(picked)}} if picked else {}
            yield given | own | named, places[picked]
