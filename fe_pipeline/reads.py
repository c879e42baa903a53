"""Which bytes a run has read. A file may be saved at any time, so the cache and the report go by these."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path, PureWindowsPath

from fe_pipeline.errors import AnalysisError

Checksums = Mapping[Path, str]
"""The SHA-256 of each file, by its absolute path."""

UNREADABLE = "unreadable"
_RECORDS: ContextVar[tuple[dict[Path, str], ...]] = ContextVar("records", default=())
_COPIES: ContextVar[Path | None] = ContextVar("copies", default=None)


@contextmanager
def recording_reads(known: Checksums | None = None) -> Iterator[Checksums]:
    """The files that a block reads, in a table that fills as it goes. It starts with those that are `known`.

    Inside the block a file keeps its first checksum, and reading other bytes from it is an `AnalysisError`.
    """
    record: dict[Path, str] = {}
    token = _RECORDS.set((*_RECORDS.get(), record))
    try:
        for path, digest in (known or {}).items():
            _note(path, digest)
        yield record
    finally:
        _RECORDS.reset(token)


def read_input(path: Path) -> bytes:
    """The one way to read a user's file. Raises `OSError` as `Path.read_bytes` does."""
    data = path.read_bytes()
    if _RECORDS.get():
        _require(path, hashlib.sha256(data).hexdigest())
    return data


def confirm_unchanged(path: Path) -> None:
    """For a file that is mapped, and not read whole: call this before and after taking anything from it."""
    if _RECORDS.get():
        _require(path, checksum_on_disk(path))


def _require(path: Path, digest: str) -> None:
    if _note(path, digest) != {digest}:
        raise AnalysisError(f"{path.name} was saved during the run, which would mix its two states; run again")


def checksum(path: Path) -> str:
    """Of the bytes that were read, or else of those on the disk, which are then the only ones that may be read."""
    known = (record.get(path.absolute()) for record in reversed(_RECORDS.get()))
    digest = next(filter(None, known), None) or checksum_on_disk(path)
    _note(path, digest)
    return digest


def checksum_on_disk(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return UNREADABLE


@contextmanager
def reading_copies(folder: Path) -> Iterator[None]:
    """For a block that runs on another machine, where `folder` holds each file under its `portable` name."""
    token = _COPIES.set(folder)
    try:
        yield
    finally:
        _COPIES.reset(token)


def portable(path: Path) -> str:
    """An absolute path as a relative one, so that files keep their places among each other."""
    return "/".join(Path(os.path.normpath(path.absolute())).parts[1:])


def named_path(name: str) -> Path:
    """The path that one file gives for another, with either slash. Among copies, an absolute one is the copy's."""
    path, copies = PureWindowsPath(name), _COPIES.get()
    return copies.joinpath(*path.parts[1:]) if copies and path.root else Path(name.replace("\\", "/"))


def _note(path: Path, digest: str) -> set[str]:
    """Returns the checksums that the open records have for it."""
    return {record.setdefault(path.absolute(), digest) for record in _RECORDS.get()}
