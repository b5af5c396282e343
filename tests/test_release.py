"""What a release read, wrote and answered stays so. See release/README.md."""

import json
import runpy

import pytest

from tests.support.samples import ROOT

RELEASES = sorted(path.parent for path in (ROOT / "tests" / "release").glob("*/answers.jsonl"))
ANSWERS = [
    json.loads(line) | {"release": release}
    for release in RELEASES
    for line in (release / "answers.jsonl").read_text("utf-8").splitlines()
]
#: The release's answer was wrong. It left demand unmet beside a crisp supply in stock.
CORRECTED = {
    "solve labelled-lanes.csv --supply plants.csv --demand shops.csv --json --model fully-fuzzy": (
        13 * 4.25 + 2 * 5 + (12 * 2 + 15 * 2 + 15 * 4 + 16 * 4) / 4
    )
}
PROSE = ("message", "text", "title", "reason", "limit", "place")


def assert_kept(old, new, where):
    """Keys may be added and prose may change. All else stays, but for the last digits of a float."""
    if isinstance(old, dict):
        for key in old:
            assert key in new, f"{where}.{key}"
            if not (key in PROSE and isinstance(old[key], str)):
                assert_kept(old[key], new[key], f"{where}.{key}")
        assert new.keys() == old.keys() or not where.endswith(("unused_supply", "unmet_demand")), where
    elif isinstance(old, list):
        assert len(old) == len(new), where
        for position, pair in enumerate(zip(old, new, strict=True)):
            assert_kept(*pair, f"{where}[{position}]")
    else:
        assert type(new) is type(old), where
        assert new == (pytest.approx(old, rel=1e-12, abs=1e-12) if isinstance(old, float) else old), where


@pytest.mark.parametrize("answer", ANSWERS, ids=lambda answer: answer["call"].replace("problems/", ""))
def test_a_call_gives_what_it_gave(answer, run, monkeypatch):
    monkeypatch.chdir(answer["release"])
    result = run(*answer["call"].split())
    assert result.code == answer["code"]
    if cost := CORRECTED.get(answer["call"].replace("problems/", "")):
        assert result.json["cost"] == cost and result.json.keys() >= answer["out"][0].keys()
        return
    assert_kept(answer["out"], result.out if isinstance(answer["out"], str) else result.lines, "out")


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_program_written_against_the_release_runs(release):
    assert runpy.run_path(str(release / "program.py"))["solution"].cost == 105
