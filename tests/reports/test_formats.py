import csv
import html
import importlib.util
import json
import re
import shutil
import subprocess

import numpy as np
import pytest

from fuzzytp import Problem, cost_range
from fuzzytp.reports.content import pictures
from tests.support.samples import PROBLEMS

NAMES = ["[bold red]A[/]", "\x1b[2Jwipe", "=SUM(A1)", "<script>x</script>", r"50% R&D_$ \input{x} #1", "a|b *c* 東京"]
CALLS = [
    ["solve", "--steps", "--sensitivity"],
    ["solve", "--steps", "--method", "russell", "--optimize", "stepping-stone", "--maximize"],
    ["solve", "--steps", "--method", "hungarian"],
    ["solve", "--model", "fully-fuzzy", "--rank", "yager"],
    ["solve", "--model", "satisfaction"],
    ["range", "--levels", "0,0.2"],
    ["compare", "--rank", "yager", "--rank", "centroid", "--rank", "incenter"],
]


@pytest.fixture
def odd(write):
    costs = [["(1,2,3)", 5, 4], [3, "2..6", 7], [4, 1, None]]
    return write(
        "odd.json",
        json.dumps(
            {
                "name": NAMES[3],
                "costs": costs,
                "supply": dict.fromkeys(NAMES[:3], "(4,5,6)"),
                "demand": dict.fromkeys(NAMES[3:], 5),
            }
        ),
    )


@pytest.mark.parametrize("call", CALLS, ids=" ".join)
@pytest.mark.parametrize("problem", ["cement", "hexagonal", "intuitionistic"])
def test_reports_fit_80_columns_and_every_format_has_the_same_figures(run, problem, call):
    arguments = [call[0], PROBLEMS / f"{problem}.yaml", *call[1:]]
    text = run(*arguments).out
    assert max(map(len, text.splitlines())) <= 80 and "…" not in text

    def figures(report):
        return set(re.findall(r"(?<![\w.])\d+(?:\.\d+)?", report))

    markdown, latex, page = (run(*arguments, "--format", name).out for name in ("markdown", "latex", "html"))
    assert figures(markdown) == figures(
        html.unescape(re.sub(r"(?s)<(svg|style|head|script).*?</\1>|<[^>]*>", " ", page))
    ) | figures(" ".join(re.findall("(?s)```.*```", markdown)))
    assert figures(text) <= figures(markdown) <= figures(latex)
    assert run(*arguments, "--json").json["schema"] == 1


def test_a_plan_too_wide_for_the_terminal_becomes_a_list(run, write, monkeypatch):
    path = write(
        "wide.json",
        json.dumps({"costs": np.full((2, 12), 1234.5).tolist(), "supply": [6000, 6000], "demand": [1000] * 12}),
    ).name
    narrow = run("solve", path).out
    monkeypatch.setenv("COLUMNS", "140")
    assert "Unit cost │" in narrow and max(map(len, narrow.splitlines())) <= 80
    assert "Unit cost │" not in run("solve", path).out


def test_long_names_are_folded_to_fit(run, write):
    name = "Northern Regional Distribution Centre for Frozen Goods"
    write("p.csv", f",{name} 1,{name} 2,Supply\n{name} 3,4,6,10\n{'x' * 70},5,3,20\nDemand,15,15,")
    report = run("solve", "p.csv", "--sensitivity").out
    assert max(map(len, report.splitlines())) <= 80 and report.count("╭") == 4


@pytest.mark.parametrize("name", ["text", "markdown", "latex", "html", "csv", "json"])
def test_names_never_steer_a_terminal(run, odd, name):
    result = run("solve", odd, "--format", name)
    assert result.code == 0 and "\x1b" not in result.out + result.err


