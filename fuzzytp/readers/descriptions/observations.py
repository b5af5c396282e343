"""Rows that are observations, as the key `history` says: their estimates, and what a reader should know of them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np

from fuzzytp import labels
from fuzzytp.arrays import Floats, Ints, sums
from fuzzytp.errors import Harmless, InputError, Note, counted, listing
from fuzzytp.numbers.digits import brief
from fuzzytp.problem.history import Series, estimates, spelt_alike
from fuzzytp.readers.descriptions.entries import Entries, title_of

#: The label of the column that names the case.
CASE = "history"
#: With fewer cases, a quarter of them says little.
_FEW_CASES = 8


def numbered(names: Sequence[str]) -> tuple[list[str], Ints]:
    """The distinct names as they come, and each one's position among those."""
    index: dict[str, int] = {}
    positions = np.array([index.setdefault(name, len(index)) for name in names], np.int64)
    return list(index), positions


def estimated(rows: Entries, known: Sequence[str], notes: list[Note]) -> tuple[Entries, list[Series]]:
    """An entry for each site or route. Within a case, supplies and demands add up, and other figures are averaged.

    Other files have the `known` cases.
    """
    totals = {name for key in (CASE, "name", "from") for name in set(rows.names.get(key, ())) if labels.is_total(name)}
    if totals and any(is_kept := [totals.isdisjoint(names) for names in zip(*rows.names.values(), strict=True)]):
        notes.append(Harmless("rows-skipped", f"{rows.origin}: rows named {listing(sorted(totals))} were left out."))
        rows = rows.take(np.flatnonzero(is_kept))
    case_names, cases = numbered(spelt_alike(rows.names[CASE], known))
    if "" in case_names:
        raise InputError(f"{rows.place(rows.names[CASE].index(''))}: it names no case. Fill that in, or drop the row.")
    if all(re.match(r"\d{4}\D\d\d", name) for name in case_names):
        case_names, cases = sorted(case_names), np.argsort(np.argsort(case_names))[cases]
    if "period" in rows.names and "demand" in rows.numbers:
        _check_periods(rows, case_names, cases)
    rows, keys = rows._replace(names={key: own for key, own in rows.names.items() if key != CASE}), 0 * cases
    for distinct, positions in map(numbered, rows.names.values()):
        keys, plain = np.unique(keys * len(distinct) + positions, return_inverse=True)[1], dict[str, str]()
        for twins in [(first, name) for name in distinct if (first := plain.setdefault(_bare(name), name)) != name][:1]:
            notes.append(Note("names-alike", f"{rows.origin}: it has both {listing(twins)}, which count as different."))
    firsts, entries = np.unique(np.unique(keys, return_index=True)[1][keys], return_inverse=True)
    found, listed = rows.take(firsts), []
    for key, numbers in rows.numbers.items():
        for row in np.flatnonzero((numbers.counts > 1) | (numbers.marks() > 0))[:1].tolist():
            raise InputError(f"{rows.place(row)}: an observation is one plain figure. Write that, or drop history.")
        pairs, which = np.unique((cases * found.size + entries)[numbers.present], return_inverse=True)
        figures = sums(which, numbers.points[numbers.present, 0], len(pairs))
        figures /= 1 if key in labels.SIDES else np.bincount(which, minlength=len(pairs))
        for pair in np.flatnonzero(figures < 0)[: int(key in labels.SIDES)].tolist():
            row = int(np.flatnonzero(numbers.present)[which == pair][0])
            raise InputError(
                f"{rows.place(row)}: the {key} of that case is {brief(figures[pair])}, below zero. Correct it."
            )
        series = Series(key, found.names, case_names, *np.divmod(pairs, found.size), figures)
        found.numbers[key] = estimates(
            series.entries, figures, found.size, len(case_names) if key == "demand" else None
        )
        if found.numbers[key].is_fuzzy:
            listed.append(series)
            notes += (Harmless("history", f"{rows.origin}: {text}") for text in _remarks(series, found))
    notes += (Harmless("history", f"{rows.origin}: {text}") for text in _on_cases(case_names))
    return found, listed


