"""A circulation as a linear program. Every program over flows starts from this.

    minimise    Σ cost·x
    such that   each arc is within its bounds                           define_flows
                each node is in balance, within its site's limits       define_conservation
                each side constraint holds                              define_rows

An `elastic` program has no costs: it lets every low end be missed, and minimises what is missed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints, runs, sums
from fuzzytp.transport.circulation import Circulation, Priced
from fuzzytp.transport.constraints import Limits, SideConstraints, Terms
from fuzzytp.transport.program.builder import Program, Term
from fuzzytp.transport.tables import TOLERANCE, NoFlow

#: Costs are cut off here, below what HiGHS takes for infinite. That can only lower the bound.
DEAREST = 1e12


class LimitRows(NamedTuple):
    """The `rows` that hold some limits, in units of `scales`. In an elastic program, `missed` has a column for each."""

    named: SideConstraints
    rows: Ints
    missed: Ints
    scales: Floats


class LinearProgram:
    """It counts amounts in `flow_scale` and money in `cost_scale`. Only the graph's inner arcs have columns."""

    #: For people and other solvers: no row is scaled, and no cost is cut off.
    is_verbatim = False

    def __init__(self, graph: Circulation, flow_scale: float, cost_scale: float, *, elastic: bool = False) -> None:
        self.program, self.limit_rows = Program(), list[LimitRows]()
        self.graph, self.flow_scale, self.cost_scale, self.elastic = graph, flow_scale, cost_scale, elastic
        flows = self.define_flows()
        order, self._counts = np.argsort(flows.rows, kind="stable"), np.bincount(flows.rows, minlength=graph.inner)
        self._flows, self._starts = flows.where(order), np.cumsum(self._counts) - self._counts
        self.define_conservation()
        self.define_rows(graph.side, self.flow(*graph.side.flows))
        if elastic:  # an arc's bounds are its column's, but this program must tell which of them bind
            own = graph.bounds_as_rows()
            self.define_rows(own, self.flow(*own.flows))

    def money(self, costs: Floats) -> Floats:
        return np.minimum(costs / self.cost_scale, np.inf if self.is_verbatim else DEAREST) * (not self.elastic)

    def flow(self, rows: Ints, arcs: Ints, coefficients: Floats | float = 1.0) -> tuple[Ints, Ints, Floats]:
        """The term that adds each arc's flow to a row."""
        counts = self._counts[arcs]
        entries, factors = runs(self._starts[arcs], counts), (np.zeros(len(arcs)) + coefficients).repeat(counts)
        return rows.repeat(counts), self._flows.columns[entries], factors * self._flows.coefficients[entries]

    def flows(self, values: Floats) -> Floats:
        """What a solution puts on each arc."""
        arcs, columns, weights = self._flows
        return sums(arcs, weights * values[columns], self.graph.inner) * self.flow_scale

    def define_flows(self) -> Terms:
        """An arc's flow is Σ coefficient·column over its row of these terms."""
        return self.flow_columns(np.arange(self.graph.inner))

    def flow_columns(self, arcs: Ints, high: Floats | None = None, *, whole: bool = False) -> Terms:
        (low, own), scale = self.graph.limits.take(arcs), self.flow_scale
        high = np.where(self.elastic, np.inf, own) if high is None else high
        high = np.floor(high * (1 + TOLERANCE)) if whole else high
        costs = self.money(self.graph.costs[arcs] * scale)
        return Terms.ones(
            arcs, self.program.columns(low * (not self.elastic) / scale, high / scale, costs, whole=whole)
        )

    def define_rows(self, named: SideConstraints, *terms: Term) -> None:
        """Each row is divided by a power of two near its greatest coefficient."""
        sizes = np.ones(len(named)) if self.is_verbatim else 2.0 ** np.floor(np.log2(named.sizes[1]))
        scales = sizes * np.where(named.counts_sites, 1, self.flow_scale)
        low, high = (end / scales for end in named.limits)
        missed = self.program.columns(0, np.maximum(low, 0) if self.elastic else low[:0], 1.0)
        scaled = ((rows, columns, values / sizes[rows]) for rows, columns, values in terms)
        rows = self.program.rows(len(named), low, high, *scaled, (np.arange(len(missed)), missed, 1.0))
        self.limit_rows.append(LimitRows(named, rows, missed, scales))

    def define_conservation(self) -> None:
        """A node's arc to or from the root is its row's slack, and gets a column only where it has a cost."""
        graph, nodes = self.graph, len(self._signs)
        low, high, costs = (np.pad(part[graph.inner :], (0, nodes))[:nodes] for part in (*graph.limits, graph.costs))
        priced = np.flatnonzero((costs != 0) & (not self.elastic))
        left = self.program.columns(
            0, (high - low)[priced] / self.flow_scale, self.money(-costs[priced] * self.flow_scale)
        )
        low[priced], terms = high[priced], []
        for ends, sign in ((graph.tails[: graph.inner], 1), (graph.heads[: graph.inner], -1)):
            arcs = np.flatnonzero(ends < nodes)
            terms.append(self.flow(ends[arcs], arcs, sign * self._signs[ends[arcs]]))
        kinds, positions = (np.resize(part[graph.inner :], nodes) for part in graph.owners)
        self.define_rows(SideConstraints(kinds, positions, Limits(low, high)), *terms, (priced, left, 1.0))

    @property
    def _signs(self) -> Floats:
        """A row counts what reaches a node, or what leaves one that has a supply. A root of slacks needs no row."""
        slacks = self.graph.tails[self.graph.inner :]
        return np.where(slacks == self.graph.nodes - 1, 1.0, -1.0) if len(slacks) else -np.ones(self.graph.nodes)

    def solve(self) -> Priced:
        """Raises NoFlow if HiGHS finds none. The flows are those of the inner arcs."""
        if (result := self.program.run_linear()).values is None:
            raise NoFlow
        nodes, side = (result.duals[one.rows] * self.cost_scale / one.scales for one in self.limit_rows[:2])
        return Priced(self.graph.tidied(self.flows(result.values)), -self._signs * nodes, side)
