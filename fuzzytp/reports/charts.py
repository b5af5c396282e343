"""The description of a picture that every format draws."""

from __future__ import annotations

import math
from typing import NamedTuple

from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.numbers.digits import brief, grouped

#: Told apart with any common colour blindness (Okabe and Ito, "Color Universal Design").
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")


class Curve(NamedTuple):
    """A membership function. A dashed one is an outer list or a bound, and is not filled."""

    label: str
    x: list[float]
    y: list[float]
    colour: str
    dashed: bool = False


class Mark(NamedTuple):
    label: str
    x: float
    colour: str


class Memberships(NamedTuple):
    title: str
    axis: str
    curves: list[Curve]
    marks: list[Mark]


class Flows(NamedTuple):
    """Each site has a name, a stage counted from the left, and its total in the whole plan, drawn or not.

    Links join two sites' positions, with an amount.
    """

    title: str
    names: list[str]
    stages: list[int]
    links: list[tuple[int, int, float]]
    totals: list[float]


class Map(NamedTuple):
    """Each site has a name and a row of `points`, and the first `senders` of them ship. Links are as in `Flows`."""

    title: str
    names: list[str]
    points: Floats
    is_plane: bool
    senders: int
    starts: Ints
    ends: Ints
    amounts: Floats
    #: Among the senders.
    is_hub: Mask
    is_closed: Mask


class Line(NamedTuple):
    """Points joined in their order."""

    title: str
    x_axis: str
    y_axis: str
    x: list[float]
    y: list[float]


class Timeline(NamedTuple):
    """An amount for each period, under each name."""

    title: str
    periods: list[str]
    series: dict[str, list[float]]


#: Those that are laid out as a `Drawing`.
Drawable = Flows | Map | Timeline
Chart = Memberships | Line | Drawable


def on_axis(value: float) -> str:
    return grouped(value) if abs(value) >= 10_000 else brief(value)


def spaced_ticks(least: float, most: float) -> list[float]:
    """Fewer where the figures are long."""
    return ticks(least, most, 5 if max(-least, most) >= 1e6 else 7)


def ticks(least: float, most: float, count: int = 7) -> list[float]:
    """Round values, at most about `count` of them."""
    rough = (most - least) / count
    power = 10 ** math.floor(math.log10(rough))
    step = next(size * power for size in (1, 2, 5, 10, 20) if size * power >= rough)
    return [k * step for k in range(math.ceil(least / step), math.floor(most / step) + 1)]
