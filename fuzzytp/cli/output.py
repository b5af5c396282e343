"""Where results go, and in which format."""

from __future__ import annotations

import contextlib
import importlib
import json
import os
import shutil
import stat
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fuzzytp.cli import options, tell
from fuzzytp.errors import InputError, unknown
from fuzzytp.readers import named_files
from fuzzytp.readers.files import AMOUNT_FILES, Reading

if TYPE_CHECKING:
    from fuzzytp.reports.charts import Chart
    from fuzzytp.reports.document import Document, Rows

DOCUMENTS = ("text", "json", "markdown", "latex", "html")
TABLES = (*DOCUMENTS, "csv", "xlsx")
_SHORT = {
    "txt": "text",
    "yml": "yaml",
    "terminal": "text",
    "table": "text",
    "md": "markdown",
    "tex": "latex",
    "htm": "html",
    "jsonl": "json",
    "ndjson": "json",
}


class Output:
    """Checks the call before any work. Standard output gets each piece at once, and a file gets all or nothing."""

    def __init__(self, given: dict[str, Any], formats: Sequence[str], default: str = "text") -> None:
        self.path = None if given.get("output") in (None, "-") else Path(given["output"])
        self.plot = Path(given["plot"]) if given.get("plot") else None
        self.format = _format(given.get("format"), given["json"], self.path, formats) or default
        self._held: list[bytes] = []
        if self.format == "xlsx" and self.path is None and sys.stdout.isatty():
            raise InputError("a workbook cannot be shown in a terminal. Name a file with -o plan.xlsx.")
        if self.plot:
            from fuzzytp.reports.formats import plots

            plots.format_of(self.plot)
            if self.path and os.path.realpath(self.path) == os.path.realpath(self.plot):
                raise InputError(f"{self.plot}: both -o and --plot name this file. Give each its own.")
        self._targets = list(filter(None, (self.path, self.plot)))
        for path in self._targets:
            with _reporting(path), contextlib.suppress(FileNotFoundError, NotADirectoryError):
                path.stat()  # a name that is too long, or a loop of links
            if path.is_dir() or not path.parent.is_dir():
                raise InputError(
                    f"{path}: {'this is a folder' if path.is_dir() else 'its folder does not exist'}. "
                    "Name a file in a folder that does."
                )

    def spare(self, given: dict[str, Any], reading: Reading, *files: str) -> None:
        spare_inputs(self._targets, [*files, *map(given.get, (*AMOUNT_FILES, "plan"))], reading)

    def write(self, content: str | bytes) -> None:
        if isinstance(content, str):
            content = (
                _for_screen(content)
                if self.path is None and self.format == "text"
                else content.encode("utf-8", "replace")
            )
        if self.path:
            self._held.append(content)
            return
        with _reporting("standard output"):
            left = memoryview(content)
            while left:  # an unbuffered stream may take only a part
                left = left[sys.stdout.buffer.write(left) :]
            sys.stdout.buffer.flush()

    def write_json(self, data: dict[str, Any]) -> None:
        self.write(json_line(data))

    def finish(
        self, result: Any, as_json: Callable[[Any], dict[str, Any]], describe: Callable[[Any], Document]
    ) -> None:
        """Write a command's one result in the chosen format, and close."""
        if self.format == "json":
            self.write_json(as_json(result))
        else:
            self.write_document(describe(result))
        self.close()

    def finish_tables(
        self,
        result: Any,
        as_json: Callable[[Any], dict[str, Any]],
        describe: Callable[[Any], Document],
        as_sheets: Callable[[Any], dict[str, Rows]],
    ) -> None:
        """As `finish`, for a result that has sheets too. CSV holds the first, and a workbook adds the headline."""
        if self.format not in ("csv", "xlsx"):
            return self.finish(result, as_json, describe)
        from fuzzytp.reports.document import SUMMARY
        from fuzzytp.reports.formats import spreadsheets

        sheets = as_sheets(result)
        if self.format == "xlsx":
            self.write(spreadsheets.to_workbook(sheets | {SUMMARY: spreadsheets.summary_of(describe(result))}, 2))
        else:
            self.write(spreadsheets.to_csv(next(iter(sheets.values()))))
            for note in result.notes:
                tell(f"Note: {note.message}")
        return self.close()

    def write_document(self, document: Document) -> None:
        if self.format != "text":
            self.write(importlib.import_module(f"fuzzytp.reports.formats.{self.format}").render(document))
            return
        from fuzzytp.reports.formats import terminal

        if self.path:
            self.write(terminal.render(document, 100))
        else:
            unicode = sys.stdout.encoding.lower().startswith("utf")
            self.write(terminal.render(document, shutil.get_terminal_size().columns, _wants_colour(), unicode))

    def draw(self, charts: list[Chart]) -> None:
        from fuzzytp.reports.formats import plots

        assert self.plot is not None
        save(self.plot, plots.render(charts, plots.format_of(self.plot)))

    def close(self) -> None:
        if self.path and self._held:
            save(self.path, b"".join(self._held))


