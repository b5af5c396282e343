"""A problem with one of its what-if scenarios applied."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from fuzzytp.arrays import Ints
from fuzzytp.errors import InputError, listing, unknown
from fuzzytp.numbers.array import Builder, FuzzyArray
from fuzzytp.problem import constraints, geography, selectors
from fuzzytp.problem.objectives import key_of, with_formulas
from fuzzytp.problem.record import FIELDS, History, Record
from fuzzytp.problem.scenario_syntax import BASE, CHANGEABLE, OVER_TIME, Change, named
from fuzzytp.ranking import Ranking, default_for

#: For each sort of site, what it is called, and the keys of a selector that can name it.
_SITES = {
    "sources": ("source", ("site", "from")),
    "destinations": ("destination", ("site", "to")),
    "senders": ("source or hub", ("site", "from")),
    "hubs": ("hub", ("site",)),
    "stores": ("site with stock", ("site",)),
    "modes": ("mode", ("mode",)),
}
#: Where these are not given, there is no limit. The others are then zero.
_LIMITS = "capacity", "load", "hub_limit", "mode_total", "stock_capacity", "backlog_cost"


def applied(problem: Record, name: str, ranking: Ranking | None = None) -> Record:
    """Changes go in their order, and the constraints, old and new, come last. Comparisons go by the ranking."""
    if (name := named(problem.scenarios, name)) == BASE:
        return problem
    statements, steps = constraints.statements_of(problem), problem.scenarios[name]
    problem = replace(constraints.unconstrained(problem), scenarios={}, saved_total=None)
    ranking = ranking or Ranking.named(problem.rank or default_for(problem.every_array))
    for step in steps:
        if not isinstance(step, Change):
            number = len(statements) + 1
            own = name + f" ({number})" * any(one.name == name for one in statements)
            statements.append(step._replace(number=number, name=step.name or own))
            continue
        try:
            problem = _changed(problem, step, ranking)
        except InputError as fault:
            raise InputError(f"{step.place}: {fault}") from None
    title = f"{problem.name or problem.origin or 'Scenario'}: {name}"
    return replace(constraints.applied(with_formulas(problem), statements, ranking), name=title)


def _changed(problem: Record, change: Change, ranking: Ranking) -> Record:
    objectives = {key_of(one.name): one.numbers for one in problem.objectives if not one.formula}
    further = {key: own for key, own in problem.route_fields.items() if isinstance(own, FuzzyArray)}
    arrays = CHANGEABLE | (OVER_TIME if problem.periods else {})
    if change.field not in (known := [*arrays, *objectives, *further]):
        raise InputError(unknown("field", change.field, known))
    key, is_own = arrays.get(change.field, change.field), change.field not in arrays
    if key == "capacity" and [one.key for one in change.selector] == ["site"]:
        key = _capacity_of_sites(problem, change)
    if is_own or FIELDS[key].per == "routes":
        problem = problem if problem.rate is None else geography.with_all_pairs(problem, "a change to routes")
        places, size = _routes(problem, change, ranking), problem.routes.size
    else:
        places, size = _sites(problem, key, change)
    before = (objectives | further)[key] if is_own else getattr(problem, key)
    if isinstance(change.value, float) and (before is None or not before.nonzero[places].any()):
        raise InputError(f"there is no {change.field} there to change by {change.text}. Give the new figure itself.")
    is_signed = problem.sense == "max" or (before is not None and before.points.min(initial=0) < 0)
    if (
        isinstance(change.value, FuzzyArray)
        and change.text.strip()[0] in "-−"
        and change.value.counts[0] == 1
        and not is_signed
    ):
        raise InputError(
            f"{change.field} is {change.text}, which would be the new figure, and not a fall. Write a fall like -10%, "
            f"or a figure below zero as {change.text}..{change.text}."
        )
    if before is None:
        before = FuzzyArray.crisp(np.zeros(0)).placed(places[:0], size).or_zero(key not in _LIMITS)
    after = _with_value(before, places, change.value).frozen()
    if key in objectives:
        own = (one._replace(numbers=after) if key_of(one.name) == key else one for one in problem.objectives)
        return replace(problem, objectives=tuple(own))
    changes: dict[str, Any] = {"route_fields": {**problem.route_fields, key: after}} if is_own else {key: after}
    return replace(problem, **changes, history=problem.history and _in_history(problem.history, key, places, change))


def _capacity_of_sites(problem: Record, change: Change) -> str:
    """That of a site is its own, and not that of each of its routes."""
    sites = tuple(dict.fromkeys(problem.senders + problem.receivers))
    picked = np.flatnonzero(selectors.matching(change.selector[0].values, sites, "site")).tolist()
    if others := [sites[site] for site in picked if sites[site] not in problem.hubs]:
        raise InputError(
            f"only a hub has a capacity of its own, unlike {listing(others)}. "
            "Change a supply, or pick routes with from or to."
        )
    return "hub_limit"


def _routes(problem: Record, change: Change, ranking: Ranking) -> Ints:
    legs = selectors.RouteFields(problem, ranking).legs(change.selector)
    routes, counts = np.unique(legs // problem.width, return_counts=True)
    for route in routes[~problem.carries_all(routes, counts)][:1].tolist():
        raise InputError(
            f"the route {problem.route_name(route)} has one {change.field} for all products. Drop product from where."
        )
    return routes


def _sites(problem: Record, key: str, change: Change) -> tuple[Ints, int]:
    """The entries that the selector picks, and how many the array has."""
    per, _, by_product, by_period = FIELDS[key]
    names, (noun, keys) = getattr(problem, per), _SITES[per]
    picked = np.ones((len(names), *problem.axes(key)), bool)
    for one in change.selector:
        if one.key in keys:
            picked &= selectors.matching(one.values, names, noun)[:, None, None]
        elif one.key == "product" and by_product:
            picked &= selectors.matching(one.values, problem.products, "product")
        elif one.key == "period" and by_period and problem.periods:
            picked &= selectors.matching(one.values, problem.periods, "period")[:, None]
        else:
            axes = {"product": by_product and problem.products, "period": by_period and problem.periods}
            choices = " or ".join([keys[0], *filter(axes.get, axes)])
            raise InputError(f"a {change.field} belongs to a {noun}, which {one.key} does not pick. Use {choices}.")
    if not picked.any():
        raise InputError(f"where picks no {noun}. All its entries must hold at once, so widen or drop one.")
    return np.flatnonzero(picked), picked.size


def _with_value(numbers: FuzzyArray, places: Ints, value: float | FuzzyArray) -> FuzzyArray:
    """A new figure keeps the <=, >= or = of the old one, unless it has its own."""
    part, builder = numbers.take(places), Builder(len(numbers))
    if isinstance(value, FuzzyArray):
        part = replace(
            value.take(0 * places), relations=value.marks()[0 * places] if value.marks().any() else part.relations
        )
    else:
        part = part.times(value)
    is_kept = np.ones(len(numbers), bool)
    is_kept[places] = False
    builder.put(np.flatnonzero(is_kept), numbers.take(is_kept))
    builder.put(places, part)
    return builder.finish()


def _in_history(history: History, key: str, places: Ints, change: Change) -> History:
    """Each case is scaled alike. A figure that is set holds in them all."""
    observed = []
    for one in history.observed:
        is_picked = np.isin(one.positions, places) & (one.key == key)
        if isinstance(change.value, float):
            one = one._replace(figures=np.where(is_picked, one.figures * change.value, one.figures))
        elif one.key == key:
            one = one._replace(figures=np.where(is_picked, np.nan, one.figures), zeros=np.setdiff1d(one.zeros, places))
        observed.append(one)
    return history._replace(observed=tuple(observed))
