"""Ranking a problem into a crisp one, and reading a crisp plan in the problem's own terms."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from fuzzytp.arrays import Floats, Ints, sums
from fuzzytp.errors import Faults, InputError, Note, excerpt, reportable
from fuzzytp.models.crisp import limits, remarks
from fuzzytp.models.results.parts import Shipment, labelled
from fuzzytp.numbers.array import Builder, FuzzyArray
from fuzzytp.numbers.digits import brief
from fuzzytp.numbers.notation import AT_MOST
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem import features
from fuzzytp.problem.public import Problem, changed, problem_of
from fuzzytp.problem.record import AMOUNTS, FIELDS, Record
from fuzzytp.problem.settings import decimals_of
from fuzzytp.ranking import Chosen, Ranking, default_for
from fuzzytp.ranking.registry import DEFAULT
from fuzzytp.transport.check import totals
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.tables import TOLERANCE, CrispTable, Plan

#: The part of the total that each array of costs makes.
PARTS = {
    "costs": "freight",
    "fixed_cost": "fixed",
    "site_cost": "site",
    "opening_cost": "opening",
    "surplus_cost": "surplus",
    "shortage_cost": "shortage",
    "holding_cost": "holding",
    "backlog_cost": "backlog",
}
NEVER_NEGATIVE = ("fixed_cost", "opening_cost", "holding_cost", "backlog_cost")


@dataclass(frozen=True, eq=False)
class Ranked:
    """`values` has each of the problem's arrays as floats. They minimise: profits are negated, and `sign` turns
    figures back.
    """

    given: Problem
    ranking: Ranking
    amounts_ranking: Ranking
    decimals: int | None
    values: Mapping[str, Floats]
    notes: tuple[Note, ...]
    #: If given, amounts stand at their safe values for this credibility, and not at their ranks.
    confidence: float | None = None
    #: For a model whose limits do not follow from the values.
    stated: CrispNetwork | None = None
    #: The ranks of each further objective, in its own sense.
    further: tuple[Floats, ...] = ()
    #: The problem as it was written, if it has scored numbers. `given` then has their scores.
    written: Problem | None = None

    @property
    def problem(self) -> Record:
        return self.given.record

    @property
    def sign(self) -> int:
        return sign_of(self.problem)

    @property
    def word(self) -> str:
        return "profit" if self.sign < 0 else "cost"

    def lead(self, noun: str) -> str:
        """Begins a sentence on amounts. If they are uncertain, it holds only for the values taken."""
        if not (self.problem.supply.is_fuzzy or self.problem.demand.is_fuzzy):
            return noun.capitalize()
        return f"At {'the ranked amounts' if self.confidence is None else 'this confidence'}, {noun}"

    @cached_property
    def is_table(self) -> bool:
        return features.is_table(self.problem)

    @cached_property
    def table(self) -> CrispTable:
        assert self.is_table
        values, (height, width) = self.values, self.problem.shape
        return CrispTable(
            self.problem.routes,
            values["costs"],
            values["supply"],
            values["demand"],
            values.get("capacity"),
            values.get("surplus_cost", np.zeros(height)),
            values.get("shortage_cost", np.zeros(width)),
        )

    @cached_property
    def network(self) -> CrispNetwork:
        """Any problem in its general form."""
        return self.stated or limits.network_of(self.problem, self.values)

    @property
    def crisp(self) -> CrispTable | CrispNetwork:
        """In the form that has the fastest engine."""
        return self.table if self.is_table and self.stated is None else self.network

    @property
    def unit_costs(self) -> Floats:
        """Per route, in the user's sense. Closed routes are infinite."""
        return minimising(self.problem, self.values["costs"])

    def bill(self, plan: Plan, tolerance: float = 0.0) -> totals.Bill:
        """A table's plan says itself which side has something left."""
        network = CrispNetwork.of_table(self.table, True, True) if self.is_table else self.network
        return {key: charge for key, charge in totals.bill_of(network, plan, tolerance).items() if key in self.values}

    def _payments(self, plan: Plan, tolerance: float = 0.0) -> dict[str, list[float]]:
        bill = self.bill(plan, tolerance)
        return {
            key: (self.values[key][positions] * quantities).tolist() for key, (positions, quantities) in bill.items()
        }

    def cost_of(self, plan: Plan, tolerance: float = 0.0) -> float:
        return self.sign * math.fsum(itertools.chain(*self._payments(plan, tolerance).values())) + 0.0

    def cost_parts(self, plan: Plan) -> dict[str, float]:
        """They add up to the cost, so when maximising, those that lower the profit are negative."""
        return {PARTS[key]: self.sign * math.fsum(paid) + 0.0 for key, paid in self._payments(plan).items()}

    @property
    def candidates(self) -> Ints:
        """The senders that are open or not: those with an opening cost, and those that a constraint counts."""
        costs = self.problem.opening_cost
        return np.flatnonzero(self.network.has_opening | (costs is not None and costs.nonzero))

    def opened(self, plan: Plan) -> tuple[str, ...]:
        """Those of the candidates that the plan has open."""
        sites = self.candidates[totals.open_sites(self.network, plan)[self.candidates]]
        return tuple(self.problem.senders[site] for site in sites.tolist())

    def lacking(self, plan: Plan) -> Floats:
        """What each inlet lacks. A demand written <= is a ceiling, and lacks nothing."""
        marks = self.problem.demand.marks()
        return plan.unmet * np.pad(marks != AT_MOST, (0, len(plan.unmet) - len(marks)))

    def more_unmet(self, plan: Plan, other: Plan) -> float:
        """How much more demand the other plan leaves unmet than this one."""
        more = float(self.lacking(other).sum() - self.lacking(plan).sum())
        return float(f"{more:.12g}") if abs(more) > TOLERANCE * self.values["demand"].sum() else 0.0

    def by_mode(self, plan: Plan) -> Floats:
        modes = self.problem.route_modes
        if modes is None:
            return np.zeros(0)
        return sums(modes[plan.routes // self.problem.width] + 1, plan.amounts, len(self.problem.modes) + 1)[1:]

    def cost_by_sender(self, plan: Plan) -> Floats:
        """The parts that belong to a source or hub: all but shortages, stock and backlog."""
        problem, costs = self.problem, np.zeros(len(self.problem.senders))
        for key, (positions, quantities) in self.bill(plan).items():
            if (field := FIELDS[key]).per not in ("destinations", "stores"):
                sites = positions // problem.width if field.by_product else positions
                senders = problem.routes.ends(positions)[0] if field.per == "routes" else sites
                np.add.at(costs, senders, self.values[key][positions] * quantities)
        return self.sign * costs + 0.0

    def fuzzy_cost(self, plan: Plan, amounts: FuzzyArray | None = None) -> FuzzyNumber:
        """The plan, or other amounts on its routes, at the fuzzy costs."""
        bill, costs = self.bill(plan), self.problem.numbers()
        routes, shipped = bill.pop("costs")
        total = self.problem.costs.take(routes).dot(FuzzyArray.crisp(shipped) if amounts is None else amounts)
        for key, (positions, quantities) in bill.items():
            if len(positions):
                total += self.sign * costs[key].take(positions).dot(FuzzyArray.crisp(quantities))
        return total

    def shipments(self, plan: Plan) -> tuple[Shipment, ...]:
        problem, routes = self.problem, plan.routes // self.problem.width
        costs = (self.sign * self.values["costs"][routes] + 0.0).tolist()
        parts = zip(problem.ends(routes), plan.amounts.tolist(), costs, strict=True)
        plain = (Shipment(source, destination, amount, cost) for (source, destination), amount, cost in parts)
        if not (labels := self.labels(plan)):
            return tuple(plain)
        return tuple(
            labelled(shipment, **dict(zip(labels, row, strict=True)))
            for shipment, *row in zip(plain, *labels.values(), strict=True)
        )

    def labels(self, plan: Plan) -> dict[str, list[Any]]:
        """A column for each of `label_names`."""
        problem, columns = self.problem, dict[str, list[Any]]()
        routes, products = plan.routes // problem.width, plan.routes % problem.product_count
        for name in label_names(problem):
            if name == "mode":
                columns[name] = list(map(problem.mode_of, routes.tolist()))
            elif name == "product":
                columns[name] = [problem.products[product] for product in products.tolist()]
            elif name in ("period", "arrives"):
                entries = plan.routes if name == "period" else self.network.ends(plan.routes)[1]
                columns[name] = [problem.periods[period] for period in problem.periods_of(entries).tolist()]
            elif name == "vehicles":
                has_load = (self.values["load"][routes] < np.inf).tolist()
                columns[name] = [
                    int(count) if known else None for count, known in zip(self.trips(plan), has_load, strict=True)
                ]
            else:
                columns[name] = self.network.is_shared(routes).tolist()
        return columns

    def trips(self, plan: Plan) -> Floats:
        """How often each shipment pays its route's fixed cost. Of products on one route, the first pays for all."""
        used = totals.Totals.of_plan(self.network, plan)
        counts = np.zeros(len(plan.routes))
        counts[np.searchsorted(plan.routes, used.routes * self.problem.width)] = totals.vehicles(
            self.network, used.routes, used.carried
        )
        return counts


def label_names(problem: Record) -> list[str]:
    """What a problem's shipments say besides their ends, amount and unit cost."""
    has = {
        "period": bool(problem.periods),
        "arrives": problem.lead_periods is not None,
        "mode": bool(problem.modes),
        "product": bool(problem.products),
        "vehicles": problem.load is not None,
        "shared": problem.has_twin_routes,
    }
    return [name for name, present in has.items() if present]


def positive(names: tuple[str, ...], amounts: Floats) -> dict[str, float]:
    return {names[site]: float(amounts[site]) for site in np.flatnonzero(amounts).tolist()}


def sign_of(problem: Record) -> int:
    return -1 if problem.sense == "max" else 1


def minimising(problem: Record, values: Floats) -> Floats:
    """Profits as costs, or back again. Closed routes stay infinite."""
    return values if problem.sense == "min" else np.where(values < np.inf, 0.0 - values, np.inf)


def share_in(value: object) -> float | None:
    """0.9, "0.9" or "90%". None for anything else."""
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            return float(value.strip()[:-1]) / 100 if value.strip().endswith("%") else float(value)
    return float(value) if isinstance(value, int | float | np.floating) and not isinstance(value, bool) else None


def confidence_of(value: object) -> float:
    if (share := share_in(value)) is None or not 0.5 <= share <= 1:
        raise InputError(
            f"there is no confidence {excerpt(value if share is None else brief(share))}. "
            "It runs from 0.5, the likely amounts, to 1, the worst ones. Write it like 0.9 or 90%."
        )
    return share


def rank_problem(
    given: Problem, rank: Chosen | None, rank_amounts: Chosen | None, decimals: int | None, confidence: object = None
) -> Ranked:
    """At a `confidence`, all demand must be met, unless it is optional."""
    if confidence is None:
        return _ranked(given, rank, rank_amounts, decimals, None)
    if rank_amounts:
        raise InputError("--confidence sets the amounts, which leaves nothing for --rank-amounts. Drop one of them.")
    features.require_cuts(given.record, "--confidence", AMOUNTS)
    if confidence_of(confidence) == 1 and (unbounded := given.record.first_unbounded(AMOUNTS)):
        raise InputError("{}: {} has no end, so no plan is sure of it. Give a confidence below 1.".format(*unbounded))
    for statement in (one.statement for one in given.record.constraints):
        for _, number, _ in (
            one for one in statement.bounds if one.key == "exactly" and len(set(one.number.points)) > 1
        ):
            raise InputError(
                f"{statement.place}: no plan is sure to be exactly {number}, so a confidence does not apply to it. "
                "Write at_least or at_most, or a plain number."
            )
    ranked = _ranked(given, rank, DEFAULT, decimals, confidence_of(confidence))
    if limits.leaves_demand_unmet(given.record, ranked.values):
        ranked = replace(ranked, given=changed(ranked.given, supply_at_most=True))
    return replace(ranked, notes=(*ranked.notes, *remarks.on_confidence(given.record)))


def _ranked(
    given: Problem, rank: Chosen | None, rank_amounts: Chosen | None, decimals: int | None, confidence: float | None
) -> Ranked:
    problem = given.record
    ranking = Ranking.named(rank or problem.rank or default_for(problem.every_array))
    if problem.selected_by is not None and problem.selected_by != ranking:
        from fuzzytp.problem import constraints

        given = problem_of(problem := constraints.applied(problem, constraints.statements_of(problem), ranking))
    amounts_ranking = Ranking.named(rank_amounts or (DEFAULT if ranking.definition.measures_width else ranking))
    decimals = problem.round if decimals is None else decimals_of(decimals)
    values, faults, used, notes = {}, Faults(), set(), list[Note]()
    for key, numbers in problem.numbers().items():
        chosen = amounts_ranking if key in AMOUNTS else ranking
        values[key] = chosen.for_solving(numbers, partial(problem.place, key), decimals)
        if chosen.definition.shrinks and numbers.height < 1 and not notes:
            notes.append(remarks.on_heights(problem, key, chosen))
        used |= {(chosen, key in AMOUNTS)} if numbers.is_fuzzy else set()
        if key in AMOUNTS or key in NEVER_NEGATIVE:
            for position in reportable(values[key] <= 0 if key == "load" else values[key] < 0):
                faults.add(
                    problem.place(key, position), _too_low(key, numbers[position], values[key][position], chosen)
                )
    faults.raise_any()
    values["costs"] = minimising(problem, values["costs"])
    if confidence is not None:
        values |= limits.at_confidence(problem, confidence)
    if "lead_periods" in values:
        notes += remarks.on_lead_times(problem, values["lead_periods"])
    if problem.whole_units:
        notes += limits.in_whole_units(problem, values)
    notes = [
        *remarks.on_rankings(used, amounts_ranking),
        *remarks.on_formulas(problem, ranking, amounts_ranking),
        *notes,
    ]
    notes += [remarks.CUT_OFF] * any(numbers.first_unbounded is not None for numbers in problem.every_array)
    further = tuple(
        ranking.for_solving(one.numbers, partial(problem.objective_place, one.name), decimals)
        for one in problem.objectives
    )
    ranked = Ranked(given, ranking, amounts_ranking, decimals, values, tuple(notes), confidence, further=further)
    return _with_scores(ranked) if any(numbers.is_scored for numbers in problem.every_array) else ranked


def _with_scores(ranked: Ranked) -> Ranked:
    """Numbers that have only a score give way to it, so that all that follows sees crisp ones."""
    problem = ranked.problem

    def crisp(numbers: FuzzyArray, values: Floats) -> FuzzyArray:
        if numbers.layouts is None:
            return numbers
        scored, builder = np.flatnonzero(numbers.layouts[:, 0]), Builder(len(numbers))
        builder.put(slice(None), replace(numbers, layouts=None))
        builder.put(scored, FuzzyArray.crisp(values[scored]))
        return builder.finish()

    values = {**ranked.values, "costs": ranked.unit_costs}
    changes: dict[str, Any] = {key: crisp(numbers, values[key]) for key, numbers in problem.numbers().items()}
    further = zip(problem.objectives, ranked.further, strict=True)
    changes["objectives"] = tuple(one._replace(numbers=crisp(one.numbers, own)) for one, own in further)
    return replace(ranked, given=changed(ranked.given, **changes), written=ranked.given)


def _too_low(key: str, number: FuzzyNumber, rank: float, ranking: Ranking) -> str:
    found = f"{number} is" if number.kind == "crisp" else f"{number} ranks {brief(rank)} under {ranking},"
    if key == "load":
        return f"{found} no load for a vehicle. Give its size, or leave it out to pay the fixed cost once."
    if key in NEVER_NEGATIVE:
        return f"{found} below zero, and such a cost cannot be. Write it as a positive cost, also when maximising."
    remedy = "Correct it" if number.points[0] < 0 else "Rank the amounts with --rank-amounts yager"
    return f"{found} below zero, and an amount cannot be. {remedy}."
