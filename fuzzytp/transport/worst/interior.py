"""An interior point method for the one linear program that `affine` poses.

    maximise    base·y + Σ gains[g, a]·Y[g, a]
    such that   G·Y[g, a] ≥ 0                           for every corner a of every group g
                Σ Y[g, a] = y                           over the corners of each group
                Σ weights[q, g, a]·Y[g, a] = totals[q]·y    for every equation q
                the last entry of y is 1

Corners meet only in their group's sum, and groups only in y and the few equations, so a Newton step takes one small
matrix for each. A general solver does not see that, and takes many times as long. The steps are Mehrotra's.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, sums

_MOST_STEPS, _CLOSE_ENOUGH = 150, 1e-10
#: The share of the way to the boundary that a step goes.
_STRIDE = 0.95
#: Added to diagonals, as a share of them, so that rounding leaves every matrix its Cholesky factor.
_DAMPING = 1e-13
#: At the start, slack × flow is this everywhere, and no slack is below this share of the dearest cost.
_FIRST_PRODUCT, _FIRST_SLACK = 3e-4, 0.3


class Cone(NamedTuple):
    """G. Row r of G·y is costs[r]·y[-1] − y[tails[r]] + y[heads[r]], where the last node itself counts as 0.

    No row joins two of the first nodes, the `leaves`.
    """

    size: int
    leaves: int
    tails: Ints
    heads: Ints
    costs: Floats

    def matrix(self) -> Floats:
        matrix, rows = np.zeros((len(self.costs), self.size)), np.arange(len(self.costs))
        matrix[rows, self.tails] -= 1
        matrix[rows, self.heads] += 1
        matrix[:, -1] = self.costs
        return matrix


class Iterate(NamedTuple):
    """y, Y and G·Y, and then the multipliers: of G·Y ≥ 0, of the groups' sums, and of the equations."""

    whole: Floats
    parts: Floats
    slack: Floats
    flow: Floats
    of_groups: Floats
    of_equations: Floats

    def moved(self, move: Iterate, inward: float = 1.0, outward: float = 1.0) -> Iterate:
        shares = [inward] * 3 + [outward] * 3
        return Iterate(*(now + share * change for now, change, share in zip(self, move, shares, strict=True)))


class Program:
    def __init__(self, cone: Cone, base: Floats, gains: Floats, weights: Floats, totals: Floats) -> None:
        self.cone, self.matrix = cone, cone.matrix()
        self.base, self.gains, self.weights, self.totals = base, gains, weights, totals

    def value(self, at: Iterate) -> float:
        return float(self.base @ at.whole + np.vdot(self.gains, at.parts))

    def coefficients(self, at: Iterate) -> tuple[Floats, Floats]:
        """Those of y and of Y in the Lagrangian. At the optimum, all are zero but the last of y's."""
        pulled = _times(at.flow, self.matrix) - np.tensordot(self.weights, at.of_equations, (0, 0))
        return (
            self.base + at.of_groups.sum(axis=0) + self.totals @ at.of_equations,
            self.gains + pulled - at.of_groups[:, None],
        )

    def iterates(self) -> Iterator[Iterate]:
        """They end at the optimum, or when rounding allows no more."""
        whole, (groups, corners, size) = np.eye(self.cone.size)[-1], self.gains.shape
        slack = np.full((groups, corners, 1), 1 / corners) * np.maximum(self.cone.costs, _FIRST_SLACK)
        parts, equations = np.broadcast_to(whole / corners, self.gains.shape), np.zeros((len(self.totals), size))
        at = Iterate(whole, parts, slack, _FIRST_PRODUCT / slack, np.zeros((groups, size)), equations)
        for _ in range(_MOST_STEPS):
            try:
                with np.errstate(all="raise", under="ignore"):
                    at = self._next(at)
            except (np.linalg.LinAlgError, FloatingPointError):
                return
            yield at
            if np.vdot(at.slack, at.flow) <= _CLOSE_ENOUGH * max(abs(self.value(at)), 1e-3):
                return

    def _next(self, at: Iterate) -> Iterate:
        newton, product = _Newton(self, at), at.slack * at.flow
        move = newton.step(-product, 1)
        inward, outward = _reach(at.slack, move.slack), _reach(at.flow, move.flow)
        left = np.vdot(at.slack + inward * move.slack, at.flow + outward * move.flow) / product.sum()
        move = newton.step(left**3 * product.mean() - product - move.slack * move.flow, 2)
        return at.moved(move, _reach(at.slack, move.slack, _STRIDE), _reach(at.flow, move.flow, _STRIDE))

    def inverses(self, ratio: Floats) -> tuple[Floats, Floats]:
        """For each row r of `ratio`: d and R, such that diag(d) + Rᵀ·R is the inverse of Gᵀ·diag(r)·G.

        The leaves' block is diagonal, so only the other nodes need a factor.
        """
        (size, leaves, tails, heads, costs), count = self.cone, len(ratio)
        rest, diagonal = size - leaves, (ratio @ self.matrix**2) * (1 + _DAMPING)
        cells = (np.maximum(tails, heads) - leaves) * size + np.minimum(tails, heads)
        cells = cells + (rest * size * np.arange(count))[:, None]
        lower = sums(cells.ravel(), -ratio.ravel(), count * rest * size).reshape(count, rest, size)
        lower[:, -1] = (ratio * costs) @ self.matrix
        across, own = lower[:, :, :leaves], lower[:, :, leaves:]
        np.einsum("aii->ai", own)[:] = diagonal[:, leaves:]
        passed = across / -diagonal[:, None, :leaves]
        own[:] = _inverse_factor(own + passed @ across.mT)
        across[:] = own @ passed
        return (np.arange(size) < leaves) / diagonal, lower


