"""The key `scenarios` as it is written: named lists of changes and further constraints."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from fuzzytp.errors import InputError, excerpt, unknown
from fuzzytp.numbers import cells as roles
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.cells import as_text
from fuzzytp.numbers.figures import Decimals, figure
from fuzzytp.problem import constraint_syntax, selectors
from fuzzytp.problem.constraint_syntax import Statement
from fuzzytp.problem.fields import Fields, found_instead, is_sequence, name_of
from fuzzytp.problem.objectives import key_of
from fuzzytp.problem.record import FIELDS, TIMED
from fuzzytp.problem.selectors import Selector

#: The name of the problem without any change.
BASE = "Base"
#: The record's array for each name of a field.
CHANGEABLE = {
    key.removeprefix("mode_").removesuffix("s"): key
    for key, own in FIELDS.items()
    if own.per != "constraints" and key not in TIMED
}
#: The same, where there are periods.
OVER_TIME = {key.replace("lead_periods", "lead_time"): key for key in TIMED}
_EXAMPLE = "Write it like Diesel up: [{cost: +6%, where: {mode: road}}]."


class Change(NamedTuple):
    """A field is multiplied by a factor, or set to one number, where the selector holds. `text` is as written."""

    place: str
    field: str
    selector: Selector
    value: float | FuzzyArray
    text: str

    def fields(self) -> Iterator[tuple[str, bool]]:
        """As `Statement.fields`."""
        return ((one.key, bool(one.tests)) for one in self.selector)


Scenarios = Mapping[str, tuple[Change | Statement, ...]]


def parse(written: Any, fields: Fields) -> Scenarios:
    if written is None:
        return {}
    if not isinstance(written, Mapping):
        raise fields.fault("scenarios", written, f"{found_instead(written)}. Give each a name. {_EXAMPLE}")
    found, taken = {}, {BASE.casefold()}
    for key, entries in written.items():
        name, steps = name_of(key), list[Change | Statement]()
        place = fields.place(f"scenario '{excerpt(name)}'", written, key)
        if name.casefold() in taken or not entries:
            cause = "That name is taken. Choose another." if entries else f"It changes nothing. {_EXAMPLE}"
            fields.faults.add(place, cause[0].lower() + cause[1:])
        for entry in entries if is_sequence(entries) else filter(None, [entries]):
            try:
                steps += _steps(entry, getattr(entry, "place", None) or place, fields)
            except InputError as fault:
                fields.faults.add(getattr(entry, "place", None) or place, str(fault))
        found[name] = tuple(steps)
        taken.add(name.casefold())
    fields.faults.raise_any()
    return found


def _steps(entry: Any, place: str, fields: Fields) -> Iterator[Change | Statement]:
    if not isinstance(entry, Mapping):
        raise InputError(f"{found_instead(entry)}. {_EXAMPLE}")
    given = {key_of(name_of(key)): value for key, value in entry.items()}
    if given.keys() & set(constraint_syntax.FORMS):
        yield constraint_syntax.statement(entry, place, 0, fields.cells)
        return
    selector = selectors.parse(given.pop("where", {}))
    if not given:
        raise InputError(f"it names no field to change. {_EXAMPLE}")
    for field, value in given.items():
        if field in selectors.NAMES:
            raise InputError(f"'{field}' picks routes or sites, so put it inside where. {_EXAMPLE}")
        if field.isdigit():
            raise InputError(f"a comma inside braces ends the value, and leaves '{field}' over. Write 12,000 as 12000.")
        field = "cost" if field in ("costs", "profit") else field
        yield Change(place, field, selector, _value(field, as_text(value).strip(), place, fields), as_text(value))


def _value(field: str, text: str, place: str, fields: Fields) -> float | FuzzyArray:
    percent = figure(found[2], Decimals()) if (found := re.fullmatch(r"([-+−]) ?(.*?) ?%", text)) else None
    if found and percent is not None and (found[1] == "+" or percent <= 100):
        return 1 + percent / 100 * (1 if found[1] == "+" else -1)
    if "%" in text or text.startswith("+"):
        raise InputError(
            f"{field} is {excerpt(text)}. Write a rise like +6%, a fall like -10%, or the new figure itself."
        )
    role = roles.RELATED_AMOUNT if field in ("supply", "demand", "total") else roles.REQUIRED
    return fields.cells.values([text], lambda _: f"{place}, {field}", role)


def named(scenarios: Scenarios, name: str) -> str:
    """In any case of letters."""
    if found := next((own for own in (BASE, *scenarios) if own.casefold() == name_of(name).casefold()), None):
        return found
    if not scenarios:
        raise InputError(
            f"there is no scenario '{excerpt(name)}': the problem has none. Add the key scenarios. {_EXAMPLE}"
        )
    raise InputError(unknown("scenario", name, list(scenarios)))
