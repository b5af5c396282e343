"""HiGHS's options for mixed-integer programs. `make bench ONLY=networks` measures them."""

from __future__ import annotations

from fuzzytp.transport.program.formulation import Formulation

Options = dict[str, object]

#: How far from a whole number HiGHS lets an integer variable be.
INTEGRALITY = 1e-6
#: With enumerated amounts or few integer variables, the tree is small, so preparing for a long search does not pay.
_BRISK: Options = {
    "presolve": "off",
    "mip_pscost_minreliable": 0,
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")},
}
_FEW_CHOICES, _FEW_AMOUNTS = 100, 3500


def mixed_integer(formulation: Formulation) -> list[Options]:
    """Options to try in turn. The second is for when the first one's tolerance has spoilt the proof."""
    first: Options = {"mip_rel_gap": 1e-9, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": INTEGRALITY}
    if formulation.is_enumerated.any() and formulation.program.whole_columns <= _FEW_AMOUNTS:
        first |= _BRISK
    elif formulation.program.whole_columns <= _FEW_CHOICES:
        first |= _BRISK | {"mip_allow_cut_separation_at_nodes": False}
    return [
        first | {"solve_relaxation": False, "small_matrix_value": 1e-12},
        {"mip_feasibility_tolerance": 1e-9, "presolve": "off"},
    ]
