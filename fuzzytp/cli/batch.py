"""The same work on many files: one after another, in several processes, or on a Dask cluster.

Results come in the order of the files. A file that fails gives its message, and the rest go on.
"""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from fuzzytp.cli import options
from fuzzytp.errors import FuzzyTPError, InputError
from fuzzytp.models.spreading import Spread, in_turn
from fuzzytp.problem.public import Problem
from fuzzytp.readers import named_files, on_disk, read_problem
from fuzzytp.readers.containers.source import Source
from fuzzytp.readers.files import Reading
from fuzzytp.transport.outcome import Progress

#: Turns a problem into something that can be pickled, reporting progress if it is given the means.
Work = Callable[[Problem, Progress | None], Any]


class Failure(NamedTuple):
    message: str


class Job(NamedTuple):
    """`beside` holds the files that the problem names, for a worker that cannot see our disk."""

    source: Source
    reading: Reading
    beside: dict[str, Source] | None = None

    def packed(self) -> Job:
        def in_memory(source: Source) -> Source:
            return Source(source.name, source.read(), tuple(map(in_memory, source.files)))

        beside = {name: in_memory(on_disk(self.source)(name)) for name in named_files(self.source, self.reading)}
        amounts: dict[str, Any] = {key: in_memory(file) for key, file in self.reading.files.items()}
        return Job(in_memory(self.source), self.reading._replace(**amounts), beside)


def perform(work: Work, job: Job | Failure, progress: Progress | None = None) -> Any:
    if isinstance(job, Failure):
        return job
    name = job.source.name
    try:
        if progress:
            progress(f"Reading {name}")
        return work(
            read_problem(job.source, job.reading, None if job.beside is None else job.beside.__getitem__), progress
        )
    except FuzzyTPError as error:
        return Failure(str(error) if name in str(error) else f"{name}: {error}")
    except MemoryError:
        return Failure(f"{name}: the problem does not fit in memory. List only the open routes, or use fewer --jobs.")


def _jobs(files: Sequence[str], reading: Reading, pack: bool) -> Iterator[Job | Failure]:
    for name in files:
        try:
            job = Job(options.source(name), reading)
            yield job.packed() if pack else job
        except InputError as error:
            yield Failure(str(error))


def run(
    work: Work, files: Sequence[str], reading: Reading, given: dict[str, Any], progress: Progress
) -> Generator[Any, None, None]:
    """Each file's result or Failure."""
    jobs = _jobs(files, reading, pack=given["scheduler"] is not None)
    if given["scheduler"] is None and min(given["jobs"], len(files)) == 1:
        yield from (perform(work, job, progress) for job in jobs)
        return
    results = spread(given, progress)(partial(perform, work), jobs)
    try:
        for done, name in enumerate(files):
            progress(f"{done} of {len(files)} files done")
            result = next(results)
            yield Failure(f"{name}: {result}") if isinstance(result, ChildProcessError) else result
    finally:
        results.close()


def spread(given: dict[str, Any], progress: Progress) -> Spread:
    """As --jobs and --scheduler ask."""
    if given["scheduler"] is not None:
        from fuzzytp.cli import cluster

        return lambda task, jobs: cluster.run(task, jobs, given["scheduler"], progress)
    return in_turn if given["jobs"] == 1 else lambda task, jobs: _in_processes(task, list(jobs), given["jobs"])


def _end_with_parent() -> None:
    """A worker must not outlive the command, however that was ended."""
    import multiprocessing

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _in_processes(task: Callable[[Any], Any], jobs: list[Any], workers: int) -> Generator[Any, None, None]:
    """If a process dies, the first unfinished file is tried alone, to tell whether it was the cause."""
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    done, alone = 0, False
    while done < len(jobs):
        waiting = jobs[done : done + 1 if alone else None]
        context = multiprocessing.get_context("spawn")
        pool = ProcessPoolExecutor(min(workers, len(waiting), 61), context, _end_with_parent)
        try:
            # Workers inherit this as they start. Ctrl-C is for us alone, and we end them.
            handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
            try:
                futures = [pool.submit(task, job) for job in waiting]
            finally:
                signal.signal(signal.SIGINT, handler)
            for future in futures:
                yield future.result()
                done += 1
            alone = False
        except BrokenExecutor:
            if alone:
                yield ChildProcessError(
                    "the process that worked on it died, perhaps for lack of memory. Use fewer --jobs."
                )
                done += 1
            alone = not alone
        finally:
            for process in multiprocessing.active_children():
                process.terminate()
            pool.shutdown(cancel_futures=True)
