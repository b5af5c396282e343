"""HiGHS's options for each sort of program. `make bench ONLY=networks` measures them."""

from __future__ import annotations

from fuzzytp.transport.program.formulation import Formulation

Options = dict[str, object]

#: How far from a whole number HiGHS lets a choice be.
INTEGRALITY = 1e-6
#: As strict as HiGHS allows, so that the check accepts its answer. Then its usual tolerances, in case noise
#: in the amounts has left no plan.
LINEAR: list[Options] = [
    {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    {"primal_feasibility_tolerance": 1e-7},
]
#: With listed amounts the bound is tight and the tree small, so preparing for a long search does not pay.
_BRISK: Options = {
    "presolve": "off",
    "mip_pscost_minreliable": 0,
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")},
}


def mixed_integer(formulation: Formulation) -> list[Options]:
    """Options to try in turn. The second is for when the first one's tolerance has spoilt the proof."""
    first: Options = {"mip_rel_gap": 1e-9, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": INTEGRALITY}
    return [
        first | (_BRISK if formulation.is_listed.any() else {}),
        {"mip_feasibility_tolerance": 1e-9, "presolve": "off"},
    ]
