"""fuzzytp example"""

from __future__ import annotations

from pathlib import Path

import click

from fuzzytp.cli import DONE
from fuzzytp.cli.output import Output
from fuzzytp.errors import InputError, unknown
from fuzzytp.reports.document import Facts, Paragraph


def examples() -> dict[str, Path]:
    """A wheel holds the problems inside the package, and a checkout beside it."""
    package = Path(__file__).parent.parent
    folder = package / "problems" if (package / "problems").is_dir() else package.parent / "problems"
    paths = (path / f"{path.name}.yaml" if path.is_dir() else path for path in sorted(folder.iterdir()))
    return {path.stem: path for path in paths if path.suffix in (".yaml", ".csv") and path.is_file()}


def _copied(problem: Path) -> str:
    """A problem with files beside it goes into a new folder of its name."""
    if (target := Path(problem.stem)).exists():
        raise InputError(f"{target} exists, and may hold your edits. Delete it, or run this in another folder.")
    target.mkdir()
    for path in problem.parent.iterdir():
        (target / path.name).write_bytes(path.read_bytes())
    return f"Wrote the folder {target}. Try: fuzzytp whatif {target.name}/{problem.name}\n"


def _complete(context: click.Context, parameter: click.Parameter, start: str) -> list[str]:
    return [name for name in examples() if name.startswith(start)]


@click.command("example", short_help="List the bundled problems, or print one.")
@click.argument("name", required=False, shell_complete=_complete)
def command(name: str | None) -> int:
    """List the bundled problems, or print the one called NAME. One of several files is copied to a new folder.

    \b
    Examples:
      fuzzytp example cement > mine.yaml
      fuzzytp example hexagonal | fuzzytp solve -
    """
    output, known = Output({"json": False}, ["text"]), examples()
    if name is None:
        facts = Facts([(name, path.read_text("utf-8").partition("\n")[0].lstrip("# ")) for name, path in known.items()])
        output.write_document([facts, Paragraph("Try one: fuzzytp example cement | fuzzytp solve -")])
    elif (stem := Path(name).stem.lower()) in known:
        output.write(_copied(known[stem]) if known[stem].parent.name == stem else known[stem].read_bytes())
    else:
        raise InputError(unknown("example", name, list(known)))
    return DONE
