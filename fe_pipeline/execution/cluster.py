"""Tasks on a Dask cluster that shares no files with this machine.

Each thread of a Dask worker hands its tasks to a `Worker` process, so a crash or a hang is a failed task as it is
here, and leaves the cluster whole. Dask runs a task again if its worker is lost. One that nobody waits for any
more is stopped, which Dask itself cannot do to a thread.
"""

import io
import logging
import pickle
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fe_pipeline.errors import AnalysisError, InputError
from fe_pipeline.execution.hashing import library_versions, source_fingerprint
from fe_pipeline.execution.tasks import Outcome, Task
from fe_pipeline.execution.worker import Worker
from fe_pipeline.reads import portable, read_input, reading_copies

CONNECT_SECONDS = 15
SECONDS_WITHOUT_WORKERS = 1800
_WATCH_SECONDS = 0.5
_LOG = logging.getLogger(__name__)
_OF_THREAD = threading.local()


class ClusterPool:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("needs Dask; pip install 'fe-pipeline[cluster]'", key="scheduler") from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            remedy = "start one with `dask scheduler`, and give its address as tcp://HOST:8786"
            raise InputError(f"no Dask scheduler answers at {address!r}; {remedy}", key="scheduler") from error
        self._executor = self._client.get_executor(pure=False)
        self._threads, self._asked, self._staffed = -1, -float("inf"), time.monotonic()

    def submit(self, task: Task, seconds: float) -> Future[Outcome]:
        with task.reading():
            files = {portable(path): read_input(path) for path in task.files if path.is_file()}
        parcel = io.BytesIO()
        _Packer(parcel).dump(task)
        try:
            future: Future[Outcome] = self._executor.submit(
                _run_there, parcel.getvalue(), files, seconds, source_fingerprint(), library_versions()
            )
        except Exception as error:  # Dask raises a bare Exception once its connection is gone.
            raise AnalysisError("the Dask scheduler was lost; start it and run again") from error
        return future

    def slots(self) -> int:
        if (now := time.monotonic()) > self._asked + 2:
            try:
                threads = sum(self._client.nthreads(callback_timeout=CONNECT_SECONDS).values())
            except Exception as error:
                raise AnalysisError("the Dask scheduler was lost; start it and run again") from error
            if threads != self._threads:
                _LOG.info(
                    "The cluster runs %d at a time" if threads else "The cluster has %d workers; waiting", threads
                )
            self._threads, self._asked, self._staffed = threads, now, now if threads else self._staffed
        if now > self._staffed + SECONDS_WITHOUT_WORKERS:
            raise AnalysisError(f"the cluster had no worker for {SECONDS_WITHOUT_WORKERS} s; start some and run again")
        return max(self._threads, 1)

    def close(self) -> None:
        self._client.close()


class _Packer(pickle.Pickler):
    def persistent_id(self, value: Any) -> str | None:
        return portable(value) if isinstance(value, Path) else None


class _Unpacker(pickle.Unpickler):
    folder: Path

    def persistent_load(self, name: str) -> Path:
        return self.folder / name


def _run_there(
    parcel: bytes, files: dict[str, bytes], seconds: float, source: str, versions: dict[str, str]
) -> Outcome:
    remedy = "install the same there, and restart it"
    if source != source_fingerprint():
        return Outcome(error=f"the worker has other code than this fe-pipeline; {remedy}")
    for name, own in library_versions().items():
        if versions.get(name, own) != own:
            return Outcome(error=f"the worker has {name} {own}, and this machine {versions[name]}; {remedy}")
    with tempfile.TemporaryDirectory(prefix="fe-pipeline-") as folder, _while_wanted() as worker:
        for name, content in files.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(content)
        outcome = worker.run(Task(_opened, (parcel, folder)), seconds)
    warnings = tuple(type(message)(message.replace(folder, "")) for message in outcome.warnings)
    return Outcome(outcome.value, warnings, outcome.error and outcome.error.replace(folder, ""))


@contextmanager
def _while_wanted() -> Iterator[Worker]:
    """This thread's process. It is killed if Dask cancels the task, as it does when its client leaves or is lost."""
    from distributed import get_worker

    host, worker, done = get_worker(), getattr(_OF_THREAD, "worker", None) or Worker(), threading.Event()
    task, cancelled = host.state.tasks[host.get_current_task()], threading.Event()

    def watch() -> None:
        while not done.wait(_WATCH_SECONDS):
            if task.state == "cancelled":
                cancelled.set()
                worker.close()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield worker
    finally:
        done.set()
        watcher.join()
        _OF_THREAD.worker = None if cancelled.is_set() else worker


def _opened(parcel: bytes, folder: str) -> Any:
    unpacker = _Unpacker(io.BytesIO(parcel))
    unpacker.folder = Path(folder)
    task = unpacker.load()
    with reading_copies(Path(folder)):
        return task.function(*task.arguments)
