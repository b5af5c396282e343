"""Checking anyone's plan: is it feasible, is it optimal, and if not, what would improve it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.errors import FuzzyTPError, InputError, Note, excerpt
from fuzzytp.models.crisp import Ranked, explain
from fuzzytp.numbers.digits import brief
from fuzzytp.problem.public import Problem
from fuzzytp.transport import table_solver
from fuzzytp.transport.analysis import residual
from fuzzytp.transport.balance import balance
from fuzzytp.transport.tables import TOLERANCE, NoPlan, Plan, Prices


class Proposal(NamedTuple):
    """Amounts on cells, each cell once. They may be negative, or on closed routes."""

    rows: Ints
    columns: Ints
    amounts: Floats
    notes: tuple[Note, ...] = ()


class Violation(NamedTuple):
    """One broken rule, and by how much."""

    code: str
    source: str | None
    destination: str | None
    amount: float
    message: str


class Move(NamedTuple):
    """A cell of a loop, which gains (sign 1) or loses (−1). None stands for the dummy."""

    source: str | None
    destination: str | None
    sign: int


class Improvement(NamedTuple):
    """Moving `amount` round the loop improves the total by `saving`."""

    loop: tuple[Move, ...]
    amount: float
    saving: float


@dataclass(frozen=True)
class Verdict:
    """`cost` is None if the plan uses a closed route, and `optimum` if no plan exists.

    `gap` is how much worse than the optimum a feasible plan is.
    """

    problem: Problem
    rank: str
    feasible: bool
    optimal: bool
    cost: float | None
    optimum: float | None
    gap: float | None
    violations: tuple[Violation, ...]
    improvement: Improvement | None
    notes: tuple[Note, ...]


def verify(ranked: Ranked, proposal: Proposal, tolerance: float) -> Verdict:
    """Every amount and sum may be off by `tolerance`, besides floating-point noise."""
    if not isinstance(tolerance, int | float) or not 0 <= tolerance < math.inf:
        raise InputError(f"the tolerance {excerpt(tolerance)} is not an amount, 0 or more. Write it like 0.01.")
    problem, crisp = ranked.problem, ranked.crisp
    notes = [*problem.notes, *ranked.notes, *proposal.notes]
    plan, violations = _as_plan(ranked, proposal, tolerance)
    cost = None if any(violation.code == "closed-route" for violation in violations) else ranked.cost_of(plan)
    optimum = gap = improvement = None
    optimal = False
    try:
        best = table_solver.solve(crisp)
        if best.prices is None:
            raise FuzzyTPError("the optimum could not be proven within rounding, so no plan can be judged against it.")
        optimum = ranked.cost_of(best.plan)
        if cost is not None and not violations:
            optimal, improvement = _judge(ranked, plan, best.plan, best.prices, tolerance)
            gap = 0.0 if optimal else ranked.sign * (cost - optimum)
    except NoPlan as stuck:
        notes.append(
            Note("infeasible", explain(problem, crisp, stuck.bottleneck, "The problem has no plan at all. ").message)
        )
    if violations and (miss := max(violation.amount for violation in violations)) <= 0.051:
        notes.append(
            Note(
                "rounded-plan",
                f"No figure is off by more than {brief(miss)}. If the plan is rounded, pass --tolerance.",
            )
        )
    elif violations and (problem.supply.is_fuzzy or problem.demand.is_fuzzy):
        message = f"The fuzzy amounts were ranked by {ranked.amounts_ranking}. If the plan was made otherwise, pass its"
        notes.append(Note("amounts-ranked", f"{message} --rank and --round. Only ranked plans can be checked."))
    return Verdict(
        ranked.given,
        str(ranked.ranking),
        not violations,
        optimal,
        cost,
        optimum,
        gap,
        tuple(violations),
        improvement,
        tuple(notes),
    )


def _as_plan(ranked: Ranked, proposal: Proposal, tolerance: float) -> tuple[Plan, list[Violation]]:
    problem, crisp, (rows, columns, amounts, _) = ranked.problem, ranked.crisp, proposal
    routes, violations = problem.routes.find(rows, columns), []
    is_open = routes >= 0
    is_open[is_open] = crisp.costs[routes[is_open]] < np.inf
    limits = np.full(len(routes), np.inf)
    if crisp.capacity is not None:
        limits[is_open] = crisp.capacity[routes[is_open]]
    for code, excess, wording in (
        ("negative-amount", -amounts, "is below zero"),
        ("closed-route", np.where(is_open, 0, amounts), "is on a closed route"),
        ("over-capacity", amounts - limits, "is {} over the capacity"),
    ):
        for cell in np.flatnonzero(excess > tolerance + TOLERANCE * np.abs(amounts)).tolist():
            ends = problem.sources[rows[cell]], problem.destinations[columns[cell]]
            message = f"The {brief(amounts[cell])} from {ends[0]} to {ends[1]} {wording.format(brief(excess[cell]))}."
            violations.append(Violation(code, *ends, float(excess[cell]), message))
    left, dummy = [], balance(crisp, int64=True).dummy
    for noun, verb, names, given, sites, may_fall_short in (
        ("supply", "ships", problem.sources, crisp.supply, rows, dummy == "destination"),
        ("demand", "receives", problem.destinations, crisp.demand, columns, dummy == "source"),
    ):
        moved = np.bincount(sites, amounts, len(given))
        short, allowed = given - moved, tolerance + TOLERANCE * given
        for site in np.flatnonzero((short < -allowed) | ((short > allowed) & (not may_fall_short))).tolist():
            side = "under" if short[site] > 0 else "over"
            message = (
                f"{names[site]} {verb} {brief(moved[site])}, which is "
                f"{brief(abs(short[site]))} {side} its {noun} of {brief(given[site])}."
            )
            source, destination = (names[site], None) if noun == "supply" else (None, names[site])
            violations.append(Violation(f"{side}-{noun}", source, destination, float(abs(short[site])), message))
        left.append(np.where(may_fall_short & (short > TOLERANCE * given), short, 0.0))
    order = np.argsort(routes[is_open])
    return Plan(routes[is_open][order], amounts[is_open][order], left[0], left[1]), violations


def _judge(ranked: Ranked, plan: Plan, best: Plan, prices: Prices, tolerance: float) -> tuple[bool, Improvement | None]:
    """A feasible plan is optimal exactly if it agrees with optimal potentials. Rounding cannot tip that test."""
    arcs = residual.Arcs.of(ranked.crisp, best, prices)
    amounts, change = arcs.amounts(plan), arcs.change(plan, best)
    wrong = np.where(arcs.reduced == 0, 0, np.abs(change))
    # Rounding moves an amount a little, but never puts one on a route that should be empty.
    wrong[(wrong <= tolerance) & ((arcs.routes < 0) | (arcs.reduced < 0))] = 0
    names = (*ranked.problem.sources, *ranked.problem.destinations, None)
    options = []
    for entering in np.argsort(-wrong * np.abs(arcs.reduced))[: min(np.count_nonzero(wrong), 20)].tolist():
        loop, signs, amount = residual.improving_loop(arcs, amounts, change, entering)
        moves = tuple(
            Move(names[arcs.tails[arc]], names[arcs.heads[arc]], sign) for arc, sign in zip(loop, signs, strict=True)
        )
        options.append(Improvement(moves, amount, -amount * math.fsum(arcs.costs[loop] * signs)))
    return not wrong.any(), max(
        (option for option in options if option.saving > 0), key=lambda option: option.saving, default=None
    )
