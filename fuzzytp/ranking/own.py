"""Rankings of the user's own, as a formula or a Python function, and the usual scores, which are formulas too."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import InputError, counted, excerpt
from fuzzytp.numbers.number import FuzzyNumber, computed
from fuzzytp.ranking import expressions
from fuzzytp.ranking.registry import Definition, Figures, Misfit


class Formula(NamedTuple):
    """`reach` is the highest position that it names in the first list, and in the second."""

    tree: expressions.Tree
    names: frozenset[str]
    reach: tuple[int, int]

    def of(self, figures: Figures) -> Floats:
        """A crisp value stands for all its points."""
        known, count = dict[str, Any](w=figures.heights), figures.first.shape[-1]
        for letter, points, reach in zip("ab", (figures.first, figures.second), self.reach, strict=True):
            if count > 1 and reach > points.shape[-1]:
                has = "no second list" if not points.shape[-1] else f"only {counted(points.shape[-1], 'point')}"
                raise Misfit(f"has {has}, and the formula uses {letter}{reach}")
            known |= {name: points[:, min(int(name[1:]), count) - 1] for name in self.names if name[0] == letter}
        with np.errstate(all="ignore"):
            return np.broadcast_to(expressions.value(self.tree, known), len(figures.first))


@lru_cache(maxsize=64)
def formula(text: str) -> Formula:
    names = frozenset(expressions.variables(tree := expressions.parse(text)))
    if not names - {"w"}:
        raise InputError(f"the formula {excerpt(text)} uses no point of the number. Write it like (a + 4b + c)/6.")
    first, second = (max((int(name[1:]) for name in names if name[0] == letter), default=0) for letter in "ab")
    return Formula(tree, names, (first, second))


def of_formula(text: str) -> Definition:
    found, text = formula(text), " ".join(text.split())
    linear = expressions.is_linear(found.tree)
    return Definition(text, None, text, linear, whole=found.of, uses_height="w" in found.names, reach=found.reach)


def laid_out(points: Floats, layout: list[int]) -> Figures:
    """A scored number's second list is its next run as long as the first, or else its second run.

    Its height is the first figure of its second run, unless that run is a second list of several.
    """
    sizes = list(filter(None, layout[1:]))
    starts, later = [0, *accumulate(sizes)], range(1, len(sizes))
    second = next((k for k in later if sizes[k] == sizes[0]), 1 if later else None)
    has_height = bool(later) and (second != 1 or sizes[1] == 1)
    others = points[:, :0] if second is None else points[:, starts[second] : starts[second + 1]]
    return Figures(points, others, points[:, sizes[0]] if has_height else 1.0, layout)


#: By kind and by the length of the first run. A triangle counts as a trapezoid whose two middle points agree.
SCORES = {
    ("pythagorean", 2): "(1 + a1^2 - a2^2)/2",
    ("fermatean", 2): "(1 + a1^3 - a2^3)/2",
    ("neutrosophic", 4): "(a1 + a2 + a3 + a4)(2 + b1 - b2 - b3)/16",
    ("neutrosophic", 3): "(a1 + 2a2 + a3)(2 + b1 - b2 - b3)/16",
    ("interval-valued", 4): "(a1 + a2 + a3 + a4 + b1 + b2 + b3 + b4)/8",
    ("interval-valued", 3): "(a1 + 2a2 + a3 + b1 + 2b2 + b3)/8",
    ("rough", 2): "(a1 + a2 + b1 + b2)/4",
}


def _score(figures: Figures) -> Floats:
    """An ordinary number among scored ones gets its yager rank."""
    from fuzzytp.numbers.scored import KINDS
    from fuzzytp.ranking.formulas import yager

    if not figures.layout:
        return (yager(figures.first, 1.0, 0) + yager(figures.second, 1.0, 0)) / 2
    if (text := SCORES.get((KINDS[figures.layout[0] - 1].name, figures.layout[1]))) is None:
        raise Misfit("has no usual score")
    return formula(text).of(figures)


SCORE = Definition("score", None, "the usual score of its kind", False, whole=_score)


class _Argument(FuzzyNumber):
    """A number that also unpacks and indexes as its points do."""

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, key: Any) -> Any:
        return np.array(self.points)[key].tolist()

    def __iter__(self) -> Iterator[float]:
        return iter(self.points)


def of_function(function: Callable[..., float]) -> Definition:
    """A function of one argument gets the number, and a function of several gets its points."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        parameters = []
    needed = [
        one
        for one in parameters
        if one.default is one.empty and one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD)
    ]
    is_spread = len(needed) > 1 or (not needed and any(one.kind is one.VAR_POSITIONAL for one in parameters))

    def one(first: Floats, second: Floats, height: float, position: int) -> float:
        number = _Argument.__new__(_Argument)
        vars(number).update(
            vars(computed(first[None], height)), outer=None if second is first else tuple(second.tolist()) or None
        )
        points = number.points * (len(needed) if is_spread and len(first) == 1 and needed else 1)
        try:
            return float(function(*points) if is_spread else function(number))
        except Exception as error:
            raise Misfit(f"made the function fail ({type(error).__name__}: {excerpt(error)})", position) from error

    def whole(figures: Figures) -> Floats:
        heights, has_second = (
            np.broadcast_to(figures.heights, len(figures.first)).tolist(),
            (figures.first is not figures.second),
        )
        return np.array(
            [
                one(first, figures.second[k] if has_second else first, heights[k], k)
                for k, first in enumerate(figures.first)
            ]
        )

    name = getattr(function, "__name__", type(function).__name__).strip("<>")
    return Definition(f"function:{name}", None, f"the Python function {name}", False, whole=whole, is_opaque=True)
