"""The headline's lines on what may go unserved."""

from __future__ import annotations

import numpy as np

from fuzzytp.errors import listing
from fuzzytp.models.crisp.limits import ceilings, is_need
from fuzzytp.models.results.parts import Weakest
from fuzzytp.models.results.solution import Solution
from fuzzytp.numbers.digits import brief
from fuzzytp.reports.document import Toned, Words, word_for
from fuzzytp.transport.check.totals import Totals

Lines = list[tuple[str, Words]]
_MOST_NAMES = 3


def percent(share: float) -> str:
    """Never rounded to all or nothing."""
    digits = next((digits for digits in range(8) if 0 < round(100 * share, digits) < 100), 0)
    return f"{round(100 * share, digits + 1):.{digits + 1}f}".rstrip("0").rstrip(".") + "%"


def risk(weakest: Weakest | None, shortfall: float | None, lead: str = "") -> Lines:
    """Nothing if no amount is fuzzy."""
    lines: Lines = []
    if weakest:
        fits = f"{lead}{percent(weakest.credibility)} credible that all amounts fit"
        where = f"; weakest is the {weakest.place}, planned at {brief(weakest.planned)}" * (weakest.credibility < 1)
        lines.append(("Risk", fits + where))
    if shortfall is not None:
        words = (
            f"demand can outrun supply by up to {brief(shortfall)}"
            if shortfall
            else "none: supply can meet the greatest demand"
        )
        lines.append(("Shortfall", words))
    return lines


def of_solution(solution: Solution) -> Lines:
    if solution.status == "infeasible":
        return risk(None, solution.shortfall or None)
    lines = risk(solution.weakest, solution.shortfall, "at the shipments' ranks, " * (solution.model == "fully-fuzzy"))
    eased = ["customers could use several sources"] * solution.problem.record.single_source
    eased += ["every site could open"] * bool(solution.trace.ranked.network.counts)
    if solution.shortfall is not None and eased:
        lines[-1] = lines[-1][0], f"{lines[-1][1]}, if {listing(eased)}"
    return lines


def unmet(solution: Solution) -> Lines:
    """Beside the cost, which it lowers."""
    problem, word = solution.problem.record, word_for(solution.problem.sense)
    if solution.model in ("hedged", "satisfaction"):
        return _against_likely(solution)
    fuzzy = solution.fuzzy_plan.unmet_demand if solution.fuzzy_plan else {}
    if not (missed := fuzzy or solution.unmet_demand):
        return []
    total = sum(missed.values())
    amount = brief(total) if isinstance(total, int | float) else f"{total:brief}"
    priced = (
        f"The {word} leaves it out" if problem.shortage_cost is None else f"The {word} counts it at its shortage_cost"
    )
    if solution.unused_supply and (problem.optional_demand or problem.demand.marks().any()):
        remedy = (
            "Give a shortage_cost to make serving it worth while"
            if problem.shortage_cost is None
            else "A higher one serves more"
        )
        remedy = "" if word == "profit" else remedy
    elif solution.model == "fully-fuzzy" and solution.unused_supply and not ceilings(problem).all():
        remedy = "--supply-at-most lets unused supply serve it, if a route is open"
    elif solution.unused_supply:
        remedy = "To serve it, open or widen a route, or add supply"
    else:
        remedy = "Add supply" + ", or price it with shortage_cost" * (problem.shortage_cost is None)
    sentences = f"{amount}, at {listing(list(missed), _MOST_NAMES)}", priced, remedy
    return [("Unmet demand", Toned(". ".join(filter(None, sentences)) + ".", "bad"))]


def _against_likely(solution: Solution) -> Lines:
    """These models choose how much to deliver."""
    problem, ranked, plan = solution.problem.record, solution.trace.ranked, solution.trace.plan
    likely, served = np.mean(problem.demand.core(), axis=0), Totals.of(ranked.network, plan.routes, plan.amounts).served
    lines: Lines = [("Delivered", f"{brief(served.sum())}, against a likely demand of {brief(likely.sum())}")]
    least = likely if solution.hedge else problem.demand.core()[0]
    short = (least - served[: len(least)]) * is_need("demand", problem.demand)
    if not len(places := np.flatnonzero(short > 1e-9 * least)):
        return lines if solution.hedge else []
    names = listing([problem.entry_name(problem.destinations, place) for place in places.tolist()], _MOST_NAMES)
    remedy = (
        "It takes a higher shortage_cost, more supply, or another route"
        if solution.hedge
        else "It takes a wider --budget, more supply, or another route"
    )
    words = f"{brief(short[places].sum())} of the likely demand, at {names}. {remedy}."
    return [*lines * bool(solution.hedge), ("Unmet demand", Toned(words, "bad"))]
