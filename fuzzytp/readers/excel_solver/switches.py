"""Rewrites a limit that yes-or-no cells enlarge, Σx ≤ c + Σ M·y, as sources that feed one site."""

from __future__ import annotations

import math

from fuzzytp.readers.excel_solver.settings import Program, Row


def switches_of(program: Program) -> set[int]:
    """Binary variables beside others, or that others need: sites to open, or routes with a fixed cost."""
    used = {key for row in program.rows for key in row.terms} | {k for k, own in program.objective.terms.items() if own}
    if used - program.binary:
        return program.binary & used
    links = (row.times(-1) if row.high == math.inf else row for row in program.rows)
    signs = [
        {key: own > 0 for key, own in row.terms.items()} for row in links if row.high == 0 and row.low == -math.inf
    ]
    return {min(row, key=row.__getitem__) for row in signs if sum(row.values()) == len(row) - 1 > 0}


def with_feeders(program: Program) -> tuple[Program, dict[int, str]]:
    """With a new variable for c and for each M·y, and what to add to the site's name for each of those."""
    switches, variables, rows, feeders = switches_of(program), list(program.variables), list[Row](), dict[int, str]()
    for row in program.rows:
        own = [key for key in row.terms if key in switches]
        row = row.times(-1) if own and row.terms[own[0]] > 0 else row
        flows = {key: factor for key, factor in row.terms.items() if key not in switches}
        is_limit = own and set(flows.values()) == {1} and row.low == -math.inf and row.high >= 0
        if not (is_limit and max(map(row.terms.__getitem__, own)) < 0 and (len(own) > 1 or row.high)):
            rows.append(row)
            continue
        for switch in [*([None] if row.high else []), *own]:
            variables.append(row.cells[0] if switch is None else variables[switch])
            feeders[new := len(variables) - 1] = "as it is" if switch is None else f"with {variables[switch]}"
            flows[new] = -1.0
            terms, high = ({new: 1.0}, row.high) if switch is None else ({new: 1.0, switch: row.terms[switch]}, 0.0)
            rows.append(row._replace(terms=terms, high=high))
        rows.append(row._replace(terms=flows, low=0.0, high=0.0))
    whole = program.whole | (set(feeders) if program.whole - program.binary else set())
    return program._replace(variables=variables, rows=rows, whole=whole), feeders
