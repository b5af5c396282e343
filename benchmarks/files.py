"""From a CSV file to JSON, whole process: time and peak memory."""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks import problems
from benchmarks.harness import PROGRAM, output, peak_megabytes, race, report
from fuzzytp.readers.containers.sheet import column_letters


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = problems.triangular_csv(Path(folder) / "rates.csv", 1000)
        race(
            "1000x1000 triangular CSV to JSON / a POT script",
            lambda: json.loads(output(*PROGRAM, "solve", path, "--json"))["cost"],
            lambda: json.loads(output(sys.executable, "-m", "benchmarks.peer_script", path))["cost"],
            target=0.35,
        )
        described, last, edge = Path(folder) / "described.yaml", column_letters(1000), column_letters(1001)
        described.write_text(
            f"costs: {{file: rates.csv, cells: 'A1:{last}1001'}}\n"
            f"supply: {{file: rates.csv, cells: '{edge}2:{edge}1001', names: 'A2:A1001'}}\n"
            f"demand: {{file: rates.csv, cells: 'B1002:{last}1002', names: 'B1:{last}1'}}\n"
        )
        race(
            "the same through a description / directly",
            lambda: json.loads(output(*PROGRAM, "solve", described, "--json"))["cost"],
            lambda: json.loads(output(*PROGRAM, "solve", path, "--json"))["cost"],
            target=1,
        )
        peak, allowed = (
            peak_megabytes("solve", problems.triangular_csv(path, 5000), "--json"),
            3 * (5000 * 5000 * 3 * 8 / 1e6) + 200,
        )
        report(
            "5000x5000 CSV, memory / 3x the numbers + 200 MB", f"{peak:.0f} MB", f"{allowed:.0f} MB", peak / allowed, 1
        )
