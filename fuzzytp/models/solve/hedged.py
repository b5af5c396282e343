"""The hedged model: deliver before demand is known, at the least expected cost."""

from __future__ import annotations

import contextlib
import math
import time
from dataclasses import replace

import numpy as np

from fuzzytp.arrays import Floats, Ints, Mask
from fuzzytp.errors import Faults, FuzzyTPError, InputError, Note, listing, reportable
from fuzzytp.models.crisp import limits
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.explain import culprits, infeasibility
from fuzzytp.models.results.parts import Delivery, Hedge, labelled
from fuzzytp.models.results.solution import Solution, Trace, no_plan, solution_of
from fuzzytp.models.solve import optimising
from fuzzytp.numbers.digits import brief
from fuzzytp.numbers.notation import UNMARKED
from fuzzytp.problem import features
from fuzzytp.problem.record import Record
from fuzzytp.transport.check import totals
from fuzzytp.transport.hedging import recourse
from fuzzytp.transport.hedging.demands import Demands
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.outcome import TOO_WIDE, Infeasible, Progress
from fuzzytp.transport.program import big_m
from fuzzytp.transport.simplex import lemon
from fuzzytp.transport.tables import Plan, Prices

MODEL = "hedged"
#: The ranked plan, which is only for comparison, gets this share of the time.
_RANKED_SHARE = 0.25


def check(problem: Record) -> None:
    features.require(problem, features.HEDGED, f"--model {MODEL}")
    features.require_cuts(problem, f"--model {MODEL}", ["demand"])
    if problem.shortage_cost is None:
        raise InputError(
            f"--model {MODEL} weighs freight against running short, and this problem gives no price for that. Add a "
            "key such as shortage_cost: 60, or a row or column headed Shortage cost. overstock_cost is optional."
        )
    if problem.demand.marks().all():
        raise InputError(
            "every demand has <=, >= or = before it, which makes it a rule and leaves nothing to hedge. "
            "Drop those marks, or use the ranked model."
        )


def solve(ranked: Ranked, deadline: float, progress: Progress | None) -> Solution:
    """`ranked` has the demands that are hedged at their ranks."""
    problem, demands, now = ranked.problem, demands_of(ranked), time.monotonic()
    usual, guess, is_interrupted = _ranked_plan(ranked, now + _RANKED_SHARE * (deadline - now), progress)
    network = network_of(ranked, demands)
    try:
        with optimising.refusing_if_unbounded(ranked), lemon.saving_results():
            found = (
                recourse.as_it_is(network, demands, usual)
                if usual and is_interrupted
                else recourse.solve(network, demands, guess, deadline, optimising.watcher(ranked, progress))
            )
    except Infeasible:
        if recourse.rests_on_reach(network, demands) and not culprits.conflicts_in(
            _uncapped(network, demands), deadline
        ):
            raise FuzzyTPError(big_m.OUT_OF_REACH) from None
        if obstacle := infeasibility.of_network(ranked, recourse.without_needs(network, demands), "", deadline):
            return no_plan(ranked, MODEL, obstacle)
        raise FuzzyTPError(TOO_WIDE) from None
    outcome, delivered = found.outcome, found.delivered
    likely, unmet = ranked.values["demand"].copy(), outcome.plan.unmet.copy()
    likely[demands.inlets] = np.mean(problem.demand.core(), axis=0)[demands.inlets]
    unmet[demands.inlets] = np.where(
        delivered < likely[demands.inlets] * (1 - 1e-9), likely[demands.inlets] - delivered, 0
    )
    shown, plan = (
        replace(ranked, values={**ranked.values, "demand": likely}, stated=found.network),
        outcome.plan._replace(unmet=unmet),
    )
    parts, risks = (
        shown.cost_parts(outcome.plan),
        (ranked.sign * math.fsum(one.tolist()) + 0.0 for one in demands.expected_costs(delivered)),
    )
    parts |= {"shortage": parts["shortage"] + next(risks), "overstock": next(risks)}
    cost, usual_cost = (
        ranked.sign * outcome.cost + 0.0,
        None if usual is None else expected_cost(ranked, demands, usual),
    )
    is_capped = recourse.pays(network, demands) & (delivered >= demands.greatest() * (1 - 1e-9))
    saving = None if usual_cost is None else ranked.sign * (usual_cost - cost) + 0.0
    if saving is not None and abs(saving) <= 1e-9 * abs(cost):
        saving = 0.0
    return solution_of(
        Trace(shown, plan),
        MODEL,
        outcome.proof is not None,
        optimising.note_on_proof(ranked, outcome)
        + _notes(ranked, demands, is_capped)
        + [Note("flow-capped", big_m.WITHIN_REACH)] * recourse.rests_on_reach(network, demands),
        **optimising.proof_of(ranked, outcome),
        cost=cost,
        cost_parts=parts,
        fuzzy_cost=shown.fuzzy_cost(outcome.plan),
        hedge=Hedge(_deliveries(problem, demands, delivered, likely), usual_cost, saving),
    )


