"""A plan played through a run of cases: as planned, replanned, and why it runs short."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Mask
from fuzzytp.models.cases.absorbing import absorbed
from fuzzytp.models.cases.cases import Cases
from fuzzytp.models.cases.replanning import FirstStage, Replanner, last_resort
from fuzzytp.models.crisp import limits
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.explain import risk
from fuzzytp.numbers.notation import AT_MOST
from fuzzytp.transport.check import totals
from fuzzytp.transport.outcome import OutOfTime
from fuzzytp.transport.tables import TOLERANCE, Plan


class Run(NamedTuple):
    """One case. `cost` and `unmet_demand` are those when replanned, or None. `causes` say why it is short."""

    name: str
    demand: float
    planned_cost: float
    planned_unmet_demand: float
    fits: bool
    cost: float | None
    unmet_demand: float | None
    causes: tuple[str, ...]


class Batch(NamedTuple):
    """For each inlet, what it lacked in all, and in how many cases."""

    runs: list[Run]
    lacking: Floats
    times: Floats
    unproven: int


def replay(cases: Cases, plan: Plan, seconds: float, numbers: range) -> Batch:
    """A search gets so many `seconds`. The run ends at the first case for which that finds no plan."""
    player, runs, unproven = _Player(cases.ranked, plan, seconds), [], 0
    lacking, times = np.zeros((2, len(cases.ranked.values["demand"])))
    with contextlib.suppress(OutOfTime):
        for number in numbers:
            run, unmet, is_proven = player.play(cases.name(number), cases[number])
            runs.append(run)
            lacking, times, unproven = lacking + unmet, times + (unmet > 0), unproven + (not is_proven)
    return Batch(runs, lacking, times, unproven)


class _Player:
    def __init__(self, ranked: Ranked, plan: Plan, seconds: float) -> None:
        self._replanner, self._seconds = Replanner(FirstStage.of(ranked, plan)), seconds
        self._plan = plan
        self._planned = risk.planned_figures(ranked, plan)
        self._needs = {key: limits.is_need(key, getattr(ranked.problem, key)) for key in self._planned}
        self._bill = ranked.bill(plan._replace(unused=0 * plan.unused, unmet=0 * plan.unmet))
        self._is_wanted = ranked.problem.demand.marks() != AT_MOST

    def play(self, name: str, case: Ranked) -> tuple[Run, Floats, bool]:
        """With what each inlet lacks when replanned, and whether those flows are proven the best."""
        case, plan, is_proven = self._replanner.replan(case, time.monotonic() + self._seconds)
        demand, (planned, bill) = case.values["demand"] * self._is_wanted, self._as_planned(case)
        fits = all(_fits(case.values[key], planned[key], self._needs[key]) for key in planned)
        missed = float(np.maximum(demand - planned["demand"][: len(demand)], 0).sum())
        figures = name, float(demand.sum()), _planned_cost(case, planned, bill), missed, fits
        if plan is None:
            return Run(*figures, None, None, ("no plan keeps the minimums and other floors",)), 0 * demand, is_proven
        unmet = plan.unmet[: len(demand)] * self._is_wanted
        causes = tuple(self._causes(case, plan, unmet)) if unmet.any() else ()
        return Run(*figures, _cost(case, plan), float(unmet.sum()), causes), unmet, is_proven

    def _as_planned(self, case: Ranked) -> tuple[dict[str, Floats], totals.Bill]:
        """The shipments stay, but what they leave in stock, or late, follows the case's demand."""
        if not case.network.keeps:
            return self._planned, self._bill
        allotted = self._planned["demand"]
        demand = np.append(case.values["demand"], allotted[len(self._is_wanted) :])
        demand = np.where(case.network.demand.high < np.inf, demand, np.maximum(demand, allotted))
        served, kept = absorbed(case.network, self._plan, allotted, demand)
        keys = ("holding_cost", "backlog_cost")
        charges = {
            key: totals.Charge.where_positive(own) for key, own in zip(keys, kept, strict=True) if key in self._bill
        }
        return self._planned | {"demand": served}, self._bill | charges

    def _least_unmet(self, case: Ranked) -> float:
        """Whatever serving it costs."""
        values = {**case.values, "shortage_cost": np.full(len(self._is_wanted), last_resort(case.network))}
        plan = self._replanner.replan(replace(case, values=values, stated=None), time.monotonic() + self._seconds).plan
        return math.inf if plan is None else float(plan.unmet[: len(self._is_wanted)] @ self._is_wanted)

    def _causes(self, case: Ranked, plan: Plan, unmet: Floats) -> Iterator[str]:
        """Supply is the cause where the open sources have none of a product left, in that period or before it."""
        problem, network, width = case.problem, case.network, case.problem.width
        is_open = np.repeat(totals.open_sites(network, plan), width)
        has_left = ((plan.unused > 0) | (network.supply.high == np.inf)) & is_open
        is_short, has_left = (figures.reshape(-1, width).sum(axis=0) > 0 for figures in (unmet, has_left))
        has_left = np.logical_or.accumulate(has_left.reshape(problem.period_count, -1)).ravel()
        for product in np.flatnonzero(problem.by_product(1.0 * (is_short & ~has_left))).tolist():
            yield f"too little {problem.products[product] if problem.products else 'supply'}"
        if not np.any(is_short & has_left):
            return
        is_priced = "shortage_cost" in case.values or problem.optional_demand
        if (least := self._least_unmet(case) if is_priced else unmet.sum()) < unmet.sum() * (1 - 1e-6):
            yield "serving it all does not pay"
        if least > unmet.reshape(-1, width)[:, ~has_left].sum() * (1 + 1e-6):
            passed = totals.Totals.of_plan(network, plan).through_hubs(network)
            full = np.unique(
                np.flatnonzero((passed > 0) & (passed >= network.hubs.limits * (1 - 1e-7))) // network.copies
            )
            other = f"the routes{', stock' * bool(problem.periods)} or rules allow no more"
            yield from [f"{problem.hubs[hub]} is full" for hub in full.tolist()] or [other]


def _planned_cost(case: Ranked, planned: dict[str, Floats], bill: totals.Bill) -> float:
    supply = case.values["supply"]
    paid = sum(float(case.values[key][places] @ amounts) for key, (places, amounts) in bill.items())
    unused = np.maximum(supply - planned["supply"][: len(supply)], 0)
    return case.sign * (paid + float(case.network.surplus_cost[: len(supply)] @ unused))


def _cost(case: Ranked, plan: Plan) -> float:
    """As `Ranked.cost_of`, but quicker for a plan that lists all its open sites as idle, with no vehicles or stock."""
    network, values = case.network, case.values
    if network.fixed_cost is not None or plan.idle is None or plan.kept:
        return case.cost_of(plan)
    left = (("surplus_cost", plan.unused), ("shortage_cost", plan.unmet))
    paid = sum(float(values[key] @ amounts[: len(values[key])]) for key, amounts in left if key in values)
    paid += float(values["opening_cost"][plan.idle].sum()) if "opening_cost" in values else 0
    return case.sign * (paid + float(network.unit_costs(plan.routes) @ plan.amounts))


def _fits(amounts: Floats, planned: Floats, is_need: Mask) -> bool:
    planned = planned[: len(amounts)]
    return bool(np.where(is_need, planned >= amounts * (1 - TOLERANCE), planned <= amounts * (1 + TOLERANCE)).all())
