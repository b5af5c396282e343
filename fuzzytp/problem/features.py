"""What a problem can have, and which commands and models take it. Refusals and the docs both read this table."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from fuzzytp.errors import InputError, listing
from fuzzytp.numbers.notation import AT_LEAST, AT_MOST, EXACTLY
from fuzzytp.problem.record import FIELDS, Record


class Use(NamedTuple):
    """A command, model or option that takes only some features. The others take them all."""

    title: str
    reason: str
    #: Whether it takes every feature of a network for one period and objective.
    is_wide: bool = False


TEXTBOOK = Use(
    "textbook methods",
    "The textbook methods work on a plain table. Leave out --method and --optimize (and the file's method key): "
    "network simplex or HiGHS is then chosen to suit the problem.",
)
SIMPLEX = Use(
    "`--optimize network-simplex`",
    "It solves a pure flow. Leave out --optimize, and the engine is chosen to suit the problem.",
)
STEPS = Use("`--steps`", "The working is that of a table. Leave it out.")
RANGE = Use(
    "`range`",
    "Its scenarios are flows of one product that ship at most each supply and exactly each demand, at costs per "
    "unit. fuzzytp solve gives the fuzzy cost of its plan.",
)
COMPARE = Use("`compare`", "It compares methods and rankings on a table. Run fuzzytp solve with each --rank.")
FULLY_FUZZY = Use(
    "`--model fully-fuzzy`", "Its shipments are fuzzy, and such choices are made for crisp ones. Use the ranked model."
)
SATISFACTION = Use(
    "`--model satisfaction`",
    "It lets amounts move within their cuts at costs per unit. Use the ranked or the hedged model.",
)
HEDGED = Use(
    "`--model hedged`",
    "It delivers once, before demand is known. Use --confidence, and see how that plan fares with fuzzytp simulate.",
    is_wide=True,
)
SENSITIVITY = Use(
    "`--sensitivity`",
    "Leave it out: the potentials in --json are the shadow prices, and fuzzytp whatif prices any change.",
    is_wide=True,
)
USES = TEXTBOOK, SIMPLEX, STEPS, RANGE, COMPARE, FULLY_FUZZY, SATISFACTION, HEDGED, SENSITIVITY


class Feature(NamedTuple):
    name: str
    is_in: Callable[[Record], object]
    taken_by: tuple[Use, ...] = ()

    def suits(self, use: Use) -> bool:
        return use in self.taken_by or (use.is_wide and self not in (PERIODS, OBJECTIVES))


def _has(*keys: str) -> Callable[[Record], bool]:
    return lambda problem: bool(problem.numbers(keys))


def _marks(supply: tuple[int, ...], demand: tuple[int, ...]) -> Callable[[Record], object]:
    return lambda problem: any(
        numbers.relations is not None and np.isin(numbers.relations, marks).any()
        for numbers, marks in ((problem.supply, supply), (problem.demand, demand))
    )


_LINEAR = FULLY_FUZZY, SATISFACTION
_FLOW = SIMPLEX, *_LINEAR
_FLOW_AND_RANGE = (*_FLOW, RANGE)
CAPACITIES = Feature("capacities", _has("capacity"), (*_FLOW_AND_RANGE, STEPS, COMPARE))
OBJECTIVES = Feature("several objectives", lambda problem: problem.objectives, (STEPS, SENSITIVITY))
PERIODS = Feature("periods", lambda problem: problem.periods, (SIMPLEX,))
FEATURES = (
    CAPACITIES,
    Feature("hubs", lambda problem: problem.hubs, _FLOW_AND_RANGE),
    Feature("parallel routes", lambda problem: problem.has_parallel_routes and problem.width == 1, _FLOW_AND_RANGE),
    Feature("site costs", _has("site_cost"), _FLOW_AND_RANGE),
    Feature(
        "<= on supplies or = on demands",
        lambda problem: problem.supply_at_most or _marks((AT_MOST,), (EXACTLY,))(problem),
        _FLOW_AND_RANGE,
    ),
    Feature("other relations", _marks((AT_LEAST, EXACTLY), (AT_LEAST, AT_MOST)), _FLOW),
    Feature("optional demand", lambda problem: problem.optional_demand, (SIMPLEX, FULLY_FUZZY)),
    Feature("minimums", _has("minimum"), _FLOW),
    Feature("whole units", lambda problem: problem.whole_units, (SIMPLEX,)),
    Feature("totals per mode", _has("mode_total"), _LINEAR),
    Feature("several products", lambda problem: problem.product_count > 1, _LINEAR),
    Feature("fixed costs or vehicles", _has("fixed_cost", "load")),
    Feature("opening costs", _has("opening_cost")),
    Feature("single sourcing", lambda problem: problem.single_source),
    Feature("constraints other than close", lambda problem: problem.constraint_limit is not None),
    PERIODS,
    OBJECTIVES,
)


def is_table(problem: Record) -> bool:
    """Whether it is the textbook's table, perhaps with capacities."""
    return not any(feature.is_in(problem) for feature in FEATURES if feature is not CAPACITIES)


def require_one_objective(problem: Record, asked: str) -> None:
    if problem.objectives:
        raise InputError(
            f"{asked} cannot honour several objectives, which this problem has. Add --objective cost to count the "
            "cost alone."
        )


def require(problem: Record, use: Use, asked: str) -> None:
    """Refuse what was `asked` if it would have to ignore anything."""
    if not OBJECTIVES.suits(use):
        require_one_objective(problem, asked)
    if names := [feature.name for feature in FEATURES if not feature.suits(use) and feature.is_in(problem)]:
        raise InputError(f"{asked} cannot honour {listing(names, len(names))}, which this problem has. {use.reason}")


def require_cuts(problem: Record, asked: str, keys: Iterable[str] = FIELDS) -> None:
    """Refuse numbers that have only a score, among those arrays."""
    for key, numbers in problem.numbers(keys).items():
        if (position := numbers.first_scored) is not None:
            raise InputError(
                f"{problem.place(key, position)}: {asked} needs the range of values that a number allows, and "
                f"{numbers[position]} has only a score. Use fuzzytp solve with the ranked model, verify or compare."
            )
