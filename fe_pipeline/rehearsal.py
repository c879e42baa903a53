"""Running an analysis as far as its first solve, so that `check` refuses by the same code as `run`."""

from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar

_BRIEF: ContextVar[bool | None] = ContextVar("brief", default=None)


class _Stop(BaseException):
    """Not an `Exception`, so that nothing takes it for a failure."""


def rehearse(analyse: Callable[[], object], *, brief: bool = False) -> None:
    """Call `analyse` until it would solve or, if `brief`, until it would do anything slow, such as meshing."""
    token = _BRIEF.set(brief)
    try:
        with suppress(_Stop):
            analyse()
    finally:
        _BRIEF.reset(token)


def before_solving() -> None:
    """Ends any rehearsal."""
    if _BRIEF.get() is not None:
        raise _Stop


def before_slow_work() -> None:
    """Ends a brief rehearsal."""
    if _BRIEF.get():
        raise _Stop
