"""Many cells at once: text or Python values to a FuzzyArray, with faults that name the cell.

Whatever the array operations of `bulk` cannot vouch for goes to
`number.read`, so the size of a table changes neither a value nor a message.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from fuzzytp.arrays import Ints
from fuzzytp.errors import Faults, InputError, Note, counted, excerpt
from fuzzytp.numbers import notation
from fuzzytp.numbers.array import Builder, FuzzyArray
from fuzzytp.numbers.digits import exact
from fuzzytp.numbers.figures import Decimals, tidy
from fuzzytp.numbers.number import FuzzyNumber, Reading, read

#: Cells travel as one string, joined by this.
JOIN = "\n"
#: Below this many cells, array operations cost more than they save.
FEW = 64
BATCH_CHARACTERS = 1 << 19
_PAIR = r"(?m)^[ <>=≤≥]*(\( ?[-\d.]+ ?[,; ] ?[-\d.]+ ?\)) *$"
_BRACES = r"(?m)^[ <>=≤≥]*(\{[^(\[{}\n]*\d[,; ][^(\[{}\n]*\}) *$"


class Role(NamedTuple):
    """What a run of cells is for.

    blank: the fault for a cell without a number, if it is one.
    doubtful: marks of a closed route that would be unclear here, and `doubt`, what they could mean.
    relations: whether <=, >= or = may come first.
    """

    blank: str | None
    notes_empty: bool = False
    doubtful: frozenset[str] = frozenset()
    doubt: str = ""
    relations: bool = False


COST = Role(None, notes_empty=True)
OPTIONAL = Role(None)
CAPACITY = Role(
    None,
    doubtful=notation.MISSING_MARKS | frozenset("x×*"),
    doubt="close the route or lift its limit. Write 0, or leave it empty",
)
#: Something that a route may have besides its cost and capacity.
EXTRA = Role(
    None,
    doubtful=notation.CLOSED_MARKS - {"-", "--", "---", ".", "null", "~"},
    doubt="close the route or mean that it has none. Write - for none, and close a route in its cost",
)
SITE_EXTRA = EXTRA._replace(doubt="shut the site or mean that it has none. Write 0 for none, or delete the site")
AMOUNT = Role("Write the amount, or 0 for none.")
RELATED_AMOUNT = AMOUNT._replace(relations=True)
RELATED_LIMIT = CAPACITY._replace(relations=True)
REQUIRED = Role("Write a number.")


def as_text(value: object, depth: int = 0) -> str:
    """A Python, YAML or JSON value in the written notation."""
    if isinstance(value, str):
        return value.replace(JOIN, " ")
    if value is None or value is np.ma.masked:
        return "null"
    if isinstance(value, float | np.floating):
        return exact(float(value))
    if isinstance(value, int) and value.bit_length() > 1000:
        return "1e999"
    if isinstance(value, Mapping) and depth == 0 and {"kind", "parameters"} <= set(value):
        return as_text(value["kind"], 2) + as_text(value["parameters"], 1)
    if isinstance(value, Mapping) and depth == 0 and set(value) == {"kind", "figures"}:
        return as_text(value["figures"])
    if isinstance(value, Mapping) and "points" in value and set(value) <= {"kind", "points", "height", "outer"}:
        text = as_text(value["points"], 1) if depth == 0 else ""
        if (height := as_text(value.get("height", 1), 2)) not in ("1", "1.0"):
            text = f"{text[:-1]}; {height}]"
        return text + (as_text(value["outer"], 1) if value.get("outer") is not None else "")
    if isinstance(value, np.ndarray):
        return as_text(value.tolist(), depth)
    if isinstance(value, list | tuple):
        if depth == 0 and len(value) == 1 and value[0] is None:  # YAML reads the list item "- -" so
            return "-"
        return f"[{', '.join(as_text(item, depth + 1) for item in value)}]" if depth < 2 else "[[]]"
    return str(value).replace(JOIN, " ")


class Cells:
    """Reads one file's cells, and gathers its faults and notes."""

    def __init__(self, decimals: Decimals | None = None, numbers: str = "points") -> None:
        """`numbers` says how cells are meant."""
        self.decimals, self.numbers, self._looks_like = decimals or Decimals(), numbers, ""
        self.faults = Faults()
        self._read = lru_cache(maxsize=1 << 16)(self._reading)  # rates repeat
        self._remarks: dict[str, tuple[str, int]] = {}

    def _reading(self, text: str) -> Reading:
        if self.numbers in ("points", "lr") or notation.NAMED.fullmatch(text.strip()):
            return read(text, self.decimals, is_lr=self.numbers == "lr")
        from fuzzytp.numbers import scored

        return Reading(scored.read_as(text, self.numbers, self.decimals))

    def _with_likeness(self, text: str, message: str) -> str:
        """Sorting the figures of another kind of number would give a wrong answer, so that is then not advised."""
        from fuzzytp.numbers import scored

        if self.numbers != "points" or not (
            found := scored.likeness(text, self.decimals, lr_is_likely=self._looks_like == "lr")
        ):
            return message
        self._looks_like, advice = found
        if "is out of order" not in message or self._looks_like == "figures":
            return f"{excerpt(text)} is not a list of rising points. {advice}"
        return f"{excerpt(text)} is out of order. {advice} If not, put its points in rising order."

    def _remark_on(self, code: str, pattern: str, batch: str, start: int, place: Callable[[int], str]) -> None:
        """For cells that papers also write with another meaning."""
        if found := list(re.finditer(pattern, batch)):
            position, text = start + batch.count(JOIN, 0, found[0].start(1)), found[0][1]
            self._remark(code, lambda: f"{place(position)}: {excerpt(text)}", len(found))

    def values(self, values: Iterable[object], place: Callable[[int], str], role: Role) -> FuzzyArray:
        texts: list[Any] = list(values)
        if set(map(type, texts)) != {str} or JOIN in "".join(texts):
            texts = list(map(as_text, texts))
        step = 1 << 14
        runs = (JOIN.join(texts[start : start + step]) for start in range(0, len(texts), step))
        return self.runs(runs, len(texts), place, role)

    def runs(self, runs: Iterable[str], size: int, place: Callable[[int], str], role: Role) -> FuzzyArray:
        """Read `size` cells that arrive as runs of joined text."""
        builder, start, currencies = Builder(size), 0, dict[str, int]()
        for batch in batches(runs, BATCH_CHARACTERS):
            count = batch.count(JOIN) + 1
            is_slow = count < FEW or (self.numbers != "points" and re.search(r"[^\d\s.-]", batch))
            left = np.arange(count) if is_slow else self._convert_plain(batch, count, start, builder, currencies)
            if len(left):
                texts = batch.split(JOIN)
                for k in left.tolist() if role.relations else ():
                    number, relation = notation.without_relation(texts[k])
                    if relation and number.strip() and not notation.is_closed_mark(number):
                        texts[k] = number
                        builder.mark(start + k, relation)
                numbers = [self._one(texts[k], start + k, place, role, currencies) for k in left.tolist()]
                builder.put_numbers(start + left, numbers)
            if self.numbers == "points" and "(" in batch and builder.has_intervals(slice(start, start + count)):
                self._remark_on("pair-as-interval", _PAIR, batch, start, place)
            if self.numbers == "points" and "{" in batch:
                self._remark_on("braces-as-points", _BRACES, batch, start, place)
            start += count
        if len(currencies) > 1:
            (first, _), (second, position) = list(currencies.items())[:2]
            self.faults.add(place(position), f"this is in {second}, others in {first}. Convert all to one.")
        return builder.finish()

    def _one(
        self, text: str, position: int, place: Callable[[int], str], role: Role, currencies: dict[str, int]
    ) -> FuzzyNumber | None:
        if self.faults.overflowing:
            self.faults.raise_any()
        empty = not text.strip()
        if empty or text == "-" or notation.is_closed_mark(text):
            if role.blank:
                found = "this is empty" if empty or text == "null" else f"{excerpt(text)} is not a number"
                self.faults.add(place(position), f"{found}. {role.blank}")
            elif (mark := tidy(text).lower()) in role.doubtful:
                self.faults.add(place(position), f"{mark} could {role.doubt}.")
            elif empty and role.notes_empty:
                self._remark("empty-cell", lambda: place(position))
            elif mark in notation.MISSING_MARKS:
                self._remark("missing-cell", lambda: f"{place(position)} is {text.strip()}")
            return None
        try:
            reading = self._read(text)
        except InputError as fault:
            self.faults.add(place(position), self._with_likeness(text, str(fault)))
            return None
        if reading.height_guessed:
            self._remark("height-guessed", lambda: f"{place(position)}: {excerpt(text)} was read as {reading.number}")
        for sign in reading.currencies:
            currencies.setdefault(sign, position)
        return reading.number

    def _remark(self, code: str, describe: Callable[[], str], cells: int = 1) -> None:
        first, count = self._remarks.get(code) or (describe(), 0)
        self._remarks[code] = first, count + cells

    def notes(self) -> list[Note]:
        advice = {
            "empty-cell": " is empty, so that route is closed{}. Write 0 for a free route, or - to close it.",
            "missing-cell": ", so that route is closed{}. Give its cost if it is open.",
            "height-guessed": ", its last value being a height{}. A semicolon before a height says so.",
            "braces-as-points": " was read as the points of one fuzzy number{}, as round brackets would say. If it is "
            "a choice among those values, write the one that is to count.",
            "pair-as-interval": " was read as an interval{}, as square brackets would say. If it is a cost and a fixed "
            "charge, give fixed_cost a table of its own. If it is two degrees, pass --numbers pythagorean.",
        }
        notes = list(self.decimals.notes)
        for code, (first, count) in self._remarks.items():
            others = f" (likewise {counted(count - 1, 'other cell')})" if count > 1 else ""
            notes.append(Note(code, first + advice[code].format(others)))
        return notes

    def _convert_plain(self, batch: str, count: int, start: int, builder: Builder, currencies: dict[str, int]) -> Ints:
        """Convert the plainly spelt cells of a batch, and return the positions of the others."""
        from fuzzytp.numbers import bulk

        signs = [sign for sign in "$€£¥₹" if sign in batch]
        # The notation judges a sign inside a figure, before a minus, or after letters, as in R$.
        if len(signs) == 1 and not re.search(rf"[{signs[0]}](?:-|(?<=[\d.-].) ?[\d.-]|(?<=[A-Za-z].))", batch):
            currencies.setdefault(signs[0], start + batch.count(JOIN, 0, batch.index(signs[0])))
            batch = batch.replace(signs[0], "").replace("\xa0", " ")
        left = np.ones(count, bool)
        for where, part in bulk.convert(batch, count, self.decimals):
            builder.put(slice(start, start + count) if len(where) == count else start + where, part)
            left[where] = False
        return np.flatnonzero(left)


def batches(runs: Iterable[str], characters: int) -> Iterable[str]:
    """Runs of cells, joined into texts of about this length."""
    held, length = [], 0
    for run in runs:
        held.append(run)
        length += len(run) + 1
        if length >= characters:
            yield JOIN.join(held)
            held, length = [], 0
    if held:
        yield JOIN.join(held)
