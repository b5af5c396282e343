"""Fuzzy shipments for a ranked plan: each used route's amount, worked out from the fuzzy supplies and demands."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.models.crisp.ranked import Ranked
from fuzzytp.numbers import shapes
from fuzzytp.numbers.array import Builder, FuzzyArray
from fuzzytp.transport import forest, scaling
from fuzzytp.transport.check import table_proof
from fuzzytp.transport.tables import Plan


class Derived(NamedTuple):
    """An amount per shipment. `links` hang every used route's chosen side below it; `full` routes have none.

    Nodes are the sources, the destinations, then the dummy. An edge is a position among the shipments.
    """

    amounts: FuzzyArray
    links: list[forest.Link]
    full: Ints


def derive(ranked: Ranked, plan: Plan) -> Derived:
    """Cutting a used route splits its tree, and either side's supplies less its demands give the amount.

    The side whose supports are narrower in sum is taken, and never one with the dummy. Hanging each tree
    from the dummy, or else from its centre by width, puts that side below every route at once. A route at
    its capacity carries that capacity, and counts as a demand at one end and a supply at the other.
    """
    problem, (height, width) = ranked.problem, ranked.problem.shape
    rows, columns = problem.routes.ends(plan.routes)
    is_full = np.isin(plan.routes, table_proof.full_routes(ranked.table, plan))
    full, free = np.flatnonzero(is_full), np.flatnonzero(~is_full)
    limits = FuzzyArray.of([]) if problem.capacity is None else problem.capacity.take(plan.routes[full])
    terms = FuzzyArray.joined([problem.supply, problem.demand.negated(), limits.negated(), limits])
    owners = np.concatenate([np.arange(height + width), rows[full], height + columns[full]])
    count, nodes = shapes.common_count(terms.kinds), height + width + 1
    stack = terms.stacked(count, terms.is_intuitionistic)
    scale = scaling.common_denominator(stack.ravel())  # whole numbers add up without dust
    excess = np.zeros((nodes, *stack.shape[1:]))
    np.add.at(excess, owners, stack if scale is None else np.rint(stack * scale))
    # What a sum inherits from its terms, each by a maximum: points per side, a plateau, two lists, a low height.
    paired = np.zeros(len(terms)) if terms.paired is None else terms.paired
    traits = np.full((nodes, 4), -1.0)
    np.maximum.at(
        traits, owners, np.column_stack([(terms.counts + 1) // 2, 1 - terms.counts % 2, paired, -terms.every_height()])
    )

    slack = np.flatnonzero(np.concatenate([plan.unused, plan.unmet]))
    tails, heads = (
        [*rows[free].tolist(), *slack.tolist()],
        [*(height + columns[free]).tolist(), *[nodes - 1] * len(slack)],
    )
    roots = _centres(
        forest.walk(nodes, tails, heads, [nodes - 1, *range(nodes)]), excess[:, -1, -1] - excess[:, -1, 0], height
    )
    links = [link for link in forest.walk(nodes, tails, heads, roots) if 0 <= link.edge < len(free)]
    for node, parent, _ in reversed(links):
        excess[parent] += excess[node]
        np.maximum(traits[parent], traits[node], out=traits[parent])

    below, shipments = np.array([link.node for link in links], int), free[[link.edge for link in links]]
    amounts = np.where((below < height)[:, None, None], excess[below], shapes.negate(excess[below])) / (scale or 1)
    counts, both = (2 * traits[below, 0] - 1 + traits[below, 1]).astype(int), traits[below, 2] > 0
    counts = counts if shapes.fits_octagon(count) else np.where(counts > 6, count, counts)
    builder = Builder(len(plan.routes))
    builder.put(full, limits)
    for kind, lists in set(zip(counts.tolist(), both.tolist(), strict=True)):
        alike = (counts == kind) & (both == lists)
        part = FuzzyArray.uniform(shapes.convert(amounts[alike, : 1 + lists], kind), -traits[below[alike], 3])
        builder.put(shipments[alike], part)
    return Derived(builder.finish(), [link._replace(edge=int(free[link.edge])) for link in links], full)


def _centres(links: list[forest.Link], widths: Floats, sources: int) -> list[int]:
    """The dummy, then for each other tree the node that leaves no branch with more than half its width."""
    weight, root_of = widths.tolist(), list(range(len(widths)))
    for node, parent, _ in reversed(links):
        if parent >= 0:
            weight[parent] += weight[node]
    centres: dict[int, int] = {}
    for node, parent, _ in links:
        root = root_of[node] = node if parent < 0 else root_of[parent]
        excess = 2 * weight[node] - weight[root]
        # When both sides are as wide, the source's side is taken, so the centre is on the destination's.
        if parent < 0 or (centres[root] == parent and (excess > 0 or (excess == 0 and node >= sources))):
            centres[root] = node
    return [len(widths) - 1, *centres.values()]
