"""Signs that a formula or a score was made for other numbers than those that it gets."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from fuzzytp.errors import InputError, Note
from fuzzytp.numbers.array import FuzzyArray
from fuzzytp.numbers.digits import brief
from fuzzytp.ranking import Ranking

#: A plain 5 is no number of these kinds, or does not score 5 as one.
_OTHER_SCALES = {
    "neutrosophic": "A neutrosophic number scores at most 3/4 of its mean point",
    "pythagorean": "A Pythagorean number scores from 0 to 1",
    "fermatean": "A Fermatean number scores from 0 to 1",
}


def on_scores(arrays: Mapping[str, FuzzyArray], name: Callable[[str, int], str]) -> Iterator[Note]:
    """For the usual score, and arrays whose figures are added up or compared."""
    scored = (numbers[first] for numbers in arrays.values() if (first := numbers.first_scored) is not None)
    if (number := next(scored, None)) is None:
        return
    if number.kind == "interval-valued" and any(len(run) <= 2 for run in number.runs):  # type: ignore[attr-defined]
        message = f"The usual score of {number} leaves out its heights. If the paper's counts them, give it as --rank."
        yield Note("score-skips-heights", message)
    for key, numbers in arrays.items() if number.kind in _OTHER_SCALES else ():
        is_plain = numbers.nonzero & (True if numbers.layouts is None else numbers.layouts[:, 0] == 0)
        for position in np.flatnonzero(is_plain)[:1].tolist():
            yield Note(
                "scales-mixed",
                f"{_OTHER_SCALES[number.kind]}, while the {name(key, position)} stays {numbers[position]}, so the two "
                "are on different scales. Write all of them in one way, or give a formula with --rank.",
            )


def on_formula(
    ranking: Ranking, numbers: FuzzyArray, name: Callable[[int], str], *, keeps_crisp: bool
) -> Iterator[Note]:
    if (reach := ranking.definition.reach) is None or not numbers.is_fuzzy:
        return
    is_plain = (numbers.counts > 1) & (True if numbers.layouts is None else numbers.layouts[:, 0] == 0)
    paired = np.zeros(len(numbers), bool) if numbers.paired is None else numbers.paired
    for concerned, what in (
        (is_plain & (numbers.counts > max(reach)), f"leaves out the points after a{max(reach)} of"),
        (paired & (not reach[1]), "leaves out the second list, b1 and so on, of"),
        (
            is_plain & bool(reach[1] and not paired.any()),
            "takes b1 for a1, and so on, since there is no second list in",
        ),
    ):
        if concerned.any():
            position = int(concerned.argmax())
            yield Note(
                "formula-skips-points", f"The formula {what} numbers such as {numbers[position]} ({name(position)})."
            )
            break
    crisp = np.flatnonzero(numbers.nonzero & (numbers.counts == 1))[:1] if keeps_crisp and is_plain.any() else ()
    for position in map(int, crisp):
        with contextlib.suppress(InputError):
            own, rank = numbers.points[position, 0], ranking.of(numbers.take(slice(position, position + 1)))[0]
            if not math.isclose(own, rank, rel_tol=1e-6):
                message = (
                    f"Crisp entries keep their values, so the {name(position)} stays {brief(own)}, where the formula "
                    f"would give {brief(rank)}. To rank them too, write 5 as (5,5,5), or scale the formula."
                )
                yield Note("formula-rescales", message)
