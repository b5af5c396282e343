"""Minimum-cost flow by LEMON's network simplex. The only module that knows pylmcf."""

from __future__ import annotations

import contextlib
import contextvars
import signal
import threading
from collections.abc import Iterator

import numpy as np

from fuzzytp.arrays import Ints
from fuzzytp.transport.tables import NoFlow

#: Set by a program that has nothing to save on Ctrl-C, which may then end it at once.
CTRL_C_MAY_KILL = contextvars.ContextVar("CTRL_C_MAY_KILL", default=False)
_MANY_ARCS = 50_000


@contextlib.contextmanager
def saving_results() -> Iterator[None]:
    """For work that has something to give on Ctrl-C."""
    token = CTRL_C_MAY_KILL.set(False)
    try:
        yield
    finally:
        CTRL_C_MAY_KILL.reset(token)


def cost_bits(nodes: int) -> int:
    """How many bits a cost may take. Path sums must stay far below LEMON's artificial cost of 2**62."""
    return 60 - nodes.bit_length()


class Network:
    """A graph that can be solved again with other figures, starting from its last basis.

    Arcs may come in any order, and in parallel. Costs must not be negative.
    """

    def __init__(self, nodes: int, tails: Ints, heads: Ints) -> None:
        from pylmcf import Graph

        self._is_slow = len(tails) >= _MANY_ARCS
        keys = tails * nodes + heads
        self._order = slice(None) if np.all(keys[1:] >= keys[:-1]) else np.argsort(keys, kind="stable")
        self._graph = Graph(nodes, tails[self._order].astype(np.int32), heads[self._order].astype(np.int32))
        self._graph.set_pivot_rule("altering_list")  # as fast as the default on maps, faster on random costs

    @contextlib.contextmanager
    def _open_to_ctrl_c(self) -> Iterator[None]:
        """pylmcf keeps the GIL, so no handler of Python's can run until it is done. The system's own can."""
        is_main = threading.current_thread() is threading.main_thread()
        if not (
            self._is_slow
            and CTRL_C_MAY_KILL.get()
            and is_main
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        ):
            yield
            return
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def set_arcs(self, costs: Ints | None, capacity: Ints) -> None:
        if costs is not None:
            self._graph.set_edge_costs(np.ascontiguousarray(costs[self._order], np.int64))
        self._graph.set_edge_capacities(np.ascontiguousarray(capacity[self._order], np.int64))

    def solve(self, excess: Ints) -> tuple[Ints, Ints]:
        """The flow on each arc, and potentials p that make cost + p[tail] − p[head] the reduced cost.

        Of all optimal potentials these are the greatest with p ≤ 0, so an unused arc of huge cost does not
        inflate them.
        """
        self._graph.set_node_supply(np.ascontiguousarray(excess, np.int64))
        try:
            with self._open_to_ctrl_c():
                self._graph.solve()
        except RuntimeError as error:
            if "INFEASIBLE" in str(error):
                raise NoFlow from None
            raise
        sorted_units = self._graph.result()
        units = np.empty_like(sorted_units)
        units[self._order] = sorted_units
        return units, self._graph.potentials()


def min_cost_flow(excess: Ints, tails: Ints, heads: Ints, costs: Ints, capacity: Ints) -> tuple[Ints, Ints]:
    """Solve a network once."""
    if not len(tails):
        if excess.any():
            raise NoFlow
        return np.zeros(0, np.int64), np.zeros(len(excess), np.int64)
    network = Network(len(excess), tails, heads)
    network.set_arcs(costs, capacity)
    return network.solve(excess)