class _Newton:
    """The linear system of one step, with the corners and then the groups eliminated."""

    def __init__(self, program: Program, at: Iterate) -> None:
        self._program, self._at, self._ratio = program, at, at.flow / at.slack
        (groups, corners, size), count = at.parts.shape, len(program.totals)
        self._leaves, self._root = program.inverses(self._ratio.reshape(groups * corners, -1))
        inverse = self._root.mT @ self._root
        np.einsum("aii->ai", inverse)[:] += self._leaves
        inverse, weights = inverse.reshape(groups, corners, size * size), program.weights
        self._group_root = _inverse_factor(inverse.sum(axis=1).reshape(groups, size, size))
        weighed = (weights.transpose(1, 0, 2) @ inverse).reshape(groups, count * size, size).mT
        self._links = np.concatenate([self._group_root, self._group_root @ weighed], axis=2).reshape(groups * size, -1)
        among = (weights[:, None] * weights).reshape(count * count, -1) @ inverse.reshape(-1, size * size)
        among = among.reshape(count, count, size, size).transpose(0, 2, 1, 3)
        linking, totals = self._links.T @ self._links, np.kron(program.totals, np.eye(size))
        linking[size:, size:] -= among.reshape(count * size, -1) * (1 + _DAMPING * np.eye(count * size))
        linking[:size, size:] -= totals
        linking[size:, :size] -= totals.T
        linking[size - 1], linking[:, size - 1], linking[size - 1, size - 1] = 0, 0, 1
        self._linking = linking

    def _solved(self, vectors: Floats) -> Floats:
        rows = vectors.reshape(self._leaves.shape)
        return (self._leaves * rows + ((self._root @ rows[..., None]).mT @ self._root)[:, 0]).reshape(vectors.shape)

    def _mending(self, at: Iterate) -> Iterate:
        """The move that would make `at` keep every equation."""
        program, size = self._program, len(at.whole)
        of_whole, of_parts = program.coefficients(at)
        alone = at.parts + self._solved(of_parts)
        in_groups = (self._group_root @ (alone.sum(axis=1) - at.whole)[..., None]).ravel()
        in_equations = np.tensordot(program.weights, alone) - program.totals[:, None] * at.whole
        sides = np.append(of_whole, -in_equations) + in_groups @ self._links
        sides[size - 1] = 0
        found = np.linalg.solve(self._linking, sides)
        whole, of_equations = found[:size], found[size:].reshape(-1, size)
        of_groups = ((in_groups - self._links @ found).reshape(-1, 1, size) @ self._group_root)[:, 0]
        parts = self._solved(of_parts - of_groups[:, None] - np.tensordot(program.weights, of_equations, (0, 0)))
        slack = _times(parts, program.matrix.T)
        return Iterate(whole, parts, slack, -self._ratio * slack, of_groups, of_equations)

    def step(self, wanted: Floats, passes: int) -> Iterate:
        """The move that keeps every constraint and changes slack × flow by `wanted`, to first order.

        Each further pass mends the rounding of those before it.
        """
        at = self._at
        slack = _times(at.parts, self._program.matrix.T) - at.slack
        flow = wanted / at.slack - self._ratio * slack
        move = Iterate(0 * at.whole, 0 * at.parts, slack, flow, 0 * at.of_groups, 0 * at.of_equations)
        for _ in range(passes):
            move = move.moved(self._mending(at.moved(move)))
        return move


def _times(rows: Floats, matrix: Floats) -> Floats:
    """As one product, which is much faster than one for each group."""
    return (rows.reshape(-1, rows.shape[-1]) @ matrix).reshape(*rows.shape[:-1], -1)


def _inverse_factor(matrices: Floats) -> Floats:
    """R for each matrix, with Rᵀ·R its inverse. Only its lower triangle is read."""
    np.einsum("aii->ai", matrices)[:] *= 1 + _DAMPING
    _invert_lower(lower := np.linalg.cholesky(matrices).astype(float, copy=False))
    return lower


def _invert_lower(lower: Floats) -> None:
    """In place and by halves, since numpy has no solver for triangles, and multiplies far faster than it inverts."""
    if not (half := lower.shape[-1] // 2):
        np.reciprocal(lower, out=lower)
        return
    top, bottom = lower[:, :half, :half], lower[:, half:, half:]
    _invert_lower(top)
    _invert_lower(bottom)
    lower[:, half:, :half] = -(bottom @ (lower[:, half:, :half] @ top))


def _reach(values: Floats, change: Floats, stride: float = 1.0) -> float:
    """The share of a change, up to 1, that goes `stride` of the way to making a value negative."""
    return 1 / max(-float((change / values).min()) / stride, 1.0)
