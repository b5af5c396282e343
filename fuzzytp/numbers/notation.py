"""The written notation: every way to read a text as points, a height and a second list."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from fuzzytp.errors import InputError
from fuzzytp.numbers.digits import exact
from fuzzytp.numbers.figures import Decimals, figure, tidy

LONGEST = 10_000
#: These close a route too, but may only mean that its cost is not known.
MISSING_MARKS = frozenset({"na", "n/a", "n.a."})
CLOSED_MARKS = MISSING_MARKS | frozenset(
    {".", "*", "-", "--", "---", "x", "×", "m", "inf", "+inf", ".inf", "infinity", "∞", "null", "~"}
)

UNMARKED, AT_MOST, AT_LEAST, EXACTLY = range(4)
_RELATIONS = {
    **dict.fromkeys(("<=", "=<", "≤", "≦", "⩽"), AT_MOST),
    **dict.fromkeys((">=", "=>", "≥", "≧", "⩾"), AT_LEAST),
    **dict.fromkeys(("==", "="), EXACTLY),
}
_RELATION = re.compile(rf"\s*'?({'|'.join(_RELATIONS)})")

LR_SUFFIX = re.compile(r"(?i)(?<=[)\]>}]) ?_?\{?L[- ]?R\}?$")
#: A name and its figures, as a distribution is written.
NAMED = re.compile(r"([A-Za-z][A-Za-z _-]{0,30}?) ?[(\[]([^()\[\]]*)[)\]]")
_FAMILY = re.compile(
    r"(?i)\b(?:(?:log|uncertain)[ _-]?)?normal(?= ?[(\[])|\b(?:exponential|uniform|weibull)(?= ?[(\[])"
)
_BRACKETED = re.compile(r"[(\[<{]([^()\[\]<>{}]*)[)\]>}]")
_MONTHS = "jan|feb|fév|m[aä]r|mrz|apr|avr|abr|ma[iy]|jun|jui|jul|aug|aoû|ago|se[pt]|o[ck]t|out|nov|de[cz]|déc|dic|ene"
_DATE = (
    r"(?i)(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d{4}|\d\d))(?:[ T]\d\d?:[\d:]+(?: ?[AP]M)?)?"
    rf"|\d\d?[-/. ]+(?:{_MONTHS})[a-zé]*\.?(?:[-/ ]\d+)?|(?:{_MONTHS})[a-zé]*[-/. ]+\d{{1,4}}|\d\d?:\d\d:\d\d"
)

#: What stands in a workbook's cell whose formula was never worked out.
UNSAVED = "a formula without a saved value"


class Parts(NamedTuple):
    points: list[float]
    height: float | None = None
    outer: list[float] | None = None


def is_closed_mark(text: str) -> bool:
    return len(text) < 20 and tidy(text).lower() in CLOSED_MARKS


def without_relation(text: str) -> tuple[str, int]:
    """The text after a leading <=, >= or =, and which of these it had."""
    found = _RELATION.match(text)
    return (text[found.end() :], _RELATIONS[found[1]]) if found else (text, UNMARKED)


def without_words(text: str) -> str:
    """Less those that belong to a number: a distribution's name, or LR."""
    return _FAMILY.sub("", LR_SUFFIX.sub("", text))


def is_date(text: str) -> bool:
    return len(text) < 40 and re.fullmatch(_DATE, text.strip()) is not None


def why_not(clean: str, shown: str) -> str:
    if without_relation(clean)[1]:
        return f"{shown} has a relation, which goes only before a supply, a demand or a mode's total. Drop it."
    if re.fullmatch(r"[<>] ?[\d.,]+", clean):
        return (
            f"{shown} is not a number. For a supply, a demand or a mode's total, write {clean[0]}={clean[1:].strip()}."
        )
    if clean == UNSAVED:
        return f"{UNSAVED} is no number. Open the workbook in Excel or LibreOffice, and save it."
    if is_date(clean):
        return (
            f"{shown} is a date. Spreadsheets turn a range such as 4-9, or a fraction, into one. "
            "Type the range again as 4..9 or [4,9], which they leave alone."
        )
    if re.fullmatch(r"\([^,; ]+\)", clean) and figure(clean[1:-1], Decimals()) is not None:
        return f"{shown} could be {clean[1:-1]} or, as accountants write it, -{clean[1:-1]}. Drop the brackets."
    if sum(map(clean.count, "([")) != sum(map(clean.count, ")]")):
        return f"{shown} has a bracket without its partner. Write it like (1,2,3)."
    return f"{shown or 'an empty value'} is not a number. Write it like 7, 3/2, 4..9, (1,2,3) or (1,2,3,4;0.5)."


