"""A run of circulations that differ only in their figures, each solved from the last one's basis."""

from __future__ import annotations

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.transport.check import circulation_proof
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.constraints import Limits
from fuzzytp.transport.program import scales
from fuzzytp.transport.program.builder import Program


class Restarts:
    def __init__(self) -> None:
        self._shape: tuple[bytes, ...] = ()

    def _build(self, graph: Circulation) -> None:
        (rows, arcs, coefficients), sizes = graph.side.flows, np.abs(graph.costs[: graph.inner])
        self._unit = scales.flow_scale_of(np.nan_to_num(graph.blocks[-1].limits.high, posinf=0))
        self._money = scales.money_scale(self._unit * float(np.median(sizes[sizes > 0])) if sizes.any() else 0)
        self._program, self._limits = Program(), Limits.up_to(np.zeros(len(graph.costs)))
        self._columns = self._program.columns(0, np.zeros(len(graph.costs)))
        self._program.rows(graph.nodes, 0, 0, (graph.tails, self._columns, -1.0), (graph.heads, self._columns, 1.0))
        self._rows = self._program.rows(len(graph.side), 0, 0, (rows, arcs, coefficients))

    def cheapest(self, graph: Circulation) -> Floats | None:
        """The flow on each arc, or None unless it passes the check and its prices prove it."""
        if (shape := tuple(part.tobytes() for part in (graph.tails, graph.heads, *graph.side.flows))) != self._shape:
            self._shape = shape
            self._build(graph)
        program, unit = self._program, self._unit
        moved, self._limits = np.flatnonzero(np.any(np.not_equal(graph.limits, self._limits), axis=0)), graph.limits
        program.limit_columns(moved, graph.limits.low[moved] / unit, graph.limits.high[moved] / unit)
        program.limit_rows(self._rows, graph.side.limits.low / unit, graph.side.limits.high / unit)
        program.charge(self._columns, graph.costs * unit / self._money)
        if (found := program.rerun()) is None:
            return None
        flows, (potentials, duals) = found[0] * unit, np.split(found[1] * self._money / unit, [graph.nodes])
        reduced = graph.costs + potentials[graph.tails] - potentials[graph.heads]
        reduced -= graph.side.flows.weighted(duals, len(reduced))
        face = circulation_proof.optimal_face(graph, flows, reduced, duals)
        return np.clip(flows, *graph.limits) if circulation_proof.is_within(graph, flows, face) else None
