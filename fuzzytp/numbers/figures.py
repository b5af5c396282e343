"""Single figures as people write them: decimal marks, thousands separators, fractions, currencies."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property

from fuzzytp.errors import InputError, Note

_PLAIN = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED = r"(?a)([+-]?(?:[1-9]\d{0,2}([ ,.'_])\d{3}(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}))(?:([.,])(\d*))?"
_CODES = "USD|EUR|GBP|INR|JPY|CNY|RMB|CHF|CAD|AUD|BRL|RUB|SEK|NOK|DKK|PLN|CZK|TRY|IDR|MXN|ZAR|NGN|PKR|BDT"
_CURRENCY = rf"(?i)(?:US|R|C|A|NZ|HK)?[$€£¥₹₽₩₺₦₱₫₴₪฿]|(?<![a-z])(?:{_CODES}|Rs|Rp|kr|zł|Kč|руб|TL)(?![a-z])\.?"
_TYPOGRAPHY = {
    **dict.fromkeys(map(ord, "‐‑‒–—―−﹣"), "-"),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"), ""),
    **dict.fromkeys(map(ord, "’‘"), "'"),
    **dict.fromkeys(map(ord, "⟨〈〈"), "("),
    **dict.fromkeys(map(ord, "⟩〉〉"), ")"),
    ord("⁄"): "/",
    ord("…"): "..",
    # Full-width forms only. Normalising everything would turn 10² into 102 and 1½ into 11/2.
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},
}

# A figure that can be read only with one decimal mark. A comma counts where it cannot separate
# points: in a cell of its own, or beside a semicolon or a range sign.
_POINT_PROOF = r"(?<![\d.])(?:\d+\.(?:\d\d?|\d{4,})|(?:0|\d{4,})\.\d+)(?!\.?\d)|\d,\d{3}\.\d"
_COMMA_FIGURE = r"(?:\d+,(?:\d\d?|\d{4,})|(?:0|\d{4,}|[\d.]+\.\d{3}),\d+)"
_COMMA_PROOF = (
    rf"(?m)(?:^[^\d(\[\n]{{0,5}}(?:\d{{1,3}} )?|[(\[;] ?-?|\.\.|±){_COMMA_FIGURE}(?:[^\d)\]\n]{{0,5}}$| ?;|\.\.|±)"
)
_BARE_LIST = r"(?m)^(?!\d{1,3}(?:[, ]\d{3})+(?:[.,]\d+)?$)[\d.]+(?:(?:, ?| )[\d.]+){2,}$"


def tidy(text: str) -> str:
    """Undo what typesetting and pasting do to a number."""
    if not text.isascii():
        text = "".join(
            str(unicodedata.decimal(char)) if char.isdecimal() else char for char in text.translate(_TYPOGRAPHY)
        )
    return " ".join(text.split())


def without_currency(text: str) -> tuple[str, set[str]]:
    """The text less its currency signs, and those signs."""
    signs = {sign.upper().rstrip(".") for sign in re.findall(_CURRENCY, text)}
    if not signs:
        return text, signs
    if re.search(rf"\d(?:{_CURRENCY.removeprefix('(?i)')})\d", text, re.IGNORECASE):
        return text, set()
    return re.sub(r"(?<![\d\s])([+-]) |^([+-]) ", r"\1\2", tidy(re.sub(_CURRENCY, "", text))), signs


class Decimals:
    """Settles what 1,234 and 1.234 mean in one file.

    The user's word comes first, then the file's other figures (`texts`, one cell per line), then
    `habits`: what a mark before three digits usually is in this kind of file. Failing all that, the
    figure is refused.
    """

    def __init__(self, mark: str | None = None, texts: Callable[[], Iterable[str]] = tuple, habits: str = ".") -> None:
        self._given, self._texts, self._habits = mark, texts, habits
        self.notes: list[Note] = []

    @cached_property
    def _proven(self) -> set[str]:
        if self._given:
            return {self._given}
        for text in self._texts():
            proofs = {".": _POINT_PROOF, ",": _COMMA_PROOF}
            if found := {mark for mark, proof in proofs.items() if mark in text and re.search(proof, text)}:
                return found
        return set()

    @property
    def point_is_decimal(self) -> bool:
        """Whether 1.234 is read as a program would read it."""
        return (len(self._proven) == 1 or (not self._proven and "." in self._habits)) and self.is_decimal(".", "1.234")

    @property
    def comma_is_decimal(self) -> bool:
        return self._proven == {","}

    def between_commas(self) -> Decimals:
        """Commas that separate points show that points are decimal marks, unless the file has shown otherwise."""
        return self if self.comma_is_decimal else Decimals()

    @cached_property
    def _has_bare_lists(self) -> bool:
        return any(re.search(_BARE_LIST, text) for text in self._texts())

    def could_be_points(self, figure: str) -> bool:
        """Whether 1,250,500 could be a triangle. In a table it is not, unless other cells are like 1,2,3."""
        if self._texts is tuple or self._has_bare_lists:
            return True
        self._note_thousands(figure, "If these are points, put brackets around them.")
        return False

    def _note_thousands(self, figure: str, remedy: str) -> None:
        if not self.notes:
            message = f"{figure} was read as {re.sub('[, ]', '', figure)}, and its like in the same way. {remedy}"
            self.notes.append(Note("thousands-separator", message))

    def is_decimal(self, mark: str, figure: str) -> bool:
        if len(self._proven) == 1:
            return mark in self._proven
        if self._proven or mark not in self._habits:
            raise InputError(
                f"{figure} could be {figure.replace(mark, '')} or {figure.replace(mark, '.')}. Drop the "
                "thousands separator, or name the decimal mark with --decimal point or --decimal comma."
            )
        if mark == ",":
            self._note_thousands(figure, "If the comma is a decimal mark, pass --decimal comma.")
        elif self._texts is not tuple and not self.notes:
            message = "Figures such as 1.200 were read as 1.2. If the point marks thousands, pass --decimal comma."
            self.notes.append(Note("decimal-point", message))
        return mark == "."


def figure(text: str, decimals: Decimals) -> float | None:
    """The value of one figure, or None if the text is not one."""
    text = text.strip()
    if doubtful := _EITHER_WAY.fullmatch(text):
        mark = doubtful[1]
        return float(text.replace(mark, "." if decimals.is_decimal(mark, text) else ""))
    if _PLAIN.fullmatch(text):
        return float(text)
    if text.count("/") == 1:
        top, bottom = (figure(part, decimals) for part in text.split("/"))
        return top / bottom if top is not None and bottom else None
    if "." not in text and _PLAIN.fullmatch(pointed := text.replace(",", ".")) and "," not in text[0] + text[-1]:
        return float(pointed)
    if (grouped := re.fullmatch(_GROUPED, text)) and not (grouped[3] and grouped[3] in grouped[1]):
        return float(re.sub(r"[ ,.'_]", "", grouped[1]) + "." + (grouped[4] or ""))
    return None
