"""A textbook problem, whole process, against importing the libraries that it stands on."""

import sys
from pathlib import Path

from benchmarks.harness import PROGRAM, output, race

PROBLEM = Path(__file__).parent.parent / "problems" / "hexagonal.yaml"


def main() -> None:
    race(
        "3x4 hexagonal, whole process / the imports",
        lambda: float("517.9 (proven)" in output(*PROGRAM, "solve", PROBLEM)),
        lambda: float(not output(sys.executable, "-c", "import numpy, click, yaml, rich.table")),
        target=1.5,
        rounds=31,
    )
