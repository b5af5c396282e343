"""Builds a program from whole blocks of columns and rows, and runs it. The only module that knows highspy."""

from __future__ import annotations

import math
import re
import threading
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport.outcome import Status

#: Rows (numbered from 0 within their block), their columns, and the coefficients. They broadcast.
Term = tuple[Ints | int, Ints, Floats | float]
#: Told the best columns so far, if any, and the bound, a few times a second. It says whether to stop.
Watch = Callable[[Floats | None, float], bool]
_STATUSES: dict[str, Status] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnboundedOrInfeasible": "infeasible",  # callers build bounded programs only
    "kTimeLimit": "timed-out",
    "kInterrupt": "timed-out",
}
#: The second is for when noise in the amounts has left no plan.
_LINEAR: list[dict[str, object]] = [
    {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    {"primal_feasibility_tolerance": 1e-7},
]
#: The names of an LP file's sections that every solver knows.
_SECTIONS = {"bin": "binary", "gen": "general", "semi": ""}
_POLL_SECONDS = 0.1
#: Some of HiGHS's phases cannot be stopped. If it has not ended this long after it should, it is left to end alone.
_PATIENCE_SECONDS = 0.3


class Result(NamedTuple):
    """`values` are the best columns found, if any. No solution is below `bound`.

    `duals` has an entry per row of a linear program. It is positive where the row is held at its low end.
    """

    status: Status
    values: Floats | None
    bound: float
    duals: Floats
    nodes: int


def _accepted(status: Any) -> None:
    """HiGHS leaves out what it refuses, and would solve the rest."""
    if status.name == "kError":
        raise FuzzyTPError(
            "some amounts or limits are too large for HiGHS. Leave out the limits that stand for none, or use a "
            "larger unit."
        )


def _new_highs() -> Any:
    import highspy

    highs = highspy.Highs()
    for name, value in (("output_flag", False), ("large_matrix_value", math.inf), ("infinite_cost", math.inf)):
        highs.setOptionValue(name, value)
    return highs


class Program:
    """Minimise Σ cost·column, with every column and every row between its low and its high end."""

    def __init__(self) -> None:
        self._highs = _new_highs()
        self.whole_columns, self._is_given_up = 0, False
        #: Whether HiGHS holds a solution of the relaxation, which it would take for a start.
        self._has_fractions = False

    def columns(self, low: Floats | float, high: Floats, costs: Floats | float = 0.0, *, whole: bool = False) -> Ints:
        """A column for each entry of `high`."""
        first, count = self._highs.getNumCol(), len(high)
        columns = np.arange(first, first + count)
        _accepted(self._highs.addVars(count, np.zeros(count) + low, high))
        self.charge(columns, np.zeros(count) + costs)
        if whole:
            self.make_whole(columns)
        return columns

    def binaries(self, count: int, costs: Floats | float = 0.0) -> Ints:
        return self.columns(0, np.ones(count), costs, whole=True)

    def charge(self, columns: Ints, costs: Floats) -> None:
        _accepted(self._highs.changeColsCost(len(columns), columns.astype(np.int32), costs))

    def limit_columns(self, columns: Ints, low: Floats, high: Floats) -> None:
        """The next run starts from the last one's basis."""
        _accepted(self._highs.changeColsBounds(len(columns), columns.astype(np.int32), low, high))

    def limit_rows(self, rows: Ints, low: Floats | float, high: Floats | float) -> None:
        for row, *ends in np.broadcast(rows, low, high):
            _accepted(self._highs.changeRowBounds(row, *ends))

    def taken_costs(self) -> Floats:
        """Every column's cost, which is then set to nothing."""
        costs = np.array(self._highs.getLp().col_cost_)
        self.charge(np.arange(len(costs)), 0 * costs)
        return costs

    def make_whole(self, columns: Ints) -> None:
        self.whole_columns += len(columns)
        self._highs.changeColsIntegrality(len(columns), columns.astype(np.int32), np.ones(len(columns), np.uint8))

    def rows(self, count: int, low: Floats | float, high: Floats | float, *terms: Term) -> Ints:
        """No column may stand twice in one row."""
        first = self._highs.getNumRow()
        parts = zip(*(np.broadcast_arrays(*term) for term in terms), strict=True)
        rows, columns, values = map(np.concatenate, parts)
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(count)).astype(np.int32)
        ends = np.zeros(count) + low, np.zeros(count) + high
        entries = len(rows), starts, columns[order].astype(np.int32), 1.0 * values[order]
        _accepted(self._highs.addRows(count, *ends, *entries))
        return np.arange(first, first + count)

    @property
    def shape(self) -> tuple[int, int]:
        return self._highs.getNumRow(), self._highs.getNumCol()

    def written(self, format: str, rows: list[str], columns: list[str], *, maximize: bool) -> bytes:
        """As an lp or an mps file with these names. MPS has no sense that all solvers read, so it always minimises."""
        import tempfile

        import highspy

        model, highs = self._highs.getLp(), _new_highs()
        model.row_names_, model.col_names_ = rows, columns
        if maximize and format == "lp":
            model.sense_, model.col_cost_ = highspy.ObjSense.kMaximize, 0.0 - np.array(model.col_cost_)
        _accepted(highs.passModel(model))
        with tempfile.TemporaryDirectory() as folder:
            highs.writeModel(str(path := Path(folder, f"program.{format}")))
            text = path.read_text("ascii")
        if format == "mps":
            return ("* The objective is minus the profit.\n" * maximize + text).encode()
        if columns:  # some solvers refuse a row or an objective without a term
            text = re.sub(r"(?m)^( \S+:) *(?=[<>]?=|$)(?!\n [-+])", rf"\1 0 {columns[0]} ", text)
        return re.sub(r"(?m)^(bin|gen|semi)$", lambda found: _SECTIONS[found[1]], text).encode()

    def suggest(self, columns: Ints, values: Floats) -> None:
        """Values for some columns, which HiGHS tries to complete to a first solution."""
        self._highs.setSolution(len(columns), columns.astype(np.int32), values.astype(float))
        self._has_fractions = False

    def rounded(self, deadline: float, options: Mapping[str, object], watch: Watch | None = None) -> Result | None:
        """After a run of the relaxation: a short search in which its whole values stay. It proves no bound.

        HiGHS would do this unasked before its next search, and tell that search's bound as if it were the program's.
        """
        if not self._has_fractions:
            return None
        self._has_fractions = False
        told = watch and (lambda values, _: watch(values, -math.inf))
        found = self.run(deadline, {**options, "mip_max_nodes": 0}, told)._replace(bound=-math.inf)
        if not self._is_given_up:
            self._highs.setOptionValue("mip_max_nodes", 2**31 - 1)
            if found.values is None:
                self._highs.clearSolver()
        return found

    def run(
        self, deadline: float = math.inf, options: Mapping[str, object] | None = None, watch: Watch | None = None
    ) -> Result:
        """Ctrl-C, like the deadline, ends the work and keeps what was found. An unknown option is passed over."""
        highs = self._highs
        if self._is_given_up:
            return Result("timed-out", None, -math.inf, np.zeros(0), 0)
        if not highs.getNumCol():  # HiGHS would call it empty, and not look at the rows
            self.columns(0, np.zeros(1))
        # HiGHS times a linear program by a clock that runs on from one run to the next.
        is_linear = not self.whole_columns or (options or {}).get("solve_relaxation")
        if not is_linear and (start := self.rounded(deadline, options or {}, watch)):
            return start if start.status in ("timed-out", "interrupted") else self.run(deadline, options, watch)
        self._has_fractions = bool(self.whole_columns and is_linear)
        seconds = max(deadline - time.monotonic(), 1e-3) + (highs.getRunTime() if is_linear else 0)
        for name, value in {**(options or {}), "time_limit": seconds}.items():
            highs.setOptionValue(name, value)
        run = _Run(highs, deadline)
        interrupted = run.wait(watch)
        if not run.has_ended:
            self._is_given_up = True
            return Result("interrupted" if interrupted else "timed-out", run.values, run.bound, np.zeros(0), 0)
        info, solution = highs.getInfo(), highs.getSolution()
        status = _STATUSES.get(highs.getModelStatus().name, "failed")
        bound = info.objective_function_value if status == "optimal" else -math.inf
        bound = bound if is_linear else info.mip_dual_bound
        is_feasible = solution.value_valid and (status == "optimal" or info.primal_solution_status == 2)
        return Result(
            "interrupted" if interrupted else status,
            np.array(solution.col_value) if is_feasible else None,
            -math.inf if status in ("failed", "infeasible") else bound,
            np.array(solution.row_dual),
            info.mip_node_count,
        )

    def rerun(self) -> tuple[Floats, Floats] | None:
        """The columns and the rows' duals, if it is optimal. For a short linear run: nothing can interrupt it."""
        for name, value in _LINEAR[0].items():
            self._highs.setOptionValue(name, value)
        self._highs.run()
        if self._highs.getModelStatus().name != "kOptimal":
            return None
        solution = self._highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)

    def run_linear(self, **more: object) -> Result:
        """As strictly as HiGHS allows, so that the check accepts the answer. Ctrl-C is raised."""
        for options in _LINEAR:
            result = self.run(options=options | more)
            if result.status == "interrupted":
                raise KeyboardInterrupt
            if result.status == "optimal":
                return result
        return result._replace(values=None)


