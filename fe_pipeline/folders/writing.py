"""Putting a result into its folder, so that a whole one is given up only for another whole one."""

import logging
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from fe_pipeline.errors import InputError
from fe_pipeline.folders.claiming import claimed
from fe_pipeline.folders.listing import ADOPTED, LISTING, PARTIAL, RESULTS, holds_whole_result, listed, write_listing
from fe_pipeline.folders.moves import move_all, scratch_in
from fe_pipeline.reads import checksum_on_disk

KEPT = "kept"
"""The folder for a file of the user's whose name a new result needs."""


@dataclass
class Delivery:
    """A result on its way into `folder`. Its files, `written` with their checksums, are now in `place`.

    `inputs` are the files that it read. `notes` tell the user of files that are not where they would expect.
    """

    folder: Path
    place: Path
    inputs: Collection[Path]
    written: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @contextmanager
    def stage(self) -> Iterator[Path]:
        """An empty folder, whose files join the result once the block has written them all."""
        with scratch_in(self.folder) as scratch:
            (source := scratch / "new").mkdir()
            yield source
            files = (path for path in source.rglob("*") if path.is_file())
            new = {path.relative_to(source).as_posix(): checksum_on_disk(path) for path in files}
            self._replace(scratch, source, self.place, new, fresh=not self.written)
            self.written |= new

    def promote(self) -> None:
        """From its own place into that of the earlier result."""
        with scratch_in(self.folder) as scratch:
            self._replace(scratch, self.place, self.folder, self.written, fresh=True)
        left, self.place = self.place, self.folder
        if not listed(left):
            with suppress(OSError):
                (left / LISTING).unlink()
                left.rmdir()

    def _replace(self, scratch: Path, source: Path, target: Path, new: Mapping[str, str], *, fresh: bool) -> None:
        """With `fresh`, all our earlier files go.

        `results.json` is the first to go and the last to come, so where it stands, the files beside it are its own.
        """
        old, inputs = listed(target), {path.resolve() for path in self.inputs}
        for name in sorted(new.keys() - old.keys()):
            if (target / name).exists():
                message = "is no result of ours, and would be overwritten; move it, or name another folder"
                raise InputError(message, file=target / name)
        moves, notes = [], []
        for name in sorted(old.keys() if fresh else old.keys() & new.keys(), key=lambda each: (each != RESULTS, each)):
            path, written = target / name, old.pop(name)
            now, was_read = checksum_on_disk(path), path.resolve() in inputs
            why = "is an input of this run" if was_read else "was edited, or is an input of an earlier run"
            if now == new.get(name) or (now == written and not was_read):
                moves.append((path, scratch / "old" / name))
                old |= {name: ADOPTED} if was_read or written == ADOPTED else {}
            elif name in new:
                moves.append((path, _free_name(self.folder / KEPT / name)))
                notes.append(f"{path} {why}, and this result has a file of its name; it is kept as {moves[-1][1]}")
            else:
                old[name] = ADOPTED
                notes.append(f"{path} {why}, so it stays, though it is no part of this result")
        write_listing(scratch, dict(new) | old)
        moves += [(target / LISTING, scratch / "old" / LISTING)] * (target / LISTING).exists()
        moves += [(scratch / LISTING, target / LISTING)]
        moves += [(source / name, target / name) for name in sorted(new, key=lambda each: each == RESULTS)]
        move_all(scratch, moves)
        self.notes += notes


@contextmanager
def delivering(folder: Path, *, whole: bool, inputs: Collection[Path] = ()) -> Iterator[Delivery]:
    """For a block that writes one result, which is `whole` or else unfinished, and was computed from `inputs`.

    Beside an earlier result it is written in the folder `partial`. It takes the earlier one's place at the end, unless
    the block fails, or only the earlier one is whole.
    """
    with claimed(folder, wait=True):
        delivery = Delivery(folder, folder / PARTIAL if (folder / LISTING).exists() else folder, inputs)
        apart = f"the earlier result stays in {folder}, and what this run finished is in {delivery.place}"
        try:
            yield delivery
            if delivery.place != folder and (whole or not holds_whole_result(folder)):
                delivery.promote()
        except BaseException:
            for note in delivery.notes + [apart] * (delivery.place != folder and bool(delivery.written)):
                logging.getLogger(__name__).warning("%s", note)
            raise
        delivery.notes += [apart] * (delivery.place != folder)


def _free_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}-{number}") if number > 1 else path for number in count(1))
    return next(name for name in names if not name.exists())
