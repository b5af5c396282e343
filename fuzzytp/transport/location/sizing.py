"""Which sets of sites are large enough, and keep the counts. Others need not be priced."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask, sums
from fuzzytp.transport.check.covers import by_commodity
from fuzzytp.transport.check.site_bound import Fixing, SiteBound


class Sizing:
    """low ≤ matrix·open ≤ high, with a row for each count, stage and product. A last column is for no site."""

    def __init__(self, bound: SiteBound) -> None:
        network, counts, size = bound.network, bound.network.counts, bound.nobody + 1
        counted, (rows, sites, coefficients) = np.zeros((len(counts), size)), counts.openings
        counted[rows, sites] = coefficients
        needs, supplies = by_commodity(network, bound.served)
        own = supplies[network.hubs.senders].sum(axis=0)
        supplies[network.hubs.senders] = 0
        stages = [sums(cover.sites, cover.capacities, size) for cover in bound.covers]
        self._matrix = np.vstack([counted, *stages, np.pad(supplies.T, ((0, 0), (0, 1)))])
        self._low = np.concatenate([counts.limits.low, [needs.sum() - one.bypass for one in bound.covers], needs - own])
        self._high = np.append(counts.limits.high, np.full(len(self._low) - len(counts), np.inf))
        self._counts = slice(len(counts))

    def _totals(self, is_open: Mask) -> Floats:
        return self._matrix[:, :-1] @ is_open

    def admits(self, is_open: Mask) -> bool:
        return bool(np.all((self._low <= (found := self._totals(is_open))) & (found <= self._high)))

    def keeps_counts(self, is_open: Mask) -> bool:
        found, rows = self._totals(is_open), self._counts
        return bool(np.all((self._low <= found)[rows] & (found <= self._high)[rows]))

    def admits_swaps(self, is_open: Mask, closing: Ints, opening: Ints) -> Mask:
        """For each site to close and each to open."""
        found = np.ones((len(closing), len(opening)), bool)
        for row, total, low, high in zip(self._matrix, self._totals(is_open), self._low, self._high, strict=True):
            after = total - row[closing, None] + row[opening]
            found &= (low <= after) & (after <= high)
        return found

    def rounded(self, shares: Floats, fixing: Fixing) -> Mask:
        """The sites with a share of a half or more, and the next ones as far as the rows ask for them."""
        is_open, totals = fixing.must.copy(), self._totals(fixing.must)
        for site in np.flatnonzero(fixing.free)[np.argsort(-shares[fixing.free], kind="stable")].tolist():
            column = self._matrix[:, site]
            if (shares[site] >= 0.5 or column[totals < self._low].any()) and np.all(totals + column <= self._high):
                is_open[site], totals = True, totals + column
        return is_open
