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
    return {path.stem: path for path in sorted(folder.iterdir()) if path.suffix in (".yaml", ".csv")}


def _complete(context: click.Context, parameter: click.Parameter, start: str) -> list[str]:
    return [name for name in examples() if name.startswith(start)]


@click.command("example", short_help="List the bundled problems, or print one.")
@click.argument("name", required=False, shell_complete=_complete)
def command(name: str | None) -> int:
    """List the bundled problems, or print the one called NAME.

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
        output.write(known[stem].read_bytes())
    else:
        raise InputError(unknown("example", name, list(known)))
    return DONE
