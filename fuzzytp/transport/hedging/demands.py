"""Demands that are not known when goods are delivered, and what it is expected to cost to miss them."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.transport.tables import TOLERANCE

#: A distribution's greatest demand is the one that it exceeds with this chance.
_NEVER = 1e-9
#: A slice that is thinner than this share of the tail beyond it has its mean at its middle, but for rounding.
_THIN = 1e-4


class Distributions(Protocol):
    """Each method takes a row of figures for each: the quantile function, its inverse, and its integral from 0."""

    @property
    def mean(self) -> Floats: ...
    @property
    def is_bounded(self) -> Mask: ...
    def quantile(self, shares: Floats) -> Floats: ...
    def share(self, values: Floats) -> Floats: ...
    def integral(self, shares: Floats) -> Floats: ...


class Demands(NamedTuple):
    """Each of the `inlets` has `spans`: pairs of values, each with an equal share of its credibility spread evenly.

    `shortage` and `overstock` are costs per unit, and their sum is not negative. The demands at the positions
    in `distributions` follow those, and their spans only tell their width.
    """

    inlets: Ints
    spans: Floats
    shortage: Floats
    overstock: Floats
    distributions: tuple[Ints, Distributions] | None = None

    def greatest(self, supply: float = np.inf) -> Floats:
        """A distribution's is cut off at the whole `supply` too, since it can lie far out."""
        found = self.spans[:, -1].copy()
        if self.distributions:
            where, laws = self.distributions
            far = np.minimum(laws.quantile(np.array([1 - _NEVER]))[:, 0], supply)
            found[where] = np.where(laws.is_bounded, found[where], far)
        return found

    @property
    def elasticity(self) -> float:
        """About how much less is worth delivering in all, if every price rises by 1."""
        both = self.shortage + self.overstock
        return float((np.ptp(self.spans, axis=1)[both > 0] / both[both > 0]).sum())

    def quantile(self, shares: Floats) -> Floats:
        """Q(β), for a row of shares for each demand."""
        count = self.spans.shape[1] // 2
        span = np.minimum(count * shares, count - 1).astype(np.int64)
        first = 2 * (span + count * np.arange(len(shares))[:, None])
        start, end = self.spans.take(first), self.spans.take(first + 1)
        found = start + (count * shares - span) * (end - start)
        if self.distributions:
            where, laws = self.distributions
            found[where] = laws.quantile(shares[where])
        return found

    def _means(self, cuts: Floats) -> Floats:
        """Of the slices between rising shares, none of which holds a bend."""
        middles = (cuts[:, 1:] + cuts[:, :-1]) / 2
        means = self.quantile(middles)
        if self.distributions:
            where, laws = self.distributions
            widths, tails = np.diff(cuts[where]), np.minimum(middles, 1 - middles)[where]
            means[where] = np.divide(
                np.diff(laws.integral(cuts[where])), widths, out=means[where], where=widths > _THIN * tails
            )
        return means

    def covered(self, amounts: Floats) -> Floats:
        """The inverse: the credibility that each of a row of amounts covers its demand."""
        low, width = self.spans[:, None, ::2], (self.spans[:, 1::2] - self.spans[:, ::2])[:, None]
        above = amounts[:, :, None] - low
        shares = np.divide(above, width, out=1.0 * (above >= -TOLERANCE * np.abs(low)), where=width > 0)
        found = shares.clip(0, 1).mean(axis=2)
        if self.distributions:
            where, laws = self.distributions
            found[where] = laws.share(amounts[where])
        return found

    def worthwhile(self, prices: Floats) -> Floats:
        """For a row of prices: the β up to which a unit saves as much as it costs, which is the newsvendor's ratio."""
        both = (self.shortage + self.overstock)[:, None]
        return np.divide(self.shortage[:, None] - prices, both, out=np.zeros(prices.shape), where=both > 0).clip(0, 1)

    def expected(self, delivered: Floats) -> tuple[Floats, Floats]:
        """The mean amounts that are short, and left over."""
        low, high, amount = self.spans[:, ::2], self.spans[:, 1::2], delivered[:, None]
        inside, width = np.clip(amount, low, high), np.where(high > low, 2 * (high - low), 1)
        short = (high - inside) ** 2 / width + np.maximum(low - amount, 0)
        over = (inside - low) ** 2 / width + np.maximum(amount - high, 0)
        short, over = short.mean(axis=1), over.mean(axis=1)
        if self.distributions:
            where, laws = self.distributions
            shares = laws.share(amount[where])
            over[where] = np.maximum(amount[where] * shares - laws.integral(shares), 0)[:, 0]
            short[where] = np.maximum(over[where] + laws.mean - delivered[where], 0)
        return short, over

    def expected_costs(self, delivered: Floats) -> tuple[Floats, Floats]:
        short, over = self.expected(delivered)
        return self.shortage * short, self.overstock * over

    def tiers(self, cuts: Floats, finest: float, top: Floats, *, whole: bool) -> tuple[Floats, Floats, Floats]:
        """With β sliced at the `cuts` and each slice at its mean: the tiers from 0 to `top`, and the cost at `top`.

        No slice is thinner than `finest`. A tier has a width, and a cost for each unit of it that is not delivered.
        For `whole` amounts, a slice is shared out between the two nearest, which changes no cost at a whole amount.
        """
        count = self.spans.shape[1] // 2
        bends = np.broadcast_to(np.linspace(0, 1, count + 1), (len(top), count + 1))
        cuts = np.sort(cuts.clip(0, 1), axis=1)
        is_needless = (np.abs(cuts - np.rint(count * cuts) / count) < finest) | (np.diff(cuts, prepend=0) < finest)
        cuts = np.sort(np.hstack([bends, np.where(is_needless, 0, cuts)]), axis=1)
        weights, means = np.diff(cuts, axis=1), self._means(cuts)
        if whole:
            means, weights = (
                np.hstack([np.floor(means), np.floor(means) + 1]),
                np.hstack([weights * (1 - means % 1), weights * (means % 1)]),
            )
            order = np.argsort(means, axis=1)
            means, weights = np.take_along_axis(means, order, 1), np.take_along_axis(weights, order, 1)
        none = np.zeros((len(top), 1))
        means = np.maximum.accumulate(np.where(weights > 0, means, -np.inf), axis=1).clip(np.floor(self.quantile(none)))
        beyond = means - top[:, None]
        at_top = self.shortage * (weights * beyond.clip(0)).sum(axis=1) - self.overstock * (
            weights * beyond.clip(None, 0)
        ).sum(axis=1)
        widths = np.diff(np.hstack([none, means.clip(0, top[:, None]), top[:, None]]), axis=1)
        above = np.hstack([np.cumsum(weights[:, ::-1], axis=1)[:, ::-1], none])
        return widths, self.shortage[:, None] * above - self.overstock[:, None] * (1 - above), at_top
