"""Each item in one bin, at little cost and within the bins' capacities (the generalised assignment problem).

A local search shifts and swaps items, and pays a penalty for each overload. A penalty rises while its bin stays
overloaded, and all fall once none is, so the search crosses the edge of feasibility again and again (after Yagiura,
Ibaraki and Glover).
"""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, Ints

_ROUNDS, _RISE, _FALL = 150, 1.6, 0.4
#: So many items are tried in each round's swaps, and four times as many in its shifts.
_SWAPPED = 80


def packed(costs: Floats, sizes: Floats, room: Floats, chosen: Ints) -> Ints:
    """The cheapest choice of bins found that fits, or else the last. `chosen` is the start.

    costs: items × bins, infinite where an item cannot go. sizes: items × resources. room: bins × resources.
    """
    chosen, every, random = chosen.copy(), np.arange(len(costs)), np.random.default_rng(0)
    best, least = chosen, np.inf
    regret = np.diff(np.sort(costs, axis=1)[:, :2], axis=1, prepend=np.nan)[:, -1] / (sizes.sum(axis=1) + 1e-300)
    usual = np.median(regret[np.isfinite(regret)]) if np.isfinite(regret).any() else 0
    penalties = np.full(room.shape, float(usual) or 1.0)
    for _ in range(_ROUNDS):
        excess = -room
        np.add.at(excess, chosen, sizes)
        extra = costs - costs[every, chosen][:, None]
        if (fits := not np.any(excess > 0)) and (cost := costs[every, chosen].sum()) < least:
            best, least = chosen.copy(), cost
        extra[every, chosen] = np.inf
        # Those that lose least by moving, and those in overloaded bins, are the likeliest to be picked.
        keys = np.maximum(extra.min(axis=1), usual) * random.random(len(costs)) ** 2
        items = np.argsort(np.where(np.any(excess > 0, axis=1)[chosen], keys / 8, keys))[: 4 * _SWAPPED]
        if not _moved(chosen, items, extra[items], sizes[items], excess, penalties):
            penalties *= _FALL if fits else np.where(excess > 0, _RISE, 1)
    return best


def _moved(chosen: Ints, items: Ints, extra: Floats, sizes: Floats, excess: Floats, penalties: Floats) -> bool:
    """Make the best moves that gain, as long as they touch different bins."""

    def penalty(bins: Ints, more: Floats) -> Floats:
        return np.einsum("...r,...r", penalties[bins], np.maximum(excess[bins] + more, 0) - np.maximum(excess[bins], 0))

    own, bins, few = chosen[items], np.arange(len(excess)), slice(_SWAPPED)
    shifts = extra + penalty(own, -sizes)[:, None] + penalty(bins, sizes[:, None])
    swaps = extra[few][:, own[few]] + penalty(own[few], sizes[few, None] - sizes[few])
    gains = np.hstack([shifts, np.pad(swaps + swaps.T, ((0, len(items) - len(swaps)), (0, 0)))])
    moves, is_touched = gains.argmin(axis=1), np.zeros(len(bins), bool)
    gains, targets = gains.min(axis=1), np.append(bins, own[few])[moves]
    for k in np.argsort(gains)[: np.count_nonzero(gains < -1e-9 * penalties.mean())].tolist():
        if not (is_touched[own[k]] or is_touched[targets[k]]):
            is_touched[own[k]] = is_touched[targets[k]] = True
            chosen[items[k]] = targets[k]
            if moves[k] >= len(bins):
                chosen[items[moves[k] - len(bins)]] = own[k]
    return bool(is_touched.any())
