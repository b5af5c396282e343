"""Side constraints: every limit on a sum that flow conservation and the bounds of single arcs cannot express."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzytp.arrays import Floats, Ints, Mask, sums

#: What a pair of limits belongs to, such as supply, demand, route, hub or mode. The models put each into words.
Kind = str


class Limits(NamedTuple):
    """The least and the most that each of several sums may be."""

    low: Floats
    high: Floats

    @classmethod
    def up_to(cls, high: Floats) -> Limits:
        return cls(np.zeros(len(high)), high)

    @classmethod
    def joined(cls, parts: Sequence[Limits]) -> Limits:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, positions: Ints | Mask | slice) -> Limits:
        return Limits(self.low[positions], self.high[positions])

    @property
    def may_fall_short(self) -> Mask:
        """Where the high end is an amount that need not be reached."""
        return (self.low < self.high) & (self.high < np.inf)

    @property
    def binding(self) -> Mask:
        return (self.low > 0) | (self.high < np.inf)


class Terms(NamedTuple):
    """A sparse matrix in coordinate form. No entry is zero, and none is repeated."""

    rows: Ints
    columns: Ints
    coefficients: Floats

    @classmethod
    def ones(cls, rows: Ints, columns: Ints) -> Terms:
        return cls(rows, columns, np.ones(len(rows)))

    @classmethod
    def joined(cls, parts: Sequence[Terms]) -> Terms:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def where(self, kept: Mask | Ints) -> Terms:
        return Terms(self.rows[kept], self.columns[kept], self.coefficients[kept])

    def weighted(self, duals: Floats, count: int) -> Floats:
        """Aᵀ·duals, for `count` columns."""
        return sums(self.columns, self.coefficients * duals[self.rows], count)


NO_TERMS = Terms.ones(np.zeros(0, np.int64), np.zeros(0, np.int64))


@dataclass(frozen=True, eq=False)
class SideConstraints:
    """low ≤ flows·x + passages·p + openings·y ≤ high, a row each.

    In a network, x is the amount on each leg, p what passes through each hub for each product, and y is 1 for a sender
    that is open. In a circulation, x is the flow on each arc. A row's kind and position name it: ("mode", 1) is the
    total of the second mode.
    """

    kinds: NDArray[Any]
    positions: Ints
    limits: Limits
    flows: Terms = NO_TERMS
    passages: Terms = NO_TERMS
    openings: Terms = NO_TERMS

    @classmethod
    def of(cls, kind: Kind, positions: Ints, limits: Limits, **terms: Terms) -> SideConstraints:
        return cls(np.full(len(positions), kind, object), positions, limits, **terms)

    @classmethod
    def joined(cls, parts: Sequence[SideConstraints]) -> SideConstraints:
        if len(parts := list(filter(None, parts))) < 2:
            return parts[0] if parts else NO_CONSTRAINTS
        firsts = np.cumsum([0, *map(len, parts)])
        shifted = (
            [own._replace(rows=own.rows + first) for own in one.terms]
            for one, first in zip(parts, firsts, strict=False)
        )
        return cls(
            np.concatenate([one.kinds for one in parts]),
            np.concatenate([one.positions for one in parts]),
            Limits.joined([one.limits for one in parts]),
            *map(Terms.joined, zip(*shifted, strict=True)),
        )

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def terms(self) -> tuple[Terms, ...]:
        return self.flows, self.passages, self.openings

    @cached_property
    def sizes(self) -> tuple[Floats, Floats]:
        """Each row's least and greatest coefficient, without their signs. Both are 1 for an empty row."""
        rows, _, coefficients = Terms.joined(self.terms)
        least, greatest = np.full(len(self), np.inf), np.zeros(len(self))
        np.minimum.at(least, rows, np.abs(coefficients))
        np.maximum.at(greatest, rows, np.abs(coefficients))
        return np.where(greatest > 0, least, 1), np.where(greatest > 0, greatest, 1)

    @cached_property
    def has_negative(self) -> Mask:
        """The rows, such as shares, in which more on one leg allows or forces more on another."""
        return np.bincount(self.flows.rows[self.flows.coefficients < 0], minlength=len(self)) > 0

    @cached_property
    def counts_sites(self) -> Mask:
        return np.bincount(self.openings.rows, minlength=len(self)) > 0

    def in_amounts(self, whole_units: bool) -> Limits:
        """The most that each row's low end can force to move, and that its high end lets move. Negative terms aside."""
        low, high = (end / self.sizes[0] for end in self.limits)
        low = np.ceil(low) if whole_units else low
        return Limits(np.maximum(low, 0), np.where(self.has_negative, np.inf, high))

    def where(self, kept: Mask) -> SideConstraints:
        renumbered, fewer = np.cumsum(kept) - 1, (own.where(kept[own.rows]) for own in self.terms)
        terms = (own._replace(rows=renumbered[own.rows]) for own in fewer)
        return SideConstraints(self.kinds[kept], self.positions[kept], self.limits.take(kept), *terms)


NO_CONSTRAINTS = SideConstraints.of("", np.zeros(0, np.int64), Limits.up_to(np.zeros(0)))
