"""What every crisp engine returns, or raises."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

from fuzzytp.arrays import Floats, Ints
from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport.constraints import Kind
from fuzzytp.transport.tables import Plan, Prices

Progress = Callable[[str], None]
#: Told the best objective so far and the bound, a few times a second.
Watch = Callable[[float, float], None]
Proof = Literal["potentials", "duals", "bound"]
Status = Literal["optimal", "infeasible", "timed-out", "interrupted", "within-gap", "failed"]
TOO_WIDE = (
    "the amounts differ too much in size for a plan to be found that keeps them all. "
    "Round the smallest ones to zero, or leave out the limits that stand for none."
)


class Start(NamedTuple):
    method: str
    plan: Plan
    rerouted: bool
    has_loops: bool


class Outcome(NamedTuple):
    """A plan that has passed the check. No plan costs less than `bound`, and `proof` is None unless it reaches that.

    prices, duals: the potentials and the side constraints' duals, only if they prove the plan optimal.
    status: how branch and bound ended, if there was any. start, pivots: those of the textbook methods.
    """

    plan: Plan
    cost: float
    optimizer: str
    bound: float = -math.inf
    proof: Proof | None = None
    prices: Prices | None = None
    duals: Floats | None = None
    status: Status | None = None
    start: Start | None = None
    pivots: int | None = None

    def proven_by(self, prices: Prices, duals: Floats | None = None) -> Outcome:
        proof: Proof = "potentials" if duals is None else "duals"
        return self._replace(bound=self.cost, proof=proof, prices=prices, duals=duals)


class Limit(NamedTuple):
    """The low or the high end of the limits of that `kind` at a `position`."""

    kind: Kind
    position: int
    amount: float


def limits_at(kind: Kind, positions: Ints, amounts: Floats) -> list[Limit]:
    return [Limit(kind, *pair) for pair in zip(positions.tolist(), amounts[positions].tolist(), strict=True)]


class Conflict(NamedTuple):
    """The low ends in `needs` ask for `shortfall` more than the high ends in `allows` let through.

    sums: their totals differ by just that. weighed: some count more than once, as when goods use a mode twice.
    one-sender: a single destination's needs, against the most that any one site can bring.
    integer: the linear relaxation is feasible. `needs` then holds what the nearest plan misses, which is only known
    to be the nearest if `shortfall` is given.
    """

    form: Literal["sums", "weighed", "one-sender", "integer"]
    needs: list[Limit]
    allows: list[Limit]
    shortfall: float | None


class Infeasible(Exception):
    """There is no plan, for these reasons. For a table, `left` is what a maximum flow leaves unused and unmet."""

    def __init__(self, conflicts: list[Conflict], left: Plan | None = None) -> None:
        self.conflicts, self.left = conflicts, left
        #: How far the problem is from having a plan, as far as that is known.
        self.unmet = (conflicts[0].shortfall or 0.0) if left is None else float(left.unmet.sum())


class Unbounded(Exception):
    """There is no least cost: each unit on these legs gains, and nothing limits them."""

    def __init__(self, legs: list[int]) -> None:
        self.legs = legs


class OutOfTime(FuzzyTPError):
    """No plan was found in time, and it is not known that there is none."""
