"""The docs say what the program does. With UPDATE_DOCS=1, as `make docs` sets, they are rewritten to.

In a ```console block, each line that starts with "$ " is run, and its output follows it. A line of "..."
stands for any lines. A block whose opening line ends in file=NAME is saved under that name first, and one with
append=NAME is added to it.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from difflib import SequenceMatcher
from pathlib import Path

import pytest

from fuzzytp import limits
from fuzzytp.numbers.digits import exact
from fuzzytp.numbers.shapes import KINDS
from fuzzytp.problem.features import FEATURES
from fuzzytp.ranking.registry import RANKINGS
from fuzzytp.transport.textbook.starts import METHODS
from tests.support.samples import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
needs_bash = pytest.mark.skipif(os.name != "posix" or not shutil.which("bash"), reason="the examples are for bash")


def names(entry):
    return ", ".join(f"`{name}`" for name in (entry.name, *entry.aliases[:2]))


def ranking_row(ranking):
    parameter = ranking.parameter and f"{ranking.parameter.symbol}, default {exact(ranking.parameter.default)}"
    kinds = "all" if len(ranking.counts) >= len(KINDS) else ", ".join(KINDS[count] for count in ranking.counts)
    return [names(ranking), ranking.formula, parameter or "", kinds, "yes" if ranking.linear else "no"]


TABLES = {
    "rankings": [["Name", "Formula", "Value", "Kinds", "Linear"], *map(ranking_row, RANKINGS.values())],
    "features": [
        ["Feature", "Taken by"],
        *(
            [
                f"{one.name[0].upper()}{one.name[1:]}".replace("<=", "`<=`").replace(" = ", " `=` "),
                ", ".join(use.title for use in one.taken_by) or "none of these",
            ]
            for one in FEATURES
        ),
    ],
    "methods": [["Name", "Method", "Fills next"], *([names(one), one.title, one.rule] for one in METHODS.values())],
}


def shell(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    settings = os.environ | {"PATH": path, "COLUMNS": "80", "PYTHONIOENCODING": "utf-8"}
    return subprocess.run(
        ["bash", "-c", command],
        cwd=folder,
        env=settings,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )


def shown_of(output, shown):
    """What the page shows, if that is still true, and otherwise the parts of the output that are most like it."""
    pattern = "".join(r"(?:.*\n)+?" if line == "...\n" else re.escape(line) for line in shown.splitlines(keepends=True))
    if re.fullmatch(pattern, output) or "...\n" not in shown:
        return shown if "...\n" in shown else output
    lines, kept = output.splitlines(keepends=True), ""

    def nearest(line, start):
        return max(range(start, len(lines)), key=lambda k: SequenceMatcher(None, line, lines[k]).ratio(), default=start)

    for part in filter(None, (part.splitlines(keepends=True) for part in re.split(r"(?m)^\.\.\.\n", shown))):
        first = nearest(part[0], 0)
        last = nearest(part[-1], first + len(part) // 2)
        kept, lines = kept + "...\n" * bool(first) + "".join(lines[first : last + 1]), lines[last + 1 :]
    return kept + "...\n" * bool(lines)


def refreshed(text, folder):
    def block(match):
        opening, body = match.groups()
        if saved := re.search(r"(file|append)=(\S+)", opening):
            with (folder / saved[2]).open("a" if saved[1] == "append" else "w", encoding="utf-8") as file:
                file.write(body)
        if opening == "console":
            calls = re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", body)
            body = "".join(f"$ {command}\n{shown_of(shell(command, folder).stdout, shown)}" for command, shown in calls)
        return f"```{opening}\n{body}```"

    def table(match):
        header, *rows = (f"| {' | '.join(row)} |\n" for row in TABLES[match[1]])
        return f"<!-- table: {match[1]} -->\n{header}{'|---' * len(TABLES[match[1]][0])}|\n{''.join(rows)}<!-- end -->"

    return re.sub(
        r"(?s)<!-- table: (\w+) -->.*?<!-- end -->",
        table,
        re.sub(r"(?ms)^```([^\n]*)\n(.*?)^```", block, text),
    )


@needs_bash
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_output_and_tables_are_current(page, tmp_path):
    fresh = refreshed(page.read_text("utf-8"), tmp_path)
    if os.environ.get("UPDATE_DOCS"):
        page.write_text(fresh, "utf-8")
    assert page.read_text("utf-8") == fresh, "run `make docs`, and read the difference"


@needs_bash
def test_the_readmes_table_of_commands_runs(tmp_path):
    commands = re.findall(r"\| `(fuzzytp .*)` \|", PAGES[0].read_text("utf-8"))
    assert len(commands) > 5
    for command in ("fuzzytp example orchards > rates.csv", *commands):
        assert shell(command, tmp_path).returncode == 0, command


def test_the_python_examples_hold():
    result = doctest.testfile(str(ROOT / "docs" / "python.md"), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))


def anchors(page):
    """Those that GitHub gives the page's headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """The file and the anchor of each link into the repository."""
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        yield (page.parent / path if path else page).resolve(), anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_their_anchors_lead_somewhere(page):
    assert not [
        f"{file.name}#{anchor}"
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]


def test_the_readme_leads_to_every_page():
    assert {file for file, _ in links(PAGES[0])} >= {page.resolve() for page in PAGES[1:]}


def test_the_stated_limits_are_the_real_ones():
    page = (ROOT / "docs" / "files.md").read_text("utf-8")
    millions = (
        f"| {limit // 10**6} million |" for limit in (limits.CELLS, limits.SITES, limits.LEGS, limits.ALIAS_VALUES)
    )
    assert all(
        words in page for words in (f"| {limits.FILE_BYTES >> 30} GB |", f"| {limits.NESTING} levels |", *millions)
    )
