"""The order of periods, where their names tell it: dates, months, quarters, weekdays and numbered weeks."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_DAYS = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
#: What a number may follow, and after how many it begins again, if it does.
_CYCLES = {"q": 4, "quarter": 4, "h": 2, "m": 12, "month": 12, "w": 53, "wk": 53, "week": 53}
_CYCLES |= dict.fromkeys(("", "p", "period", "t", "day", "y", "year", "fy"), 0)
_UNITS = {"monday": "day", "w": "week", "wk": "week", "january": "month", "m": "month", "q": "quarter", "y": "year"}
_DATED_MONTH = "january of a year"
#: A name's form, the length of its cycle or 0, and its place in time.
_Moment = tuple[str, int, tuple[int, ...]]


@lru_cache(1 << 12)
def _moment(name: str) -> _Moment | None:
    text = name.casefold().strip()
    if found := re.fullmatch(r"(\d{4})[-/](\d\d?)(?:[-/](\d\d?)(?:[ t]00:00(?::00)?)?)?", text):
        return "date", 0, (int(found[1]), int(found[2]), int(found[3] or 1))
    if found := re.fullmatch(r"(?:(\d\d?)\.)?(\d\d?)[./](\d{4})", text):
        return "date", 0, (int(found[3]), int(found[2]), int(found[1] or 1))
    year: tuple[int, ...] = ()
    if found := re.fullmatch(r"(\d{4})[-/ ]?([a-z].*)", text):
        year, text = (int(found[1]),), found[2]
    elif (found := re.fullmatch(r"([a-z]{3,}|[a-z]+ ?\d\d?)\.?[-/ ']+(\d{4}|\d\d)", text)) and found[1] not in _CYCLES:
        year, text = (int(found[2]),), found[1]
    for names in (_MONTHS, _DAYS):
        for number, own in enumerate(names, 1):
            if len(text) >= 3 and own.startswith(text.rstrip(".")):
                return names[0] + " of a year" * bool(year), len(names) * (not year), (*year, number)
    if (found := re.fullmatch(r"([a-z]*)[ _]?(\d{1,9})", text)) and found[1] in _CYCLES:
        return found[1] + " of a year" * bool(year), _CYCLES[found[1]] * (not year), (*year, int(found[2]))
    return None


def _moments(names: Sequence[str]) -> list[_Moment]:
    """Of the names that have one. Jan 05 and Jan 12 are days: as months, they would be over a year apart."""
    moments = list(filter(None, map(_moment, names)))
    months = sorted(12 * place[0] + place[1] for form, _, place in moments if form == _DATED_MONTH and place[0] <= 31)
    if len(months) == len(moments) and any(later - earlier > 12 for earlier, later in pairwise(months)):
        return [("day of a month", 12 * 31, (31 * (month - 1) + day,)) for *_, (day, month) in moments]
    return moments


def _meaning(name: str) -> _Moment | str:
    """A spreadsheet turns Jan-27 into 2027-01-01."""
    found = _moment(name)
    if found and found[0] == _DATED_MONTH:
        year, month = found[2]
        return "date", 0, (year + 2000 * (year < 100), month, 1)
    return found or name.casefold()


def is_evident(name: str) -> bool:
    """Whether it can be nothing but a period, as W1 or 1 could be a site."""
    found = _moment(name)
    return found is not None and (len(found[0]) > 1 or found[0] == "q")


def unit_of(names: Sequence[str]) -> str:
    """Day, week, month, quarter or year, or empty if the names do not tell."""
    moments = _moments(names)
    form = moments[0][0].removesuffix(" of a year") if moments else ""
    if form == "date":
        return "month" if all(one[2][-1] == 1 for one in moments) else ""
    return _UNITS.get(form, form if form in _UNITS.values() else "")


def spelt(names: Sequence[str], known: Sequence[str]) -> list[str]:
    """Each in the `known` spelling, or else in its first: January is Jan, and 2025-01-01 is 2025-01."""
    firsts = {_meaning(name): name for name in reversed(known)}
    own = {name: firsts.setdefault(_meaning(name), name) for name in dict.fromkeys(names)}
    return list(map((own | dict(zip(known, known, strict=True))).__getitem__, names))


def in_order(names: Sequence[str]) -> tuple[str, ...] | None:
    """None if the names do not tell. Those that go round once, like Nov, Dec and Jan, stay as they are."""
    moments = _moments(names)
    if len(moments) < len(names) or len({one[0] for one in moments}) != 1:
        return None
    cycle, places = moments[0][1], [one[2] for one in moments]
    if cycle and max(places)[0] <= cycle:
        steps = [(later[0] - earlier[0]) % cycle for earlier, later in pairwise(places)]
        if sum(steps) < cycle and all(step <= cycle / 2 for step in steps):
            return tuple(names)
    return tuple(name for _, name in sorted(zip(places, names, strict=True), key=lambda pair: pair[0]))
