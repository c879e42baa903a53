"""Calling functions in a child process, for work that may abort or hang in place of raising an error.

The child is a fresh interpreter: forking is unsafe once a threaded solver has run, and `multiprocessing` would run the
user's script again. Only this module's own pipes are ever unpickled.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from typing import IO, Any, TypeVar

from fe_pipeline.errors import AnalysisError, FePipelineError

T = TypeVar("T")


class TimeLimitError(AnalysisError):
    """A call did not finish in its time."""


def call_apart(
    function: Callable[..., T], *arguments: Any, seconds: float, environment: Mapping[str, str] | None = None
) -> T:
    """One `ChildProcess.call`, in a process that ends with it."""
    with closing(ChildProcess(environment)) as child:
        return child.call(function, *arguments, seconds=seconds)


class ChildProcess:
    """Started by the first call, replaced if it crashes or hangs, and ended when its parent ends.

    `environment` adds to the parent's variables. With `own_session`, Ctrl-C is left for the parent to act on, and the
    child's own children are killed with it. One thread at a time may `call`, and any may `close`.
    """

    def __init__(self, environment: Mapping[str, str] | None = None, *, own_session: bool = False) -> None:
        self._environment, self._own_session = environment or {}, own_session and sys.platform != "win32"
        self._process: subprocess.Popen[bytes] | None = None
        self._lock, self._closed = threading.Lock(), False

    def call(self, function: Callable[..., T], *arguments: Any, seconds: float) -> T:
        """The function's result, or the product's error that it raised.

        Any other exception, or a crash, is an `AnalysisError`. Taking longer than `seconds` is a `TimeLimitError`.
        """
        request = pickle.dumps((function, arguments))
        with self._lock:
            if self._closed:
                raise AnalysisError("interrupted")
            if self._process is None or self._process.poll() is not None:
                self._start()
            process = self._process
        assert process and process.stdin and process.stdout
        late = threading.Event()

        def give_up() -> None:
            late.set()
            self._kill(process)

        timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), give_up)
        timer.daemon = True
        timer.start()
        try:
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            answer: tuple[T, FePipelineError | None] | None = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            answer = None
        finally:
            timer.cancel()
        timer.join()
        if answer is None or late.is_set():
            with self._lock:
                ending = self._end()
        if answer is None:
            raise TimeLimitError(f"it did not finish in {seconds:g} s") if late.is_set() else AnalysisError(ending)
        value, error = answer
        if error is not None:
            raise error
        return value

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._end()

    def _start(self) -> None:
        self._end()
        self._said: IO[bytes] = tempfile.TemporaryFile()  # noqa: SIM115  It lives as long as the process.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._said,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(each or "." for each in sys.path), **self._environment},
            start_new_session=self._own_session,
        )

    def _end(self) -> str:
        """Returns how the process ended."""
        process, self._process = self._process, None
        if process is None:
            return "interrupted"
        self._kill(process)
        status = process.wait()
        self._said.seek(max(0, self._said.seek(0, os.SEEK_END) - 2000))
        said = self._said.read().decode(errors="replace").strip().splitlines()
        for stream in (process.stdin, process.stdout, self._said):
            with suppress(OSError):
                stream.close()  # type: ignore[union-attr]
        if status == -9:
            return "its process was killed, perhaps for want of memory; use fewer jobs or a coarser mesh"
        cause = f"{signal.strsignal(-status)}, status {status}" if status < 0 else f"status {status}"
        return f"its process crashed ({cause})" + (f": {said[-1][-160:]}" if said else "")

    def _kill(self, process: subprocess.Popen[bytes]) -> None:
        with suppress(OSError):
            if not self._own_session:
                process.kill()
            elif process.returncode is None:
                os.killpg(process.pid, signal.SIGKILL)


def _serve() -> None:
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # Whatever a library prints must not mix with the answers.
    waiting: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, waiting), daemon=True).start()
    while True:
        answers.write(_answer(waiting.get()))
        answers.flush()


def _listen(requests: IO[bytes], waiting: queue.SimpleQueue[bytes]) -> None:
    """The pipe closes when the parent ends, however it does, and then so must any call."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            waiting.put(pickle.load(requests))
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(0)


def _answer(request: bytes) -> bytes:
    try:
        function, arguments = pickle.loads(request)
        return pickle.dumps((function(*arguments), None))
    except FePipelineError as error:
        return pickle.dumps((None, error))
    except Exception as error:  # One call's fault must not cost the others.
        frame = traceback.extract_tb(error.__traceback__)[-1]
        said = f"{type(error).__name__} in {frame.name}, line {frame.lineno}: {error}"
        return pickle.dumps((None, AnalysisError(said)))
