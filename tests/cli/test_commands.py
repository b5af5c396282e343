import json
import os
import pty
import select
import shlex
import signal
import subprocess
import sys
import time
import types

import click
import numpy as np
import pytest

from fuzzytp import __version__
from fuzzytp.__main__ import main
from fuzzytp.cli import COMMANDS
from tests.support.samples import PROBLEMS

HEXAGONAL = PROBLEMS / "hexagonal.yaml"
PROGRAM = [sys.executable, "-m", "fuzzytp"]
STUCK = ",F1,F2,Supply\nM1,4,-,10\nDemand,5,5,"
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and pseudo-terminals")


def hard_problem(write):
    random = np.random.default_rng(0)
    supply, demand = ([f"{low}..{low + 25}" for low in random.integers(20, 80, 30)] for _ in range(2))
    return write("hard.yaml", f"costs: {random.integers(1, 99, (30, 30)).tolist()}\nsupply: {supply}\ndemand: {demand}")


def test_the_main_job(run):
    result = run("solve", HEXAGONAL, "--rank", "hexagonal-area", "--method", "nwc")
    assert result.code == 0 and not result.err
    assert (
        "517.9 (proven)" in result.out.split("\n")[2]
        and "north-west corner: 626.9" in result.out
        and "12.25" in result.out
    )


def test_json_has_the_contracts_keys(run):
    result = run("solve", PROBLEMS / "hungarian.yaml", "--json").json
    keys = "schema name sense model rank sources destinations ranked initial status cost shipments"
    assert set(result) >= {
        *keys.split(),
        "unused_supply",
        "unmet_demand",
        "potentials",
        "fuzzy_cost",
        "fuzzy_plan",
        "notes",
    }
    assert result["shipments"][0] == {
        "source": "S1",
        "destination": "D1",
        "amount": 10,
        "unit_cost": pytest.approx(23 / 3),
    }
    assert result["fuzzy_plan"]["cost"] == {"kind": "triangular", "points": [205, 356, 473], "height": 1}
    assert set(result["initial"]) == {"method", "cost", "shipments"} and set(result["potentials"]) == {
        "sources",
        "destinations",
    }


def test_no_plan_exits_with_1_and_says_who_is_short(run):
    report, data = run("solve", "-", stdin=STUCK), run("solve", "-", "--json", stdin=STUCK)
    assert report.code == data.code == 1 and "F2 needs 5" in report.prose and "ptimal" not in report.out
    assert [data.json[key] for key in ("status", "cost", "shipments", "unmet_demand")] == [
        "infeasible",
        None,
        [],
        {"F2": 5},
    ]
    assert data.json["ranked"]["costs"] == [[4, None]] and data.json["bottleneck"]["destinations"] == ["F2"]
    assert run("range", "-", stdin=STUCK).code == run("compare", "-", stdin=STUCK).code == 1


def test_an_unoptimised_plan_is_not_called_optimal(run):
    assert "optimal" not in run("solve", HEXAGONAL, "--optimize", "none").out.lower()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["slove"], "Did you mean solve"),
        (["solve", HEXAGONAL, "--method", "vogle"], "Did you mean vogel"),
        (["solve", HEXAGONAL, "--optimize", "mody"], "Did you mean modi"),
        (["solve", HEXAGONAL, "--model", "fuzzy"], "Did you mean fully-fuzzy"),
        (["solve", HEXAGONAL, "--format", "jsn"], "Did you mean json"),
        (["solve", PROBLEMS / "hexagonl.yaml"], "Did you mean hexagonal.yaml"),
        (["solve", PROBLEMS.parent / "docs"], "folder"),
        (["solve", HEXAGONAL, "--budget", "1..2"], "--model satisfaction"),
        (["solve", HEXAGONAL, "-o", "plan.docx"], "--format"),
        (["solve", HEXAGONAL, "-o", "no/plan.csv"], "folder does not exist"),
        (["solve", HEXAGONAL, "--plot", "plan.gif"], ".png, .svg or .pdf"),
        (["solve", HEXAGONAL, "--rank", "incenter"], "cost from M1 to F1"),
        (["solve", "-", "-"], "only once"),
        (["example", "hexagon"], "Did you mean hexagonal"),
        (["rank", "(3,2,1)"], "argument 1: (3,2,1) is out of order"),
        (["rank", "5", "--rnk", "x"], "Did you mean --rank"),
        (["rank"], "no number"),
        (["range", HEXAGONAL, "--levels", "a"], "0,0.5,1"),
    ],
)
def test_a_bad_call_exits_with_2_and_says_what_to_do(run, arguments, message):
    result = run(*arguments)
    assert (result.code, result.out) == (2, "") and message in result.err


