"""What the commands share: their common options, progress on standard error, and errors as an exit status."""

import logging
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from fe_pipeline.errors import OUT_OF_MEMORY, AnalysisError, AnalysisWarning, InputError
from fe_pipeline.printing import printable

CaseFile = Annotated[Path, typer.Argument(help="The case file (TOML).", show_default=False)]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in crack.length=80 or 'cracks[1].lengths=[50]'."),
]
INTERRUPTED = 130


class _Elapsed(logging.Formatter):
    def __init__(self) -> None:
        super().__init__()
        self.start = time.time()

    def format(self, record: logging.LogRecord) -> str:
        return printable(f"[{record.created - self.start:5.1f} s] {record.getMessage()}", sys.stderr.encoding)


def say(label: str, message: object) -> None:
    print(printable(f"{label}: {message}", sys.stderr.encoding), file=sys.stderr)


@contextmanager
def reporting(*, quiet: bool = True) -> Iterator[None]:
    """Warnings are not shown as they come: the results carry them, and the command prints those."""
    log, handler = logging.getLogger("fe_pipeline"), logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Elapsed())
    log.addHandler(handler)
    log.setLevel(logging.WARNING if quiet else logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AnalysisWarning)
            yield
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        raise
    except (InputError, AnalysisError, OSError, MemoryError) as error:
        say("error", OUT_OF_MEMORY if isinstance(error, MemoryError) else error)
        raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
    except KeyboardInterrupt:
        say("stopped", "interrupted; no result is left half-written")
        raise typer.Exit(INTERRUPTED) from None
    finally:
        log.removeHandler(handler)
