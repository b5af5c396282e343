"""A line of progress on standard error, when that is a terminal and the work turns out to be long."""

from __future__ import annotations

import contextlib
import sys
import threading
from collections.abc import Iterator
from typing import Any

from fuzzytp.errors import printable

_PATIENCE = 0.5


class Progress:
    """Call it with what is being done. Whatever is printed must be printed while it is `paused`."""

    def __init__(self) -> None:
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

    def __exit__(self, *_: object) -> None:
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
