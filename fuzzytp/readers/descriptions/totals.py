"""The subtotals and totals among a list's rows, or a table's rows or columns: named so, and borne out by their sums."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fuzzytp import labels
from fuzzytp.errors import Harmless, Note, excerpt, listing
from fuzzytp.numbers.cells import JOIN
from fuzzytp.readers.containers.sheet import is_figure, rough_value

_WORDS = labels.TOTAL | {"subtotal", "result", "ergebnis", "zwischensumme", "gesamtergebnis"}
#: A total is of its own site's lines, or of all since the start, or since one of so many totals before it.
_REACH = 200
_REMEDY = "If it is one, leave it out with except, or from the range."
_FILLERS = {"for", "of", "grand", "sub"}


class Totals(NamedTuple):
    """The label of each, by its position. The `doubtful` are named as totals, and do not add up."""

    sure: dict[int, str]
    doubtful: dict[int, str]

    def notes(self, origin: str) -> list[Note]:
        sure, doubtful = (listing([f"'{excerpt(one)}'" for one in dict.fromkeys(own.values())]) for own in self)
        left = Harmless("rows-skipped", f"{origin}: the totals named {sure} were left out.")
        kept = Note("role-assumed", f"{origin}: {doubtful} may be a total, but does not add up. {_REMEDY}")
        return [left] * bool(self.sure) + [kept] * bool(self.doubtful)


def is_said(text: str) -> bool:
    return any(map(text.lower().__contains__, _WORDS)) and not _WORDS.isdisjoint(re.findall(r"\w+", text.lower()))


def _named(texts: Sequence[str], cells_of: Callable[[int], list[str]]) -> dict[int, tuple[str, set[str]]]:
    """The label of each line that is named as Subtotal, Q1 Total or Total for Bath is, and the names of its group."""
    every, found, plain = JOIN.join(texts).lower(), dict[int, tuple[str, set[str]]](), functools.cache(labels.plain)
    words = [word for word in _WORDS if word in every and re.search(rf"{word}\b", every)]
    search = re.compile(rf"(?i)\b(?:{'|'.join(words)})\b").search
    known = {plain(cell) for cell in set(map(str.strip, every.split(JOIN))) if not is_figure(cell)} if words else set()
    for k in (k for k, text in enumerate(texts if words else ()) if search(text)):
        for cell in filter(search, cells := cells_of(k)[:20]):
            parts = [word for word in plain(cell).split() if word not in _FILLERS] or [""]
            rest = " ".join(parts[:-1] if parts[-1] in _WORDS else parts[1:])
            if (parts[-1] in _WORDS and len(parts) <= 2) or (_WORDS & {parts[0], parts[-1]} and rest in known):
                found[k] = cell, {rest, *(plain(own) for own in cells if own != cell and not is_figure(own))} - {""}
    return found


def among(texts: Sequence[str], cells_of: Callable[[int], list[str]]) -> Totals:
    """`texts` have each line's names, joined as cells are. `cells_of` gives all the cells of one."""
    if not (named := _named(texts, cells_of)):
        return Totals({}, {})
    lines, plain, value = list(map(cells_of, range(len(texts)))), functools.cache(labels.plain), functools.cache(_value)
    figures = np.full((len(lines), max(map(len, lines))), np.nan)
    for k, line in enumerate(lines):
        figures[k, : len(line)] = list(map(value, line))
    parts, bounds = figures.copy(), np.array([0, *named, len(lines)])
    parts[list(named)] = np.nan
    sums, counts = (
        np.vstack([np.zeros(own[:1].shape), own.cumsum(axis=0)]) for own in (np.nan_to_num(parts), 1 - np.isnan(parts))
    )

    def end_of_group(k: int, step: int) -> int:
        end = k + step
        while 0 <= end < len(lines) and end not in named and not named[k][1].isdisjoint(map(plain, lines[end][:20])):
            end += step
        return end + (step < 0)

    def adds_up(position: int, k: int) -> bool:
        """Whether each of its figures is the sum or the mean of the same run, before it or after it."""
        near = bounds[max(position - _REACH, 0) : position + _REACH]
        ends, own = np.append(near, [0, len(lines), end_of_group(k, -1), end_of_group(k, 1)]), ~np.isnan(figures[k])
        total, count = (np.sign(k - ends)[:, None] * (one[k] - one[ends])[:, own] for one in (sums, counts))
        fits = [np.isclose(one, figures[k, own], 1e-3) for one in (total, total / np.maximum(count, 1))]
        return bool(((fits[0] | fits[1]).all(axis=1) & count.any(axis=1)).any())

    failing = {named[k][0] for position, k in enumerate(named, 1) if not adds_up(position, k)}
    return Totals(*({k: own for k, (own, _) in named.items() if (own in failing) == way} for way in (False, True)))


def _value(cell: str) -> float:
    """Without any unit, currency sign or mark of thousands."""
    cell = cell.removesuffix(labels.unit_in(cell)).strip("$€£ ")
    return rough_value(re.sub(r"[ ,.](?=\d{3}[,.])|,(?=\d{3}$)", "", cell))
