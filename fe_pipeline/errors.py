"""The errors and the warning that the product gives."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path

OUT_OF_MEMORY = "the memory ran out; use a coarser mesh, shorter lists of values or fewer jobs"


class FePipelineError(Exception):
    """Base of every error raised on purpose."""


class InputError(FePipelineError, ValueError):
    """Input that cannot be used. The message says what is wrong and the remedy; `others` were found with it."""

    def __init__(
        self, message: str, *, file: Path | str | None = None, key: str | None = None, line: int | None = None
    ) -> None:
        super().__init__(message)
        self.message, self.file, self.key, self.line = message, file, key, line
        self.others: list[InputError] = []

    def __str__(self) -> str:
        place = [str(part) for part in (self.file, self.line and f"line {self.line}", self.key) if part]
        return ": ".join([*place, self.message])


class AnalysisError(FePipelineError, RuntimeError):
    """An analysis of valid input that could not be finished."""


class AnalysisWarning(UserWarning):
    """A result that needs the engineer's attention."""


def warn(message: str) -> None:
    """Warn, giving the value, the limit and the remedy. A run records its warnings in its results."""
    warnings.warn(message, AnalysisWarning, stacklevel=3)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Gather the distinct analysis warnings of a block, in a list that fills as they come."""
    found: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", AnalysisWarning)
        show = warnings.showwarning

        def record(message: Warning | str, category: type[Warning], *details: object, **named: object) -> None:
            if not issubclass(category, AnalysisWarning):
                show(message, category, *details, **named)  # type: ignore[arg-type]
            elif str(message) not in found:
                found.append(str(message))

        warnings.showwarning = record
        yield found


@contextmanager
def blaming(key: str | None = None, file: Path | str | None = None) -> Iterator[None]:
    """Place the input errors of a block: under `key`, and in `file`. One that names its own file is left alone."""
    try:
        yield
    except InputError as error:
        if error.file is None:
            error.file = file
            error.key = ".".join(part for part in (key, error.key) if part) or None
        raise


def suggest(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown word: the nearest known one, or else all of them."""
    choices = sorted(known)
    nearest = get_close_matches(word, choices, n=1)
    return f"did you mean {nearest[0]!r}?" if nearest else f"use one of {', '.join(choices)}"
