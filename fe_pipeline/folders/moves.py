"""Moving many files, all or none. A journal lets the next run undo the moves of one that was killed."""

import json
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from fe_pipeline.folders.listing import is_inside
from fe_pipeline.storage import atomic

_SCRATCH = ".fe-pipeline-partial-"
_JOURNAL = "moves.json"


@contextmanager
def scratch_in(folder: Path) -> Iterator[Path]:
    """A hidden folder that lasts for a block. Moves that were begun from it and not finished are then undone."""
    scratch = Path(tempfile.mkdtemp(prefix=_SCRATCH, dir=folder))
    try:
        yield scratch
    finally:
        _remove(scratch)


def move_all(scratch: Path, moves: Sequence[tuple[Path, Path]]) -> None:
    """From and to places in the folder that holds `scratch`, in order. Each goes to a place that is free by then."""
    with atomic(scratch / _JOURNAL) as journal:
        names = [[path.relative_to(scratch.parent).as_posix() for path in move] for move in moves]
        journal.write_text(json.dumps(names), encoding="ascii")
    for source, target in moves:
        try:
            _move(source, target, scratch.parent)
        except OSError as error:
            remedy = "close any program that has it open, and run again"
            raise OSError(f"{source} cannot be moved ({error.strerror}); {remedy}") from error
    (scratch / _JOURNAL).unlink()


def clear_up(folder: Path) -> None:
    """After any runs that were killed. Only for one who holds the folder's lock."""
    for scratch in folder.glob(f"{_SCRATCH}*"):
        _remove(scratch)
    for path in folder.glob("." + "[0-9a-f]" * 32):
        path.unlink()


def _remove(scratch: Path) -> None:
    folder = scratch.parent
    try:
        moves = [(str(source), str(target)) for source, target in json.loads((scratch / _JOURNAL).read_bytes())]
    except (FileNotFoundError, NotADirectoryError, ValueError, TypeError):
        moves = []
    for source, target in reversed(moves):
        ours = is_inside(folder, source) and is_inside(folder, target)
        if ours and (folder / target).exists() and not (folder / source).exists():
            _move(folder / target, folder / source, folder)
    (scratch / _JOURNAL).unlink(missing_ok=True)
    shutil.rmtree(scratch, ignore_errors=True)


def _move(source: Path, target: Path, top: Path) -> None:
    """A folder below `top` that this empties goes too."""
    target.parent.mkdir(parents=True, exist_ok=True)
    source.rename(target)
    with suppress(OSError):
        for inner in source.relative_to(top).parents[:-1]:
            (top / inner).rmdir()
