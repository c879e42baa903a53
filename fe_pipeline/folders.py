"""Output folders. One that we write holds a list of our files, so that nothing else in it is ever touched."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fe_pipeline.errors import InputError
from fe_pipeline.storage import atomic

LISTING = ".fe-pipeline-files"
RESULTS = "results.json"
FORMAT = 2
"""Of `results.json`. Format 2 only adds fields to format 1, so what reads it takes those as optional."""
_STAGING = ".fe-pipeline-partial-"


def check_output_folder(folder: Path) -> None:
    """Find out before an analysis that its results can be kept: the folder is new, empty, or holds earlier results."""
    nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError("is not a folder that can be written; name another with --out", file=nearest)
    if folder.exists() and not (folder / LISTING).exists():
        others = sorted(path.name for path in folder.iterdir() if not path.name.startswith("."))
        if others:
            raise InputError(
                f"holds {others[0]!r}, which is no result of ours; name a new or empty folder with --out", file=folder
            )


@contextmanager
def staged(folder: Path, *, fresh: bool) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` once all are written. With `fresh`, our earlier files go.

    `results.json` is the first to go and the last to come, so where it stands, the files beside it are its own.
    """
    folder.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=_STAGING, dir=folder))
    try:
        yield scratch
        new = {path.relative_to(scratch).as_posix() for path in scratch.rglob("*") if path.is_file()}
        old = _listed(folder)
        for name in sorted(new - old):
            if (folder / name).exists():
                raise InputError(
                    "is no result of ours, and would be overwritten; name another folder", file=folder / name
                )
        _list(folder, old | new)
        for name in sorted(old if fresh else (), key=lambda each: each != RESULTS):
            (folder / name).unlink(missing_ok=True)
        for name in sorted(new, key=lambda each: each == RESULTS):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / name).replace(folder / name)
        _list(folder, new if fresh else old | new)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _listed(folder: Path) -> set[str]:
    """A name that leads out of the folder is not ours, whoever listed it."""
    listing = folder / LISTING
    names = listing.read_text(encoding="utf-8", errors="replace").splitlines() if listing.exists() else []
    return {name for name in names if name and folder.resolve() in (folder / name).resolve().parents}


def _list(folder: Path, names: set[str]) -> None:
    with atomic(folder / LISTING) as scratch:
        scratch.write_text("".join(f"{name}\n" for name in sorted(names)), encoding="utf-8")
