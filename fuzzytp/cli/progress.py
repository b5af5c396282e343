"""A line of progress on standard error, when that is a terminal and the work turns out to be long."""

from __future__ import annotations

import contextlib
import sys
import threading
from collections.abc import Iterator
from typing import Any

from fuzzytp.errors import printable
from fuzzytp.transport.simplex import lemon

_PATIENCE = 0.5


class Progress:
    """Call it with what is being done. Whatever is printed must be printed while it is `paused`.

    Unless the work `keeps_results` on Ctrl-C, that may end the program in the midst of an engine's call.
    """

    def __init__(self, *, keeps_results: bool = False) -> None:
        self._keeps_results = keeps_results
        self._message, self._lock = "Working", threading.Lock()
        self._status: Any = None
        self._timer: threading.Timer | None = None

    def __call__(self, message: str) -> None:
        with self._lock:
            self._message = printable(message)
            if self._status:
                self._status.update(self._text())

    def _text(self) -> Any:
        from rich.text import Text

        return Text(self._message, no_wrap=True)

    def __enter__(self) -> Progress:
        lemon.CTRL_C_MAY_KILL.set(not self._keeps_results)
        if sys.stderr.isatty():
            self._timer = threading.Timer(_PATIENCE, self._show)
            self._timer.daemon = True
            self._timer.start()
        return self

    def _show(self) -> None:
        from rich.console import Console

        with self._lock:
            self._status = Console(stderr=True).status(self._text(), spinner="line")
            self._status.start()
            self._status.console.show_cursor(True)  # nothing may be left to restore it

    def __exit__(self, *_: object) -> None:
        lemon.CTRL_C_MAY_KILL.set(False)
        if self._timer:
            self._timer.cancel()
            self._timer.join()
        if self._status:
            self._status.stop()
        self._status = self._timer = None

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        self.__exit__()
        yield
        self.__enter__()