def test_rank_gives_one_number_just_its_value_when_piped(run):
    assert run("rank", "(1,2,9)").out == run("rank", stdin="(1,2,9)\n").out == "3.5\n"
    assert run("rank", "-3").out == "-3\n" and run("rank", "--", "-9..-1").out == "-5\n"


def test_rank_orders_several(run):
    assert [line.split("│")[2].strip() for line in run("rank", "(1,2,9)", "-2", "3..3.5").out.splitlines()[3:6]] == [
        "-2",
        "[3, 3.5]",
        "(1, 2, 9)",
    ]
    ranks = run("rank", "--json", stdin="7\n\n# comment\n1..3\n(1,2,3)").json["ranks"]
    assert [(entry["value"], entry["order"]) for entry in ranks] == [(7, 3), (2, 1), (2, 1)]


def test_rank_all_passes_over_rankings_that_do_not_apply(run):
    values = {
        entry["rank"]: entry["value"] for entry in run("rank", "(1,2,4,9)", "--rank", "all", "--json").json["ranks"]
    }
    assert values["centroid"] == pytest.approx(4.2) and "incenter" not in values


@pytest.mark.parametrize("path", sorted(PROBLEMS.glob("*.*")), ids=lambda path: path.stem)
def test_every_example_is_listed_and_solves_from_a_pipe(run, path):
    assert path.stem in run("example").out
    assert run("solve", "-", "--json", stdin=run("example", path.stem).out).json["status"] == "optimal"


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_examples(run, command):
    assert "Examples:" in run(*command.split(), "--help").out


def test_version(run):
    assert run("--version").out == f"fuzzytp {__version__}\n"


def test_the_shell_completes_names():
    words = {"_FUZZYTP_COMPLETE": "bash_complete", "COMP_WORDS": "fuzzytp solve p --method r", "COMP_CWORD": "4"}
    assert subprocess.check_output(PROGRAM, env=os.environ | words, text=True).split() == [
        "plain,russell",
        "plain,row-minima",
    ]


def test_a_textbook_problem_loads_no_heavy_library():
    script = f"import sys; from fuzzytp.cli import run; run(['solve', {str(HEXAGONAL)!r}]); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "numpy" in loaded and not loaded & {
        "pylmcf",
        "highspy",
        "matplotlib",
        "scipy",
        "python_calamine",
        "xlsxwriter",
        "distributed",
        "fuzzytp.readers.containers.books",
    }


def test_output_never_replaces_an_input(run, write, tmp_path):
    table, lanes = write("p.csv", "1,2\n2,"), write("lanes.csv", "from,to,cost\nS1,D1,3")
    write("p.yaml", "routes: lanes.csv\nsupply: [1]\ndemand: [1]")
    (tmp_path / "link.csv").hardlink_to(table)
    for problem, target in (("p.csv", "./p.csv"), ("p.csv", "link.csv"), ("p.yaml", "lanes.csv")):
        assert "never writes over" in run("solve", problem, "-o", target).err
    assert table.read_text() == "1,2\n2," and lanes.read_text().endswith("3")


def test_output_never_replaces_a_file_that_a_piped_problem_names(run, write):
    lanes, old = write("lanes.csv", "from,to,cost\nS1,D1,3"), write("old.json", "")
    problem = "routes: lanes.csv\nsupply: [2]\ndemand: [2]"
    assert "never writes over" in run("solve", "-", "-o", lanes, stdin=problem).err
    reader, writer = os.pipe()
    os.write(writer, problem.encode())
    os.close(writer)
    assert "never writes over" in run("solve", f"/dev/fd/{reader}", "-o", lanes).err
    os.close(reader)
    assert lanes.read_text().endswith("3")
    assert run("solve", "-", "-o", old, stdin=problem).code == 0 and json.loads(old.read_text())["cost"] == 2 * 3


@pytest.mark.parametrize("name", ["old.csv", "old.json", "old.html"])
def test_a_failed_run_leaves_the_old_file_whole(run, write, monkeypatch, tmp_path, name):
    old = write(name, "precious")
    assert run("solve", "-", "-o", old, stdin="nonsense").code == 2
    assert run("solve", "-", "-o", old, stdin=STUCK).code == 1

    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    assert "No space left" in run("solve", HEXAGONAL, "-o", old).err
    assert old.read_text() == "precious" and list(tmp_path.iterdir()) == [old]


