"""A call through each library. .ci/check-lowest runs these on the lowest versions allowed."""

import pytest

from fuzzytp import load, solve
from tests.support.samples import PROBLEMS


@pytest.mark.parametrize("extension", ["txt", "html", "xlsx", "csv"])
def test_a_network_with_sites_to_open_is_solved_written_and_drawn(run, tmp_path, extension):
    assert run("solve", PROBLEMS / "distribution.yaml", "-o", f"plan.{extension}", "--plot", "plan.png").code == 0
    assert (tmp_path / "plan.png").stat().st_size and (tmp_path / f"plan.{extension}").stat().st_size
    if extension in ("xlsx", "csv"):
        assert (
            run("verify", PROBLEMS / "distribution.yaml", "--plan", f"plan.{extension}", "--json").json["cost"] == 20950
        )


def test_a_file_in_a_code_page_is_read_and_its_range_proven(run, write):
    path = write(
        "rates.csv", ";Köln;Düren;Angebot\nMünchen;4..5;6;10\nFürth;5;3;20\nBedarf;15;14..15\n".encode("cp1252")
    )
    assert solve(load(path)).cost == 10 * 4.5 + 5 * 5 + 14.5 * 3
    assert run("range", path, "--json").json["levels"][0]["worst"] == 10 * 5 + 5 * 5 + 15 * 3
