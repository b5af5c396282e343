"""The keys of a problem that hold one value each, such as its sense, its units and its rules."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from fuzzytp.errors import InputError, excerpt, unknown
from fuzzytp.numbers.cells import as_text
from fuzzytp.problem.fields import Fields, name_of
from fuzzytp.ranking import Ranking

_SENSES = {f"{sense}{ending}": sense for sense in ("min", "max") for ending in ("", "imize", "imise", "imum")}


_TRUTHS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


def decimals_of(value: object) -> int:
    text = name_of(value)
    if not (text.isascii() and text.isdecimal() and len(text) <= 2 and int(text) <= 15):
        raise InputError(f"cannot round to '{excerpt(text)}' decimals. Give a whole number from 0 to 15.")
    return int(text)


def _sense_of(value: object) -> str:
    if (text := name_of(value).lower()) not in _SENSES:
        raise InputError(unknown("sense", text, ["min", "max"]))
    return _SENSES[text]


def _method_of(value: object) -> str:
    if callable(value) or ".py" in name_of(value).lower():
        raise InputError(
            "a problem names only methods that are built in, so that opening one never runs code. "
            "Pass your own with --method mine.py:name, or to solve()."
        )
    return name_of(value)


def _units_of(value: Any) -> tuple[tuple[str, str], ...]:
    """A workbook's setting is a list, like amount, t, money, EUR."""
    pairs = (
        zip(value[::2], [*value[1::2], None], strict=False)
        if isinstance(value, list)
        else value.items()
        if isinstance(value, Mapping)
        else [("", None)]
    )
    units = tuple((name_of(key).lower(), "" if unit is None else name_of(unit)) for key, unit in pairs)
    if not all(key in ("amount", "money") and 0 < len(unit) <= 30 for key, unit in units):
        raise InputError(f"{excerpt(as_text(value))} does not fit here. Write it like {{amount: t, money: EUR}}.")
    return units


def _truth_of(value: object) -> bool:
    if (text := name_of(value).lower()) not in _TRUTHS:
        raise InputError(f"'{excerpt(text)}' is neither true nor false. Write one of these.")
    return _TRUTHS[text]


def read(given: Mapping[str, Any], fields: Fields) -> dict[str, Any]:
    checks = {
        "name": name_of,
        "sense": _sense_of,
        "rank": lambda value: Ranking.named(value) if callable(value) else str(Ranking.named(name_of(value))),
        "method": _method_of,
        "round": decimals_of,
        "units": _units_of,
        "whole_units": _truth_of,
        "single_source": _truth_of,
        "optional_demand": _truth_of,
    }
    values = {}
    for key, check in checks.items():
        try:
            if given.get(key) is not None:
                values[key] = check(given[key])
        except InputError as fault:
            fields.faults.add(fields.place(key, given, key), str(fault))
    return values
