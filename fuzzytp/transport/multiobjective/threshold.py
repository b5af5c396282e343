"""The bottleneck problem: the least threshold such that some plan uses no route whose figure is above it.

Each trial is an ordinary problem in which only the routes above the threshold cost anything. Its optimum is zero if
the threshold can be kept, and otherwise its proof is the proof that it cannot.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.transport import scaling, solver
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.outcome import Outcome, OutOfTime, Progress
from fuzzytp.transport.tables import CrispTable, Plan

#: A search may stop at any bound above zero.
_ANY_BOUND = 0.99


class Trial(NamedTuple):
    """A plan that avoids the routes above the `threshold` if any does. `longest` is −∞ if it ships nothing."""

    threshold: float
    plan: Plan
    longest: float


class Threshold(NamedTuple):
    """No plan stays below `bound`, and `best` is the least that was found."""

    best: Trial
    bound: float
    trials: list[Trial]
    was_interrupted: bool


def longest_of(figures: Floats, plan: Plan, products: int) -> float:
    return float(figures[plan.routes[plan.amounts > 0] // products].max(initial=-math.inf))


def least_threshold(
    problem: CrispTable | CrispNetwork,
    figures: Floats,
    deadline: float,
    progress: Progress | None = None,
    start: Plan | None = None,
) -> Threshold:
    """Raises what the solver does. It bisects, unless given a `start` to improve step by step, as textbooks do."""
    is_open, products = problem.costs < np.inf, 1 if isinstance(problem, CrispTable) else problem.products
    levels, places = np.unique(np.where(is_open, figures, np.inf), return_inverse=True)
    levels, places = np.append(-np.inf, levels), places + 1

    def attempt(level: int, known: Plan | None, until: float) -> tuple[Trial, Outcome]:
        excess = np.maximum(places - level, 0.0)
        costs = np.where(is_open, excess if start is None else np.sign(excess), np.inf)
        outcome = _cheapest(problem, costs, known, until)
        return Trial(float(levels[level]), outcome.plan, longest_of(figures, outcome.plan, products)), outcome

    low, was_interrupted = 0, False
    if start is None:
        best, outcome = attempt(0, None, deadline)
        was_interrupted = outcome.status == "interrupted"
    else:
        best = Trial(math.inf, start, longest_of(figures, start, products))
    trials, bound = [best], 0
    while low < (high := int(np.searchsorted(levels, best.longest))) and not was_interrupted:
        if (now := time.monotonic()) > deadline:
            break
        level = (low + high) // 2 if start is None else high - 1
        if progress:
            progress(f"Searching: {high - low:,} thresholds are left (Ctrl-C stops with the best so far)")
        try:
            trial, outcome = attempt(level, best.plan, now + (deadline - now) / 2)
        except (KeyboardInterrupt, OutOfTime) as stop:
            was_interrupted = isinstance(stop, KeyboardInterrupt)
            break
        trials.append(trial)
        best, was_interrupted = min(best, trial, key=lambda one: one.longest), outcome.status == "interrupted"
        if trial.longest > trial.threshold:
            low, bound = level + 1, level + 1 if outcome.bound > scaling.NOISE * outcome.cost else bound
    return Threshold(best, float(levels[bound]), trials, was_interrupted)


def _cheapest(problem: CrispTable | CrispNetwork, costs: Floats, known: Plan | None, deadline: float) -> Outcome:
    """At these costs, and no others."""
    if isinstance(problem, CrispTable):
        free = problem._replace(costs=costs, surplus_cost=0 * problem.supply, shortage_cost=0 * problem.demand)
        return solver.solve(free, optimizer="auto" if costs.size <= 400 else "network-simplex")
    return solver.solve(replace(problem.without_costs(), costs=costs), deadline, known=known, wanted_gap=_ANY_BOUND)
