"""A piece of work that can be sent to another process, and what comes back."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fe_pipeline.errors import OUT_OF_MEMORY, AnalysisError, FePipelineError, collecting_warnings, warn
from fe_pipeline.reads import Checksums, recording_reads


@dataclass(frozen=True)
class Outcome:
    """A `value` or else an `error`, and the analysis warnings given on the way."""

    value: Any = None
    warnings: tuple[str, ...] = ()
    error: str | None = None

    def unwrap(self) -> Any:
        """Give the warnings here, then return the value or raise the error."""
        for message in self.warnings:
            warn(message)
        if self.error is not None:
            raise AnalysisError(self.error)
        return self.value


@dataclass(frozen=True)
class Task:
    """A call of a function that a module defines. The `files` that it reads travel with it to a cluster.

    With `checksums`, one for each file, it fails if it finds other bytes in them.
    """

    function: Callable[..., Any]
    arguments: tuple[Any, ...] = ()
    files: tuple[Path, ...] = ()
    checksums: tuple[str, ...] = ()

    def reading(self) -> AbstractContextManager[Checksums]:
        """A block in which its files count by their `checksums`."""
        return recording_reads(dict(zip(self.files, self.checksums, strict=False)))

    def attempt(self) -> Outcome:
        """In this process. An error that the product raises on purpose becomes the outcome."""
        with collecting_warnings() as found, self.reading():
            try:
                return Outcome(self.function(*self.arguments), tuple(found))
            except FePipelineError as error:
                return Outcome(None, tuple(found), str(error))
            except MemoryError:
                return Outcome(None, tuple(found), OUT_OF_MEMORY)
