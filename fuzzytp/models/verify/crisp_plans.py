"""Checking anyone's plan: is it feasible, is it optimal, and if not, what would improve it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from fuzzytp.errors import Note, counted
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.explain import doubts, infeasibility, risk
from fuzzytp.models.results.notebook import Drawn
from fuzzytp.models.results.parts import Coverage, Shipment, Weakest
from fuzzytp.models.solve import optimising
from fuzzytp.models.verify.violations import Inspection, Proposal, Violation
from fuzzytp.numbers.digits import brief
from fuzzytp.numbers.number import FuzzyNumber
from fuzzytp.problem.public import Problem
from fuzzytp.transport.analysis import residual
from fuzzytp.transport.check import gap, totals
from fuzzytp.transport.outcome import Infeasible, Outcome, OutOfTime, Progress
from fuzzytp.transport.tables import Plan, Prices

#: A plan whose faults are all within this may just have been rounded.
_ROUNDING = 0.051
_NO_PLAN = "The problem has no plan at all. "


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


class Claim(NamedTuple):
    """A printed total, judged to its last digit. `difference` is how far it lies above a proven optimum."""

    cost: float
    verdict: Literal["optimal", "suboptimal", "impossible", "unproven"]
    difference: float | None
    matches_plan: bool | None = None


@dataclass(frozen=True, repr=False)
class Verdict(Drawn):
    """`cost` is None if the plan uses a closed route, and `optimum` if no plan exists or none is proven.

    `gap` is how much worse than the optimum a feasible plan is. No plan is better than `bound`. A `claim` without a
    plan is the `cost`, and `feasible` is then None. With several objectives, optimal means that no plan is `better`
    in one and as good in the others.
    """

    problem: Problem
    rank: str
    feasible: bool | None
    optimal: bool = False
    cost: float | None = None
    optimum: float | None = None
    gap: float | None = None
    violations: tuple[Violation, ...] = ()
    improvement: Improvement | None = None
    notes: tuple[Note, ...] = ()
    bound: float | None = None
    #: These two are None unless some amount is fuzzy.
    weakest: Weakest | None = None
    shortfall: float | None = None
    model: str = "ranked"
    claim: Claim | None = None
    objectives: Mapping[str, float] | None = None
    better: Mapping[str, float] | None = None
    #: The shipments behind `better`, where a claim or a criterion was judged.
    better_plan: tuple[Shipment, ...] = ()
    #: Each printed total as it was given, if there are several or it is fuzzy. The `claim` then has the first's rank.
    claimed: Mapping[str, FuzzyNumber] | None = None
    #: In that model: the plan's degree, and the best plan's.
    satisfaction: float | None = None
    best_satisfaction: float | None = None
    #: Internal.
    coverage: Coverage | None = None

    @property
    def credibility(self) -> float | None:
        return self.weakest and self.weakest.credibility

    def __repr__(self) -> str:
        parts = [
            "optimal" if self.optimal else "feasible" if self.feasible else counted(len(self.violations), "violation")
        ] * (self.feasible is not None)
        parts += [f"claim {self.claim.verdict}"] if self.claim else []
        parts += [
            f"{name} {value:g}" for name, value in (("cost", self.cost), ("optimum", self.optimum)) if value is not None
        ]
        return f"<Verdict: {', '.join(parts)}>"


def verify(
    ranked: Ranked, proposal: Proposal, tolerance: float, deadline: float, progress: Progress | None = None
) -> Verdict:
    """Every amount and sum may be off by `tolerance`, besides floating-point noise."""
    notes, inspection = [*ranked.problem.notes, *ranked.notes, *proposal.notes], Inspection(ranked, proposal, tolerance)
    violations, plan, cost = inspection.violations, None, None
    if not any(violation.code == "closed-route" for violation in violations):
        cost = ranked.cost_of(inspection.plan, tolerance) + ranked.sign * inspection.extra
        plan = None if violations else inspection.plan
    verdict = Verdict(ranked.given, str(ranked.ranking), not violations, cost=cost, violations=tuple(violations))
    notes += [] if plan is None else doubts.on_plan(ranked, plan)
    verdict = with_risk(verdict, ranked, inspection.plan)
    if ranked.problem.objectives and plan is not None:
        from fuzzytp.models.solve import compromise

        own, better, unsure = compromise.dominance(ranked, plan, tolerance, deadline)
        verdict, notes = replace(verdict, optimal=not (better or unsure), objectives=own, better=better), notes + unsure
    elif not ranked.problem.objectives and (best := _optimum(ranked, plan, deadline, progress, notes)):
        bound = optimising.proof_of(ranked, best)["bound"]
        verdict = replace(verdict, bound=bound, optimum=bound if best.proof else None)
        if best.proof and plan is not None:
            optimal, improvement = _against(ranked, plan, inspection.extra, best, tolerance)
            above = 0.0 if optimal else ranked.sign * (cost - bound)
            verdict = replace(verdict, optimal=optimal, improvement=improvement, gap=above)
    return replace(verdict, notes=(*notes, *_advice(ranked, violations)))


def with_risk(verdict: Verdict, ranked: Ranked, plan: Plan) -> Verdict:
    if not ranked.problem.has_fuzzy_amounts:
        return verdict
    if verdict.cost is not None:
        verdict = replace(verdict, weakest=risk.weakest(ranked, plan), coverage=risk.coverage(ranked, plan))
    return replace(verdict, shortfall=risk.shortfall(ranked.problem))


def on_rounding(violations: list[Violation]) -> list[Note]:
    if violations and (miss := max(violation.amount for violation in violations)) <= _ROUNDING:
        message = f"No figure is off by more than {brief(miss)}. If the plan is rounded, pass --tolerance."
        return [Note("rounded-plan", message)]
    return []


def _advice(ranked: Ranked, violations: list[Violation]) -> list[Note]:
    if notes := on_rounding(violations):
        return notes
    if violations and (ranked.problem.supply.is_fuzzy or ranked.problem.demand.is_fuzzy):
        how = (
            f"stand at confidence {brief(ranked.confidence)}"
            if ranked.confidence
            else f"were ranked by {ranked.amounts_ranking}"
        )
        message = f"The fuzzy amounts {how}. If the plan was made otherwise, pass its"
        return [
            Note(
                "amounts-ranked",
                f"{message} --rank, --round or --confidence, or a --model: hedged, satisfaction or fully-fuzzy.",
            )
        ]
    return []


def _optimum(
    ranked: Ranked, plan: Plan | None, deadline: float, progress: Progress | None, notes: list[Note]
) -> Outcome | None:
    try:
        best = optimising.optimise(ranked, deadline, progress, plan)
        notes += optimising.note_on_proof(ranked, best)
        return best
    except Infeasible as infeasible:
        notes.append(Note("infeasible", infeasibility.explain(ranked, infeasible, _NO_PLAN).message))
    except OutOfTime:
        notes.append(Note("unproven", "The optimum was not found within the time limit. Give a longer --time-limit."))
    return None


def _against(
    ranked: Ranked, plan: Plan, extra: float, best: Outcome, tolerance: float
) -> tuple[bool, Improvement | None]:
    """A plan is optimal if the best one is no cheaper. A rounded plan is judged by the exact one that it stands for."""
    if ranked.is_table and best.prices:
        return _against_prices(ranked, plan, best.plan, best.prices, tolerance)
    from fuzzytp.transport import linear_solver

    network = ranked.network
    meant = linear_solver.unrounded(network, plan, tolerance) if tolerance else None
    bill = totals.bill_of(network, meant.plan if meant else plan)
    return totals.total(network, bill) + extra - best.cost <= gap.rounding(network, bill), None


def _against_prices(
    ranked: Ranked, plan: Plan, best: Plan, prices: Prices, tolerance: float
) -> tuple[bool, Improvement | None]:
    """A feasible plan is optimal exactly if it agrees with optimal potentials. Rounding cannot tip that test."""
    arcs = residual.Arcs.of(ranked.table, best, prices)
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
