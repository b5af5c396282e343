"""A starting method of the user's own: a function from costs, supplies and demands to a plan."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import Faults, InputError, excerpt, reportable
from fuzzytp.numbers.digits import brief
from fuzzytp.problem.record import Record
from fuzzytp.transport.textbook import starts
from fuzzytp.transport.textbook.tableau import Allotment

Given = str | Callable[..., Any]
#: A plan's sums may miss by this share of all that is shipped.
_NOISE = 1e-9


def name_of(method: Given) -> str:
    if not callable(method):
        return starts.named(method).name
    name = getattr(method, "__name__", type(method).__name__).strip("<>")
    return f"own-{name}" if name in starts.METHODS else name


def resolved(method: Given, problem: Record) -> starts.Method:
    if not callable(method):
        return starts.named(method)
    name = name_of(method)
    return starts.Method(name, name, partial(_run, method, name, problem), "")


def _run(function: Callable[..., Any], name: str, problem: Record, work: Allotment) -> None:
    """The function gets copies of the balanced table, on which any plan ships every amount in full."""
    tableau, balanced = work.tableau, work.tableau.balanced
    costs, supply, demand = balanced.table(), tableau.amounts(balanced.supply), tableau.amounts(balanced.demand)
    whose = ", ".join(filter(None, (problem.origin or problem.name, f"the method {name}")))
    try:
        answer = function(costs.copy(), supply.copy(), demand.copy())
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{whose} failed {where(error, function)}: {type(error).__name__}: {excerpt(error, 200)}"
        ) from error
    plan, faults = _as_table(answer, costs.shape, whose), Faults()
    sources, destinations = (*problem.sources, "the dummy"), (*problem.destinations, "the dummy")
    noise = _NOISE * supply.sum()
    for wrong, fault in (
        (~np.isfinite(plan), "is no amount"),
        (plan < -noise, "is below zero"),
        ((plan > noise) & (costs == np.inf), "is on a closed route, whose cost is inf"),
    ):
        for cell in reportable(wrong.ravel()):
            row, column = divmod(cell, len(demand))
            faults.add(
                whose,
                f"plan[{row}][{column}], {brief(plan[row, column])} from {sources[row]} to {destinations[column]}, "
                f"{fault}.",
            )
    faults.raise_any()
    for line, names, verb, noun, sums, amounts in (
        ("row", sources, "ships", "supply", plan.sum(axis=1), supply),
        ("column", destinations, "receives", "demand", plan.sum(axis=0), demand),
    ):
        for k in reportable(np.abs(sums - amounts) > noise):
            faults.add(
                whose,
                f"in {line} {k} of its plan, {names[k]} {verb} {brief(sums[k])}, and its {noun} is "
                f"{brief(amounts[k])}.",
            )
    faults.raise_any()
    work.given = np.where(plan > noise / 1000, plan, 0) * (costs < np.inf)


def where(error: BaseException, function: object) -> str:
    """The last line of the user's own file that the error passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    file = getattr(function, "file", None) or getattr(getattr(function, "__code__", None), "co_filename", None)
    own = [frame for frame in frames if frame.filename == file]
    return f"at line {own[-1].lineno} of {file}" if own else "when it was called with (costs, supply, demand)"


def _as_table(answer: Any, shape: tuple[int, ...], whose: str) -> Floats:
    remedy = (
        f"Return a table of amounts with {shape[0]} rows and {shape[1]} columns, like costs, or a mapping from (row, "
        "column) to amount."
    )
    try:
        if isinstance(answer, Mapping):
            plan = np.zeros(shape)
            for (row, column), amount in answer.items():
                plan[row, column] += amount
        else:
            plan = np.array(answer, float)
    except (TypeError, ValueError, IndexError, OverflowError):
        plan = np.zeros(())
    if plan.shape != shape:
        found = f"a table of {plan.shape[0]} by {plan.shape[1]}" if plan.ndim == 2 else excerpt(answer)
        raise InputError(f"{whose} returned {found}. {remedy}")
    return plan
