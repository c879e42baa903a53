"""Taking an output folder for one run. The lock is the system's, so it ends with its process, however that ends."""

import errno
import logging
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO

from fe_pipeline.errors import InputError
from fe_pipeline.folders.listing import LISTING
from fe_pipeline.folders.moves import clear_up

_LOCK = ".fe-pipeline-lock"
_HELD: ContextVar[tuple[Path, ...]] = ContextVar("held", default=())


def check_output_folder(folder: Path) -> None:
    """Find out before an analysis that its results can be kept: the folder is new, empty, or holds earlier results."""
    _check_writable(folder)
    if folder.exists() and not (folder / LISTING).exists():
        others = sorted(path.name for path in folder.iterdir() if not path.name.startswith("."))
        if others:
            raise InputError(
                f"holds {others[0]!r}, which is no result of ours; name a new or empty folder with --out", file=folder
            )


@contextmanager
def claimed(folder: Path, *, wait: bool) -> Iterator[None]:
    """Make the folder, keep other runs out of it for a block, and clear up after any that were killed.

    While another has it, `wait`, or else raise `InputError`. A folder that is made and stays empty is removed.
    """
    if folder.resolve() in _HELD.get():
        yield
        return
    _check_writable(folder)
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    lock = _locked(folder / _LOCK)
    if not (lock or wait):
        raise InputError("another run is writing here; wait for it, or name another folder with --out", file=folder)
    if not lock:
        logging.getLogger(__name__).warning("Waiting for another run, which is writing to %s", folder)
    while not lock:
        time.sleep(0.2)
        lock = _locked(folder / _LOCK)
    token = _HELD.set((*_HELD.get(), folder.resolve()))
    try:
        clear_up(folder)
        yield
    finally:
        _HELD.reset(token)
        with suppress(OSError), lock:
            if sys.platform == "win32":  # It removes no file that is open, be it by the next run.
                lock.close()
            (folder / _LOCK).unlink()
            lock.close()
            for path in made:
                path.rmdir()


def _check_writable(folder: Path) -> None:
    nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError("is not a folder that can be written; name another with --out", file=nearest)


def _locked(path: Path) -> IO[bytes] | None:
    """The open file, or None if another has locked it. A file system that has no locks is used without one."""
    while True:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("ab")
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno not in (errno.EAGAIN, errno.EACCES):
                return file
            file.close()
            return None
        with suppress(FileNotFoundError):  # Its last holder may have removed it since it was opened.
            if os.path.samestat(os.fstat(file.fileno()), path.stat()):
                return file
        file.close()