def network_of(ranked: Ranked, demands: Demands) -> CrispNetwork:
    """With supplies as ceilings."""
    network = limits.network_of(ranked.problem, ranked.values, supply_at_most=True)
    if network.single_source is not None:
        network.single_source[demands.inlets[demands.greatest() > 0] // ranked.problem.width] = True
    return network


def demands_of(ranked: Ranked) -> Demands:
    problem, values = ranked.problem, ranked.values
    inlets = np.flatnonzero(problem.demand.marks() == UNMARKED)
    shortage = values["shortage_cost"][inlets]
    overstock, faults = values.get("overstock_cost", 0 * values["demand"])[inlets], Faults()
    for k in reportable(shortage + overstock < 0):
        faults.add(
            problem.place("shortage_cost", int(inlets[k])),
            f"{brief(shortage[k])} and the overstock_cost {brief(overstock[k])} add up to less than 0, so that "
            "missing demand would pay. Write both as positive costs, also when maximising.",
        )
    faults.raise_any()
    hedged = problem.demand.take(inlets)
    return Demands(inlets, hedged.spans(), shortage, overstock, hedged.distributions)


def _ranked_plan(ranked: Ranked, deadline: float, progress: Progress | None) -> tuple[Plan | None, Prices | None, bool]:
    """Also whether Ctrl-C ended the search."""
    with contextlib.suppress(Infeasible, FuzzyTPError):
        outcome = optimising.optimise(ranked, deadline, progress)
        return outcome.plan, outcome.prices, outcome.status == "interrupted"
    return None, None, False


def expected_cost(ranked: Ranked, demands: Demands, plan: Plan, tolerance: float = 0.0) -> float:
    unmet = plan.unmet.copy()
    unmet[demands.inlets] = 0
    delivered = totals.Totals.of(ranked.network, plan.routes, plan.amounts).served[demands.inlets]
    risks = float(np.sum(demands.expected_costs(delivered)))
    return ranked.cost_of(plan._replace(unmet=unmet), tolerance) + ranked.sign * risks


def _deliveries(problem: Record, demands: Demands, delivered: Floats, likely: Floats) -> tuple[Delivery, ...]:
    columns = delivered, likely[demands.inlets], demands.covered(delivered[:, None])[:, 0], *demands.expected(delivered)
    found = []
    for inlet, *figures in zip(demands.inlets.tolist(), *(column.tolist() for column in columns), strict=True):
        site, product = divmod(inlet, problem.width)
        delivery = Delivery(problem.destinations[site], *figures)
        found.append(labelled(delivery, product=problem.products[product]) if problem.products else delivery)
    return tuple(found)


def _uncapped(network: CrispNetwork, demands: Demands) -> CrispNetwork:
    free = recourse.without_needs(network, demands)
    free.demand.high[demands.inlets] = np.inf
    return free


def _notes(ranked: Ranked, demands: Demands, is_capped: Mask) -> list[Note]:
    problem, notes = ranked.problem, []

    def names(inlets: Ints) -> str:
        return listing([problem.entry_name(problem.destinations, inlet) for inlet in inlets.tolist()])

    if len(marked := np.flatnonzero(problem.demand.marks())):
        notes.append(
            Note("demand-not-hedged", f"A demand with <=, >= or = stays a rule, and is not hedged: {names(marked)}.")
        )
    if ranked.sign > 0 and is_capped.any():
        message = (
            f"Sending goods that nobody wants may pay at {names(demands.inlets[is_capped])}. Deliveries were held to "
            "the greatest demand, and the proof is among such plans. Give an overstock_cost that makes it a loss."
        )
        notes.append(Note("delivery-capped", message))
    if ranked.sign < 0:
        message = (
            "The profit counts every unit delivered as sold, up to the greatest demand. "
            "Let overstock_cost include the income that an unsold unit loses."
        )
        notes.append(Note("all-counted-as-sold", message))
    elif len(free := demands.inlets[(demands.shortage <= 0) & (demands.greatest() > 0)]):
        notes.append(
            Note("shortage-is-free", f"Running short costs nothing at {names(free)}. Give each its shortage_cost.")
        )
    return notes
