"""Selectors: mappings such as {from: DC *, mode: rail, km: ">300"} that pick routes or sites."""

from __future__ import annotations

import operator
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.errors import InputError, counted, did_you_mean, excerpt, listing
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.digits import brief
from fuzzytp.numbers.figures import Decimals, figure
from fuzzytp.problem.fields import Side, found_instead, is_sequence, name_of, plain
from fuzzytp.problem.objectives import key_of
from fuzzytp.problem.record import PER_ROUTE, Labels, Record
from fuzzytp.ranking import Ranking

#: The keys whose values are always names, and the numbers that any route can have.
NAMES = "from", "to", "site", "mode", "product"
NUMBERS = "cost", *PER_ROUTE[1:]
_TESTS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt, "=": operator.eq}
_EXAMPLE = 'Write it like {from: DC *, mode: rail, km: ">300"}, or {} for every route.'


class Condition(NamedTuple):
    """One entry of a selector. It has `tests`, which must all hold, if its one value is a comparison or a range."""

    key: str
    values: tuple[str, ...]
    tests: tuple[tuple[str, float], ...] = ()

    def __str__(self) -> str:
        return f"{self.key}: {excerpt(self.values[0] if len(self.values) == 1 else '[' + ', '.join(self.values) + ']')}"


Selector = tuple[Condition, ...]


def parse(written: Any) -> Selector:
    if not isinstance(written, Mapping):
        raise InputError(f"{found_instead(written)}. {_EXAMPLE}")
    selector = tuple(condition(key_of(name_of(key)), value) for key, value in written.items())
    if len({one.key for one in selector}) < len(selector):
        raise InputError("a key is repeated in another spelling. Keep one, with a list of names.")
    return selector


def condition(key: str, written: Any) -> Condition:
    listed = list(written) if is_sequence(written := plain(written)) or isinstance(written, set) else [written]
    values = tuple(
        "" if one is None or is_sequence(one) or isinstance(one, Mapping) else name_of(one) for one in listed
    )
    if not (values and all(values)):
        raise InputError(f"{key}: {found_instead(written)}. Give a name, a pattern like DC *, or a list of those.")
    tests = [() if key in NAMES else _tests(key, text) for text in values]
    if len(values) > 1 and any(tests):
        raise InputError(f"{key}: a list takes no comparisons. Give one, or a range like 100..300.")
    return Condition(key, values, tests[0])


def _tests(key: str, text: str) -> tuple[tuple[str, float], ...]:
    clean = unicodedata.normalize("NFKC", text).replace("≥", ">=").replace("≤", "<=")
    if found := re.fullmatch(r"([<>]=?|=)(.*)", clean):
        if (value := figure(found[2].strip(), Decimals())) is None:
            raise InputError(f'{key}: {excerpt(clean)} compares with no plain number. Write it like ">300".')
        return ((found[1], value),)
    low, _, high = (figure(part.strip(), Decimals()) for part in clean.partition(".."))
    return () if low is None or high is None else ((">=", low), ("<=", high))


def passing(one: Condition, ranks: Floats) -> Mask:
    return np.logical_and.reduce([_TESTS[sign](ranks, value) for sign, value in one.tests])


def as_written(selector: Selector) -> dict[str, Any]:
    return {key: values[0] if len(values) == 1 else list(values) for key, values, _ in selector}


def matching(patterns: Sequence[str], names: Sequence[str], noun: str) -> Mask:
    """The names that any of the patterns fits. Each must fit one, so that none is misspelt unseen."""
    found, index = np.zeros(len(names), bool), {name: k for k, name in enumerate(names)}
    for pattern in patterns:
        fits = [index[pattern]] if pattern in index else []
        if not fits and "*" in pattern:
            import fnmatch

            is_like = re.compile(fnmatch.translate(re.sub(r"[?\[]", r"[\g<0>]", pattern))).match
            fits = [k for k, name in enumerate(names) if is_like(name)]
        if not fits:
            known = f" Choose from {listing(names)}." if names else " The problem has none, so drop this entry."
            advice = did_you_mean(pattern, names[:20_000], cutoff=0.6) or known
            if pattern.startswith(("!", "<>", "not ")):
                advice = f" A selector has no 'not', so list those that you mean.{known}"
            elif re.fullmatch(r"[\d., -]+", pattern) and all(re.fullmatch(r"[\d., -]+", name) for name in names[:50]):
                advice = f'{known} To compare figures, write ">300" or 300..500.'
            raise InputError(f"'{excerpt(pattern)}' {'fits no' if '*' in pattern else 'is not a'} {noun}.{advice}")
        found[fits] = True
    return found


