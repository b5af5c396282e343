"""Running tasks on a Dask cluster (the extra `cluster`). The only module that knows Dask."""

from __future__ import annotations

import contextlib
import logging
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from itertools import islice
from typing import Any

from fuzzytp.errors import InputError, excerpt
from fuzzytp.transport.outcome import Progress

_CONNECT_SECONDS = 10
#: How long a cluster may be without any worker, as while a killed one is being replaced.
_WORKERLESS_SECONDS = 60
#: Files in flight. Each is held in memory until its turn to be printed.
_WINDOW = 256


def run(
    task: Callable[[Any], Any], jobs: Iterator[Any], address: str, progress: Progress
) -> Generator[Any, None, None]:
    """Each job's result, in order, or a ChildProcessError. The scheduler reruns a killed worker's jobs."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask, which is the extra "cluster". Install it with: pip install distributed'
        ) from None
    for name in ("distributed", "distributed.client", "tornado.application"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        if not address.strip():  # Dask would start a cluster of its own
            raise ValueError("the address is empty")
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({excerpt(error)}). Give an address like tcp://127.0.0.1:8786."
        ) from None

    def submit(sealed: _Sealed) -> Any:
        if client.status != "running":
            _has_workers(client, address)
        return client.submit(sealed, pure=False)

    with client:
        flying: deque[Any] = deque()
        while True:
            for job in islice(jobs, _WINDOW - len(flying)):
                flying.append((sealed := _Sealed(task, job), submit(sealed)))
            if not flying:
                return
            sealed, future = flying.popleft()
            result = _result(client, future, address, progress)
            if isinstance(result, _WorkerDied):  # another file may have killed it, so try this one alone
                for _, other in flying:
                    _result(client, other, address, progress)
                result = _result(client, submit(sealed), address, progress)
            yield result


class _WorkerDied(ChildProcessError):
    pass


class _Sealed:
    """A task with its job inside, since Dask searches tuples among a call's arguments for more tasks."""

    def __init__(self, task: Callable[[Any], Any], job: Any) -> None:
        self._task, self._job = task, job

    def __call__(self) -> Any:
        return self._task(self._job)


def _has_workers(client: Any, address: str) -> bool:
    """Raises if the scheduler has gone, which concerns every file."""
    with contextlib.suppress(Exception):  # a client that has lost it fails in many ways
        if client.status == "running":
            return bool(client.nthreads())
    raise InputError(f"the Dask scheduler at {address} has gone. Start it again, and repeat the call.")


def _result(client: Any, future: Any, address: str, progress: Progress) -> Any:
    staffed = time.monotonic()
    while True:
        try:
            return future.result(timeout=1)
        except TimeoutError:
            pass
        except Exception as error:  # whatever went wrong over there concerns this file alone
            _has_workers(client, address)
            return (_WorkerDied if type(error).__name__ == "KilledWorker" else ChildProcessError)(
                f"the cluster failed on it ({type(error).__name__}: {excerpt(error, 200)}). "
                "Check that the workers have this version of fuzzytp and enough memory."
            )
        if _has_workers(client, address):
            staffed = time.monotonic()
        if time.monotonic() - staffed > 2:
            progress("Waiting for the cluster to get a worker")
        if time.monotonic() - staffed > _WORKERLESS_SECONDS:
            raise InputError(
                f"the cluster at {address} has had no worker for {_WORKERLESS_SECONDS} s. "
                f"Start one with: dask worker {address}"
            )
