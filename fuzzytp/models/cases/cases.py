"""The figures of each case: those of the history, or seeded draws from the fuzzy numbers."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.errors import InputError, excerpt
from fuzzytp.models.crisp import limits
from fuzzytp.models.crisp.ranked import NEVER_NEGATIVE, Ranked, share_in
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.problem import features
from fuzzytp.problem.record import AMOUNTS, FIELDS

DEFAULT_CASES, DEFAULT_CORRELATION = 1000, 0.5
_MOST_CASES = 10_000_000
#: The normal table runs to so many standard deviations, with so many entries to each.
_REACH, _FINE = 8, 1000
#: The arrays that vary from case to case. A constraint is a rule, and stays as it is. So does a lead time.
_VARYING = tuple(key for key, field in FIELDS.items() if field.per != "constraints" and key != "lead_periods")


@cache
def _normal_table() -> Floats:
    return np.array([math.erfc((_REACH - k / _FINE) / math.sqrt(2)) / 2 for k in range(2 * _REACH * _FINE + 2)])


def _normal(points: Floats) -> Floats:
    """The normal distribution function, to about eight places."""
    places, table = (np.clip(points, -_REACH, _REACH) + _REACH) * _FINE, _normal_table()
    below = places.astype(np.int64)
    return table[below] + (places - below) * (table[below + 1] - table[below])


class Draws(NamedTuple):
    """Rates share one normal factor, demands another, and supplies and limits a third."""

    cases: int = DEFAULT_CASES
    seed: int = 0
    correlation: float = DEFAULT_CORRELATION

    @classmethod
    def of(cls, cases: object, seed: object, correlation: object) -> Draws | None:
        """None if nothing is given."""
        if cases is None and seed is None and correlation is None:
            return None
        for name, value, least, most in (("number of cases", cases, 1, _MOST_CASES), ("seed", seed, 0, 2**63)):
            if value is not None and not (isinstance(value, int | np.integer) and least <= value <= most):
                raise InputError(
                    f"the {name} {excerpt(value)} is not a whole number from {least} to {most:,}. Give one."
                )
        share = DEFAULT_CORRELATION if correlation is None else share_in(correlation)
        if share is None or not 0 <= share <= 1:
            raise InputError(f"there is no correlation {excerpt(correlation)}. It runs from 0 to 1, like 0.5.")
        return cls(int(cases or DEFAULT_CASES), int(seed or 0), share)  # type: ignore[call-overload]


class Cases:
    """Without `draws`, those of the history. What a case does not say stands as in `ranked`."""

    def __init__(self, ranked: Ranked, draws: Draws | None) -> None:
        self.ranked, self.draws, self._history = ranked, draws, ranked.problem.history
        assert draws or self._history

    @classmethod
    def of(cls, ranked: Ranked, draws: Draws | None, otherwise: Draws, asked: str) -> Cases:
        """The history if there is one, unless `draws` are asked for."""
        if draws is None and ranked.problem.history:
            return cls(ranked, None)
        features.require_cuts((ranked.written or ranked.given).record, asked, _VARYING)
        if not any(numbers.is_fuzzy for numbers in ranked.problem.numbers(_VARYING).values()):
            leads = (
                " but the lead times, which stay at their ranks"
                * ranked.problem.has_fuzzy_amounts
                * bool(ranked.problem.lead_periods)
            )
            raise InputError(
                f"{asked} needs something uncertain, and every figure is crisp{leads}. "
                "Give a history, or write some like (40,50,70)."
            )
        return cls(ranked, draws or otherwise)

    def __len__(self) -> int:
        return self.draws.cases if self.draws or not self._history else len(self._history.cases)  # type: ignore[union-attr]

    def name(self, case: int) -> str:
        return str(case + 1) if self.draws or not self._history else self._history.cases[case]

    def __getitem__(self, case: int) -> Ranked:
        values = dict(self.ranked.values)
        for key, figures in (self._drawn(self.draws, case) if self.draws else self._seen(case)).items():
            figures = np.maximum(figures, 0) if key in (*AMOUNTS, *NEVER_NEGATIVE) else figures
            values[key] = np.where(values[key] < np.inf, figures, np.inf)
        if self.ranked.problem.whole_units:
            limits.in_whole_units(self.ranked.problem, values)
        return replace(self.ranked, values=values)

    def _sign(self, key: str) -> int:
        return self.ranked.sign if key == "costs" else 1

    def _seen(self, case: int) -> dict[str, Floats]:
        assert self._history is not None
        found: dict[str, Floats] = {}
        for key, starts, positions, figures, zeros in self._history.observed:
            if (own := slice(starts[case], starts[case + 1])).start < own.stop:
                values, is_seen = found.setdefault(key, self.ranked.values[key].copy()), ~np.isnan(figures[own])
                values[zeros] = 0
                values[positions[own][is_seen]] = self._sign(key) * figures[own][is_seen]
        return found

    @cached_property
    def _uncertain(self) -> dict[str, tuple[Ints, FuzzyArray, Floats]]:
        """For each array: where its fuzzy entries are, those, and their straight pieces, all equally likely."""
        return {
            key: (entries := np.flatnonzero(numbers.counts > 1), own := numbers.take(entries), own.spans())
            for key, numbers in self.ranked.problem.numbers(_VARYING).items()
            if numbers.is_fuzzy
        }

    def _drawn(self, draws: Draws, case: int) -> dict[str, Floats]:
        random, found = np.random.default_rng([draws.seed, case]), {}
        factors = random.standard_normal(3) * math.sqrt(draws.correlation)
        for key, (entries, numbers, spans) in self._uncertain.items():
            common = factors[0 if key not in AMOUNTS else 1 if key in ("demand", "minimum") else 2]
            shares = _normal(common + math.sqrt(1 - draws.correlation) * random.standard_normal(len(entries)))
            along = np.minimum(shares, 1 - 1e-12) * (spans.shape[1] // 2)
            pieces = along.astype(np.int64)
            starts = np.arange(0, spans.size, spans.shape[1]) + 2 * pieces
            low, high, along = spans.take(starts), spans.take(starts + 1), along - pieces
            figures = low + along * (high - low)
            if numbers.distributions:
                where, laws = numbers.distributions
                figures[where] = laws.quantile(shares[where, None])[:, 0]
            found[key] = self.ranked.values[key].copy()
            found[key][entries] = self._sign(key) * figures
        return found