class _Run:
    """HiGHS at work in a thread of its own, so that Python sees Ctrl-C.

    highspy's startSolve would do this, but it shares one lock among all its instances.
    """

    def __init__(self, highs: Any, deadline: float) -> None:
        self._highs, self._deadline, self._done = highs, deadline, threading.Event()
        self.bound = -math.inf
        self.has_ended = False
        self.values: Floats | None = None
        self._error: BaseException | None = None

    def _work(self) -> None:
        try:
            self._highs.run()
            # As highspy does, against a deadlock on Windows. The call has had this name since 1.16.
            (getattr(self._highs, "resetThreadScheduler", None) or self._highs.resetGlobalScheduler)(False)
        except BaseException as error:  # such as MemoryError, which belongs in the caller's thread
            self._error = error
        finally:
            self._done.set()

    def _stop_if_due(self, event: Any) -> None:
        event.interrupt(time.monotonic() >= self._deadline)

    def _note_progress(self, event: Any) -> None:
        self.bound = event.data_out.mip_dual_bound

    def _note_solution(self, event: Any) -> None:
        self.values = np.array(event.data_out.mip_solution)

    def wait(self, watch: Watch | None) -> bool:
        """Whether Ctrl-C ended it. Unless it `has_ended`, `values` and `bound` are the last that HiGHS told."""
        highs, interrupted = self._highs, False
        for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
            callback.subscribe(self._stop_if_due)
        highs.cbMipInterrupt.subscribe(self._note_progress)
        highs.cbMipImprovingSolution.subscribe(self._note_solution)
        threading.Thread(target=self._work, name="HiGHS").start()
        try:
            while not self._done.wait(_POLL_SECONDS) and time.monotonic() < self._deadline:
                if watch and watch(self.values, self.bound):
                    break
        except KeyboardInterrupt:
            interrupted = True
        finally:
            self._deadline = -math.inf
            self.has_ended = self._done.wait(_PATIENCE_SECONDS)
            if self.has_ended:
                highs.clearCallbacks()
        if self._error:
            raise self._error
        return interrupted