class RouteFields:
    """A problem's open routes, as selectors see them. Comparisons go by the `ranking`.

    `doubts` say where routes may have been left out unawares. `used_ranking`: whether a fuzzy number was compared.
    """

    def __init__(self, problem: Record, ranking: Ranking) -> None:
        self._problem, self._ranking, self._ranks = problem, ranking, dict[str, Floats]()
        self._further = {key_of(one.name): one.numbers for one in problem.objectives} | dict(problem.route_fields)
        if problem.route_periods is not None:
            self._further["period"] = Labels(problem.periods, problem.route_periods)
            self._further["lead_time"] = problem.lead_periods or FuzzyArray.crisp(np.zeros(problem.routes.size))
        self.doubts, self.used_ranking = list[str](), False

    @cached_property
    def _ends(self) -> tuple[Ints, Ints]:
        return self._problem.routes.ends(np.arange(self._problem.routes.size))

    def field(self, key: str) -> FuzzyArray | Labels:
        """An entry per route. Any key but site and product."""
        problem, size = self._problem, self._problem.routes.size
        if key in self._further:
            if isinstance(found := self._further[key], Labels):
                firsts: dict[str, str] = {}
                twins = [
                    (first, name) for name in found.names if (first := firsts.setdefault(name.casefold(), name)) != name
                ]
                self.doubts += [f"the routes' {key} has both {' and '.join(pair)}, which differ." for pair in twins[:1]]
            return found
        if key in ("from", "to"):
            return Labels(problem.senders if key == "from" else problem.receivers, self._ends[key == "to"])
        if key in ("mode", "carrier"):
            return Labels(problem.modes, np.full(size, -1) if problem.route_modes is None else problem.route_modes)
        if key in NUMBERS and (numbers := getattr(problem, "costs" if key == "cost" else key)) is not None:
            return numbers
        if key == "distance" and problem.locations is not None:
            from fuzzytp.problem import geography

            return geography.costs_on(problem.routes, problem.locations, FuzzyArray.crisp(np.ones(1)))
        known = [*NAMES, *(key.removesuffix("s") for key in problem.numbers(PER_ROUTE)), *self._further]
        known += ["distance"] * (problem.locations is not None)
        raise InputError(
            f"no route has a field '{excerpt(key)}'.{did_you_mean(key, known, cutoff=0.6)} "
            f"Give the routes a field, a column or a table of just that name, or choose from: {', '.join(known)}."
        )

    def legs(self, selector: Selector) -> Ints:
        """The legs, numbered route × products + product, for which every entry holds. There is at least one."""
        problem, picked, products = (
            self._problem,
            self._problem.costs.present,
            np.ones(self._problem.product_count, bool),
        )
        for one in sorted(selector, key=lambda one: one.key not in NAMES):
            if one.key == "product":
                products = matching(one.values, problem.products, "product")
            else:
                picked = picked & self._holds(one, picked)
        legs = problem.legs_on(np.flatnonzero(picked))
        if not len(legs := legs[products[legs % problem.product_count]]):
            written = "{" + ", ".join(map(str, selector)) + "}"
            advice = "All its entries must hold at once, so widen or drop one."
            if len(selector) == 1 and (ranks := self._ranks.get(selector[0].key)) is not None:
                own = ranks[problem.costs.present & ~np.isnan(ranks)]
                advice = f"They run from {brief(own.min())} to {brief(own.max())}. " if len(own) else ""
                advice += "Correct the figure, or drop the constraint."
            raise InputError(f"{written} picks no open route. {advice}")
        return legs

    def _holds(self, one: Condition, among: Mask) -> Mask:
        problem = self._problem
        if one.key == "site":
            sites = Side("site", tuple(dict.fromkeys(problem.senders + problem.receivers)))
            fits = matching(one.values, sites.names, "site")
            return fits[self._ends[0]] | fits[sites.positions(problem.receivers)][self._ends[1]]
        if isinstance(field := self.field(one.key), Labels):
            noun = {"from": "source or hub", "to": "destination or hub"}.get(one.key, one.key)
            return np.append(matching(one.values, field.names, noun), False)[field.positions]
        ranks = self._ranks_of(one.key, field)
        if one.key not in NUMBERS and len(lacking := np.flatnonzero(among & ~field.present)):
            routes = f"{counted(len(lacking), 'route')}, such as {problem.route_name(int(lacking[0]))},"
            self.doubts.append(
                f"{routes} had no {one.key} to compare, and so {'was' if len(lacking) == 1 else 'were'} not picked."
            )
        if one.tests:
            return passing(one, ranks)
        if None in (values := [figure(text, Decimals()) for text in one.values]):
            raise InputError(f'{one}: this field holds numbers. Compare it, like {one.key}: ">300".')
        return np.isin(ranks, np.array(values))

    def _ranks_of(self, key: str, numbers: FuzzyArray) -> Floats:
        """NaN where a route has none, but a capacity or a load that is absent is unlimited."""
        if key not in self._ranks:
            ranks = self._ranking.for_solving(numbers, lambda k: f"{key} from {self._problem.route_name(k)}", None)
            if numbers.is_fuzzy:  # so that noise in a rank does not decide a tie
                ranks, self.used_ranking = (
                    np.where(np.isclose(ranks, ranks.round(9), 1e-14, 0), ranks.round(9), ranks),
                    True,
                )
            self._ranks[key] = np.where(numbers.present | (key in NUMBERS), ranks, np.nan)
        return self._ranks[key]
