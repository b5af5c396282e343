"""Ranking loose numbers, and putting them in order."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fuzzytp.errors import Note
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.ranking import Ranking, doubts


class Rank(NamedTuple):
    """`order` is 1 for the least number under this ranking, and equal ranks share it."""

    value: float
    pair: tuple[float, float] | None
    order: int


class Ordering(NamedTuple):
    """For each ranking, a Rank per number, or None where the ranking does not apply to that kind."""

    numbers: list[FuzzyNumber]
    ranks: dict[str, list[Rank | None]]
    notes: tuple[Note, ...]


def order(
    numbers: FuzzyArray, rankings: Sequence[Ranking], place: Callable[[int], str], notes: Sequence[Note]
) -> Ordering:
    """One ranking must fit every number. Of several, each takes the numbers that it fits."""
    each, ranks = list(numbers), {}
    for ranking in rankings:
        fitting = np.flatnonzero(ranking.fits(numbers) | (len(rankings) == 1))
        values = ranking.of(numbers.take(fitting), place).tolist()
        pairs = [ranking.pair(each[position]) for position in fitting.tolist()]
        keys = [
            tuple(float(f"{part:.12g}") for part in pair or (value,)) for value, pair in zip(values, pairs, strict=True)
        ]
        first = {key: count for count, key in reversed(list(enumerate(sorted(keys), 1)))}
        found = dict(zip(fitting.tolist(), map(Rank, values, pairs, map(first.__getitem__, keys)), strict=True))
        ranks[str(ranking)] = [found.get(position) for position in range(len(each))]
    doubtful = (note for ranking in rankings for note in doubts.on_formula(ranking, numbers, place, keeps_crisp=False))
    return Ordering(each, ranks, (*notes, *doubtful))
