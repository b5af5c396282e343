"""The search on another core, while this one works on the bound.

It takes a process: beside a thread, the bound waits for the interpreter's lock and runs at a third of its speed or
less. multiprocessing would import the caller's script again, so this module is the other process's program.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator

from threadpoolctl import threadpool_limits

from fuzzytp.transport.worst.box import Units
from fuzzytp.transport.worst.search import Point, Search


@contextlib.contextmanager
def searching(units: Units) -> Iterator[list[Point] | None]:
    """A list that gets each worse scenario as it is found. None if there is no other core to use."""
    process = None
    if (os.cpu_count() or 1) > 1 and sys.executable and not getattr(sys, "frozen", False):
        with contextlib.suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            )
    if process is None:
        yield None
        return
    found = list[Point]()
    listener = threading.Thread(target=_listen, args=(process, units, found), daemon=True)
    listener.start()
    try:
        with threadpool_limits((os.cpu_count() or 2) - 1, "blas"):  # a thread without a core stalls all the others
            yield found
    finally:
        process.kill()
        listener.join()


def _listen(process: subprocess.Popen[bytes], units: Units, found: list[Point]) -> None:
    assert process.stdin is not None and process.stdout is not None
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), process:
        pickle.dump(units, process.stdin)
        process.stdin.flush()
        while True:
            found.append(pickle.load(process.stdout))


def _end_with_parent() -> None:
    sys.stdin.buffer.read()
    os._exit(0)


def _main() -> None:
    units, last = pickle.load(sys.stdin.buffer), None
    threading.Thread(target=_end_with_parent, daemon=True).start()
    for point in Search(units):
        if point is not last:
            pickle.dump(last := point, sys.stdout.buffer)
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    _main()
