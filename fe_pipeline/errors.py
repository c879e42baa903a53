"""The errors and the warning that the product gives."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Any

_PARTICULAR = re.compile(r"(?<!\w)'[^']*'(?!\w)|[^\s,;:()]*\d[^\s,;:()]*")
"""A quoted name, or a word that holds a digit."""
_MOST_MERGED = 12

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


class Omission(str):
    """The text of a warning that a crack, a load or a condition was left out. No verdict passes beside one."""


class Note(str):
    """The text of a warning that matters less than most, as where a result errs on the safe side."""


RANKS: tuple[type[str], ...] = (Omission, str, Note)
"""The types of a warning's text, the gravest first."""


def warn(message: str) -> None:
    """Warn, giving the value, the limit and the remedy. A run records its warnings in its results."""
    warnings.warn(AnalysisWarning(message), stacklevel=3)


def leave_out(message: str) -> None:
    """Warn that something on which the verdict depends was left out. What precedes a semicolon joins the verdict."""
    warnings.warn(AnalysisWarning(Omission(message)), stacklevel=3)


def note(message: str) -> None:
    """Warn of a lesser thing, which is listed last."""
    warnings.warn(AnalysisWarning(Note(message)), stacklevel=3)


def ranked(messages: Iterable[str]) -> tuple[str, ...]:
    """Each warning once, the gravest first. Three or more that differ only in their names and numbers become one."""
    alike: dict[tuple[type[str], str], list[str]] = {}
    for message in dict.fromkeys(sorted(messages, key=lambda each: RANKS.index(type(each)))):
        alike.setdefault((type(message), _PARTICULAR.sub("#", message)), []).append(message)
    return tuple(each for group in alike.values() for each in (group if len(group) < 3 else [_merged(group)]))


def _merged(messages: list[str]) -> str:
    first, *others = particulars = [_PARTICULAR.findall(each) for each in messages]
    varying = [number for number in range(len(first)) if len({each[number] for each in particulars}) > 1]
    listed = " | ".join(", ".join(each[number] for number in varying) for each in others[:_MOST_MERGED])
    more = f" | {len(others) - _MOST_MERGED} more" if len(others) > _MOST_MERGED else ""
    return type(messages[0])(f"{messages[0]} (likewise for {listed}{more})")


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
                return
            text: Any = message.args[0] if isinstance(message, Warning) and message.args else message
            text = text if type(text) in RANKS else str(text)
            if text not in found:
                found.append(text)
            elif isinstance(text, Omission):
                found[found.index(text)] = text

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
