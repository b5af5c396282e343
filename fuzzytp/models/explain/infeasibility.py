"""Why there is no plan, in the user's names."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fuzzytp.errors import listing
from fuzzytp.models.crisp.limits import follows_balance
from fuzzytp.models.crisp.ranked import Ranked, positive
from fuzzytp.models.crisp.side_constraints import KINDS, Clause, demands, locate
from fuzzytp.models.explain import culprits
from fuzzytp.models.results.parts import Obstacle
from fuzzytp.numbers.digits import brief
from fuzzytp.problem.public import changed
from fuzzytp.problem.record import Record
from fuzzytp.transport.constraints import Kind
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.outcome import Conflict, Infeasible, Limit

_MOST_CONFLICTS = 3


def of_network(ranked: Ranked, network: CrispNetwork, lead: str = "", deadline: float = math.inf) -> Obstacle | None:
    """For a model with limits of its own, which owe nothing to the rule of balance. None if there is a plan."""
    stated = replace(ranked, given=changed(ranked.given, supply_at_most=True), stated=network)
    return explain(stated, Infeasible(found), lead) if (found := culprits.conflicts_in(network, deadline)) else None


def explain(ranked: Ranked, infeasible: Infeasible, lead: str = "") -> Obstacle:
    problem, conflicts = ranked.problem, infeasible.conflicts
    first, shown = conflicts[0], conflicts[:_MOST_CONFLICTS]
    guilty = culprits.among(problem, ranked.network, shown) if problem.constraints else []
    closings = [one.statement.title for one in guilty if one.statement.form == "close"]
    rules = [one.statement.title for one in guilty if one.statement.form != "close"]
    sentences = [_sentence(ranked, conflict, rules) for conflict in shown]
    if len(conflicts) > len(shown):
        sentences.append("There are more conflicts of this sort.")
    if closings:
        sentences.append(_capitalised(f"{listing(closings)} close{'s' * (len(closings) == 1)} routes that could help."))
    elif first.allows and _lacks_routes(ranked, first):
        sentences.append("No other open route helps.")
    if follows_balance(problem) and any(limit.kind == "supply" for limit in first.needs):
        sentences.append("Supply does not exceed demand, so all of it is to be shipped.")
    if infeasible.left is not None:
        unmet = positive(problem.destinations, infeasible.left.unmet)
        sentences.append(f"At best this leaves short: {listing([f'{one} by {brief(unmet[one])}' for one in unmet])}.")
    remedies = [KINDS["constraint"].high.remedy] * bool(guilty)
    remedies = list(dict.fromkeys(remedies + [remedy for conflict in shown for remedy in _remedies(ranked, conflict)]))
    sentences.append(_capitalised(" or ".join(filter(None, [", ".join(remedies[:-1]), remedies[-1]]))) + ".")

    def sites(kind: Kind, names: tuple[str, ...]) -> tuple[str, ...]:
        limits = (limit for limit in first.needs + first.allows if limit.kind == kind)
        return tuple(dict.fromkeys(names[limit.position // problem.width] for limit in limits))

    full = problem.ends(np.array([limit.position for limit in first.allows if limit.kind == "route"], np.int64))
    full = list(dict.fromkeys(full)) if problem.periods else full
    return Obstacle(
        lead + " ".join(sentences),
        sites("supply", problem.senders),
        sites("demand", problem.receivers),
        tuple(full),
        first.shortfall,
    )


def outgrowing(problem: Record, conflict: Conflict) -> str:
    """What a conflict sets against what, without its figures."""

    def named(limits: list[Limit]) -> list[str]:
        groups = _by_kind(limits, limits is conflict.needs)
        return [clause.noun.format(_names(problem, alike)) + _when(problem, alike) for clause, alike in groups]

    if conflict.form == "integer":
        rules = _integer_rules(problem, ["the constraints"] * bool(problem.constraints))
        return f"the amounts cannot be kept {listing(rules)}"
    needs, allows = named(conflict.needs), " and ".join(named(conflict.allows)) or "what the open routes can carry"
    if any(limit.kind == "constraint" for limit in conflict.needs + conflict.allows):
        return f"{' and '.join(needs)} cannot be met within {allows}"
    allows = "what a single site can bring" if conflict.form == "one-sender" else allows
    return f"{' and '.join(needs)} {'is' if len(needs) == 1 else 'are'} more than {allows}"


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]


def _sentence(ranked: Ranked, conflict: Conflict, rules: list[str]) -> str:
    """`rules` are the constraints that are at fault, if the conflict does not name them itself."""
    problem, (form, needs, allows, shortfall) = ranked.problem, conflict
    if form == "integer":
        missed = [
            f"{_clause(one, True).noun.format(_names(problem, [one]))}{_when(problem, [one])} by {brief(one.amount)}"
            for one in needs
        ]
        plan = "the nearest plan" if shortfall is not None else "the nearest plan found"
        ending = (
            f": {plan} misses {listing(missed)}" if missed else ", and the time was too short to find what falls short"
        )
        return f"The amounts could all be kept, but not {listing(_integer_rules(problem, rules))}{ending}."
    assert shortfall is not None
    if problem.periods and form == "sums" and {one.kind for one in needs} <= {"demand", "final"}:
        return _too_late(ranked, conflict)
    claim = " and ".join(_clauses(ranked, needs, True))
    claim = _capitalised(claim) if claim.startswith(("the min", "the constraint ", "constraint ")) else claim
    if form == "one-sender":
        most = brief(needs[0].amount - shortfall)
        under = f" under {listing(rules)}" * bool(rules)
        return (
            f"{claim} from a single site, but none can bring more than {most}{under}, which is {brief(shortfall)} less."
        )
    if not allows:
        stocked = "" if problem.supply.nonzero.all() else " from a site that has any"
        return f"{claim}, but no open route can carry it{stocked}."
    limits = _clauses(ranked, allows, False)
    if len(allows) == 1 and (name := _names(problem, allows)) and claim.partition(" total ")[0].endswith(f" {name}"):
        limits = [limits[0].replace(name, "it", 1)]
    gap = f", which is {brief(shortfall)} less" if form == "sums" else f": at best, {brief(shortfall)} is missing"
    return f"{claim}, but {listing(limits)}{gap}."


def _too_late(ranked: Ranked, conflict: Conflict) -> str:
    """Such as 'By Mar, Ayr and Wick need 410, but 380 can have arrived'."""
    problem, (_, needs, allows, shortfall) = ranked.problem, conflict
    periods = _periods(problem, needs)
    lead = _when(problem, needs).strip() or "at the end"
    lead = f"by {problem.periods[periods[-1]]}" if periods[1:] and periods == list(range(len(periods))) else lead
    claim = f"{_capitalised(lead)}, {' and '.join(_clauses(ranked, needs, True, dated=False))}"
    if not allows:
        return (
            f"{claim}, but nothing can have arrived{' within the lead times' * bool(problem.lead_periods and periods)}."
        )
    most, limits = brief(sum(one.amount for one in allows)), listing(_clauses(ranked, allows, False), 6)
    return f"{claim}, but {most} can have arrived, which is {brief(shortfall or 0)} less: {limits}."


def _periods(problem: Record, limits: list[Limit]) -> list[int]:
    return sorted({int(KINDS[one.kind].at(problem, one.position)[1]) for one in limits} - {-1})


def _when(problem: Record, limits: list[Limit]) -> str:
    """Such as ' in Jan to Mar'."""
    if not (periods := _periods(problem, limits)):
        return ""
    names = [problem.periods[period] for period in periods]
    return (
        f" in {names[0]} to {names[-1]}" if periods[-1] - periods[0] == len(names) - 1 > 1 else f" in {listing(names)}"
    )


def _clause(limit: Limit, is_low: bool) -> Clause:
    return (is_low and KINDS[limit.kind].low) or KINDS[limit.kind].high


def _by_kind(limits: list[Limit], is_low: bool) -> list[tuple[Clause, list[Limit]]]:
    groups = ([limit for limit in limits if limit.kind == kind] for kind in KINDS)
    return [(_clause(alike[0], is_low), alike) for alike in groups if alike]


def _clauses(ranked: Ranked, limits: list[Limit], is_low: bool, *, dated: bool = True) -> list[str]:
    problem, clauses = ranked.problem, []
    for (_, one, several, _), alike in _by_kind(limits, is_low):
        names, total = _names(problem, alike), brief(sum(own.amount for own in alike))
        clause = (one if len(_owners(problem, alike)) == 1 else several).format(names, total)
        clauses += [clause + _when(problem, alike) * dated] if one else _of_rules(ranked, alike)
    return clauses


def _of_rules(ranked: Ranked, limits: list[Limit]) -> list[str]:
    """The user's constraints measure different things, so each has a clause of its own."""
    found: dict[str, list[str]] = {}
    for limit in limits:
        one, bound, group = locate(ranked.problem, limit.position)
        found.setdefault(f"{one.statement.title} {demands(ranked.values, one, bound)}", []).append(
            one.group_name(group)
        )
    return [
        clause + f" for {'each of ' * (len(groups) > 1)}{listing(groups)}" * any(groups)
        for clause, groups in found.items()
    ]


