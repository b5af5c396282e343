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

from threadpoolctl import threadpool_info, threadpool_limits

from fuzzytp import cores
from fuzzytp.transport.worst.box import Units
from fuzzytp.transport.worst.search import Point, Search


class Findings(list[Point]):
    """Each worse scenario as it is found. `has_died` says that the process ended before it was told to."""

    has_died = False


@contextlib.contextmanager
def searching(units: Units) -> Iterator[Findings | None]:
    """None if there is no other core to use."""
    process, paths = None, os.pathsep.join(os.fspath(path) for path in sys.path if isinstance(path, str | os.PathLike))
    if cores.usable() > 1 and sys.executable and not getattr(sys, "frozen", False):
        with contextlib.suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
            )
    if process is None:
        yield None
        return
    found = Findings()
    listener = threading.Thread(target=_listen, args=(process, units, found), daemon=True)
    listener.start()
    try:
        with blas_threads(cores.usable() - 1):
            yield found
    finally:
        has_died = found.has_died
        process.kill()
        listener.join()
        found.has_died = has_died


def blas_threads(most: int) -> contextlib.AbstractContextManager[object]:
    """A thread without a core stalls all the others. A lower limit of the user's own stays."""
    own = [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]
    return threadpool_limits(min([most, *own]), "blas")


def _listen(process: subprocess.Popen[bytes], units: Units, found: Findings) -> None:
    assert process.stdin is not None and process.stdout is not None
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), process:
        pickle.dump(units, process.stdin)
        process.stdin.flush()
        while True:
            found.append(pickle.load(process.stdout))
    found.has_died = process.returncode != 0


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
