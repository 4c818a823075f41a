"""A real scheduler and two workers, as the documented commands start them, on loopback only."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import suppress

import pytest
from batch_samples import (
    OTHER,
    QASM,
    SAME,
    folders,
    start_batch,
    statuses,
    wait_for_records,
    wait_until,
    write,
    write_endless_pair,
)

from qmddcheck.batch import cluster as pool
from qmddcheck.batch.pairs import Pair
from qmddcheck.batch.tasks import prepare
from qmddcheck.checking.options import Options
from qmddcheck.cli.main import main

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it needs process groups")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        self.processes = []

    def start(self, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, start_new_session=True))
        return self.processes[-1]

    def start_scheduler(self):
        file = self.folder / f"scheduler{len(self.processes)}.json"
        process = self.start("scheduler", "--port", "0", "--scheduler-file", str(file))
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("\n}"))
        return process, json.loads(file.read_text())["address"]

    def kill(self, process):
        if process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        _, cluster.address = cluster.start_scheduler()
        cluster.workers = [cluster.start("worker", cluster.address, "--nthreads", "1") for _ in range(2)]
        with distributed.Client(cluster.address) as client:
            client.wait_for_workers(2, timeout=120)
        yield cluster
    finally:
        for process in cluster.processes:
            cluster.kill(process)


def test_workers_need_none_of_the_files(tmp_path, cluster):
    pairs = folders(tmp_path / "gone", {"p": QASM + 'include "parts/g.inc";\ng q[0],q[1];'})
    write(
        tmp_path / "gone/b",
        {"parts/g.inc": 'include "f.inc";\ngate g a,b { f a,b; }', "f.inc": "gate f a,b { cx a,b; }"},
    )
    task = prepare(Pair("p", tuple(os.path.join(folder, "p.qasm") for folder in pairs), Options()))
    shutil.rmtree(tmp_path / "gone")
    with distributed.Client(cluster.address) as client:
        assert client.submit(pool.check_on_worker, task, pool.__version__).result().status == "equivalent"
        with pytest.raises(RuntimeError, match="a worker has qmddcheck"):
            client.submit(pool.check_on_worker, task, "another").result()


def test_the_same_verdicts_as_locally_though_a_worker_is_killed(tmp_path, cluster):
    pairs = folders(tmp_path, {f"{side}{k}": (SAME, OTHER, "?")[k % 3] for side in "az" for k in range(60)})
    write_endless_pair(tmp_path)
    local, remote = tmp_path / "local.jsonl", tmp_path / "remote.jsonl"
    # The first syntax error builds the parser's tables, which on a busy machine can take longer than the time limit.
    assert main(["stats", str(next(tmp_path.glob("b/a2.*")))]) == 2
    assert main(["batch", *pairs, "--timeout=2", "--jsonl", str(local)]) == 1
    with start_batch(*pairs, "--timeout=2", "--jsonl", remote, "--scheduler", cluster.address) as process:
        wait_for_records(remote, 20)
        cluster.kill(cluster.workers[0])
        assert remote.read_text().count("\n") < 121
        assert process.wait(120) == 1, process.stderr.read()
    assert statuses(remote) == statuses(local) and len(statuses(remote)) == 121


def test_a_scheduler_without_workers_that_then_dies(tmp_path, cluster):
    scheduler, address = cluster.start_scheduler()
    with start_batch(*folders(tmp_path, {"p": SAME}), "--scheduler", address) as process:
        assert "has no workers" in process.stderr.readline()
        cluster.kill(scheduler)
        assert process.wait(120) == 2
        assert "was lost" in process.stderr.read()


def test_an_unreachable_scheduler(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(pool, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert main(["batch", *folders(tmp_path, {"p": SAME}), "--scheduler", address]) == 2
    assert f"cannot reach a Dask scheduler at {address}" in capsys.readouterr().err


def test_without_dask_the_extra_is_named(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["batch", *folders(tmp_path, {"p": SAME}), "--scheduler", "unused"]) == 2
    assert "`cluster`" in capsys.readouterr().err
