"""Numbers that are only ever scored: they have figures, but no cuts and no arithmetic."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from fuzzytp.errors import InputError, canonical, excerpt, unknown
from fuzzytp.numbers import notation, shapes
from fuzzytp.numbers.digits import brief
from fuzzytp.numbers.figures import Decimals, figure, tidy
from fuzzytp.numbers.number import FuzzyNumber, read

#: A cell's figures, in the runs that its brackets and semicolons make.
Runs = Sequence[Sequence[float]]
_MOST_RUNS = 7


def _rises(figures: Sequence[float]) -> bool:
    return all(a <= b for a, b in pairwise(figures))


def _are_degrees(figures: Sequence[float]) -> bool:
    return all(0 <= one <= 1 for one in figures)


def _orthopair(power: int) -> Callable[[Runs], str | None]:
    def fault(runs: Runs) -> str | None:
        if list(map(len, runs)) != [2] or not _are_degrees(runs[0]):
            return "it needs two degrees from 0 to 1"
        total = sum(degree**power for degree in runs[0])
        return (
            f"its degrees' {('squares', 'cubes')[power - 2]} add up to {brief(total)}, above 1" * (total > 1 + 1e-12)
            or None
        )

    return fault


def _neutrosophic(runs: Runs) -> str | None:
    if list(map(len, runs)) not in ([4, 3], [3, 3]):
        return "it needs three or four points, and then three degrees"
    return (
        "its points decrease"
        if not _rises(runs[0])
        else None
        if _are_degrees(runs[1])
        else "a degree is not from 0 to 1"
    )


def _interval_valued(runs: Runs) -> str | None:
    lists, heights = [run for run in runs if len(run) > 2], [one for run in runs if len(run) <= 2 for one in run]
    if len(lists) != 2 or len(lists[0]) != len(lists[1]) or len(lists[0]) > 4 or len(runs[0]) <= 2:
        return "it needs two triangles or two trapezoids, each perhaps with its height"
    if not (all(map(_rises, lists)) and _are_degrees(heights) and all(heights)):
        return "its points decrease, or a height is not above 0 and at most 1"
    (low, *_, high), (other_low, *_, other_high) = lists
    if (low - other_low) * (high - other_high) > 0:
        return "neither of its two lists lies within the other"
    first, second = (heights[0], heights[len(heights) // 2]) if heights else (1, 1)
    is_taller = (first - second) * ((high - low) - (other_high - other_low)) < 0
    return "its inner list is the higher one" if is_taller else None


def _rough(runs: Runs) -> str | None:
    if list(map(len, runs)) != [2, 2] or not all(map(_rises, runs)):
        return "it needs two intervals, each from low to high"
    (low, high), (other_low, other_high) = runs
    return "neither of its two intervals lies within the other" * ((low - other_low) * (high - other_high) > 0) or None


class Kind(NamedTuple):
    """`fault` says what is wrong with a cell's runs, if anything."""

    name: str
    title: str
    example: str
    fault: Callable[[Runs], str | None]


KINDS = (
    Kind("pythagorean", "Pythagorean", "(0.5,0.4)", _orthopair(2)),
    Kind("fermatean", "Fermatean", "(0.9,0.6)", _orthopair(3)),
    Kind("neutrosophic", "neutrosophic", "<(3,5,6,8); 0.6,0.5,0.4>", _neutrosophic),
    Kind("interval-valued", "interval-valued", "((2,3,4,5;0.8),(1,3,4,6;1))", _interval_valued),
    Kind("rough", "rough", "([2,3],[1,5])", _rough),
    Kind("figures", "", "(1,2;3)", lambda _: None),
)
#: Every way that cells can be meant.
NAMES = ("points", "lr", *(kind.name for kind in KINDS))
_ALIASES = {"l-r": "lr", "type-2": "interval-valued", "type2": "interval-valued"}


def kind_named(text: object) -> str:
    name = _ALIASES.get(canonical(text), canonical(text))
    if name not in NAMES:
        raise InputError(unknown("kind of numbers", name, NAMES))
    return name


class Scored(FuzzyNumber):
    """`points` are all its figures, as written. `layout` is its kind's position from 1, then its runs' lengths."""

    layout: tuple[int, ...]

    def __init__(self, figures: Sequence[float], layout: Sequence[int]) -> None:
        vars(self).update(points=tuple(figures), height=1.0, outer=None, layout=tuple(filter(None, layout)))

    @property
    def kind(self) -> str:
        return KINDS[self.layout[0] - 1].name

    @property
    def runs(self) -> list[tuple[float, ...]]:
        return [self.points[start:stop] for start, stop in pairwise([0, *accumulate(self.layout[1:])])]

    def cut(self, alpha: float, *, outer: bool = False) -> tuple[float, float]:
        raise InputError(f"{self} has a score, but no cuts.")

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, "figures": list(map(list, self.runs))}

    def written(self, figure: Callable[[float], str], comma: str) -> str:
        """A run that is shorter than the first follows a semicolon."""
        first, *others = self.runs
        gaps = ["(", *(comma.replace(",", ";") if len(run) < len(first) else ")(" for run in others)]
        return "".join(gap + comma.join(map(figure, run)) for gap, run in zip(gaps, self.runs, strict=True)) + ")"

    def lists(self, count: int, both: bool) -> Any:
        raise InputError(f"{self} has a score, but no arithmetic.")


