"""Work in pieces, which may be done here or spread over processes, and may be cut short."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Generator, Iterator
from typing import Any

from fuzzytp.errors import FuzzyTPError
from fuzzytp.transport.simplex import lemon

#: Gives a task's result for each job, in order, or a ChildProcessError. The task and the jobs can be pickled.
Spread = Callable[[Callable[[Any], Any], Iterator[Any]], Generator[Any, None, None]]


def in_turn(task: Callable[[Any], Any], jobs: Iterator[Any]) -> Generator[Any, None, None]:
    yield from map(task, jobs)


def gather(
    spread: Spread, task: Callable[[Any], Any], jobs: Iterator[Any], deadline: float, take: Callable[[Any], object]
) -> None:
    """Hand each result to `take`, until that returns True, the time is up or Ctrl-C is pressed."""
    with (
        contextlib.suppress(KeyboardInterrupt),
        lemon.saving_results(),
        contextlib.closing(spread(task, jobs)) as results,
    ):
        for result in results:
            if isinstance(result, ChildProcessError):
                raise FuzzyTPError(f"a part of the work was lost: {result}")
            if take(result) or time.monotonic() >= deadline:
                return
