"""Many cells at once: text or Python values to a FuzzyArray, with faults that name the cell.

Cells in a plain spelling are converted by array operations. Whatever those cannot vouch for goes to
`notation.read`, so the size of a table changes neither a value nor a message.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Ints
from fuzzytp.errors import Faults, InputError, Note, counted, excerpt
from fuzzytp.numbers import notation
from fuzzytp.numbers.array import Builder, FuzzyArray
from fuzzytp.numbers.figures import Decimals
from fuzzytp.numbers.number import FuzzyNumber, exact

#: Cells travel as one string, joined by this.
JOIN = "\n"
#: Below this many cells, array operations cost more than they save.
FEW = 64
BATCH_CHARACTERS = 1 << 19

_FIGURE_BYTES = b"0123456789.+-eE"
_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"000000000")
_SEPARATORS_TO_COMMA = bytes.maketrans(b"()[];\n", b"    ,,")


class Role(NamedTuple):
    """What a run of cells is for. `blank` is the fault for a cell without a number, if it is one."""

    blank: str | None
    notes_empty: bool = False


COST = Role(None, notes_empty=True)
OPTIONAL = Role(None)
AMOUNT = Role("Write the amount, or 0 for none.")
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


class _Spelling(NamedTuple):
    points: int
    lists: int = 1
    has_height: bool = False
    swaps: tuple[tuple[bytes, bytes], ...] = ()


@lru_cache(maxsize=256)
def _spelling(skeleton: bytes) -> _Spelling | None:
    """How to convert cells that look like this once their figures are taken out."""
    skeleton = skeleton.strip()
    if not skeleton:
        return _Spelling(1)
    if re.fullmatch(rb"\( +\)|\[ +\]", skeleton) and len(skeleton) <= 9:
        return _Spelling(len(skeleton) - 1, swaps=((b" ", b","),))
    if re.fullmatch(rb"[(\[](;{2,7}|(; ){2,7})[)\]]", skeleton):
        return _Spelling(skeleton.count(b";") + 1)
    match = re.fullmatch(rb"[(\[](,{1,7}|(?:, ){1,7})(?:(; ?)|(\)\(\1))?[)\]]", skeleton)
    if not match:
        return None
    count = match[1].count(b",") + 1
    if (match[2] or match[3]) and count < 3:
        return None
    if match[3]:
        return _Spelling(count, lists=2, swaps=((b")(", b","),))
    return _Spelling(count, has_height=bool(match[2]))


class Cells:
    """Reads one file's cells, and gathers its faults and notes."""

    def __init__(self, decimals: Decimals | None = None) -> None:
        self.decimals = decimals or Decimals()
        self.faults = Faults()
        self._remarks: dict[str, tuple[str, int]] = {}

    def values(self, values: Iterable[object], place: Callable[[int], str], role: Role) -> FuzzyArray:
        texts = [as_text(value) for value in values]
        step = 1 << 14
        runs = (JOIN.join(texts[start : start + step]) for start in range(0, len(texts), step))
        return self.runs(runs, len(texts), place, role)

    def runs(self, runs: Iterable[str], size: int, place: Callable[[int], str], role: Role) -> FuzzyArray:
        """Read `size` cells that arrive as runs of joined text."""
        builder, start, currencies = Builder(size), 0, dict[str, int]()
        for batch in _batches(runs):
            count = batch.count(JOIN) + 1
            left = np.arange(count) if count < FEW else self._convert_plain(batch, count, start, builder)
            if len(left):
                texts = batch.split(JOIN)
                numbers = [self._one(texts[k], start + k, place, role, currencies) for k in left.tolist()]
                builder.put_numbers(start + left, numbers)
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
            elif empty and role.notes_empty:
                self._remark("empty-cell", lambda: place(position))
            return None
        try:
            reading = notation.read(text, self.decimals)
        except InputError as fault:
            self.faults.add(place(position), str(fault))
            return None
        if reading.height_guessed:
            self._remark("height-guessed", lambda: f"{place(position)}: {excerpt(text)} was read as {reading.number}")
        for sign in reading.currencies:
            currencies.setdefault(sign, position)
        return reading.number

    def _remark(self, code: str, describe: Callable[[], str]) -> None:
        first, count = self._remarks.get(code) or (describe(), 0)
        self._remarks[code] = first, count + 1

    def notes(self) -> list[Note]:
        advice = {
            "empty-cell": " is empty, so that route is closed{}. Write 0 for a free route, or - to close it.",
            "height-guessed": ", its last value being a height{}. A semicolon before a height says so.",
        }
        notes = list(self.decimals.notes)
        for code, (first, count) in self._remarks.items():
            others = f" (likewise {counted(count - 1, 'other cell')})" if count > 1 else ""
            notes.append(Note(code, first + advice[code].format(others)))
        return notes

    def _convert_plain(self, batch: str, count: int, start: int, builder: Builder) -> Ints:
        """Convert the plainly spelt cells of a batch, and return the positions of the others."""
        data = batch.encode("ascii", "replace")
        shape = data.translate(_DIGITS_TO_ZERO)
        if b".000" in shape and not self.decimals.point_is_decimal:
            return np.arange(count)
        skeletons = data.translate(None, _FIGURE_BYTES)
        first = skeletons.partition(b"\n")[0]
        if skeletons + b"\n" == (first + b"\n") * count and (part := _convert(data, count, first)) is not None:
            builder.put(slice(start, start + count), part)
            return _unsure(part, data)
        cells = np.array(data.split(b"\n"), dtype=object)
        kinds = skeletons.split(b"\n")
        labels = {kind: label for label, kind in enumerate(set(kinds))}
        groups = np.fromiter(map(labels.__getitem__, kinds), np.int64, count)
        groups[(cells == b"") | (cells == b"-")] = -1
        done = np.zeros(count, bool)
        for kind, label in labels.items():
            if _spelling(kind) and len(where := np.flatnonzero(groups == label)):
                text = b"\n".join(cells[where])
                if (part := _convert(text, len(where), kind)) is not None:
                    builder.put(start + where, part)
                    done[where] = True
                    done[where[_unsure(part, text)]] = False
        return np.flatnonzero(~done)


