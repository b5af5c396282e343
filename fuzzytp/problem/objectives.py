"""The objectives beside the cost: how they are declared, and how some are chosen."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from fuzzytp import labels
from fuzzytp.errors import InputError, canonical, excerpt, unknown
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.problem.fields import is_sequence, name_of
from fuzzytp.problem.record import FIELDS, TIMED, Objective, Record
from fuzzytp.ranking import Ranking

#: Goes before an objective's name among the numbers of routes.
PREFIX = "objective:"
MOST = 10
CRITERIA = "total", "longest", "per"
_COST = ("cost", "costs", "profit", "profits")
_SENSE = r"(?i)(min|max)(?:imi[sz]e)?"
_EXAMPLE = "Write it like objectives: [co2, quality:max], or map each name to a table like costs."


class Wish(NamedTuple):
    """Without a `table` or a `formula`, the figures are a field of the routes. `sense` is None if not stated."""

    name: str
    sense: Literal["min", "max"] | None = None
    table: Any = None
    formula: str | None = None

    @classmethod
    def of(cls, text: object) -> Wish:
        """From NAME, NAME:min or NAME:max, each perhaps with =FORMULA."""
        name, equals, formula = name_of(text).partition("=")
        if equals:
            first, last = cls.of(name.strip()), cls.of(formula.strip())
            return first._replace(sense=first.sense or last.sense, formula=last.name)
        if found := re.fullmatch(rf"(.*?) ?: ?({_SENSE[4:]})", name_of(text), re.IGNORECASE):
            return cls(found[1], "max" if found[3].lower() == "max" else "min")
        return cls(name_of(text))

    @property
    def key(self) -> str:
        return key_of(self.name)

    def __str__(self) -> str:
        return self.name + f":{self.sense}" * bool(self.sense) + f"={self.formula}" * (self.formula is not None)


class Criterion(NamedTuple):
    """What makes a plan best: its `total`, the `longest` figure of an objective, or its cost `per` an objective."""

    kind: str = "total"
    objective: str | None = None

    @classmethod
    def of(cls, text: object) -> Criterion:
        written, colon, objective = (part.strip() for part in str(text).partition(":"))
        if (kind := canonical(written)) not in CRITERIA:
            raise InputError(unknown("criterion", kind, ["total", "longest", "per:NAME"]))
        if kind == "total" and colon:
            raise InputError(
                f"the criterion total takes no name. For the least {objective}, pass --weights {objective}=1."
            )
        if not objective and (colon or kind == "per"):
            raise InputError(f"the criterion {excerpt(text)} lacks an objective's name. Write it like {kind}:time.")
        return cls(kind, objective or None)

    def __str__(self) -> str:
        return ":".join(filter(None, self))


def key_of(name: str) -> str:
    """The same however it is spelt. The cost has several names."""
    key = re.sub(r"[ -]", "_", name.strip().casefold())
    return "cost" if key in _COST else key


def _entry(name: object, value: Any) -> Wish:
    wish = Wish.of(name)
    if isinstance(value, Mapping) and value and set(value) <= {"sense", "costs", "values"}:
        wish = _entry(name, value.get("sense"))
        return wish if wish.table is not None else wish._replace(table=value.get("costs", value.get("values")))
    if isinstance(value, str) and re.fullmatch(_SENSE, value.strip()):
        return wish._replace(sense=Wish.of(f":{value.strip()}").sense)
    return wish._replace(table=value)


def declared(written: Any, named: Iterable[str], origin: str) -> list[Wish]:
    """Those of a problem's key, and then those that options have `named`, which may also change a sense."""
    place = f"{origin}, objectives" if origin else "objectives"
    if written is not None and not (is_sequence(written) or isinstance(written, Mapping | str)):
        raise InputError(f"{place}: {excerpt(written)} does not fit here. {_EXAMPLE}")
    items = [written] if isinstance(written, Mapping | str) else [] if written is None else written
    own = [_entry(*pair) for item in items for pair in (item.items() if isinstance(item, Mapping) else [(item, None)])]
    found: dict[str, Wish] = {}
    for position, wish in enumerate([*own, *map(Wish.of, named)]):
        if wish.key == "cost" and (wish.table is not None or wish.sense or wish.formula is not None):
            raise InputError(
                f"{place}: the cost is always the first objective. Give its figures as costs, its formula as rank or "
                "--rank, and its sense as sense or --maximize."
            )
        is_taken = wish.key in (*FIELDS.keys() - TIMED, "from", "to", "mode", "product") and wish.key != "cost"
        if (
            is_taken
            or not labels.plain(wish.name)
            or re.search(r"[\[\],=]", wish.name)
            or (position < len(own) and wish.key in found)
        ):
            raise InputError(f"{place}: '{excerpt(wish.name)}' is taken, or is no name. {_EXAMPLE}")
        if wish.key != "cost":
            earlier = found.get(wish.key, wish)
            found[wish.key] = earlier._replace(
                sense=wish.sense or earlier.sense, formula=earlier.formula if wish.formula is None else wish.formula
            )
    if len(found) >= MOST:
        raise InputError(
            f"{place}: there are {len(found) + 1} objectives, and the limit is {MOST}. Drop some, or add them up."
        )
    return list(found.values())


