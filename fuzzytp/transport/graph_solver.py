"""The cheapest flow in any circulation, with its proof: for models whose graph is not one network's."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.transport import scaling
from fuzzytp.transport.check.totals import sums
from fuzzytp.transport.circulation import Circulation
from fuzzytp.transport.networks import Limits
from fuzzytp.transport.program import highs_options, scales
from fuzzytp.transport.program.builder import Program
from fuzzytp.transport.simplex import flow
from fuzzytp.transport.tables import TOLERANCE, NoFlow, Prices


class Priced(NamedTuple):
    """Each arc's flow and reduced cost, and the prices of each of the graph's shared limits."""

    flows: Floats
    reduced: Floats
    shared: list[Floats]
    by_program: bool


def cheapest(graph: Circulation) -> Priced:
    """Raises NoFlow if there is no flow. Shared limits are brought in only if they bind."""
    loose = graph.flow_relaxation()
    flows, prices = flow.cheapest(loose, 0)
    potentials = np.append(prices.destinations, 0)
    reduced = Prices(-potentials, potentials, prices.scale).reduced(
        graph.tails, graph.heads, graph.costs, _slack(graph, flows) / 4, np.inf
    )
    found = Priced(flows, reduced, [np.zeros(len(one.positions)) for one in graph.shared], False)
    return found if not graph.shared or is_optimal(graph, found) else _by_program(graph, flows)


def _by_program(graph: Circulation, rough: Floats) -> Priced:
    program, arcs, unit = Program(), np.arange(len(graph.costs)), scales.flow_scale_of(rough)
    cost_scale = 2.0 ** -scaling.exponent_for(_slack(graph, rough) / TOLERANCE or 1, 3)
    program.columns(graph.limits.low / unit, graph.limits.high / unit, graph.costs / cost_scale)
    nodes = program.rows(graph.nodes, 0, 0, (graph.heads, arcs, 1.0), (graph.tails, arcs, -1.0))
    rows = [
        program.rows(len(one.positions), one.limits.low / unit, one.limits.high / unit, (one.members, one.arcs, 1.0))
        for one in graph.shared
    ]
    for options in highs_options.LINEAR:
        result = program.run(options=options)
        if result.status == "interrupted":
            raise KeyboardInterrupt
        if result.values is not None:
            potentials, shared = result.duals[nodes] * cost_scale, [result.duals[own] * cost_scale for own in rows]
            reduced = graph.costs + potentials[graph.tails] - potentials[graph.heads]
            for one, prices in zip(graph.shared, shared, strict=True):
                reduced -= sums(one.arcs, prices[one.members], len(arcs))
            return Priced(graph.tidied(result.values * unit), reduced, shared, True)
    raise NoFlow


def _slack(graph: Circulation, flows: Floats) -> float:
    """How near zero a reduced cost counts as zero, by what the flow pays for a unit."""
    return TOLERANCE * float(np.abs(graph.costs) @ flows / (flows.sum() or 1))


def _priced_sums(graph: Circulation, found: Priced) -> list[tuple[Floats, Limits, Floats]]:
    """For the arcs, and then for each shared limit: the amounts, their limits, and their prices without noise."""
    slack = _slack(graph, found.flows)
    every = [
        (found.flows, graph.limits, found.reduced * (np.abs(found.reduced) > slack + TOLERANCE * np.abs(graph.costs)))
    ]
    for one, prices in zip(graph.shared, found.shared, strict=True):
        every.append(
            (sums(one.members, found.flows[one.arcs], len(prices)), one.limits, prices * (np.abs(prices) > slack))
        )
    return every


def is_feasible(graph: Circulation, found: Priced) -> bool:
    arriving, leaving = (sums(ends, found.flows, graph.nodes) for ends in (graph.heads, graph.tails))
    noise = scaling.NOISE * found.flows.sum()
    return np.allclose(arriving, leaving, rtol=TOLERANCE, atol=noise) and all(
        np.allclose(amounts, np.clip(amounts, *limits), rtol=TOLERANCE, atol=noise)
        for amounts, limits, _ in _priced_sums(graph, found)
    )


def is_optimal(graph: Circulation, found: Priced) -> bool:
    """Whatever has a price must stand at the limit that the price points to."""
    noise = scaling.NOISE * found.flows.sum()
    return is_feasible(graph, found) and all(
        np.allclose(amounts, np.where(prices > 0, low, np.where(prices < 0, high, amounts)), rtol=TOLERANCE, atol=noise)
        for amounts, (low, high), prices in _priced_sums(graph, found)
    )


def optimal_face(graph: Circulation, found: Priced) -> Circulation:
    """The graph whose flows are just the cheapest ones of this graph."""
    own, *shared = (
        Limits(np.where(prices < 0, high, low), np.where(prices > 0, low, high))
        for _, (low, high), prices in _priced_sums(graph, found)
    )
    return graph._replace(
        limits=own, shared=tuple(one._replace(limits=limits) for one, limits in zip(graph.shared, shared, strict=True))
    )
