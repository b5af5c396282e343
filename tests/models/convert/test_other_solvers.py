"""Exported programs, solved by CBC and GLPK."""

import json
import re
import shutil
import subprocess

import numpy as np
import pytest

from tests.support import network_oracle
from tests.support.samples import PROBLEMS, TABLE

pytestmark = pytest.mark.skipif(not (shutil.which("cbc") and shutil.which("glpsol")), reason="needs CBC and GLPK")


def optima(path):
    """By each solver, with a profit's sign put back."""
    answer, sign = path.with_suffix(".txt"), -1 if "minus the profit" in path.read_text() else 1
    log = subprocess.run(["cbc", path, "solve", "solution", answer], capture_output=True, text=True, check=True).stdout
    assert "###" not in log and "rror" not in log.replace("0 errors", ""), log
    by_cbc = re.match(r"Optimal - objective value (\S+)", answer.read_text())[1]
    subprocess.run(
        ["glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-o", answer], capture_output=True, check=True
    )
    by_glpk = re.search(r"OPTIMAL\nObjective: .*= (\S+)", answer.read_text())[1]
    return [sign * float(by_cbc), sign * float(by_glpk)]


@pytest.fixture(params=["lp", "mps"])
def exported(request, run, write, tmp_path):
    def exported(given):
        source = write("given.json", json.dumps(given)) if isinstance(given, dict) else given
        result = run("convert", source, "-o", path := tmp_path / f"program.{request.param}")
        assert result.code == 0, result.err
        return optima(path)

    return exported


@pytest.mark.parametrize(
    ("given", "optimum"),
    [
        (PROBLEMS / "distribution.yaml", 20950),
        (TABLE | {"sense": "max"}, 10 * 6 + 15 * 5 + 5 * 3),
        (TABLE | {"sources": ["x" * 155 + "a", "x" * 155 + "b"], "destinations": ["y" * 155, "1e5"]}, 110),
        (TABLE | {"costs": [[4, 1e20], [5, 3]]}, 110),
        (TABLE | {"costs": [[0, 0], [0, 0]]}, 0),
        (TABLE | {"constraints": [{"open": "S*", "at_least": 2}, {"flow": {"cost": 6}, "at_least": 2}]}, 118),
    ],
)
def test_both_find_our_optimum(exported, given, optimum):
    assert exported(given) == pytest.approx([optimum] * 2)


def test_both_find_the_optimum_that_scipy_finds(exported):
    random, solved = np.random.default_rng(0), 0
    for _ in range(25):
        given = network_oracle.random_network(random)
        if (expected := network_oracle.optimum(given)) is not None and np.isfinite(expected):
            assert exported(given) == pytest.approx([expected] * 2, rel=1e-6, abs=1e-4), given
            solved += 1
    assert solved > 8