def names_of(problem: Record) -> list[str]:
    """Of all objectives, the cost first."""
    return ["profit" if problem.sense == "max" else "cost", *(objective.name for objective in problem.objectives)]


def position_of(problem: Record, name: str) -> int:
    keys = list(map(key_of, names := names_of(problem)))
    if key_of(name) not in keys:
        raise InputError(unknown("objective", name, names))
    return keys.index(key_of(name))


def chosen(problem: Record, names: Sequence[str]) -> Record:
    """With the cost and these alone, in this order. Those with a formula are added."""
    kept, defined = {}, [text for text in names if Wish.of(text).formula is not None]
    if defined:
        own = {key_of(one.name): one for one in problem.objectives}
        for wish in declared(None, [*own, *defined], problem.origin):
            if wish.formula is not None:
                has_figures = wish.key in own and own[wish.key].formula is None
                own[wish.key] = by_formula(wish, own[wish.key].numbers if has_figures else None, problem.origin)
        problem = with_formulas(replace(problem, objectives=tuple(own.values())))
    for wish in map(Wish.of, names):
        if (position := position_of(problem, wish.name)) and (wish.sense or position not in kept):
            objective = problem.objectives[position - 1]
            kept[position] = objective._replace(sense=wish.sense or objective.sense)
    return replace(problem, objectives=tuple(kept.values()))


def by_formula(wish: Wish, figures: FuzzyArray | None, origin: str) -> Objective:
    """Its numbers await `with_formulas`. It must have no `figures` of its own."""
    place = ", ".join(filter(None, (origin, f"objective {excerpt(wish.name)}")))
    if figures is not None and any(figures.kinds):
        raise InputError(f"{place}: it has both figures and a formula. Give the formula another name.")
    if not wish.formula:
        raise InputError(f"{place}: its formula is missing. Write it like {excerpt(wish.name)}=c-a.")
    try:
        formula = str(Ranking.named(wish.formula))
    except InputError as fault:
        raise InputError(f"{place}: {fault}") from None
    return Objective(wish.name, wish.sense or "min", FuzzyArray.crisp(np.zeros(0)), formula)


def with_formulas(problem: Record) -> Record:
    """With each objective that has a formula worked out on the costs as they now are, the crisp ones included."""
    costs: FuzzyArray = problem.before_constraints.get("costs", problem.costs)

    def worked_out(one: Objective) -> Objective:
        if one.formula is None:
            return one
        values = Ranking.named(one.formula).of(costs, partial(problem.objective_place, one.name))
        numbers = FuzzyArray(np.where(costs.present, values, 0)[:, None], costs.present.astype(np.uint8))
        return one._replace(numbers=numbers.frozen())

    if not any(one.formula for one in problem.objectives):
        return problem
    return replace(problem, objectives=tuple(map(worked_out, problem.objectives)))