def _check_periods(rows: Entries, case_names: Sequence[str], cases: Ints) -> None:
    names, periods = numbered(rows.names["period"])
    seen = np.bincount(cases * len(names) + periods, minlength=len(case_names) * len(names))
    for case, period in (divmod(k, len(names)) for k in np.flatnonzero(seen == 0)[:1].tolist()):
        raise InputError(
            f"{rows.origin}: the case {case_names[case]} has no row for the period {names[period]}. Each case must "
            "have every period, as a year has its months. Pick whole cases with where, or add a row with 0."
        )


def _bare(name: str) -> str:
    return re.sub(r"[\W_]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip()


def on_matching(listed: Sequence[tuple[str, Series]]) -> Iterator[Note]:
    """For the series of all files, each with its origin."""
    every = dict.fromkeys(name for _, series in listed for name in series.case_names)
    for origin, own in {origin: set(series.case_names) for origin, series in listed}.items():
        if lacking := [name for name in every if name not in own]:
            message = f"it lacks {listing(lacking)}, which another file has. There, its figures stand at their means."
            message += " If they are the same cases, name them alike."
            yield Note("history-gap", f"{origin}: {message}")


def _on_cases(names: Sequence[str]) -> Iterator[str]:
    if len(names) < _FEW_CASES:
        yield f"with only {counted(len(names), 'case')}, the real figures may well spread wider than the estimates."
    if all(re.fullmatch(r"\d{4}-(0\d|1[0-2])", name) for name in names):
        months = {12 * int(name[:4]) + int(name[5:]) - 1 for name in names}
        if gaps := [f"{k // 12}-{k % 12 + 1:02}" for k in range(min(months), max(months)) if k not in months]:
            yield f"it has no rows for {listing(gaps)}, which {'is' if len(gaps) == 1 else 'are'} left out."


def _remarks(series: Series, found: Entries) -> Iterator[str]:
    count, noun = len(series.case_names), series.key.removesuffix("s").replace("_", " ")
    seen = np.bincount(series.entries, minlength=found.size)
    if series.key != "demand" and len(gaps := np.flatnonzero((seen > 0) & (seen < count))):
        others = f", as do {counted(len(gaps) - 1, 'other')}" * (len(gaps) > 1)
        yield f"{title_of(found, int(gaps[0]))} lacks a {noun} in some cases{others}. The mean stands in there."
    if series.key in labels.SIDES:
        totals = sums(series.cases, series.figures, count)
    else:
        means = np.abs(sums(series.entries, series.figures, found.size)) / np.maximum(seen, 1)
        totals = sums(series.cases, series.figures, count) / np.maximum(
            sums(series.cases, means[series.entries], count), 1e-300
        )
    if (
        count >= _FEW_CASES
        and totals.min() > 0
        and (patterns := list(_patterns(totals / totals.mean(), series.case_names)))
    ):
        yield f"the {noun} {' and '.join(patterns)}. The estimates flatten that; fuzzytp simulate replays each case."


def _patterns(levels: Floats, names: Sequence[str]) -> Iterator[str]:
    """A trend whose slope is three standard errors, and swings in which a case resembles the one before."""
    times = np.linspace(-0.5, 0.5, len(levels))
    rise = float(times @ levels / (times @ times))
    rest = levels - 1 - rise * times
    if abs(rise) > max(0.05, 3 * float(np.sqrt(rest @ rest / (len(rest) - 2) / (times @ times)))):
        yield f"{'rises' if rise > 0 else 'falls'} by about {abs(rise):.0%} from {names[0]} to {names[-1]}"
    if np.ptp(rest) > 0.1 and rest[1:] @ rest[:-1] > 2 / np.sqrt(len(rest)) * (rest @ rest):
        low, high = (f"{brief(round(100 * levels[k]))}% in {names[k]}" for k in levels.argsort()[[0, -1]].tolist())
        yield f"swings as with a season, from {low} to {high} of its mean"
