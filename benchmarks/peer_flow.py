"""A seeded minimum-cost flow solved by OR-Tools. Prints its seconds and the optimum.

Its own copy of HiGHS clashes with highspy's, so it gets a process of its own.
"""

import sys
import time

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

tails, heads, costs, capacity, excess, decimals = np.load(sys.argv[1]).values()
start, flow = time.perf_counter(), SimpleMinCostFlow()
arcs = flow.add_arcs_with_capacity_and_unit_cost(
    tails.astype(np.int32),
    heads.astype(np.int32),
    capacity.astype(np.int64),
    np.rint(costs * 10.0**decimals).astype(np.int64),
)
flow.set_nodes_supplies(np.arange(len(excess), dtype=np.int32), excess.astype(np.int64))
if flow.solve() != flow.OPTIMAL:
    sys.exit("OR-Tools found no optimum")
total = costs @ flow.flows(arcs)
print(time.perf_counter() - start, total)