def _for_screen(text: str) -> bytes:
    """No name is lost to a code page: a file or a pipe then gets UTF-8, and a terminal gets escapes."""
    try:
        return text.encode(sys.stdout.encoding)
    except UnicodeEncodeError:
        is_chosen = sys.stdout.isatty() or os.environ.get("PYTHONIOENCODING") == "ascii"
        return text.encode(sys.stdout.encoding if is_chosen else "utf-8", "backslashreplace")


def json_line(data: dict[str, Any]) -> str:
    return json.dumps(data, allow_nan=False) + "\n"


def _wants_colour() -> bool:
    if os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return False
    if sys.platform == "win32":  # old consoles print escape codes as they are
        from rich.console import detect_legacy_windows

        if detect_legacy_windows():
            return False
    return sys.stdout.isatty()


def _format(name: str | None, as_json: bool, path: Path | None, formats: Sequence[str]) -> str | None:
    if name is not None:
        name = _SHORT.get(name.lower(), name.lower())
        if name not in formats:
            raise InputError(unknown("format", name, formats))
        if as_json and name != "json":
            raise InputError(f"--json and --format {name} disagree. Keep one.")
    if name or as_json or path is None or not path.suffix:
        return "json" if as_json else name
    extension = path.suffix[1:].lower()
    if extension in ("png", "svg", "pdf"):
        raise InputError(f"{path}: -o writes reports and data. For a picture, most commands take --plot {path}.")
    if _SHORT.get(extension, extension) not in formats:
        raise InputError(
            f"{path}: the extension .{extension} names no format of this command. "
            f"Add --format with one of: {', '.join(formats)}."
        )
    return _SHORT.get(extension, extension)


def spare_inputs(targets: Iterable[Path], inputs: Sequence[str | None], reading: Reading) -> None:
    """Refuse to write over an input, under any name: a link, a file that a problem names, or standard input's."""
    existing = list(filter(os.path.isfile, targets))
    for name in filter(None, inputs) if existing else ():
        found = []
        with contextlib.suppress(OSError, InputError):  # a bad input is reported when it is read
            found.append(os.fstat(0) if name == "-" else Path(name).stat())
            source = options.source(name)
            named = [source.folder / other for other in named_files(source, reading)]
            named += [Path(file.name) for file in source.files]
            found += [other.stat() for other in named if other.exists()]
        for path in existing:
            if any(os.path.samestat(path.stat(), status) for status in found):
                raise InputError(f"{path}: this is an input, and fuzzytp never writes over one. Choose another name.")


@contextlib.contextmanager
def _reporting(place: object) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"{place}: cannot write ({error.strerror or error}). Close it elsewhere, or choose another place."
        ) from None


def _names_a_descriptor(path: Path) -> bool:
    """Such as /dev/stdout, behind which the shell may have opened a log."""
    while path.is_symlink():
        folder = path.parent.resolve()
        if folder.name == "fd" and folder.parts[1] in ("dev", "proc"):
            return True
        path = folder / path.readlink()
    return path.parent == Path("/dev/fd")


def save(path: Path, content: bytes) -> None:
    """Write beside the file and rename, so that a failure leaves the old file whole. A stream is added to."""
    with _reporting(path):
        if path.exists() and (not path.is_file() or _names_a_descriptor(path)):
            with path.open("ab") as stream:
                stream.write(content)
            return
        named, path = path, path.resolve()
        draft = path.with_name(f".{path.name[:100]}.{os.urandom(4).hex()}.tmp")
        try:
            with draft.open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            if path.exists():
                draft.chmod(stat.S_IMODE(path.stat().st_mode))
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    tell(f"Wrote {named}")