def _owners(problem: Record, limits: list[Limit]) -> list[str]:
    """Each once, whatever its periods."""
    return list(dict.fromkeys(KINDS[limit.kind].at(problem, limit.position)[0] for limit in limits))


def _names(problem: Record, limits: list[Limit]) -> str:
    """For limits of one kind."""
    names, routes = _owners(problem, limits), np.array([limit.position for limit in limits])
    if limits[0].kind != "route":
        return listing(names)
    for word, ends in zip(("out of", "into"), zip(*problem.ends(routes), strict=True), strict=True):
        if len(set(ends)) == 1 < len(names):
            return f"{word} {ends[0]}"
    return f"from {listing(names)}"


def _integer_rules(problem: Record, constraints: list[str]) -> list[str]:
    rules = (
        (problem.single_source, "with a single source for each destination"),
        (problem.whole_units, "in whole units"),
        (bool(constraints), f"under {listing(constraints)}"),
    )
    return [words for applies, words in rules if applies]


def _lacks_routes(ranked: Ranked, conflict: Conflict) -> bool:
    """Whether some supply or demand outside the conflict could help, if a route led there."""
    network, width = ranked.network, ranked.problem.product_count
    named = {(kind, position // network.products, position % width) for kind, position, _ in conflict.allows}
    if conflict.form != "sums" or any(
        kind not in ("supply", "demand", "route", "hub", "initial") for kind, *_ in named
    ):
        return False
    wanted = {(need.kind, need.position % width) for need in conflict.needs}
    return any(
        (other, position // network.products, position % width) not in named
        for kind, other, limits in (("demand", "supply", network.supply), ("supply", "demand", network.demand))
        for position in np.flatnonzero(limits.high).tolist()
        if (kind, position % width) in wanted
    )


def _in_other_periods(problem: Record, conflict: Conflict) -> list[str]:
    """Remedies for demand that earlier or later supply could meet."""
    if not (periods := _periods(problem, [one for one in conflict.needs if one.kind == "demand"])):
        return []
    is_slow = problem.lead_periods is not None
    remedies = (
        (is_slow, "shorten a lead time"),
        (is_slow and not conflict.allows, "give the destination an initial stock"),
        (periods[0] > 0 and all(one.kind != "stock" for one in conflict.allows), "let a site keep stock"),
        (periods[-1] < len(problem.periods) - 1, "let it be late at a backlog_cost"),
    )
    return [words for applies, words in remedies if applies]


def _remedies(ranked: Ranked, conflict: Conflict) -> list[str]:
    problem = ranked.problem
    eased = [_clause(limit, limits is conflict.needs).remedy for limits in conflict[1:3] for limit in limits]
    if conflict.form in ("sums", "weighed"):
        return eased + ["add a route"] * _lacks_routes(ranked, conflict) + _in_other_periods(problem, conflict)
    rules = (
        (problem.single_source, "drop single_source"),
        (problem.whole_units and conflict.form == "integer", "drop whole_units"),
    )
    return [words for applies, words in rules if applies] + ["widen the limits"]
