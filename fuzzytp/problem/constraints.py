"""A problem's constraints, resolved against its routes and sites. Closed routes are taken out here, for every model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fuzzytp.arrays import Ints
from fuzzytp.errors import Faults, InputError, Note, counted, listing
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.notation import AT_LEAST, AT_MOST, EXACTLY
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem import selectors
from fuzzytp.problem.constraint_syntax import Statement
from fuzzytp.problem.fields import Side
from fuzzytp.problem.record import Constraint, Labels, Record
from fuzzytp.problem.selectors import RouteFields
from fuzzytp.ranking import Ranking, default_for

_MARKS = {"at_least": AT_LEAST, "at_most": AT_MOST, "exactly": EXACTLY}
#: Each share of one whole has a term for every leg of that whole.
_MOST_SHARED = 5_000_000
_UNSET: dict[str, Any] = dict.fromkeys(("constraint_limit", "constraint_weight", "closed_legs", "selected_by"))


def unconstrained(problem: Record) -> Record:
    """As it was before its constraints were applied."""
    return replace(problem, **problem.before_constraints, **_UNSET, constraints=(), before_constraints={})


def statements_of(problem: Record) -> list[Statement]:
    return [one.statement for one in problem.constraints]


def applied(problem: Record, statements: Sequence[Statement], ranking: Ranking | None = None) -> Record:
    """The problem with these constraints in place of any that it has. Comparisons go by the ranking, or its own."""
    problem = written = unconstrained(problem)
    if not statements:
        return problem
    if problem.rate is not None:
        from fuzzytp.problem import geography

        problem = geography.with_all_pairs(problem, "a problem with constraints")
    ranking = ranking or Ranking.named(problem.rank or default_for(problem.every_array))
    routes, faults, notes = RouteFields(problem, ranking), Faults(), list[Note]()
    found, weights, firsts = list[Constraint](), list[FuzzyArray](), np.zeros(3, np.int64)
    for statement in statements:
        try:
            one = _of_sites(problem, statement) if statement.form == "open" else _of_routes(problem, routes, statement)
            weights += [] if statement.weight is None else [_weights(problem, routes, statement.weight, one.members)]
            if statement.share_of is not None and statement.weight is not None and weights[-1].points.min() < 0:
                raise InputError("a weight is below zero, so there is no whole to take a share of. Give an amount.")
        except InputError as fault:
            faults.add(statement.place, str(fault))
            continue
        found.append(one._replace(first_row=int(firsts[0]), first_limit=int(firsts[1]), first_weight=int(firsts[2])))
        count = len(statement.bounds)
        firsts += one.size * (count or 1), count, len(one.members) * (statement.weight is not None)
        routes.doubts += _like_a_share(problem, statement)
        while routes.doubts:
            notes.append(Note("constraint-in-doubt", f"{statement.place}: {routes.doubts.pop()}"))
    faults.raise_any()
    problem = _with_closings(problem, [one.members for one in found if one.statement.form == "close"])
    changed = (
        key for key in ("costs", "capacity", "routes", "rate") if getattr(written, key) is not getattr(problem, key)
    )
    return replace(
        problem,
        constraints=tuple(found),
        constraint_limit=_limits(statements),
        constraint_weight=FuzzyArray.joined(weights).frozen() if weights else None,
        selected_by=ranking if routes.used_ranking else None,
        before_constraints={key: getattr(written, key) for key in changed},
        notes=tuple(dict.fromkeys((*problem.notes, *notes))),
    )


def _like_a_share(problem: Record, statement: Statement) -> list[str]:
    """A spreadsheet holds 30% as 0.3."""
    is_amount = statement.form == "flow" and statement.share_of is None and statement.weight is None
    small = [one for one in statement.bounds if is_amount and 0 < max(one.number.points) < 1]
    return [
        f"{one.key} is {one.number}, which was read as an amount. If it is a share, add share_of."
        for one in small[: int(problem.demand.points.max() >= 5)]
    ]


def _limits(statements: Sequence[Statement]) -> FuzzyArray | None:
    if not (bounds := [bound for statement in statements for bound in statement.bounds]):
        return None
    numbers = FuzzyArray.of([one.number for one in bounds])
    scale = np.array([[100.0**one.is_percent] for one in bounds])
    outer = None if numbers.outer is None else numbers.outer / scale
    marks = np.array([_MARKS[one.key] for one in bounds], np.uint8)
    laws = numbers.laws_times(1 / scale)
    return replace(numbers, points=numbers.points / scale, outer=outer, relations=marks, laws=laws).frozen()


def _of_sites(problem: Record, statement: Statement) -> Constraint:
    names = statement.selector[0].values if statement.selector else ("*",)
    members = np.flatnonzero(selectors.matching(names, problem.senders, "source or hub"))
    for key, number, _ in statement.bounds:
        if key != "at_most" and min(number.points) > len(members):
            sites = f"{counted(len(members), 'site')}, {listing([problem.senders[site] for site in members])}"
            raise InputError(f"{key} is {number}, but open picks only {sites}. Lower it, or pick more.")
    return Constraint(statement, members, 0 * members)


def _of_routes(problem: Record, routes: RouteFields, statement: Statement) -> Constraint:
    members = picked = routes.legs(statement.selector)
    shares = None
    if statement.share_of is not None:
        members = np.union1d(picked, base := routes.legs(statement.share_of))
        shares = np.isin(members, picked), np.isin(members, base)
    groups, labels = np.zeros(len(members), np.int64), []
    for key in statement.each:
        names, positions = _labels(problem, routes, key, members)
        groups = np.unique(groups * (len(names) + 1) + positions + 1, return_inverse=True)[1]
        labels.append((key, names, positions))
    firsts = np.unique(groups, return_index=True)[1] if labels else np.zeros(1, np.int64)
    by_group = tuple((key, Labels(names, positions[firsts])) for key, names, positions in labels)
    if shares is not None and statement.shares_the_whole:
        own = np.unique(groups[shares[0]])
        if len(own) * len(members) > _MOST_SHARED:
            raise InputError(f"{len(own):,} shares of {len(members):,} routes are too many. Give an amount instead.")
        by_group = tuple((key, Labels(names, positions[own])) for key, (names, positions) in by_group)
        shares = (shares[0][:, None] & (groups[:, None] == own)).ravel(), np.repeat(shares[1], len(own))
        members, groups, firsts = np.repeat(members, len(own)), np.tile(np.arange(len(own)), len(members)), own
    if len(by_group) == 1 and any(key != "at_most" and number.points[-1] for key, number, _ in statement.bounds):
        routes.doubts += _without_routes(problem, routes, statement, *by_group[0])
    return Constraint(statement, members, groups, len(firsts), by_group, shares)


def _without_routes(problem: Record, routes: RouteFields, statement: Statement, key: str, groups: Labels) -> list[str]:
    """A name none of whose routes is picked makes no group, and so is held to no floor."""
    own = tuple(one for one in statement.selector if one.key == key)
    if statement.share_of is not None and not statement.shares_the_whole:
        return []
    left = np.setdiff1d(_labels(problem, routes, key, routes.legs(own))[1], [-1, *groups.positions.tolist()])
    hubs = set(problem.hubs if key in ("from", "to") else ())
    stages = {groups.names[k] in hubs for k in groups.positions.tolist()}
    names = [groups.names[k] for k in left.tolist() if (groups.names[k] in hubs) in stages]
    return [f"no route is picked for {listing(names)}, so the limit does not hold there."] * bool(names)


def _labels(problem: Record, routes: RouteFields, key: str, legs: Ints) -> tuple[tuple[str, ...], Ints]:
    if key == "product" and problem.products:
        return problem.products, legs % problem.product_count
    field = None if key in ("site", "product") else routes.field(key)
    if field is None or isinstance(field, FuzzyArray) or not field.names:
        known = ["from", "to", *["mode"] * bool(problem.modes), *["product"] * bool(problem.products)]
        known += ["period"] * bool(problem.periods)
        raise InputError(f"each cannot group these routes by {key}. Choose from {listing(known)}, or a field of names.")
    return field.names, field.positions[legs // problem.width]


def _weights(
    problem: Record, routes: RouteFields, weight: str | dict[str, FuzzyNumber] | FuzzyNumber, legs: Ints
) -> FuzzyArray:
    """One for each leg."""
    if isinstance(weight, FuzzyNumber):
        return FuzzyArray.of([weight]).take(0 * legs)
    if isinstance(weight, dict):
        for name in (name for name in weight if name not in problem.products):
            raise InputError(f"under weight, {Side('product', problem.products).find(name)} Weigh by product or field.")
        numbers = FuzzyArray.of([weight.get(name) for name in problem.products] or [None]).take(
            legs % problem.product_count
        )
    elif weight in selectors.NAMES or not isinstance(field := routes.field(weight), FuzzyArray):
        raise InputError(f"the weight {weight} holds names. Give a field of numbers, or a number for each product.")
    else:
        numbers = field.take(legs // problem.width)
    for leg in legs[~numbers.present][:1].tolist():
        route, product = leg // problem.width, leg % problem.product_count
        what = f"{weight} from {problem.route_name(route)}" if isinstance(weight, str) else "weight"
        what += f" of {problem.products[product]}" if isinstance(weight, dict) and problem.products else ""
        raise InputError(f"the {what} is missing. Write 0 for none.")
    return numbers


def _with_closings(problem: Record, closings: list[Ints]) -> Record:
    """A route that is closed for all that it carries loses its cost, as if it were written so."""
    if not closings:
        return problem
    legs = np.unique(np.concatenate(closings))
    routes, counts = np.unique(legs // problem.width, return_counts=True)
    routes = routes[problem.carries_all(routes, counts)]
    is_loop = np.zeros(len(routes), bool)
    if problem.hubs:  # without its route to itself, a hub would serve itself for free
        senders, receivers = problem.routes.ends(routes)
        is_loop = Side("site", problem.receivers).positions(problem.senders)[senders] == receivers
    if is_loop.any():
        given = [] if problem.capacity is None else [problem.capacity]
        places = np.append(np.arange(problem.routes.size * len(given)), routes[is_loop])
        capacity = FuzzyArray.joined([*given, FuzzyArray.crisp(np.zeros(is_loop.sum()))])
        problem = replace(problem, capacity=capacity.placed(places, problem.routes.size).frozen())
    points, kinds = problem.costs.points.copy(), problem.costs.counts.copy()
    points[routes[~is_loop]], kinds[routes[~is_loop]] = 0, 0
    partly = legs[~np.isin(legs // problem.width, routes)]
    costs = replace(problem.costs, points=points, counts=kinds).frozen()
    return replace(problem, costs=costs, closed_legs=partly if len(partly) else None)
