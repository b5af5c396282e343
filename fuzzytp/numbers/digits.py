"""Floats as text."""

from __future__ import annotations

import contextlib
import contextvars
import math
from collections.abc import Iterator, Sequence

_GROUPING = contextvars.ContextVar("grouping", default=False)


def exact(value: float) -> str:
    """The shortest text that reads back as the same float."""
    return repr(float(value) + 0.0).removesuffix(".0")


class Grouped(str):
    """A figure with its thousands grouped. It keeps its value, so that a table can give a column one precision."""

    value: float


def grouped(value: float, decimals: int | None = None) -> Grouped:
    """By default to about the precision that a manager would quote."""
    if not abs(value) < 1e15 or (decimals is None and abs(value) < 100):
        text = _significant(value)
    elif decimals is None:
        text = f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) < 1e5 else f"{value:,.0f}"
    else:
        text = f"{value + 0.0:,.{decimals}f}" if round(value, decimals) or not value else f"{value:.2g}"
    figure = Grouped(text)
    figure.value = float(value)
    return figure


def decimals_for(column: Sequence[float], least: int = 0) -> int:
    """Enough for a usual entry, and `least` at any size, but none that would be zero in every entry."""
    sizes = sorted(abs(value) for value in column if value and math.isfinite(value))
    usual = sizes[len(sizes) // 2] if sizes else 1
    most = max(least, 0 if usual >= 10_000 else min(max(2, 3 - math.floor(math.log10(usual))), 12))
    return next(
        k for k in range(most + 1) if all(abs(round(size, k) - round(size, most)) <= 1e-15 * size for size in sizes)
    )


@contextlib.contextmanager
def grouping() -> Iterator[None]:
    """Within this, `brief` gives `grouped` figures."""
    token = _GROUPING.set(True)
    try:
        yield
    finally:
        _GROUPING.reset(token)


def brief(value: float) -> str:
    """A figure for people: six significant digits, and never fewer than four decimals' worth."""
    return grouped(value) if _GROUPING.get() else _significant(value)


def _significant(value: float) -> str:
    if 100 <= abs(value) < 1e15:
        return exact(float(f"{round(value, 4):.15g}"))
    return exact(float(f"{value:.6g}"))


def signed(value: float) -> str:
    return "+" * (value > 0) + brief(value)
