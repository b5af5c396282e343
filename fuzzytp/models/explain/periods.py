"""A plan over time: each period's totals, and what is in stock or late at its end."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats, sums
from fuzzytp.models.crisp.limits import is_need
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.models.results.parts import Held, Period
from fuzzytp.problem.record import FIELDS, Record
from fuzzytp.transport import scaling
from fuzzytp.transport.check.totals import Totals
from fuzzytp.transport.tables import Plan


def listed(problem: Record, sites: tuple[str, ...], amounts: Floats) -> tuple[Held, ...]:
    """Those that are not zero."""
    entries = np.flatnonzero(amounts)
    parts = entries // problem.width, entries % problem.product_count, problem.periods_of(entries), amounts[entries]
    return tuple(
        Held(sites[site], problem.products[product] if problem.products else None, problem.periods[period], amount)
        for site, product, period, amount in zip(*(part.tolist() for part in parts), strict=True)
    )


def totals_of(ranked: Ranked, plan: Plan) -> tuple[Period, ...]:
    problem, network, count = ranked.problem, ranked.network, len(ranked.problem.periods)
    used, costs, demand = Totals.of_plan(network, plan), np.zeros(count), ranked.values["demand"]
    assert problem.route_periods is not None

    def by_period(figures: Floats) -> Floats:
        return sums(problem.periods_of(np.arange(len(figures))), figures, count)

    for key, (positions, quantities) in ranked.bill(plan).items():
        if FIELDS[key].per == "routes" or FIELDS[key].by_period:
            periods = problem.periods_of(positions) if FIELDS[key].by_period else problem.route_periods[positions]
            costs += sums(periods, ranked.sign * ranked.values[key][positions] * quantities, count)
    is_customer = (network.demand.high.reshape(-1, problem.width).max(axis=1) > 0).repeat(problem.width)
    shipped = sums(problem.periods_of(plan.routes), plan.amounts * is_customer[network.ends(plan.routes)[1]], count)
    kept = (by_period(own) for own in plan.kept or np.zeros((2, 0)))
    wanted = np.where(is_need("demand", problem.demand), demand, used.served[: len(demand)])
    columns = by_period(used.supplied), shipped, by_period(wanted), *kept, by_period(ranked.lacking(plan)), costs
    rows = zip(problem.periods, *((scaling.snapped(column) + 0.0).tolist() for column in columns), strict=True)
    return tuple(Period(*row) for row in rows)
