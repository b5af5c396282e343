import ast
import dataclasses
import pickle
import re
from graphlib import TopologicalSorter

import numpy as np
import pytest

import fuzzytp
from fuzzytp import FuzzyNumber, InputError, Problem, solve
from tests.support.samples import ROOT

MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "fuzzytp").rglob("*.py")
}
LAYERS = [
    "arrays",
    "cores",
    "distances",
    "errors",
    "limits",
    "labels",
    "routes",
    "numbers",
    "ranking",
    "problem",
    "transport",
    "models",
    "readers",
    "reports",
    "api",
    "__init__",
    "cli",
    "__main__",
]


def test_arrays_lists_and_text_are_alike():
    points = np.array([[[1, 2, 9], [5, 6, 7]], [[4, 5, 6], [2, 3, 4]]])
    mixed = [[FuzzyNumber([1, 2, 9]), "(5,6,7)"], [np.array([4, 5, 6]), (2, 3, 4)]]
    assert [
        solve(Problem(costs=costs, supply=np.array([10, 20]), demand=(15, "15"))).cost
        for costs in (points, points.tolist(), mixed)
    ] == [105] * 3


def test_a_masked_or_infinite_cost_closes_a_route():
    for costs in (np.ma.array([[1, 5]], mask=[[True, False]]), np.array([[np.inf, 5]]), [[None, 5]]):
        assert solve(Problem(costs, [2], [2, 2])).cost == 10


def test_a_problem_is_immutable_and_keeps_its_own_copy():
    costs = np.array([[1.0]])
    problem = Problem(costs, [2], [2])
    costs[0, 0] = 9
    solution = solve(problem)
    assert solution.cost == 2 == pickle.loads(pickle.dumps(solution)).cost
    for frozen, field in ((problem, "sense"), (solution, "cost")):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(frozen, field, 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"costs": np.array([[1, np.nan]])}, r"row 1 \(S1\), column D2: nan is not a number"),
        ({"costs": np.array([[[1, 2, 3], [5, 3, 9]]])}, "column D2: .*out of order"),
        ({"costs": np.array([[1, -np.inf]])}, "column D2"),
        ({"costs": np.ones((2, 2))}, "2 rows for 1 source"),
        ({"costs": np.ones(1)}, "is no list"),
        ({"costs": None}, "costs: this is empty"),
        ({"supply": np.array([np.inf])}, "supply of S1: inf is not a number"),
        ({"supply": 5}, "5 does not fit"),
        ({"costs": [1], "routes": ([0], [2])}, "from 0 to 1"),
        ({"costs": [1, 1], "routes": ([0, 0], [1, 1])}, "also at route 1"),
    ],
)
def test_bad_arguments_raise_our_own_error(arguments, message):
    with pytest.raises(InputError, match=message):
        Problem(**{"costs": [[1, 2]], "supply": [2], "demand": [1, 1]} | arguments)


def test_the_public_names_are_documented_and_nothing_else_is_offered():
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert all(getattr(fuzzytp, name).__doc__ and f"`{name}" in page for name in fuzzytp.__all__)
    assert not hasattr(fuzzytp, "Reading")


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        for name in node.names if isinstance(node, ast.ImportFrom) and node.module in MODULES else ():
            yield inner if (inner := f"{node.module}.{name.name}") in MODULES else node.module


def test_imports_form_no_circle():
    order = TopologicalSorter({module: set(imported(path)) for module, path in MODULES.items()}).static_order()
    assert set(order) == set(MODULES)


def test_no_module_reaches_into_the_private_attributes_of_another():
    for path in MODULES.values():
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        standard = {"_replace", "_asdict", "_fields", "_field_defaults", "_exit"}
        used = {
            node.attr for node in nodes if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") != "self"
        }
        used |= {name.name for node in nodes if isinstance(node, ast.ImportFrom) for name in node.names}
        assert not {name for name in used - own - standard if re.match("_[^_]", name)}, path


def test_imports_point_only_upward():
    def layer(module):
        return [*module.split("."), "__init__"][1]

    for module, path in MODULES.items():
        for other in imported(path):
            assert LAYERS.index(layer(other)) <= LAYERS.index(layer(module)), path
            assert not (layer(module) == "transport" and layer(other) in ("numbers", "ranking", "problem")), path


def test_no_test_imports_from_another():
    for path in (ROOT / "tests").rglob("*.py"):
        assert not re.search(r"(?m)^\s*from tests(?!\.support\b)", path.read_text("utf-8")), path