def runs_of(text: str, decimals: Decimals) -> list[list[float]] | None:
    """None unless the text is figures in brackets. Semicolons alone may part figures, as beside decimal commas."""
    clean = tidy(text).removeprefix("'")
    if len(clean) > notation.LONGEST or not re.match(r"[(\[<{]", clean):
        return None
    if sum(map(clean.count, "([<{")) != sum(map(clean.count, ")]>}")):
        return None
    has_decimal_commas = decimals.comma_is_decimal and ";" in clean and "." not in clean
    groups = re.split(r"[()\[\]<>{}]" if has_decimal_commas else r"[()\[\]<>{};:|]", clean)
    parts = [
        re.findall(r"[^\s;]+" if has_decimal_commas else r"[^\s,]+", group) for group in groups if group.strip(" ,;")
    ]
    runs = [[figure(part, decimals if has_decimal_commas else Decimals()) for part in run] for run in parts]
    if not 0 < len(runs) <= _MOST_RUNS or sum(map(len, runs)) > shapes.MOST_POINTS:
        return None
    sound = [[one for one in run if one is not None and abs(one) <= shapes.LARGEST] for run in runs]
    return sound if sound == runs else None


def _regrouped(runs: list[list[float]], name: str) -> list[list[float]]:
    """Papers set a kind's parts off in many ways, or not at all."""
    figures, sizes = [one for run in runs for one in run], list(map(len, runs))
    if name in ("pythagorean", "fermatean") and sizes == [1, 1]:
        return [figures]
    if name == "neutrosophic" and sizes in ([7], [6], [4, 1, 1, 1], [3, 1, 1, 1]):
        return [figures[:-3], figures[-3:]]
    if name == "interval-valued" and sizes in ([5, 5], [6, 6]):
        return [part for run in runs for part in (run[:4], run[4:])]
    return runs


def read_as(text: str, name: str, decimals: Decimals) -> FuzzyNumber:
    """What has no brackets, such as 7 or 4..9, is read as always."""
    position = NAMES.index(name) - 2
    kind, runs = KINDS[position], runs_of(text, decimals)
    if runs is None and not re.search(r"[()\[\]<>{}]", tidy(text)):
        return read(text, decimals).number
    if runs is None or sum(map(len, runs)) < 2:
        raise InputError(f"{excerpt(text)} is not a list of figures in brackets. Write it like {kind.example}.")
    if fault := kind.fault(runs := _regrouped(runs, name)):
        other = next((other for other in KINDS[:-1] if not other.fault(_regrouped(runs, other.name))), None)
        remedy = f"Correct it, or pass --numbers {other.name}" if other else f"Write it like {kind.example}"
        advice = None if other else _by_formula(runs)
        raise InputError(f"{excerpt(text)} is no {kind.title} number: {fault}. {advice or f'{remedy}.'}")
    return Scored([one for run in runs for one in run], (position + 1, *map(len, runs)))


def _by_formula(runs: Runs) -> str | None:
    """Advice for the kinds on whose score papers do not agree, if the runs look like one."""
    lists, degrees = [run for run in runs if len(run) > 2], [one for run in runs if len(run) <= 2 for one in run]
    if len(runs[0]) < 3 or not all(map(_rises, lists)) or len(set(map(len, lists))) > 1 or not _are_degrees(degrees):
        return None
    figures = list(accumulate(map(len, runs), initial=0))
    points = [start + k + 1 for start, run in zip(figures, runs, strict=False) if len(run) > 2 for k in range(len(run))]
    formula = f"({'+'.join(f'a{k}' for k in points)})/{len(points)}"
    if len(lists) > 2 and not degrees:
        title = "type-2"
    elif len(lists) <= 2 and len(degrees) == 2:
        title = "generalised intuitionistic or type-2" if sum(degrees) <= 1 + 1e-12 else "type-2"
        first, second = (k for k in range(1, figures[-1] + 1) if k not in points)
        formula += f" * (1+a{first}-a{second})/2" * (title != "type-2")
    else:
        return None
    return (
        f"It looks like a {title} number. If it is, pass --numbers figures and the paper's formula, with a1 to "
        f'a{figures[-1]} for its figures in order, like --rank "{formula}".'
    )


def likeness(text: str, decimals: Decimals, *, lr_is_likely: bool) -> tuple[str, str] | None:
    """For a cell that is no list of rising points: the kind that it looks like, and what to say of that."""
    if (runs := runs_of(text, decimals)) is None or sum(map(len, runs)) < 2:
        return None
    for kind in KINDS[:-1]:
        if not kind.fault(_regrouped(runs, kind.name)) and (kind.name != "interval-valued" or len(runs) > 2):
            return (
                kind.name,
                f"It looks like a{'n' * (kind.title[0] == 'i')} {kind.title} number. If it is, pass --numbers "
                f"{kind.name}.",
            )
    if advice := _by_formula(runs):
        return "figures", advice
    *core, left, right = runs[0] if len(runs[0]) > 1 else (0, 0)
    is_lr = len(core) in (1, 2) and _rises(core) and min(left, right) >= 0 and not _rises(runs[0])
    if is_lr and (lr_is_likely or max(left, right) <= core[0]) and sum(map(len, runs[1:])) <= 1:
        return (
            "lr",
            "It looks like an LR number, a core and then two spreads. If it is, write LR after it or, for a "
            "problem, pass --numbers lr.",
        )
    if len(runs) == 1 and not core and left > right and tidy(text).startswith("("):
        return "pair", "If it is a cost and a fixed charge, give fixed_cost a table of its own."
    return None
