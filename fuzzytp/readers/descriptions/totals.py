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
#: A total is of the lines since the start, or since one of so many totals before it.
_REACH = 200


class Totals(NamedTuple):
    """The label of each, by its position. The `doubtful` are named as totals, and do not add up."""

    sure: dict[int, str]
    doubtful: dict[int, str]

    def notes(self, origin: str) -> list[Note]:
        sure, doubtful = (listing([f"'{excerpt(one)}'" for one in dict.fromkeys(own.values())]) for own in self)
        left = Harmless("rows-skipped", f"{origin}: the totals named {sure} were left out.")
        kept = Note("role-assumed", f"{origin}: {doubtful} may be a total, but does not add up, so it was read.")
        return [left] * bool(self.sure) + [kept] * bool(self.doubtful)


def may_hold_one(text: str) -> bool:
    """A quick test, which lets more through."""
    return any(map(text.lower().__contains__, _WORDS))


def _named(texts: Sequence[str], cells_of: Callable[[int], list[str]]) -> dict[int, str]:
    """As Subtotal and Bath Total are. So is Total Bath below Bath, but not Total Energies."""
    every, found, plain = JOIN.join(texts).lower(), dict[int, str](), functools.cache(labels.plain)
    words = [word for word in _WORDS if word in every and re.search(rf"{word}\b", every)]
    search = re.compile(rf"(?i)\b(?:{'|'.join(words)})\b").search
    for k in (k for k, text in enumerate(texts if words else ()) if search(text)):
        for cell in filter(search, cells_of(k)[:20]):
            first, *rest = plain(cell).split() or [""]
            above = (plain(own) for line in range(k - 1, max(k - 20, -1), -1) for own in cells_of(line)[:20])
            if (rest or [first])[-1] in _WORDS or (first in _WORDS and " ".join(rest) in above):
                found[k] = cell
    return found


def among(texts: Sequence[str], cells_of: Callable[[int], list[str]]) -> Totals:
    """`texts` have each line's names. `cells_of` gives all the cells of one."""
    named = _named(texts, cells_of)
    if not named:
        return Totals({}, {})
    lines = [cells_of(k) for k in range(len(texts))]
    figures = np.full((len(lines), max(map(len, lines))), np.nan)
    for k, line in enumerate(lines):
        figures[k, : len(line)] = list(map(_value, line))
    parts, bounds = figures.copy(), np.array([-1, *named, len(lines)])
    parts[list(named)] = np.nan
    sums, counts = (np.vstack([0 * own[:1], own.cumsum(axis=0)]) for own in (np.nan_to_num(parts), 1 - np.isnan(parts)))

    def adds_up(position: int, k: int) -> bool:
        """Whether each of its figures is the sum or the mean of the same run, before it or after it."""
        ends = np.concatenate([bounds[[0, -1]], bounds[max(position - _REACH, 0) : position + _REACH]]).clip(0)
        own = ~np.isnan(figures[k])
        total, count = (np.sign(k - ends)[:, None] * (one[k] - one[ends])[:, own] for one in (sums, counts))
        fits = [np.isclose(one, figures[k, own], 1e-3) for one in (total, total / np.maximum(count, 1))]
        return bool(((fits[0] | fits[1]).all(axis=1) & count.any(axis=1)).any()) or not any(map(is_figure, lines[k]))

    sure = {k: label for position, (k, label) in enumerate(named.items(), 1) if adds_up(position, k)}
    return Totals(sure, {k: label for k, label in named.items() if k not in sure})


def _value(cell: str) -> float:
    """With any mark of thousands left out."""
    return rough_value(re.sub(r"[ ,.](?=\d{3}[,.])|,(?=\d{3}$)", "", cell))
