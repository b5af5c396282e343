"""The cheapest sites that make a stage large enough: a knapsack, solved on a core around the greedy choice."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.transport.check.covers import Cover, Forgone

#: The first core has so many sites on each side of the greedy choice's last one.
_SIDE = 5


def open_enough(cover: Cover, values: Floats, is_open: Mask, is_free: Mask, forgone: Forgone) -> float:
    """Add free sites to those that are open. Gives the stage's capacity."""
    if cover.choices is not None:
        is_open[cover.sites] = cover.choices[cover.by_choice(values, is_open, is_free, forgone).argmin()]
        return cover.bypass + float(cover.capacities @ is_open[cover.sites])
    capacity, steps = cover.shortfall(is_open, forgone)
    is_left = is_free[cover.sites] & ~is_open[cover.sites] & (cover.weights > 0)
    if not (steps and is_left.any()):
        return capacity
    sites, weights = cover.sites[is_left], np.minimum(cover.weights[is_left], steps)
    order = np.argsort(values[sites] / weights)
    sites, weights = sites[order], weights[order]
    costs, reach = values[sites], np.append(0, np.cumsum(weights))
    losses = forgone.loss(capacity + cover.step * np.arange(steps + 1))
    totals = np.append(0, np.cumsum(costs)) + losses[np.minimum(reach, steps)]
    count = int(totals.argmin()) if totals[-1] < np.inf else len(sites)
    is_taken = np.arange(len(sites)) < count
    if totals[-1] < np.inf and weights.min() < weights.max():
        price = costs[max(count - 1, 0)] / weights[max(count - 1, 0)]
        reduced = costs - price * weights
        floor = np.minimum(reduced, 0).sum() + (losses + price * np.arange(steps + 1)).min()
        core = np.arange(max(count - _SIDE, 0), min(count + _SIDE, len(sites)))
        cost = _improve(is_taken, core, costs, weights, losses)
        # A better choice differs from the linear one only in sites whose reduced costs are within the gap.
        in_doubt = np.flatnonzero((np.abs(reduced) < cost - floor) | (is_taken != (reduced <= 0)))
        if len(in_doubt) and (in_doubt[0] < core[0] or in_doubt[-1] > core[-1]):
            _improve(is_taken, in_doubt, costs, weights, losses)
    is_open[sites[is_taken]] = True
    return capacity + cover.step * float(weights[is_taken].sum())


def _improve(is_taken: Mask, core: Ints, costs: Floats, weights: Ints, losses: Floats) -> float:
    """Choose anew among the core, by dynamic programming. Gives the whole choice's cost."""
    is_taken[core] = False
    losses, own = losses[min(int(weights[is_taken].sum()), len(losses) - 1) :], weights[core].tolist()
    steps = min(len(losses) - 1, sum(own))
    table = np.empty((len(core) + 1, steps + 1 + max(own)))
    table[0, :steps], table[:, steps:] = losses[:steps], losses[steps]
    for before, after, cost, weight in zip(table, table[1:], costs[core].tolist(), own, strict=False):
        np.minimum(before[:steps], before[weight : weight + steps] + cost, out=after[:steps])
    total, reached = float(costs[is_taken].sum() + table[-1, 0]), 0
    while reached < steps and (last := int(table[:, reached].argmin())):
        is_taken[core[last - 1]], reached, table = True, reached + own[last - 1], table[:last]
    return total
