"""The fuzzy side of the working: fuzzy MODI on the final basis, and where each fuzzy shipment comes from."""

from __future__ import annotations

import math
import operator
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.solve.fuzzy_shipments import Derived
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem.record import AMOUNTS, FIELDS
from fuzzytp.transport import forest, scaling, solver
from fuzzytp.transport.tables import Plan
from fuzzytp.transport.textbook.starts import METHODS, Method
from fuzzytp.transport.textbook.steps import Cell, Round, Started, Step, Tabled


class FuzzyModi(NamedTuple):
    """Fuzzy potentials of the balanced table, and cost − (u + v) for each empty cell.

    `roots` are the lines whose potential is set to zero: rows first, then columns, numbered in one run.
    """

    u: list[FuzzyNumber]
    v: list[FuzzyNumber]
    evaluations: dict[Cell, FuzzyNumber]
    roots: list[int]


class Derivation(NamedTuple):
    """A fuzzy shipment as a signed sum. Each term says what it is, such as 'supply of S1'."""

    source: str
    destination: str
    terms: list[tuple[int, str, FuzzyNumber]]
    amount: FuzzyNumber


class Working(NamedTuple):
    steps: list[Step]
    fuzzy_modi: FuzzyModi | None
    derivations: list[Derivation]
    #: When maximising: the largest profit, and the same steps on the table of what each profit lacks of it.
    from_largest: tuple[float, list[Step]] | None = None


def working(
    ranked: Ranked, plan: Plan, steps: list[Step], derived: Derived | None, method: Method | None, optimizer: str
) -> Working:
    fuzzy_modi = None
    has_arithmetic = ranked.problem.costs.is_fuzzy and not ranked.problem.first_unbounded(set(FIELDS) - set(AMOUNTS))
    if has_arithmetic and steps and isinstance(steps[0], Tabled) and isinstance(steps[-1], Round):
        fuzzy_modi = _fuzzy_modi(ranked, steps[0], list(steps[-1].amounts))
    return Working(
        steps,
        fuzzy_modi,
        _derivations(ranked, plan, derived) if derived else [],
        _from_largest(ranked, steps, method, optimizer),
    )


def _from_largest(
    ranked: Ranked, steps: list[Step], method: Method | None, optimizer: str
) -> tuple[float, list[Step]] | None:
    """Adding one figure to every cell changes no choice of ours. If it does, as a user's method may, there is none."""
    if ranked.sign > 0 or not steps or not isinstance(steps[0], Tabled) or (method and method.name not in METHODS):
        return None
    table, again = ranked.table, list[Step]()
    largest = -float(steps[0].costs.min())

    def lacking(costs: Floats) -> Floats:
        costs, is_open = costs.copy(), costs < np.inf
        costs[is_open] = scaling.difference(costs[is_open], np.full(np.count_nonzero(is_open), -largest))
        return costs

    if math.isfinite(largest):
        moved = table._replace(
            costs=lacking(table.costs),
            surplus_cost=lacking(table.surplus_cost),
            shortage_cost=lacking(table.shortage_cost),
        )
        solver.solve(moved, method=method, optimizer=optimizer, steps=again)
    plans = ([step.amounts for step in own if isinstance(step, Started | Round)] for own in (steps, again))
    return (largest, again) if again and operator.eq(*plans) else None


def _fuzzy_modi(ranked: Ranked, table: Tabled, basis: list[Cell]) -> FuzzyModi:
    """As Patil and Chandgude do, start from the line with the most basic cells."""
    problem, (height, width), zero = ranked.problem, table.costs.shape, FuzzyNumber([0])

    def cost(row: int, column: int) -> FuzzyNumber:
        if row == len(problem.sources):
            return zero if problem.shortage_cost is None else problem.shortage_cost[column]
        if column == len(problem.destinations):
            return zero if problem.surplus_cost is None else problem.surplus_cost[row]
        return ranked.sign * problem.costs[int(problem.routes.find(np.array([row]), np.array([column]))[0])]

    tails, heads = [row for row, _ in basis], [height + column for _, column in basis]
    busiest = np.argsort(-np.bincount(np.array(tails + heads, int), minlength=height + width), kind="stable").tolist()
    potentials, links = [zero] * (height + width), forest.walk(height + width, tails, heads, busiest)
    for node, parent, edge in links:
        if parent >= 0:
            potentials[node] = cost(*basis[edge]) - potentials[parent]
    evaluations = {
        (row, column): cost(row, column) - (potentials[row] + potentials[height + column])
        for row, column in np.argwhere(table.costs < np.inf).tolist()
        if (row, column) not in basis
    }
    return FuzzyModi(
        potentials[:height], potentials[height:], evaluations, [link.node for link in links if link.parent < 0]
    )


def _derivations(ranked: Ranked, plan: Plan, derived: Derived) -> list[Derivation]:
    problem, height = ranked.problem, len(ranked.problem.sources)
    ends = problem.ends(plan.routes)
    terms = [[(1, f"supply of {name}", amount)] for name, amount in zip(problem.sources, problem.supply, strict=True)]
    terms += [
        [(-1, f"demand of {name}", amount)] for name, amount in zip(problem.destinations, problem.demand, strict=True)
    ]
    found = {}
    rows, columns = problem.routes.ends(plan.routes)
    for shipment in derived.full.tolist():
        limit = "capacity from {} to {}".format(*ends[shipment]), derived.amounts[shipment]
        terms[rows[shipment]].append((-1, *limit))
        terms[height + columns[shipment]].append((1, *limit))
        found[shipment] = [(1, *limit)]
    for node, parent, shipment in reversed(derived.links):
        terms[parent] = terms[parent] + terms[node]
        signed = [(sign if node < height else -sign, what, amount) for sign, what, amount in terms[node]]
        found[shipment] = sorted(signed, key=lambda term: -term[0])
    return [
        Derivation(ends[shipment][0], ends[shipment][1], found[shipment], derived.amounts[shipment])
        for shipment in sorted(found)
    ]
