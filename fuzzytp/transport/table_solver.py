"""From a crisp table to a checked plan: balance, start, optimise, prove."""

from __future__ import annotations

from fuzzytp.errors import FuzzyTPError, InputError, canonical, unknown
from fuzzytp.transport.balance import Balanced, balance
from fuzzytp.transport.check import table_proof
from fuzzytp.transport.outcome import Outcome, Progress, Start
from fuzzytp.transport.tables import CrispTable, NoFlow, Plan, Prices
from fuzzytp.transport.textbook import pivoting, starts
from fuzzytp.transport.textbook.steps import Step
from fuzzytp.transport.textbook.tableau import Tableau

OPTIMIZERS = {
    "auto": "MODI on small tables without capacities, network simplex on the rest",
    "modi": "MODI",
    "stepping-stone": "stepping stone",
    "network-simplex": "network simplex",
    "none": "no optimiser",
}
#: How reports name each optimiser, and the one that only the structure of a problem can choose.
TITLES = OPTIMIZERS | {"highs": "HiGHS"}
#: Up to this many cells, a table is small.
SMALL = 10_000
#: The textbook methods hold several full tables, even when few routes are open.
MOST_TEXTBOOK_CELLS = 30_000_000
TOO_FAR_APART = (
    "the amounts differ too much in size (by 1e18 or so) to be added up exactly. "
    "Round the smallest ones to zero, or solve them as a problem of their own."
)


def optimizer_named(text: str) -> str:
    name = canonical(text)
    if name not in OPTIMIZERS:
        raise InputError(unknown("optimiser", name, list(OPTIMIZERS)))
    return name


def solve(
    problem: CrispTable,
    method: starts.Method | None = None,
    optimizer: str = "auto",
    steps: list[Step] | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Raises Infeasible if the open routes and their capacities leave none."""
    cells = problem.routes.shape[0] * problem.routes.shape[1]
    if optimizer == "auto":
        optimizer = "modi" if cells <= SMALL and problem.capacity is None else "network-simplex"
    if optimizer != "network-simplex":
        method = method or starts.METHODS[starts.DEFAULT]
    if method is not None:
        assert problem.capacity is None, "the textbook methods take no capacities"
        _check_size(cells, method, optimizer)
    try:
        outcome = _attempt(balance(problem, int64=method is None), method, optimizer, steps, progress)
    except NoFlow as stranded:
        del (steps or [])[:]
        outcome = _attempt(_without_noise(problem, stranded), method, optimizer, steps, progress)
    if progress:
        progress("Checking the proof")
    if not table_proof.is_feasible(problem, outcome.plan):
        if optimizer == "network-simplex" and problem.capacity is None and cells <= 100 * SMALL:
            return solve(problem, method, "modi", steps, progress)  # whose amounts have no limit of size
        raise FuzzyTPError(TOO_FAR_APART)
    prices, outcome = outcome.prices, outcome._replace(prices=None)
    return outcome.proven_by(prices) if prices and table_proof.is_optimal(problem, outcome.plan, prices) else outcome


def _check_size(cells: int, method: starts.Method, optimizer: str) -> None:
    if cells > MOST_TEXTBOOK_CELLS:
        asked = f"--optimize {optimizer}" if optimizer != "network-simplex" else f"--method {method.name}"
        raise InputError(
            f"{asked} needs the full table of {cells:,} cells. Leave out --method and --optimize (and the file's "
            "method key): network simplex, the default here, does not."
        )


def _attempt(
    balanced: Balanced,
    method: starts.Method | None,
    optimizer: str,
    steps: list[Step] | None,
    progress: Progress | None,
) -> Outcome:
    def unchecked(plan: Plan, prices: Prices | None, pivots: int | None) -> Outcome:
        prices = prices and balanced.anchored(prices)
        return Outcome(plan, balanced.problem.cost_of(plan), optimizer, prices=prices, start=start, pivots=pivots)

    start = None
    if method is not None:
        if progress:
            progress(f"Building the starting plan ({method.title})")
        tableau = Tableau(balanced, steps)
        units, rerouted, with_loops = starts.build(tableau, method)
        own = balanced.plan(tableau.flow(units)) if with_loops is None else balanced.plan_of_table(with_loops)
        start = Start(method.name, own, rerouted, with_loops is not None)
        if optimizer == "none":
            return unchecked(start.plan, None, 0)
        if optimizer != "network-simplex":
            if progress:
                progress(f"Optimising ({OPTIMIZERS[optimizer]})")
            units, prices, pivots = pivoting.improve(tableau, units, optimizer == "stepping-stone")
            return unchecked(balanced.plan(tableau.flow(units)), prices, pivots)
        if balanced.supply.dtype == object:
            balanced = balance(balanced.problem, int64=True)
    from fuzzytp.transport.simplex import route_generation

    flow, prices, _ = route_generation.solve(balanced, progress)
    return unchecked(balanced.plan(flow), prices, None)


def _without_noise(problem: CrispTable, stranded: NoFlow) -> Balanced:
    """The problem less what is stranded, if that is only floating-point noise. Otherwise raises Infeasible."""
    from fuzzytp.transport.simplex import route_generation

    if not isinstance(stranded, route_generation.Blocked):
        balanced = balance(problem, int64=True)
        try:
            route_generation.solve(balanced)
            return balanced
        except route_generation.Blocked as blocked:
            stranded = blocked
    if stranded.most.is_noise:
        return stranded.most.trimmed()
    raise stranded.most.infeasibility()
