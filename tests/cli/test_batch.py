"""Many files: in processes, and on a real Dask cluster on loopback."""

import concurrent.futures
import os
import signal
import subprocess
import sys
import threading
import time

import pytest

from fuzzytp.cli import batch
from fuzzytp.cli import cluster as on_cluster


@pytest.fixture
def files(write):
    """Problems whose optimum is their number. The second is faulty, and the last names another file."""
    write("lanes.csv", "from,to,cost\nS1,D1,5")
    texts = {"1.csv": "1,1\n1,", "2.csv": "nonsense", "3.csv": "3,1\n1,", "4.csv": "4,1\n1,"}
    return [
        write(name, text).name
        for name, text in (texts | {"5.yaml": "routes: lanes.csv\nsupply: [1]\ndemand: [1]"}).items()
    ]


@pytest.mark.parametrize("jobs", [1, 3])
def test_results_keep_their_order_and_a_bad_file_does_not_stop_the_rest(run, files, jobs):
    result = run("solve", *files, "missing.csv", "--jobs", jobs)
    assert [(line["file"][0], line["cost"]) for line in result.lines] == [("1", 1), ("3", 3), ("4", 4), ("5", 5)]
    assert result.code == 2 and "2.csv" in result.err and "missing.csv" in result.err


def test_several_files_share_one_csv_header(run, files):
    assert run("solve", files[0], files[2], "--format", "csv").out.split() == [
        "file,source,destination,amount,unit_cost,cost",
        "1.csv,S1,D1,1,1,1",
        "3.csv,S1,D1,1,3,3",
    ]


def dies_on_three(job):
    return os._exit(1) if job == 3 else job


def test_a_process_that_dies_fails_only_its_own_file():
    results = list(batch._in_processes(dies_on_three, [1, 2, 3, 4], 2))
    assert results[:2] + results[3:] == [1, 2, 4] and isinstance(results[2], ChildProcessError)


@pytest.mark.skipif(os.name != "posix", reason="it uses signals and named pipes")
@pytest.mark.parametrize("ending", [signal.SIGTERM, 9])
def test_workers_end_with_the_command(ending):
    """The workers hold the command's output open, so it reaches its end only when they have gone."""
    script = "import time; from fuzzytp.cli import batch\n"
    script += "for _ in batch._in_processes(time.sleep, [0, 100, 100], 2): print(flush=True)"
    process = subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    process.stdout.readline()
    process.send_signal(ending)
    assert process.communicate(timeout=50)[0] == b""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Its workers live in another folder, so they cannot find the files by their relative names."""
    from distributed import Client, LocalCluster

    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "worker_dashboard_address": "127.0.0.1:0",
        "silence_logs": 50,
    }
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
            **settings,
        ) as started,
        Client(started) as client,
    ):
        client.run(os.chdir, str(tmp_path_factory.mktemp("elsewhere")))
        yield client


def test_a_cluster_needs_no_shared_disk(run, files, cluster):
    result = run("solve", *files, "--scheduler", cluster.scheduler.address)
    assert [line["cost"] for line in result.lines] == [1, 3, 4, 5] and "2.csv" in result.err
    assert len(run("compare", files[0], files[4], "--json", "--scheduler", cluster.scheduler.address).lines) == 3


def test_a_killed_worker_loses_no_result(run, write, cluster, tmp_path):
    busy = tmp_path / "busy"
    victim, pid = next(iter(cluster.run(os.getpid).items()))

    def hang_on_the_next_problem():
        from fuzzytp.models.solve import solving

        solving.solve = lambda *_: (busy.touch(), time.sleep(120))

    def kill_it_at_work():
        deadline = time.monotonic() + 60
        while not busy.exists() and time.monotonic() < deadline:
            time.sleep(0.02)
        os.kill(pid, signal.SIGTERM if os.name == "nt" else signal.SIGKILL)

    cluster.run(hang_on_the_next_problem, workers=[victim])
    (killer := threading.Thread(target=kill_it_at_work)).start()
    result = run(
        "solve", *(write(f"{k}.csv", f"{k},1\n1,") for k in range(1, 21)), "--scheduler", cluster.scheduler.address
    )
    killer.join()
    assert busy.exists() and result.code == 0 and [line["cost"] for line in result.lines] == list(range(1, 21))


class FakeClient:
    """Each job fails as `failures` says, in turn, and then succeeds."""

    status = "running"

    def __init__(self, failures):
        self.failures = failures

    def __call__(self, *_, **__):
        return self

    __enter__ = __call__

    def __exit__(self, *_):
        pass

    def nthreads(self):
        return {"worker": 1}

    def submit(self, sealed, **_):
        future, left = concurrent.futures.Future(), self.failures.get(sealed(), [])
        future.set_exception(left.pop(0)) if left else future.set_result(sealed())
        return future


def test_a_file_that_only_shared_a_worker_with_its_killer_is_tried_alone(monkeypatch):
    killed = type("KilledWorker", (Exception,), {})()
    monkeypatch.setattr("distributed.Client", FakeClient({"small": [killed], "large": [killed, killed]}))
    small, large, other = on_cluster.run(str, iter(["small", "large", "other"]), "here", print)
    assert (small, other) == ("small", "other") and isinstance(large, ChildProcessError)


def test_a_scheduler_that_dies_is_reported_once(write, tmp_path):
    from distributed import LocalCluster

    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=0, silence_logs=50, **settings) as idle:
        files = [write(f"{k}.csv", "1,1\n1,") for k in range(30)]
        command = [sys.executable, "-m", "fuzzytp", "solve", *files, "--scheduler", idle.scheduler_address]
        process, deadline = subprocess.Popen(command, stderr=subprocess.PIPE, text=True), time.monotonic() + 60
        while len(idle.scheduler.tasks) < len(files) and time.monotonic() < deadline:
            time.sleep(0.05)
    [line] = process.communicate(timeout=120)[1].splitlines()
    assert process.returncode == 2 and "has gone. Start it again" in line


def test_a_missing_extra_is_named(run, files, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = run("solve", files[0], "--scheduler", "tcp://127.0.0.1:1")
    assert result.code == 2 and 'extra "cluster"' in result.err


@pytest.mark.parametrize("call", [("whatif",), ("simulate", "--cases", 120, "--rank", "(a+4b+c)/6")])
def test_scenarios_and_cases_are_spread_with_the_same_results(run, cluster, call):
    assert run("example", "flour").code == 0
    alone = run(call[0], "flour/flour.yaml", *call[1:], "--json").json
    for more in (("--jobs", 2), ("--scheduler", cluster.scheduler.address)):
        assert run(call[0], "flour/flour.yaml", *call[1:], "--json", *more).json == alone
