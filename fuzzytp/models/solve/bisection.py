"""The search for the highest level that something holds at."""

from __future__ import annotations

import time
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

#: The level is shown to be the greatest to within this.
_PRECISION = 1e-9
#: Stands for an excess that is known only not to be zero.
BY_ROUNDING = 1e-12


class Greatest(NamedTuple):
    """The truth lies from `level` to `beyond`. They are as good as equal unless the time ran out."""

    level: float
    beyond: float
    is_exact: bool


def greatest(excess: Callable[[float], float], top: float, deadline: float) -> Greatest:
    """The greatest level up to `top` with no excess, given none at 0.

    The excess is piecewise linear, so the line through two failing levels often hits the answer exactly.
    Halving takes over where it does not.
    """
    if not excess(top):
        return Greatest(top, top, True)
    passing, failing, guessed = 0.0, [top], False
    while failing[-1] - passing > _PRECISION:
        if time.monotonic() > deadline:
            return Greatest(passing, failing[-1], False)
        level = (passing + failing[-1]) / 2
        if guessed:
            level, guessed = passing + _PRECISION / 2, False
        elif 1 < len(failing) < 30 and (drop := excess(failing[-2]) - excess(failing[-1])) > 0:
            guess = failing[-1] - excess(failing[-1]) * (failing[-2] - failing[-1]) / drop
            simple = float(Fraction(guess).limit_denominator(10**5))
            guess = min(simple if abs(simple - guess) < 1e-12 else guess, failing[-1] - 1e-13)
            if guess >= passing:
                level, guessed = guess, not excess(guess)
        if excess(level):
            failing.append(level)
        else:
            passing = level
    # Where a cut jumps, as an octagon's does at half its height, halving only approaches the answer.
    simple = float(Fraction(passing).limit_denominator(10**4))
    return Greatest(simple if passing < simple <= failing[-1] and not excess(simple) else passing, failing[-1], True)