def _batches(runs: Iterable[str]) -> Iterable[str]:
    held, length = [], 0
    for run in runs:
        held.append(run)
        length += len(run) + 1
        if length >= BATCH_CHARACTERS:
            yield JOIN.join(held)
            held, length = [], 0
    if held:
        yield JOIN.join(held)


def _unsure(part: FuzzyArray, text: bytes) -> Ints:
    """The converted cells that the notation may read otherwise, or refuse."""
    if part.kinds != [1] and re.search(rb",0\d\d", text):  # (1,000,2,000) is not four points
        return np.arange(len(part))
    return part.doubtful()


def _convert(text: bytes, cells: int, skeleton: bytes) -> FuzzyArray | None:
    """Cells of one spelling as an array, unchecked. None if any is not as its skeleton promised."""
    spelling = _spelling(skeleton)
    if spelling is None:
        return None
    if spelling.points == 1 and text.count(b"..") == cells and b"..." not in text:
        spelling, text = _Spelling(2), text.replace(b"..", b",")
        if text.translate(None, _FIGURE_BYTES + b" ") + b"\n" != b",\n" * cells:
            return None
    elif spelling.points > 1:
        # No figure may stand outside its cell's brackets.
        bare = skeleton.strip()
        head, tail = skeleton[: skeleton.index(bare[:1]) + 1], skeleton[skeleton.rindex(bare[-1:]) :]
        if text.count(tail + b"\n" + head) != cells - 1 or not (text.startswith(head) and text.endswith(tail)):
            return None
    for old, new in spelling.swaps:
        text = text.replace(old, new)
    per_cell = spelling.points * spelling.lists + spelling.has_height
    if not text.strip():
        return None
    try:
        values = np.loadtxt([text.translate(_SEPARATORS_TO_COMMA).decode()], delimiter=",", ndmin=1)
        values = values.reshape(cells, per_cell)
    except ValueError:
        return None
    if spelling.has_height:
        return FuzzyArray.uniform(values[:, :-1], values[:, -1])
    return FuzzyArray.uniform(values.reshape(cells, spelling.lists, spelling.points))
