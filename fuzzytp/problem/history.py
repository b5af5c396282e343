"""Past observations: the fuzzy numbers that they suggest, and the cases that they make."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, sums, without_noise
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.problem.fields import Side
from fuzzytp.problem.record import FIELDS, History, Observed, Record

_QUARTERS = 0.0, 0.25, 0.75, 1.0


class Series(NamedTuple):
    """One field of one file: a figure for some pairs of a case and an entry. `names` are the entries', by label."""

    key: str
    names: Mapping[str, Sequence[str]]
    case_names: Sequence[str]
    cases: Ints
    entries: Ints
    figures: Floats


def spelt_alike(names: Sequence[str], known: Sequence[str] = ()) -> list[str]:
    """Names of cases, each in the `known` spelling or its first. A month is 2025-01, even if given as a day."""
    found = {name: re.fullmatch(r"(\d{4})[-/](\d\d?)(?:[-/]0?1(?:[ T]00:00(?::00)?)?)?", name) for name in set(names)}
    are_months = all(match or not re.match(r"\d{4}[-/]", name) for name, match in found.items())
    firsts, spelling = {name.casefold(): name for name in known}, {}
    for name in dict.fromkeys(names):
        own = f"{month[1]}-{int(month[2]):02}" if are_months and (month := found[name]) else name
        spelling[name] = firsts.setdefault(own.casefold(), own)
    return [spelling[name] for name in names]


def estimates(entries: Ints, figures: Floats, count: int, cases: int | None) -> FuzzyArray:
    """For each of `count` entries, the means of its lowest quarter, its middle half and its highest quarter.

    Their Yager rank is the mean. With a number of `cases`, those that an entry lacks count as zero.
    """
    order, seen = np.lexsort((figures, entries)), np.bincount(entries, minlength=count)
    entries, figures, sizes = entries[order], figures[order], seen if cases is None else np.full(count, cases)
    ranks = np.arange(len(entries)) - (np.cumsum(seen) - sizes)[entries]
    starts, ends = ranks / sizes[entries], (ranks + 1) / sizes[entries]
    points = np.column_stack(
        [
            sums(entries, figures * (ends.clip(low, high) - starts.clip(low, high)) / (high - low), count)
            for low, high in pairwise(_QUARTERS)
        ]
    )
    points = np.maximum.accumulate(without_noise(points, 1e-13), 1)
    is_crisp = np.isclose(points[:, 0], points[:, 2], 1e-12, 0)
    return FuzzyArray(points, np.where(sizes > 0, np.where(is_crisp, 1, 3), 0).astype(np.uint8))


def history_of(problem: Record, listed: Sequence[Series]) -> History:
    """Cases of several files are matched by name."""
    cases = Side("case", tuple(dict.fromkeys(name for series in listed for name in series.case_names)))
    return History(cases.names, tuple(one for series in listed for one in _observed(problem, series, cases)))


def _observed(problem: Record, series: Series, cases: Side) -> Iterator[Observed]:
    """A figure without a product or a period holds for each of them."""
    if series.key not in FIELDS or getattr(problem, series.key) is None:
        return
    field, own = FIELDS[series.key], cases.positions(series.case_names)
    if field.per == "routes":
        places = _routes(problem, series.names)
    else:
        sites, (count, width) = (
            Side("site", getattr(problem, field.per)).positions(series.names["name"]),
            problem.axes(series.key),
        )
        periods, products = (
            [Side(key, names).positions(series.names[key])] if key in series.names and size > 1 else range(size)
            for key, names, size in (("period", problem.periods, count), ("product", problem.products, width))
        )
        places = [
            np.where((sites < 0) | (t < 0), -1, (sites * count + t) * width + k) for t in periods for k in products
        ]
    for positions in places:
        kept = np.flatnonzero(positions[series.entries] >= 0)
        kept = kept[np.argsort(own[series.cases[kept]], kind="stable")]
        starts = np.searchsorted(own[series.cases[kept]], np.arange(len(cases.names) + 1))
        zeros = positions[(positions >= 0) & (series.key == "demand")]
        yield Observed(series.key, starts, positions[series.entries[kept]], series.figures[kept], zeros)


def _routes(problem: Record, names: Mapping[str, Sequence[str]]) -> list[Ints]:
    every = np.arange(problem.routes.size)
    rest = (
        [""] * len(every) if positions is None else [(*labels, "")[k] for k in positions.tolist()]
        for labels, positions in (
            (problem.modes, problem.route_modes),
            (problem.products, problem.route_products),
            (problem.periods, problem.route_periods),
        )
    )
    index = {(*ends, *own): k for k, (ends, *own) in enumerate(zip(problem.ends(every), *rest, strict=True))}
    labels = [names.get(key, [""] * len(names["from"])) for key in ("from", "to", "mode", "product")]
    dated = (
        [names["period"]]
        if problem.periods and "period" in names
        else [[one] * len(labels[0]) for one in problem.periods or [""]]
    )
    return [np.array([index.get(key, -1) for key in zip(*labels, own, strict=True)], np.int64) for own in dated]
