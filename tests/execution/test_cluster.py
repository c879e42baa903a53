"""A real Dask scheduler and two worker processes, which listen on loopback only."""

import json
import logging
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path

import psutil
import pytest

import fe_pipeline
from fe_pipeline import InputError, Unfinished, load_case
from fe_pipeline.errors import collecting_warnings
from fe_pipeline.execution import Execution, cluster, hashing
from fe_pipeline.execution.tasks import Task
from fe_pipeline.inputs.decks import read_deck
from fe_pipeline.studies.sweep import Sweep

distributed = pytest.importorskip("distributed")

ROOT = Path(__file__).parents[2]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    """Its workers have their own copy of the package, and a folder in which none of the case's files lie."""

    def __init__(self, folder, stack):
        self.folder, self.stack = folder, stack
        shutil.copytree(Path(fe_pipeline.__file__).parent, folder / "fe_pipeline")
        hashing.source_fingerprint.cache_clear()
        hashing.source_fingerprint()
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", "address.json")
        self.wait_until(lambda: (folder / "address.json").exists() and (folder / "address.json").stat().st_size)
        self.address = json.loads((folder / "address.json").read_text())["address"]
        self.workers = [self.start("worker", self.address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)

    def start(self, program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments, *LOOPBACK]
        environment = os.environ | {"TMPDIR": str(self.folder), "PYTHONPATH": str(self.folder)}
        process = subprocess.Popen(command, cwd=self.folder, env=environment, stderr=subprocess.DEVNULL)
        self.stack.callback(process.wait)
        self.stack.callback(process.kill)
        return process

    def wait_until(self, holds):
        deadline = time.monotonic() + 60
        while not holds():
            assert time.monotonic() < deadline
            time.sleep(0.05)


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("cluster"), stack)


@pytest.fixture(autouse=True)
def same_code_here(request, monkeypatch):
    """Local workers run the cluster's copy too, whatever is edited meanwhile."""
    if "dask" in request.fixturenames:
        monkeypatch.syspath_prepend(request.getfixturevalue("dask").folder)


@pytest.fixture
def after_runs(caplog):
    """Calls a function once some runs are done."""
    log, handler = logging.getLogger("fe_pipeline"), logging.Handler()
    caplog.set_level(logging.INFO, "fe_pipeline")

    def arrange(count, action):
        handler.emit = lambda record: record.getMessage().startswith(f"{count} of") and action()
        log.addHandler(handler)

    yield arrange
    log.removeHandler(handler)


def test_the_cluster_listens_on_loopback_alone(dask):
    sockets = [
        each for process in (dask.scheduler, *dask.workers) for each in psutil.Process(process.pid).net_connections()
    ]
    assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}


def test_a_crash_is_a_failed_task_and_files_are_read_from_a_copy(dask):
    path = ROOT / "cases" / "history.csv"
    tasks = [Task(os.abort), Task(Path.read_bytes, (path,), (path,)), Task(Path.is_file, (path,))]
    found = dict(Execution(scheduler=dask.address).on_workers(enumerate(tasks)))
    assert "crashed" in found[0].error
    assert (found[1].value, found[2].value) == (path.read_bytes(), False)


def test_a_deck_travels_with_its_includes(dask, tmp_path):
    (tmp_path / "decks").mkdir()
    shutil.copy(ROOT / "meshes" / "box_girder.inp", tmp_path)
    (tmp_path / "decks" / "main.inp").write_text("*INCLUDE, INPUT=../box_girder.inp\n")
    case = load_case(ROOT / "cases" / "model_abaqus.toml").replace(deck=tmp_path / "decks" / "main.inp")
    sweep = Sweep(case=case, over={"load_cases": [["vertical"]]})
    with Execution(scheduler=dask.address):
        there = sweep.run()
    assert there.fields() == sweep.run().fields()


def test_an_absolute_include_is_read_from_the_copy_that_was_sent(dask, tmp_path):
    included = Path(shutil.copy(ROOT / "meshes" / "box_girder.inp", tmp_path))
    (tmp_path / "main.inp").write_text(f"*INCLUDE, INPUT={included}\n")
    task = Task(read_deck, (tmp_path / "main.inp",), (tmp_path / "main.inp", included))
    ((_, outcome),) = Execution(scheduler=dask.address).on_workers([(0, task)])
    assert [path.is_relative_to(dask.folder) for path in outcome.unwrap().files] == [True, True]


def test_abandoned_tasks_are_stopped_and_their_workers_go_on(dask):
    def sleepers():
        children = (child for worker in dask.workers for child in psutil.Process(worker.pid).children(recursive=True))
        return [child for child in children if child.name() == "sleep"]

    with closing(cluster.ClusterPool(dask.address)) as pool:
        futures = [pool.submit(Task(subprocess.call, (["sleep", "600"],)), 600) for _ in range(2)]
        dask.wait_until(lambda: len(sleepers()) == len(futures))
        started = sleepers()
    dask.wait_until(lambda: not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in started))
    found = Execution(scheduler=dask.address).on_workers(enumerate([Task(abs, (-1,))] * 4))
    assert [outcome.value for _, outcome in found] == [1] * 4


def test_a_worker_with_another_library_is_refused(dask, monkeypatch):
    monkeypatch.setattr(cluster, "library_versions", lambda: {"gmsh": "1.0"})
    ((_, outcome),) = Execution(scheduler=dask.address).on_workers([(0, Task(abs, (1,)))])
    assert re.match(r"the worker has gmsh \d.*, and this machine 1\.0", outcome.error)


def test_the_cracks_of_a_deck_are_solved_on_the_cluster(dask):
    case = load_case(ROOT / "cases" / "deck_hull.toml")
    case = case.replace(cracks=case.cracks[:1], routes=["numeric"])
    with collecting_warnings():
        (here,) = case.run().transfer_functions
        with Execution(scheduler=dask.address):
            (there,) = case.run().transfer_functions
    assert pytest.approx(here.K, rel=1e-6, abs=1e-6 * abs(here.K).max()) == there.K


def test_a_worker_with_other_code_is_refused(dask, monkeypatch):
    monkeypatch.setattr(cluster, "source_fingerprint", lambda: "another")
    ((_, outcome),) = Execution(scheduler=dask.address).on_workers([(0, Task(abs, (1,)))])
    assert "other code" in outcome.error


def test_the_results_equal_the_serial_ones_also_when_a_worker_is_killed(dask, after_runs):
    sweep = Sweep(case=load_case(ROOT / "cases" / "centre_crack.toml"), over={"crack.length": range(20, 100, 10)})
    serial = sweep.run()
    with Execution(scheduler=dask.address):
        assert sweep.run().fields() == serial.fields()
        after_runs(2, dask.workers[0].kill)
        assert sweep.run().fields() == serial.fields()
    assert dask.workers[0].wait(5) == -9


def test_a_lost_scheduler_keeps_the_finished_rows(dask, after_runs, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 2)
    after_runs(3, dask.scheduler.kill)
    with Execution(scheduler=dask.address), pytest.raises(Unfinished) as caught:
        load_case(ROOT / "cases" / "flaw_sweep.toml").run()
    assert 3 <= sum(run.error is None for run in caught.value.result.runs) < 33
    assert "scheduler was lost" in caught.value.result.runs[-1].error


def test_an_address_where_nothing_answers_is_refused(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            cluster.ClusterPool(f"tcp://127.0.0.1:{silent.getsockname()[1]}")
