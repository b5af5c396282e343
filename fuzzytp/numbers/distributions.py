"""Probability and uncertainty distributions as numbers. The cut at level α runs from Q(α/2) to Q(1 − α/2).

Their `points` are a triangle that stands in wherever a bounded number is needed: the quantiles at `TAIL`, at a half
and at 1 − `TAIL`. A uniform distribution is exactly its triangle.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask, without_noise
from fuzzytp.errors import InputError, canonical, did_you_mean, excerpt
from fuzzytp.numbers import shapes
from fuzzytp.numbers.families import FAMILIES, Family
from fuzzytp.numbers.figures import Decimals, figure

TAIL = 0.01
#: No share is nearer to 0 or 1 than this, so that every quantile is finite.
_EDGE = 2.0**-53
_NAMES = [family.name for family in FAMILIES]
_ALIASES = {"log-normal": "lognormal", "uncertainnormal": "uncertain-normal"}


class Distributions(NamedTuple):
    """A row for each: its family's position from 1, and two parameters. Methods take a row for each, or one for all."""

    rows: Floats

    def _by_family(self) -> Iterator[tuple[Ints, Family, Floats, Floats]]:
        for k, family in enumerate(FAMILIES, 1):
            if len(where := np.flatnonzero(self.rows[:, 0] == k)):
                yield where, family, self.rows[where, 1:2], self.rows[where, 2:]

    def _apply(self, formula: str, *figures: Floats) -> Floats:
        found = np.zeros((len(self.rows), figures[0].shape[-1] if figures else 1))
        with np.errstate(divide="ignore", over="ignore"):
            for where, family, p, q in self._by_family():
                found[where] = getattr(family, formula)(p, q, *(own[where] if own.ndim > 1 else own for own in figures))
        return found

    @property
    def mean(self) -> Floats:
        return self._apply("mean")[:, 0]

    @property
    def is_bounded(self) -> Mask:
        return np.isin(self.rows[:, 0], [k for k, family in enumerate(FAMILIES, 1) if family.support is None])

    def quantile(self, shares: Floats) -> Floats:
        return self._apply("quantile", shares.clip(_EDGE), (1 - shares).clip(_EDGE))

    def cut(self, levels: Floats) -> tuple[Floats, Floats]:
        """Both ends, at levels above 0."""
        return self._apply("quantile", levels / 2, 1 - levels / 2), self._apply("quantile", 1 - levels / 2, levels / 2)

    def share(self, values: Floats) -> Floats:
        """The distribution function."""
        return self._apply("share", values)

    def integral(self, shares: Floats) -> Floats:
        """Of the quantile function, from 0 to each share."""
        inner = self._apply("integral", shares.clip(_EDGE), (1 - shares).clip(_EDGE))
        return np.where(shares <= 0, 0, np.where(shares >= 1, self.mean[:, None], inner))

    def scaled(self, factors: Floats) -> Distributions:
        """By a factor above 0 for each."""
        rows = self.rows.copy()
        for where, family, p, q in self._by_family():
            rows[where, 1:] = np.hstack(family.scaled(p, q, factors[where, None]))
        return Distributions(without_noise(rows))


def read(written: str, inside: str, decimals: Decimals) -> tuple[Sequence[float], Sequence[float]]:
    """Its row and its points, from a family's name and what stands in the brackets after it."""
    name, shown = _ALIASES.get(canonical(written), canonical(written)), excerpt(f"{written}({inside})")
    if name not in _NAMES:
        advice = did_you_mean(name, _NAMES, 0.6) or " Write normal(mean,sd), or uncertain-normal(e,σ)." * (name == "n")
        raise InputError(
            f"{shown} is no number, and {excerpt(written)} is none of the distributions: {', '.join(_NAMES)}.{advice}"
        )
    family = FAMILIES[_NAMES.index(name)]
    if ";" in inside or ("," not in family.symbols and decimals.comma_is_decimal):
        values = [figure(piece, decimals) for piece in inside.split(";")]
    else:
        values = [figure(piece, decimals.between_commas()) for piece in inside.split(",")]
    parameters = [value for value in values if value is not None and abs(value) <= math.sqrt(shapes.LARGEST)]
    if len(parameters) != len(values) or len(values) != 1 + family.symbols.count(","):
        raise InputError(
            f"{shown} does not give the figures of {name}({family.symbols}). Write it like {name}({family.example})."
        )
    p, q = (*parameters, 0.0)[:2]
    if not family.allows(p, q):
        raise InputError(f"{shown} is no distribution: {family.rule}. Write it like {name}({family.example}).")
    row = _NAMES.index(name) + 1, p, q
    if family.support is None:
        return row, (p, (p + q) / 2, q)
    shares, one = np.array([TAIL, 0.5, 1 - TAIL]), np.ones(1)
    return row, family.quantile(p * one, q * one, shares, shares[::-1]).tolist()
