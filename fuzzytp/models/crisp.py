"""Ranking a problem into a crisp one, and reading a crisp plan in the problem's own terms."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Mask
from fuzzytp.errors import Faults, Note, listing, reportable
from fuzzytp.models.parts import Obstacle, Shipment
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.digits import brief
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem.assembly import decimals_of
from fuzzytp.problem.public import Problem
from fuzzytp.problem.record import AMOUNTS, Record
from fuzzytp.ranking import Ranking
from fuzzytp.ranking.registry import DEFAULT
from fuzzytp.transport.tables import Bottleneck, CrispTable, Plan


class Ranked(NamedTuple):
    """`crisp` always minimises: profits are negated in it, and `sign` turns figures back."""

    given: Problem
    ranking: Ranking
    amounts_ranking: Ranking
    decimals: int | None
    crisp: CrispTable
    notes: tuple[Note, ...]

    @property
    def problem(self) -> Record:
        return self.given.record

    @property
    def sign(self) -> int:
        return sign_of(self.problem)

    @property
    def unit_costs(self) -> Floats:
        """Per route, in the user's sense. Closed routes are infinite."""
        return minimising(self.problem, self.crisp.costs)

    def cost_of(self, plan: Plan) -> float:
        return self.sign * self.crisp.cost_of(plan) + 0.0

    def shipments(self, plan: Plan) -> tuple[Shipment, ...]:
        costs = (self.sign * self.crisp.costs[plan.routes] + 0.0).tolist()
        parts = zip(self.problem.ends(plan.routes), plan.amounts.tolist(), costs, strict=True)
        return tuple(Shipment(source, destination, amount, cost) for (source, destination), amount, cost in parts)

    def fuzzy_cost(self, plan: Plan, amounts: FuzzyArray | None = None) -> FuzzyNumber:
        """The plan, or other amounts on its routes, at the fuzzy unit costs."""
        problem = self.problem
        total = problem.costs.take(plan.routes).dot(FuzzyArray.crisp(plan.amounts) if amounts is None else amounts)
        for costs, left in ((problem.surplus_cost, plan.unused), (problem.shortage_cost, plan.unmet)):
            if costs is not None and left.any():
                total += self.sign * costs.take(left > 0).dot(FuzzyArray.crisp(left[left > 0]))
        return total


def positive(names: tuple[str, ...], amounts: Floats) -> dict[str, float]:
    return {names[site]: float(amounts[site]) for site in np.flatnonzero(amounts).tolist()}


def sign_of(problem: Record) -> int:
    return -1 if problem.sense == "max" else 1


def minimising(problem: Record, values: Floats) -> Floats:
    """Profits as costs, or back again. Closed routes stay infinite."""
    return values if problem.sense == "min" else np.where(values < np.inf, 0.0 - values, np.inf)


def rank_problem(given: Problem, rank: str | None, rank_amounts: str | None, decimals: int | None) -> Ranked:
    problem = given.record
    ranking = Ranking.named(rank or problem.rank or DEFAULT)
    amounts_ranking = Ranking.named(rank_amounts or (DEFAULT if ranking.definition.measures_width else str(ranking)))
    decimals = problem.round if decimals is None else decimals_of(decimals)
    values, faults, used, notes = {}, Faults(), set(), list[Note]()
    for key, numbers in problem.numbers().items():
        chosen = amounts_ranking if key in AMOUNTS else ranking
        values[key] = chosen.for_solving(numbers, partial(problem.place, key), decimals)
        if chosen.definition.shrinks and numbers.height < 1 and not notes:
            notes.append(_note_on_heights(problem, key, chosen))
        used |= {(chosen, key in AMOUNTS)} if numbers.is_fuzzy else set()
        for position in reportable(values[key] < 0) if key in AMOUNTS else []:
            number = numbers[position]
            found = (
                f"{number} is"
                if number.kind == "crisp"
                else f"{number} ranks {brief(values[key][position])} under {chosen},"
            )
            remedy = "Correct it" if number.points[0] < 0 else "Rank the amounts with --rank-amounts yager"
            faults.add(problem.place(key, position), f"{found} below zero, and an amount cannot be. {remedy}.")
    faults.raise_any()
    crisp = CrispTable(
        problem.routes,
        minimising(problem, values["costs"]),
        values["supply"],
        values["demand"],
        values.get("capacity"),
        values.get("surplus_cost", np.zeros(len(problem.sources))),
        values.get("shortage_cost", np.zeros(len(problem.destinations))),
    )
    return Ranked(given, ranking, amounts_ranking, decimals, crisp, (*_ranking_notes(used, amounts_ranking), *notes))


