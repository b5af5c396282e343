"""YAML and JSON problem files."""

import json

import pytest

from fuzzytp import InputError, limits, load, solve
from tests.support.helpers import cells
from tests.support.samples import PLAIN


def test_yaml_means_what_people_meant(write):
    problem = load(
        write(
            "p.yaml",
            """
            Name: Foundries
            SENSE: Maximize
            sources: [NO, 010]
            destinations: [on, 1.10, Depot (north, east)]
            costs:
              - [(3,7,11,15,19,24; 0.5), [1, 2, 3], 010]
              - [[4-9], -, (2,4,5)(1,4,6)]
            supply: {010: (30,36,40), NO: 16}
            demand:
              - 24
              - [005, 010, 020]
              - {kind: triangular, points: [1, 2, 3], height: 0.5}
            capacity: [[null, 10, ~], [5, null, 1_000]]
            """,
        )
    )
    assert (problem.sources, problem.destinations) == (("NO", "010"), ("on", "1.10", "Depot (north, east)"))
    assert cells(problem) == [["(3,7,11,15,19,24;0.5)", "(1,2,3)", "10"], ["[4,9]", "None", "(2,4,5)(1,4,6)"]]
    assert list(map(str, [*problem.supply, *problem.demand])) == ["16", "(30,36,40)", "24", "(5,10,20)", "(1,2,3;0.5)"]
    assert (problem.name, problem.sense) == ("Foundries", "max")


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace("\n", "\r\n"),
        "\ufeff---\n# a comment\n" + PLAIN + "...\n",
        "costs:\n\t- [4,\xa06]\n\t- [5, 3]\nsupply: &both [10, 20]\ndemand: [15, 15]",
        "routes:\n"
        + "".join(
            f"- {{From: S{i}, to: D{j}, cost: ({c - 1},{c},{c + 1})}}\n"
            for i, j, c in [(2, 2, 3), (1, 1, 4), (2, 1, 5)]
        )
        + PLAIN[24:],
        json.dumps({"Costs": [[4, "6"], [[4, 5, 6], 3.0]], "supply": {"a": 10, "b": 20}, "demand": [15, 15]}),
        '```json\n{"costs": [[4, 6], [5, 3]],\n  // tonnes\n"supply": [10, 20], "demand": [15, 15]}\n```',
        '{"costs": [[4, 6], [5, 3],], "supply": [10, 20], "demand": [15, 15],}',
    ],
)
def test_the_same_problem_in_other_dress_from_standard_input(run, text):
    assert run("solve", "-", "--json", stdin=text).json["cost"] == 110


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN + "suply: [1]", "line 4: unknown key 'suply'. Did you mean supply"),
        (PLAIN + "supply: [1, 2]", "line 4: the key 'supply' is repeated"),
        (PLAIN + "Supply: [1, 2]", "the key 'Supply' is repeated"),
        ('{"costs": [[1]], "costs": [[2]]}', "the key 'costs' is repeated"),
        ('{"costs": [[1 2 3]], "supply": [1], "demand": [1]}', "line 1: this is not valid JSON"),
        (PLAIN.replace("[5, 3]", "[(5,3,9), 3]"), r"line 1, costs, row 2 \(S2\), column D1: \(5,3,9\) is out of order"),
        (PLAIN.replace("[5, 3]", "[5]"), "row 2 .*1 value, for 2 destinations"),
        (PLAIN.replace("10, 20", "10"), "2 rows for 1 source"),
        (PLAIN.replace("10, 20", "10, null"), "line 2, supply of S2: this is empty"),
        (PLAIN.replace("10, 20", "10, true"), "true is not a number"),
        (PLAIN.replace("demand: [15, 15]", ""), "demand: this is empty"),
        (PLAIN + "sources: [A, A]", "'A' is also source 1"),
        (PLAIN + "sources: [A]", "2 rows for 1 source"),
        (
            PLAIN.replace("[10, 20]", "{Pune: 1, Agr: 2}") + "sources: [Pune, Agra]",
            "'Agr' is not a source. Did you mean Agra",
        ),
        (PLAIN + "rank: yagr", "line 4, rank: unknown ranking 'yagr'. Did you mean yager"),
        (PLAIN + "site_cost: {<<: {S1: 1}, <<: {S2: 1}}", "the key << is repeated"),
        (PLAIN + "site_cost: {<<: 5}", "<< merges mappings"),
        (PLAIN + "sense: up", "unknown sense"),
        (PLAIN + "round: 1.5", "whole number"),
        (PLAIN + "routes: [{from: S1, to: D1, cost: 1}]", "both routes and costs"),
        (PLAIN[24:] + "routes: [{from: S1, to: D1, cots: 1}]", "Did you mean cost"),
        (PLAIN + "---\n" + PLAIN, "2 documents"),
        (PLAIN + "name: [", "not valid YAML"),
        ("costs:\n- [1 2 3]\nsupply: [5]\ndemand: [10 10 10]", "has no commas"),
        ('{"costs": ' + "[" * 30 + "]" * 30 + "}", "nested deeper"),
        ("", "the file is empty"),
        ("costs: " + "[" * 50 + "]" * 50, "nested deeper"),
        ('{"costs": ' + "[" * 100_000, "nested deeper"),
        ("a0: &a0 [1, 1]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(60)), "aliases add more"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_fault_names_its_place_and_cause(write, text, message):
    with pytest.raises(InputError, match=message) as raised:
        load(write("p.yaml", text))
    assert "p.yaml" in str(raised.value)


def test_merged_keys_keep_their_place_and_the_first_merge_wins(write):
    problem = load(
        write(
            "p.yaml", "supply: {<<: [{A: 1, B: 2}, {A: 3, C: 4}], B: 5, D: 6}\ndemand: [1]\ncosts: [[1], [2], [3], [4]]"
        )
    )
    assert dict(zip(problem.sources, map(str, problem.supply), strict=True)) == {"A": "1", "B": "5", "C": "4", "D": "6"}
    assert problem.sources == ("A", "B", "C", "D")


def test_a_wrong_method_in_a_file_names_the_file(run, write):
    result = run("solve", write("p.yaml", PLAIN + "method: vogle"))
    assert result.code == 2 and "p.yaml" in result.err and "Did you mean vogel" in result.err


def test_several_faults_come_at_once_but_capped(write):
    with pytest.raises(InputError) as raised:
        load(write("p.yaml", f"costs: [[{', '.join(['oops'] * 30)}]]\nsupply: [1]\ndemand: {[1] * 30}"))
    lines = str(raised.value).splitlines()
    assert len(lines) == 11 and "column D10" in lines[9] and "more faults" in lines[10]


def test_a_height_without_its_semicolon_is_noted(write):
    solution = solve(load(write("p.yaml", PLAIN.replace("[4,", "[[1, 2, 3, 4, 0.5],"))))
    assert "(1,2,3,4;0.5)" in dict(solution.notes)["height-guessed"]


def test_json_that_leans_on_the_order_of_its_keys_is_noted(write):
    problem = load(write("p.json", '{"costs": [[1], [2]], "supply": {"b": 1, "a": 1}, "demand": [1]}'))
    assert problem.sources == ("b", "a") and "order-of-keys" in dict(problem.notes)


def test_a_flag_overrides_the_files_default(run, write):
    path = write("p.yaml", PLAIN + "rank: centroid\nmethod: nwc")
    defaults, flags = (run("solve", path, "--json", *more).json for more in ([], ["--rank", "mean", "--method", "lcm"]))
    assert [(result["rank"], result["initial"]["method"]) for result in (defaults, flags)] == [
        ("centroid", "nwc"),
        ("mean", "least-cost"),
    ]


def test_limits_are_above_real_use_and_enforced(write, monkeypatch):
    assert limits.CELLS >= 25_000_000 and limits.FILE_BYTES >= 25_000_000 * 60
    monkeypatch.setattr(limits, "CELLS", 3)
    for path in (write("p.yaml", PLAIN), write("p.csv", "4,6,10\n5,3,20\n15,15,")):
        with pytest.raises(InputError, match="limit of 3"):
            load(path)
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(InputError, match="larger than the limit"):
        load(path)