def test_names_stay_text_in_each_format(run, odd):
    text, markdown, latex, page = (
        run("solve", odd, "--steps", "--format", name).out for name in ("text", "markdown", "latex", "html")
    )
    assert NAMES[0] in text and r"\x1b[2Jwipe" in text
    assert r"a\|b \*c\*" in markdown and "<script>" not in markdown + page
    assert r"50\% R\&D\_\$ \textbackslash{}input\{x\} \#1" in latex
    assert run("solve", odd, "--json").json["sources"] == NAMES[:3]
    assert "\x1b" not in run("solve", "-", stdin=",\x1b[2J,Supply\nA,\x1b[1m,1\nDemand,1,").err


def test_csv_guards_formulas_and_still_verifies(run, odd, tmp_path):
    run("solve", odd, "-o", "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text("utf-8").splitlines()))
    assert "'=SUM(A1)" in {row["source"] for row in rows} and sum(float(row["amount"]) for row in rows) == 15
    assert run("verify", odd, "--plan", "plan.csv").code == 0


def test_html_stands_alone_with_its_pictures(run):
    page = run("solve", PROBLEMS / "cement.yaml", "--format", "html").out
    assert page.count("<svg") == 2 and "<title>Shipments</title>" in page and "<title>Fuzzy cost</title>" in page
    assert not re.search(r"src=|href=|url\(|<script", page)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("call", [CALLS[0], CALLS[5], CALLS[6]], ids=lambda call: call[0])
def test_latex_compiles(run, odd, tmp_path, call):
    run(call[0], odd, *call[1:], "-o", "report.tex")
    subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=batchmode", "report.tex"],
        check=True,
        capture_output=True,
        timeout=200,
    )
    assert not re.search(r"U\+(22|03)", (tmp_path / "report.tex").read_text("utf-8"))  # our own symbols are set
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("command", "name", "start"),
    [("solve", "p.png", b"\x89PNG"), ("range", "p.svg", b"<?xml"), ("rank", "p.pdf", b"%PDF")],
)
def test_plots_are_drawn(run, odd, tmp_path, command, name, start):
    assert run(command, *(["(2,4,5)(1,4,6)", "3..5", "4"] if command == "rank" else [odd]), "--plot", name).code == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_plot_without_matplotlib_says_what_to_install(run, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    result = run("rank", "5", "--plot", "p.png")
    assert result.code == 2 and "pip install matplotlib" in result.err


@pytest.mark.parametrize(
    ("cost", "levels", "corners"),
    [
        ("2..6", None, [(2, 0), (2, 1), (6, 1), (6, 0)]),
        ("2..6", [0.5], [(2, 0), (2, 1), (6, 1), (6, 0)]),
        ("(2,3,6)", [0], [(2, 0), (6, 0)]),
        ("(2,3,6)", [0, 1], [(2, 0), (3, 1), (3, 1), (6, 0)]),
    ],
)
def test_a_range_is_drawn_only_where_it_is_known(cost, levels, corners):
    (curve,) = pictures.of_range(cost_range(Problem([[cost]], [1], [1]), levels=levels))[0].curves
    assert list(zip(curve.x, curve.y, strict=True)) == corners


def test_the_working_has_a_textbooks_counts_costs_and_sums(run, write):
    table = write("p.csv", ",A,B,Supply\nX,4,9,10\nY,7,3,20\nDemand,15,15,\n")
    prose = run("solve", table, "--steps", "--method", "nwc").prose
    assert "3 cells are occupied, and m + n - 1 = 2 + 2 - 1 = 3, so the plan is not degenerate" in prose
    assert "Cost = 4×10 + 7×5 + 3×15 = 120" in prose and "│ X │ 4 | [10] │ 9 | 9 │" in prose
    prose = run("solve", table, "--steps", "--method", "nwc", "--maximize").prose
    assert "subtracted from the largest, 9" in prose and "│ X │ 5 │ 0 │ 10 │" in prose
    assert "It costs 150, a profit of 120" in prose and "Profit = 9×10 + 7×15 + 3×5 = 210" in prose
    assert run("solve", table, "--steps", "--maximize", "--json").json["steps"][0]["costs"] == [[-4, -9], [-7, -3]]
