"""A process that runs one task after another, on one thread, and turns a crash or a hang into a failed task."""

from fe_pipeline.errors import FePipelineError
from fe_pipeline.execution.tasks import Outcome, Task
from fe_pipeline.isolation import ChildProcess, TimeLimitError

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class Worker:
    """One thread at a time may `run` tasks, and any may `close` it."""

    def __init__(self) -> None:
        self._child = ChildProcess(_ONE_THREAD, own_session=True)

    def run(self, task: Task, seconds: float) -> Outcome:
        try:
            return self._child.call(Task.attempt, task, seconds=seconds)
        except TimeLimitError as error:
            return Outcome(error=f"{error}; raise the time limit")
        except FePipelineError as error:
            return Outcome(error=str(error))

    def close(self) -> None:
        self._child.close()
