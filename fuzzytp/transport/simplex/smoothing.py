"""A guess at a large sparse network's potentials, from a smoothed problem.

An arc is full below a reduced cost of −ε, empty above ε, and fills evenly between. Newton's method finds the potentials
at which that balances every node. Then ε shrinks, and the arcs that are far from it are settled and dropped.
"""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, Ints, sums

_SHRINKING, _MOST_LEVELS, _NEWTON_STEPS = 0.4, 12, 3
#: Arcs stay in play within this many times ε.
_IN_PLAY = 3
#: An optimum has about one arc a node that is neither full nor empty. The guess is done at this many.
_SHARP = 1.6


def net_outflow(nodes: int, tails: Ints, heads: Ints, flows: Floats) -> Floats:
    return sums(tails, flows, nodes) - sums(heads, flows, nodes)


def _most_carried(excess: Floats, tails: Ints, heads: Ints, capacity: Floats) -> Floats:
    """No arc carries more than can reach its tail, or leave its head. One without any limit gets a usual amount."""
    inflow, outflow = (
        np.bincount(ends, capacity, len(excess)) + np.maximum(sign * excess, 0)
        for ends, sign in ((heads, 1), (tails, -1))
    )
    most = np.minimum(capacity, 2 * np.minimum(inflow[tails], outflow[heads]))
    sample = most[:: 1 + len(most) // 10_000]
    return np.where(most < 2.0**62, most, 4 * np.percentile(np.append(sample[sample < 2.0**62], 1), 90))


def _newton_step(gaps: Floats, tails: Ints, heads: Ints, weights: Floats, width: float) -> Floats:
    """Conjugate gradients on the Laplacian of the arcs that are filling. The damping keeps a step within the width."""
    nodes = len(gaps)
    diagonal = np.bincount(tails, weights, nodes) + np.bincount(heads, weights, nodes)
    damping = np.abs(gaps) / width + 1e-9 * diagonal.mean() + 1e-300
    step, residual, diagonal = np.zeros(nodes), gaps.copy(), diagonal + damping
    direction = residual / diagonal
    first = size = float((residual * direction).sum())
    for _ in range(25 if len(tails) < 8 * nodes else 6):
        if size <= 1e-3 * first:
            break
        change = net_outflow(nodes, tails, heads, weights * (direction[tails] - direction[heads])) + damping * direction
        length = size / float((direction * change).sum())
        step += length * direction
        residual -= length * change
        before, size = size, float((residual * residual / diagonal).sum())
        direction = residual / diagonal + size / before * direction
    return step


def potentials(
    excess: Ints | Floats, tails: Ints, heads: Ints, costs: Ints | Floats, capacity: Ints | Floats
) -> Floats:
    """With cost + p[tail] − p[head] as the reduced cost."""
    nodes, left, rates = len(excess), excess.astype(float), costs.astype(float)
    most, found = _most_carried(left, tails, heads, capacity.astype(float)), np.zeros(nodes)
    epsilon = max(float(np.median(rates[:: 1 + len(rates) // 10_000])), 1.0)
    for _ in range(_MOST_LEVELS):
        for _ in range(_NEWTON_STEPS):
            reduced = rates + found[tails] - found[heads]
            gaps = net_outflow(nodes, tails, heads, most * np.clip(0.5 - reduced / (2 * epsilon), 0, 1)) - left
            filling = np.flatnonzero(np.abs(reduced) < epsilon)
            found += _newton_step(gaps, tails[filling], heads[filling], most[filling] / (2 * epsilon), 2 * epsilon)
        if len(filling) < _SHARP * nodes or epsilon < 0.5:
            break
        reduced, epsilon = rates + found[tails] - found[heads], epsilon * _SHRINKING
        left -= net_outflow(nodes, tails, heads, most * (reduced < -_IN_PLAY * epsilon))
        kept = np.flatnonzero(np.abs(reduced) <= _IN_PLAY * epsilon)
        tails, heads, rates, most = tails[kept], heads[kept], rates[kept], most[kept]
    return found
