"""Liu's credibility, the mean of possibility and necessity, and its inverse. Both use the membership, with t = α/w."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, Mask
from fuzzytp.numbers import shapes
from fuzzytp.numbers.array import FuzzyArray

#: A figure may miss a point by this share, as a plan may miss a limit.
_NOISE = 1e-9


def safe_values(numbers: FuzzyArray, confidence: float, is_need: Mask) -> Floats:
    """The least that covers each need with this credibility, and the most that each other number allows with it."""
    values = np.full(len(numbers), np.inf)
    for where, lists, _ in numbers.groups():
        low, high = shapes.cut(lists[:, 0], round(2 * (1 - confidence), 15))
        values[where] = np.where(is_need[where], high, low)
    if numbers.distributions:
        where, laws = numbers.distributions
        shares = np.where(is_need[where], confidence, round(1 - confidence, 15))
        values[where] = laws.quantile(shares[:, None])[:, 0]
    short = np.round(values, 9)
    return np.maximum(np.where(np.isclose(values, short, rtol=4e-15, atol=0), short, values), 0)


def _at_most(spans: Floats, figures: Floats) -> Floats:
    """The credibility that each number is at most its figure. An equal share lies evenly over each span."""
    low, high, figure = spans[:, ::2], spans[:, 1::2], figures[:, None]
    is_past = figure + _NOISE * np.abs(figure) >= high
    shares = np.divide(figure - low, high - low, out=1.0 * is_past, where=~is_past & (high > low))
    return shares.clip(0, 1).mean(axis=1).round(13)


def of_fitting(numbers: FuzzyArray, figures: Floats, is_need: Mask) -> Floats:
    """The credibility that each figure covers its need, or that it keeps within its limit. No amount is negative."""
    shares = np.ones(len(numbers))
    for where, lists, _ in numbers.groups():
        spans, needs = np.maximum(shapes.spans(lists[:, 0], shapes.pieces(lists.shape[-1])), 0), is_need[where]
        own = np.maximum(figures[where], 0)
        shares[where] = _at_most(np.where(needs[:, None], spans, shapes.negate(spans)), np.where(needs, own, -own))
    if numbers.distributions:
        where, laws = numbers.distributions
        below = laws.share(np.maximum(figures[where, None], 0))[:, 0]
        shares[where] = np.where(is_need[where], below, np.where(figures[where] > 0, 1 - below, 1)).round(13)
    return shares