def candidates(text: str, decimals: Decimals) -> Iterator[Parts]:
    """Every way to read the text, the plainest first. They may still be out of order."""
    if whole := _BRACKETED.fullmatch(text):
        found = _listed(whole[1].strip(), decimals)
        yield from (parts for parts in found if len(parts.points) > 1 or text[0] != "(")
    elif len(lists := _BRACKETED.findall(text)) == 2:
        if re.fullmatch(r"\0[ ,;]*\0|[(\[<{] ?\0[ ,;]*\0 ?[)\]>}]", _BRACKETED.sub("\0", text)):
            for inner in _listed(lists[0].strip(), decimals):
                for outer in _listed(lists[1].strip(), decimals):
                    if not (inner.outer or outer.outer or (inner.height and outer.height)):
                        yield Parts(inner.points, outer.height if inner.height is None else inner.height, outer.points)
    elif len(lists) == 1 and re.fullmatch(r"< ?[(\[][^;]*(?:;[^;]*)?[)\]] ?>", text):
        yield from candidates(text[1:-1].strip(), decimals)
    elif len(lists) == 1:
        tall = re.fullmatch(r"[(\[<{] ?[(\[<]([^;]*)[)\]>] ?[;,:]([^;]*)[)\]>}]", text)
        if tall := tall or re.fullmatch(r"[(\[<]([^;]*)[)\]>] ?[;:]([^;()\[\]<>]*)", text):
            yield from _listed(f"{tall[1].strip()};{tall[2].strip()}", decimals)
    else:
        yield from _bare(text, decimals)


def _bare(text: str, decimals: Decimals) -> Iterator[Parts]:
    if (value := figure(text, decimals)) is not None:
        yield Parts([value])
        if not (re.fullmatch(r"[1-9]\d*(?:[ ,][1-9]\d*){2,}", text) and decimals.could_be_points(text)):
            return
    if ends := _range(text, decimals):
        yield Parts(ends)
    elif not is_date(text):
        yield from (parts for parts in _listed(text, decimals) if len(parts.points) > 2)


def _range(text: str, decimals: Decimals) -> list[float] | None:
    """The ends of 1..9, 1-9, 1 to 9 or 5±2."""
    for pattern in (r"(.+?)(?:\.{2,3}| to )(.+)", r"(.*?\d\.?) ?- ?(.+)", r"(.+?)(±|\+/-|\+-)(.+)"):
        if match := re.fullmatch(pattern, text):
            first, last = figure(match[1], decimals), figure(match.groups()[-1], decimals)
            if first is not None and last is not None:
                if len(match.groups()) == 2:
                    return [first, last]
                from decimal import Decimal  # so that 0.3±0.1 starts at 0.2, not 0.19999999999999998

                middle, spread = Decimal(exact(first)), Decimal(exact(last))
                finite = middle.is_finite() and spread.is_finite()
                return [float(middle - spread), float(middle + spread)] if finite else [first, last]
    return None


def _figures(pieces: list[str], decimals: Decimals) -> list[float] | None:
    values = [figure(piece, decimals) for piece in pieces]
    return None if None in values else [value for value in values if value is not None]


def _point_lists(text: str, decimals: Decimals) -> Iterator[list[float]]:
    """The readings of points that commas or spaces separate."""
    plain = re.split(" ?, ?", text) if "," in text else text.split()
    has_thousand = re.search(r"(?<![\d.])[1-9]\d{0,2},0\d\d(?!\d)", text)  # 1,000 is no list of 1 and 0
    # Commas that separate points cannot be decimal marks, so points are.
    if not has_thousand and (values := _figures(plain, decimals.between_commas() if "," in text else decimals)):
        yield values
    if " " in text and re.search(r"\d,\d", text):  # (1,5 2,5 4) or (1,200, 1,500, 2,000)
        pieces = text.split(", ") if ", " in text else text.split()
        try:
            values = _figures(pieces, decimals)
        except InputError:
            values = _figures(pieces, Decimals(mark="."))
        if values and len(values) > 1:
            yield values


def _is_decimal_pair(text: str) -> bool:
    """Nobody writes a height of 1, so 0,5;1 runs from a half to one."""
    return re.fullmatch(r"(?:0|-\d+),\d+ ?; ?1", text) is not None


def _listed(text: str, decimals: Decimals) -> Iterator[Parts]:
    """The readings of what stands between one pair of brackets."""
    pieces = [piece.strip() for piece in text.split(";")]
    if len(pieces) == 1:
        lists = list(_point_lists(text, decimals))
        yield from map(Parts, lists or filter(None, [_range(text, decimals)]))
        return
    if len(pieces) == 2:
        found = []
        for points in _point_lists(pieces[0], decimals):
            height = figure(pieces[1], Decimals()) if pieces[1].count(",") == 0 else None
            if re.fullmatch(r"0,\d+|1,0+", pieces[1]) and len(points) > 2:
                height = float(pieces[1].replace(",", "."))
            if height is not None and (
                len(points) > 2 or (len(points) == 2 and height <= 1 and not _is_decimal_pair(text))
            ):
                found.append(Parts(points, height))
            elif len(points) > 2:
                found += [Parts(points, None, outer) for outer in _point_lists(pieces[1], decimals)]
        yield from found
        if found:
            return
    if values := _figures(pieces, decimals):  # (1,5; 2,5; 4), as decimal-comma countries write it
        yield Parts(values)
