"""The one entry point from a crisp problem to a checked plan. The problem's structure picks the engine.

a table              MODI or network simplex, proven by potentials
a pure flow          network simplex, proven by potentials
side constraints     a linear program, proven by its duals
integer variables    a mixed-integer program, whose plan is checked here and whose bound is HiGHS's
many sites to open   Lagrangian relaxation beside that, whose bound is checked too
stock or backlog     any of these, on the network's expansion
"""

from __future__ import annotations

import math
from typing import Any

from fuzzytp.transport import table_solver
from fuzzytp.transport.networks import CrispNetwork
from fuzzytp.transport.outcome import Outcome, Progress, Watch
from fuzzytp.transport.tables import CrispTable, Plan


def solve(
    problem: CrispTable | CrispNetwork,
    deadline: float = math.inf,
    progress: Progress | None = None,
    watch: Watch | None = None,
    known: Plan | None = None,
    wanted_gap: float = 0.0,
    **textbook: Any,
) -> Outcome:
    """Raises Infeasible, Unbounded or OutOfTime. A table takes a `method`, an `optimizer` and a list for `steps`.

    The deadline, or Ctrl-C, ends branch and bound, with a plan no worse than a `known` feasible one. So does
    a plan within the `wanted_gap` of the bound.
    """
    if isinstance(problem, CrispTable):
        return table_solver.solve(problem, progress=progress, **textbook)
    from fuzzytp.transport import network_solver
    from fuzzytp.transport.expansion import Expansion

    if progress:
        progress("Optimising")
    with (expansion := Expansion(problem)).naming():
        known = known and expansion.lifted(known)
        return expansion.checked(network_solver.solve(expansion.network, deadline, watch, known, wanted_gap))
