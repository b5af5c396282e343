"""A problem's amounts at one level, as ranges."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fuzzytp.errors import Faults, Note, listing, reportable
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.problem.record import AMOUNTS, Record
from fuzzytp.transport.ranged_sums import Bounds


class Amounts(NamedTuple):
    supply: Bounds
    demand: Bounds
    capacity: Bounds | None

    @classmethod
    def at(cls, problem: Record, alpha: float, outer: bool = False) -> Amounts:
        capacity = None if problem.capacity is None else of_amounts(problem.capacity, alpha, outer)
        return cls(of_amounts(problem.supply, alpha, outer), of_amounts(problem.demand, alpha, outer), capacity)


def of_amounts(numbers: FuzzyArray, alpha: float, outer: bool) -> Bounds:
    """No amount is negative, so a cut that reaches below zero starts at zero."""
    low, high = numbers.cut(alpha, outer=outer)
    return np.maximum(low, 0), np.maximum(high, 0)


def notes_on(problem: Record) -> list[Note]:
    """What the models that work on cuts leave out. Raises if an amount's most likely values are all negative."""
    faults, notes = Faults(), []
    for key, numbers in problem.numbers(AMOUNTS).items():
        for position in reportable(numbers.cut(numbers.height)[1] < 0):
            faults.add(
                problem.place(key, position),
                f"{numbers[position]} is below zero, and an amount cannot be. Correct it.",
            )
    faults.raise_any()
    if any((numbers.cut(0, outer=True)[0] < 0).any() for numbers in problem.numbers(AMOUNTS).values()):
        notes.append(Note("amounts-clipped", "Amounts that reach below zero are taken to start at zero."))
    if unused := list(problem.numbers(("shortage_cost", "surplus_cost", "overstock_cost"))):
        notes.append(Note("dummy-cost-unused", f"This answer counts shipping alone, and leaves out {listing(unused)}."))
    return notes
