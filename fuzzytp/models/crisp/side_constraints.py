"""Every kind of limit: the rows that it compiles to, and the words that name it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.problem.record import Record
from fuzzytp.transport.constraints import Kind, Limits, SideConstraints, Terms


class Clause(NamedTuple):
    """How one end of a limit reads: as a noun, for one and for several, and what would ease it."""

    noun: str
    one: str
    several: str
    remedy: str


class Wording(NamedTuple):
    """`name` is that of the limit at a position. A plan's own figure is what the limit's owner `does`."""

    name: Callable[[Record, int], str]
    low: Clause | None
    high: Clause
    does: str = ""
    noun: str = "limit"


KINDS: dict[Kind, Wording] = {
    "supply": Wording(
        lambda problem, outlet: problem.entry_name(problem.senders, outlet),
        Clause(
            "the supply of {}", "{} must ship {}", "{} must ship {}", "write <= before a supply that need not all ship"
        ),
        Clause("the supply of {}", "{} has {}", "{} have {}", "raise a supply"),
    ),
    "demand": Wording(
        lambda problem, inlet: problem.entry_name(problem.receivers, inlet),
        Clause("the demand of {}", "{} needs {}", "{} need {}", "lower a demand"),
        Clause("the demand of {}", "{} takes at most {}", "{} take at most {}", "raise a demand"),
    ),
    "route": Wording(
        Record.route_name,
        Clause("the minimum {}", "the minimum {} is {}", "the minimums {} total {}", "lower a minimum"),
        Clause(
            "the capacity {}", "the route {} carries at most {}", "the routes {} carry at most {}", "raise a capacity"
        ),
    ),
    "hub": Wording(
        lambda problem, hub: problem.hubs[hub],
        None,
        Clause("the limit of {}", "{} passes on at most {}", "{} pass on at most {}", "raise a hub's limit"),
        "handles",
    ),
    "mode": Wording(
        lambda problem, mode: problem.modes[mode],
        Clause("the total of {}", "{} must carry {}", "{} must carry {}", "lower a mode's total"),
        Clause("the total of {}", "{} carries at most {}", "{} carry at most {}", "raise a mode's total"),
        "carries",
        "total",
    ),
}


def define_mode_totals(problem: Record, limits: Limits) -> SideConstraints:
    assert problem.route_modes is not None
    modes = problem.route_modes.repeat(problem.width)
    legs = np.flatnonzero(modes >= 0)
    return SideConstraints.of("mode", np.arange(len(problem.modes)), limits, flows=Terms.ones(modes[legs], legs))


def rows_of(problem: Record, values: Mapping[str, Floats], limits: Callable[[str], Limits]) -> SideConstraints:
    """`limits` gives the ends of one of the problem's arrays of amounts."""
    parts = [define_mode_totals(problem, limits("mode_total"))] if "mode_total" in values else []
    return SideConstraints.joined(parts)