def _note_on_heights(problem: Record, key: str, ranking: Ranking) -> Note:
    numbers: FuzzyArray = getattr(problem, key)
    lowest = int(numbers.every_height().argmin())
    rank = brief(ranking.of(numbers.take(slice(lowest, lowest + 1)))[0] / ranking.unit)
    message = (
        f"{ranking} shrinks a number with its height, to 0 at or below the level: "
        f"{problem.place(key, lowest)}, {numbers[lowest]}, ranks {rank}. Use --rank yager to plan by size."
    )
    return Note("heights-shrink-ranks", message)


def _ranking_notes(used: set[tuple[Ranking, bool]], amounts_ranking: Ranking) -> tuple[Note, ...]:
    notes = []
    for ranking in sorted({ranking for ranking, _ in used}, key=str):
        if ranking.definition.measures_width:
            message = (
                f"{ranking} measures how wide a number is, not how large, so a dear but well-known rate can "
                "rank as cheap. Use --rank yager to plan by size."
            )
            if amounts_ranking != ranking and (amounts_ranking, True) in used:
                message += f" Fuzzy amounts are ranked by {amounts_ranking}."
            notes.append(Note("width-ranking", message))
        if ranking.unit != 1:
            message = (
                f"{ranking} shrinks every rank, so ranks are divided by {brief(ranking.unit)} to keep their units."
            )
            notes.append(Note("ranks-rescaled", message))
    return tuple(notes)


def explain(problem: Record, crisp: CrispTable, bottleneck: Bottleneck, lead: str = "") -> Obstacle:
    """Says which sites are stuck, by how much, and what holds them back."""

    def named(names: tuple[str, ...], chosen: Mask) -> tuple[str, ...]:
        return tuple(names[site] for site in np.flatnonzero(chosen).tolist())

    sources, destinations = (
        named(problem.sources, bottleneck.sources),
        named(problem.destinations, bottleneck.destinations),
    )
    supply, demand = crisp.supply[bottleneck.sources].sum(), crisp.demand[bottleneck.destinations].sum()
    full = tuple(problem.ends(bottleneck.full_routes))
    carried = 0.0 if crisp.capacity is None else crisp.capacity[bottleneck.full_routes].sum()
    if bottleneck.of_sources:
        shortfall, stuck, partners = float(bottleneck.unused.sum()), sources, destinations
        claim = f"Demand exceeds supply, so {listing(stuck)} must ship all {brief(supply)}"
        limit, remedy = f"{listing(partners)} can take only {brief(demand)}", "lower that supply"
    else:
        shortfall, stuck, partners = float(bottleneck.unmet.sum()), destinations, sources
        claim = f"{listing(stuck)} {'needs' if len(stuck) == 1 else 'need'} {brief(demand)}"
        limit, remedy = f"{listing(partners)} can send only {brief(supply)}", "lower that demand"
    limits = [limit] if partners else []
    if full:
        routes = listing([f"{source} to {destination}" for source, destination in full])
        limits.append(f"the full {'route' if len(full) == 1 else 'routes'} {routes} can carry only {brief(carried)}")
    reason = ", ".join([*limits, "and no other route is open"]) if limits else "no route is open"
    unmet = listing(
        [f"{name} by {brief(amount)}" for name, amount in positive(problem.destinations, bottleneck.unmet).items()]
    )
    message = (
        f"{lead}{claim}, but {reason}: {brief(shortfall)} cannot be shipped. At best this leaves short: {unmet}. "
        f"Open {'or widen ' * bool(full)}a route, or {remedy}."
    )
    return Obstacle(message, sources, destinations, full, shortfall)