@posix
def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run([*PROGRAM, "solve", HEXAGONAL], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


@posix
def test_ctrl_c_ends_quietly(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    process = subprocess.Popen(
        [*PROGRAM, "solve", pipe],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with pipe.open("w"):  # opens once the program is waiting for its input
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[1].strip() == b"" and process.returncode == 130


def read_until(terminal, wanted):
    seen, deadline = b"", time.monotonic() + 60
    while wanted not in seen and select.select([terminal], [], [], max(deadline - time.monotonic(), 0))[0]:
        seen += os.read(terminal, 1 << 16)
    assert wanted in seen
    return seen


@posix
def test_long_work_shows_progress_and_ctrl_c_gives_the_range_so_far(write):
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [*PROGRAM, "range", hard_problem(write), "--time-limit", "300", "--json"],
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    read_until(ours, b"Proving")
    process.send_signal(signal.SIGINT)
    assert b'"proven": false' in process.communicate(timeout=60)[0] and process.returncode == 0
    os.close(ours), os.close(theirs)


@posix
@pytest.mark.parametrize(("setting", "coloured"), [("", True), ("1", False)])
def test_a_terminal_gets_colour_unless_no_color_is_set(setting, coloured):
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [*PROGRAM, "solve", HEXAGONAL], stdout=theirs, env=os.environ | {"TERM": "xterm", "NO_COLOR": setting}
    )
    assert (b"\x1b[" in read_until(ours, b"Notes")) == coloured
    process.wait(60), os.close(ours), os.close(theirs)


def test_a_console_without_unicode_gets_plain_tables():
    report = subprocess.check_output(
        [*PROGRAM, "solve", HEXAGONAL, "--steps"], env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert report.isascii() and b"+--" in report


def in_shell(script, folder):
    return subprocess.run(
        ["bash", "-c", f'fuzzytp() {{ {shlex.join(PROGRAM)} "$@"; }}; {script}'],
        cwd=folder,
        capture_output=True,
        text=True,
    )


@posix
@pytest.mark.parametrize("target", ["/dev/stdout", "/dev/fd/1", "link"])
def test_output_to_a_stream_adds_to_the_log_behind_it(tmp_path, write, target):
    log = write("log", "before\n")
    (tmp_path / "link").symlink_to("/dev/stdout")
    in_shell(f"(fuzzytp solve {HEXAGONAL} --json -o {target}; echo after) >> log", tmp_path)
    before, result, after = log.read_text().splitlines()
    assert (before, after) == ("before", "after") and json.loads(result)["status"] == "optimal"


@posix
@pytest.mark.parametrize(
    ("call", "code", "message"),
    [
        ("solve - <&-", 2, "standard input: cannot read"),
        ("rank <&-", 2, "standard input: cannot read"),
        (f"solve {HEXAGONAL} >&-", 2, "standard output: cannot write"),
        (f"solve {HEXAGONAL} -o plan.json <&- >&- 2>&-", 0, ""),
        ("solve missing.csv 2>&-", 2, ""),
        (f"solve {'n' * 300}.csv", 2, "name too long"),
        (f"solve {HEXAGONAL} -o {'n' * 300}.csv", 2, "name too long"),
        (f"range {HEXAGONAL} --scenarios {'n' * 300}", 2, "name too long"),
        ("solve loop.png", 2, "symbolic links"),
        (f"solve {HEXAGONAL} -o plan.json --plot loop.png", 2, "symbolic links"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_a_closed_stream_or_an_impossible_path_is_no_fault_of_ours(tmp_path, call, code, message):
    (tmp_path / "loop.png").symlink_to("loop.png")
    result = in_shell(f"fuzzytp {call}", tmp_path)
    assert result.returncode == code and message in result.stderr and "Traceback" not in result.stderr


def test_redirected_output_loses_no_name_to_a_code_page(write):
    path = write("p.csv", ",Омск,Supply\nKöln,4,1\nDemand,1,")
    report = subprocess.check_output([*PROGRAM, "solve", path], env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert "Омск" in report.decode() and "Köln" in report.decode()


def test_wildcards_are_expanded_on_windows(write, tmp_path, monkeypatch, capsys):
    write("a.csv", "1,1\n1,"), write("b.csv", "2,1\n1,")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["fuzzytp", "solve", "*.csv"])
    monkeypatch.setattr(click.core, "os", types.SimpleNamespace(**vars(os) | {"name": "nt"}))
    with pytest.raises(SystemExit, match="0"):
        main()
    assert sorted(json.loads(line)["cost"] for line in capsys.readouterr().out.splitlines()) == [1, 2]


@posix
def test_ctrl_c_does_not_wait_for_the_engine():
    script = f"""
import os, signal, pylmcf
from fuzzytp.cli import run
from fuzzytp.transport.simplex import lemon
lemon._MANY_ARCS = 0
signal.signal(signal.SIGINT, signal.default_int_handler)
pylmcf.Graph.solve = lambda _: os.kill(os.getpid(), signal.SIGINT)
run(["solve", {str(HEXAGONAL)!r}, "--optimize", "network-simplex"])
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert (result.returncode, result.stderr) == (-signal.SIGINT, b"")
