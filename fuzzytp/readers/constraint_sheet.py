"""Sheets named Constraints and Scenarios: a row for each rule or change, with keys and selectors as in YAML."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from fuzzytp import labels
from fuzzytp.errors import InputError, did_you_mean, excerpt
from fuzzytp.problem.constraint_syntax import FORMS, KEYS, LIMITS, Written
from fuzzytp.problem.objectives import key_of
from fuzzytp.problem.scenario_syntax import CHANGEABLE, OVER_TIME
from fuzzytp.readers.containers import structured
from fuzzytp.readers.containers.sheet import Sheet

_CHANGES = *CHANGEABLE, *OVER_TIME
_OF_SCENARIOS = {"scenario", "where", *KEYS, *_CHANGES}
_EVERYTHING = "all", "everything", "*"
_REMARKS = "comment", "comments", "note", "notes", "remark", "remarks"


def is_its_name(tab: str) -> bool:
    return bool(did_you_mean(labels.plain(tab), ["constraints", "rules", "business rules"], cutoff=0.8))


def _heads_constraints(keys: set[str]) -> bool:
    return "close" in keys or bool(keys.intersection(FORMS) and keys.intersection(LIMITS))


def read_scenarios(sheet: Sheet) -> dict[str, list[dict[str, Any]]] | None:
    """A row without a name belongs to the scenario above it."""
    rows = read(sheet, lambda keys: "scenario" in keys and keys - {"", *_REMARKS} <= _OF_SCENARIOS and len(keys) > 1)
    found, name = dict[str, list[dict[str, Any]]](), ""
    for row in filter(None, rows or ()):
        found.setdefault(name := row.pop("scenario", name), []).append(row)
    return found or None


def read(sheet: Sheet, are_headings: Callable[[set[str]], bool] = _heads_constraints) -> list[dict[str, Any]] | None:
    """None if the sheet has no such headings, and so is something else."""
    headers = [list(map(key_of, row.cells())) for row in sheet.rows[:10]]
    start = next((k for k, keys in enumerate(headers) if are_headings(set(keys))), None)
    if start is None:
        return None
    rows = []
    for row in sheet.rows[start + 1 :]:
        rows.append(entry := Written())
        entry.place = sheet.place(row)
        for key, cell in zip([*headers[start], *[""] * row.width], row.cells(), strict=False):
            if cell and (not key or key in entry):
                raise InputError(f"{entry.place}: {excerpt(cell)} has no heading of its own. Add one, or delete it.")
            if cell and key not in _REMARKS:
                entry[key] = _value(key, cell, entry.place)
    return list(rows)


def _value(key: str, cell: str, place: str) -> Any:
    """The outer brackets of a selector or a list may be left out."""
    if key in ("flow", "close", "share_of", "where") and cell.lower() in _EVERYTHING:
        return {}
    if key in ("name", "scenario", *LIMITS, *_CHANGES) or not (
        set(cell) & set(":{[") or (key in ("open", "each") and "," in cell)
    ):
        return cell
    text = cell if cell[0] in "{[" else f"{{{cell}}}" if ":" in cell else f"[{cell}]"
    try:
        return structured.parse(f"- {text}", place)[0]
    except InputError:
        raise InputError(
            f'{place}: under {key}, {excerpt(cell)} cannot be read. Write it like from: DC *, km: ">300", with quotes '
            "around a name that has a comma or a colon, or that begins with *."
        ) from None
