"""The optimum on a chosen set of cells, to full precision, from an engine that knows only int64."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.transport import scaling
from fuzzytp.transport.balance import Balanced, Flow
from fuzzytp.transport.check.table_proof import TOLERANCE
from fuzzytp.transport.simplex import lemon
from fuzzytp.transport.tables import EPSILON, Prices


class Optimum(NamedTuple):
    """No chosen cell's reduced cost is on the wrong side of zero by more than `precision`."""

    flow: Flow
    prices: Prices
    precision: float


def solve(balanced: Balanced, cells: Ints, guess: Prices | None = None) -> Optimum:
    """`cells` are positions in the balanced table, in rising order. A good `guess` only saves time.

    Costs are rounded to as many bits as the engine takes. Where that is too coarse, as with 1e32 beside
    1e-3, the exact reduced costs are solved for again on a finer scale. Those beyond a few times nodes ×
    error are clipped, since no optimal plan can differ from this one on their cells (Goldberg and Tarjan's
    arc fixing).
    """
    rows, columns = np.divmod(cells, balanced.shape[1])
    costs, capacity = balanced.arcs(rows, columns)
    sizes = np.abs(costs)
    smallest = float(sizes.min(where=sizes > 0, initial=np.inf))
    if guess is not None and guess.error > 1e4 * EPSILON * np.median(sizes[:: 1 + len(sizes) // 100]):
        guess = None  # the potentials would inherit its needless size
    units, prices, error = _solve_rounded(balanced, rows, columns, costs, capacity, guess)
    while True:
        used, shipped = np.flatnonzero(units), float(units.sum(where=balanced.real(rows, columns)))
        mean = float(sizes[used] @ units[used]) / shipped if shipped else 0.0
        precision = TOLERANCE / 10 * (min(mean or smallest / 1e4, 1e4 * smallest) if sizes.any() else 1.0)
        precision = max(precision, 1e-290)
        if error > precision:
            reach = 8 * sum(balanced.shape)
            reduced = prices.reduced(rows, columns, costs, precision / 100, within=2 * reach * error)
            error = max(reduced[used].max(initial=0), -reduced[units < capacity].min(initial=0))
        if error <= precision:
            return Optimum(Flow(rows[used], columns[used], units[used]), prices, precision)
        clipped = np.clip(reduced, -reach * error, reach * error)
        units, correction, rounding = _solve_rounded(balanced, rows, columns, clipped, capacity)
        prices, error = prices + correction, 2 * rounding + scaling.NOISE * reach * error


def _solve_rounded(
    balanced: Balanced, rows: Ints, columns: Ints, costs: Floats, capacity: Ints, guess: Prices | None = None
) -> tuple[Ints, Prices, float]:
    """Units, potentials, and the most by which rounding changed a cost."""
    (height, width), bits = balanced.shape, lemon.cost_bits(sum(balanced.shape)) - 1
    largest = float(np.abs(costs).max(initial=0))
    if guess is not None:
        largest = 2 * (largest + float(np.abs(guess.u).max() + np.abs(guess.v).max()))
    # Short decimals are kept exact, so that their potentials come out as short decimals too.
    decimal = scaling.common_denominator(costs[:100]) and scaling.common_denominator(costs)
    if decimal and decimal * largest < 2**bits:
        scale, multiplier, error = decimal, 1, scaling.NOISE * largest
    else:
        exponent = min(scaling.exponent_for(largest, bits), 1000)
        scale, multiplier, error = 1 << max(exponent, 0), 1 << max(-exponent, 0), 2.0 ** (-exponent - 1)

    def rounded(values: Floats) -> Ints:
        return np.rint(values * (scale / multiplier)).astype(np.int64)

    wholes, u, v = rounded(costs), np.zeros(height, np.int64), np.zeros(width, np.int64)
    if guess is not None:
        # The engine starts from nothing, but needs several times fewer pivots on costs reduced by a good guess.
        u, v = rounded(guess.u), rounded(guess.v)
        wholes -= u[rows] + v[columns]
        if balanced.capacity is None:
            lowest = np.zeros(width, np.int64)
            np.minimum.at(lowest, columns, wholes)
            wholes, v = wholes - lowest[columns], v + lowest
    # Every plan ships the same total, so one constant on all costs changes no choice.
    least = int(wholes.min(initial=0))
    excess = np.concatenate([balanced.supply, -balanced.demand])
    units, potentials = lemon.min_cost_flow(excess, rows, height + columns, wholes - least, capacity)
    prices = Prices(u - potentials[:height], v + potentials[height:] + least, scale)
    return units, prices if multiplier == 1 else Prices(*prices.times(multiplier), scale), error
