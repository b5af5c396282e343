"""Every kind of limit: the rows that it compiles to, and the words that name it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.numbers.digits import brief
from fuzzytp.problem.record import Constraint, Record
from fuzzytp.transport.constraints import Kind, Limits, SideConstraints, Terms


class Clause(NamedTuple):
    """How one end of a limit reads: as a noun, for one and for several, and what would ease it."""

    noun: str
    one: str
    several: str
    remedy: str


class Wording(NamedTuple):
    """A plan's own figure is what the limit's owner `does`."""

    #: The name of the limit at a position, and its period or −1.
    at: Callable[[Record, int], tuple[str, int]]
    low: Clause | None
    high: Clause
    does: str = ""
    noun: str = "limit"
    #: The problem's array that has a limit for each position, if the kind is one of side constraints alone.
    key: str = ""

    def name(self, problem: Record, position: int) -> str:
        name, period = self.at(problem, position)
        return name if period < 0 else f"{name} in {problem.periods[period]}"


def _entry_of(sites: str, key: str) -> Callable[[Record, int], tuple[str, int]]:
    return lambda problem, position: problem.entry_at(getattr(problem, sites), position, key)


KINDS: dict[Kind, Wording] = {
    "supply": Wording(
        _entry_of("senders", "supply"),
        Clause(
            "the supply of {}", "{} must ship {}", "{} must ship {}", "write <= before a supply that need not all ship"
        ),
        Clause("the supply of {}", "{} has {}", "{} have {}", "raise a supply"),
    ),
    "demand": Wording(
        _entry_of("receivers", "demand"),
        Clause("the demand of {}", "{} needs {}", "{} need {}", "lower a demand"),
        Clause("the demand of {}", "{} takes at most {}", "{} take at most {}", "raise a demand"),
    ),
    "route": Wording(
        lambda problem, k: (problem.lane_name(k), -1 if problem.route_periods is None else problem.route_periods[k]),
        Clause("the minimum {}", "the minimum {} is {}", "the minimums {} total {}", "lower a minimum"),
        Clause(
            "the capacity {}", "the route {} carries at most {}", "the routes {} carry at most {}", "raise a capacity"
        ),
    ),
    "hub": Wording(
        _entry_of("hubs", "hub_limit"),
        None,
        Clause("the limit of {}", "{} passes on at most {}", "{} pass on at most {}", "raise a hub's limit"),
        "handles",
    ),
    "mode": Wording(
        _entry_of("modes", "mode_total"),
        Clause("the total of {}", "{} must carry {}", "{} must carry {}", "lower a mode's total"),
        Clause("the total of {}", "{} carries at most {}", "{} carry at most {}", "raise a mode's total"),
        "carries",
        "total",
        "mode_total",
    ),
    "initial": Wording(
        _entry_of("stores", "initial_stock"),
        Clause("the initial stock of {}", "{} starts with {}", "{} start with {}", "lower an initial stock"),
        Clause("the initial stock of {}", "{} starts with {}", "{} start with {}", "start with more stock"),
    ),
    "final": Wording(
        _entry_of("stores", "final_stock"),
        Clause("the final stock of {}", "{} must end with {}", "{} must end with {}", "lower a final stock"),
        Clause("the final stock of {}", "", "", ""),
        "ends with",
        "target",
    ),
    "stock": Wording(
        _entry_of("stores", "stock_capacity"),
        None,
        Clause("the stock capacity of {}", "{} stores at most {}", "{} store at most {}", "raise a stock's capacity"),
        "holds",
        "capacity",
    ),
    "constraint": Wording(
        lambda problem, row: (_row_name(*locate(problem, row)), -1),
        None,
        Clause("{}", "", "", "ease a constraint"),
    ),
}


def locate(problem: Record, row: int) -> tuple[Constraint, int, int]:
    """The user's constraint that has this row, which of its limits, and which of its groups."""
    one = problem.constraint_at("first_row", row)
    return one, *divmod(row - one.first_row, one.size)


def _row_name(one: Constraint, _: int, group: int) -> str:
    return one.statement.title + (f" for {one.group_name(group)}" if one.labels else "")


def figure_of(one: Constraint, value: float) -> str:
    return brief(value) if one.shares is None else f"{brief(round(100 * value, 4))}%"


def demands(values: Mapping[str, Floats], one: Constraint, bound: int) -> str:
    """Such as 'allows at most 40'."""
    if one.statement.form == "close":
        return "closes routes"
    verb = {"at_least": "asks for at least", "at_most": "allows at most", "exactly": "asks for exactly"}
    statement, limit = one.statement, figure_of(one, values["constraint_limit"][one.first_limit + bound])
    weight = statement.weight if isinstance(statement.weight, str) else "weight"
    unit = " open" if statement.form == "open" else f" by {weight}" * (statement.weight is not None)
    return f"{verb[statement.bounds[bound].key]} {limit}{unit}"


def weights_of(one: Constraint, values: Mapping[str, Floats]) -> Floats:
    if one.statement.weight is None:
        return np.ones(len(one.members))
    return values["constraint_weight"][one.first_weight :][: len(one.members)]


def define_constraint(one: Constraint, bound: int, limit: float, weights: Floats) -> SideConstraints:
    """The rows of one limit. A share s of a whole becomes part − s·whole, against zero."""
    key = one.statement.bounds[bound].key if one.statement.bounds else "at_most"
    if one.shares is not None:
        weights, limit = weights * (one.shares[0] - limit * one.shares[1]), 0.0
    low = limit if key != "at_most" else -np.inf if np.any(weights < 0) else 0.0
    limits = Limits(np.full(one.size, low), np.full(one.size, np.inf if key == "at_least" else limit))
    terms = {
        "openings" if one.statement.form == "open" else "flows": Terms(one.groups, one.members, weights).where(
            weights != 0
        )
    }
    return SideConstraints.of("constraint", one.first_row + bound * one.size + np.arange(one.size), limits, **terms)


def define_mode_totals(problem: Record, limits: Limits) -> SideConstraints:
    assert problem.route_modes is not None
    legs = problem.legs_on(np.flatnonzero(problem.route_modes >= 0))
    flows = Terms.ones(
        problem.route_modes[legs // problem.width] * problem.period_count + problem.periods_of(legs), legs
    )
    return SideConstraints.of("mode", np.arange(len(limits.low)), limits, flows=flows).where(limits.binding)


def rows_of(problem: Record, values: Mapping[str, Floats], limits: Callable[[str], Limits]) -> SideConstraints:
    """`limits` gives the ends of one of the problem's arrays of amounts. Closed routes need no rows."""
    parts = [define_mode_totals(problem, limits("mode_total"))] if "mode_total" in values else []
    for one in problem.constraints if "constraint_limit" in values else ():
        own = values["constraint_limit"][one.first_limit :][: len(one.statement.bounds)].tolist()
        parts += [define_constraint(one, bound, limit, weights_of(one, values)) for bound, limit in enumerate(own)]
    return SideConstraints.joined(parts)
