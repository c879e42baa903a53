"""The list of our files in an output folder, with their checksums. Nothing that is not on it is ever touched."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from fe_pipeline.reads import checksum_on_disk
from fe_pipeline.storage import atomic

LISTING = ".fe-pipeline-files"
RESULTS = "results.json"
FORMAT = 2
"""Of `results.json`. Format 2 only adds fields to format 1, so what reads it takes those as optional."""
PARTIAL = "partial"
"""The folder, inside an output folder, of a result that has not taken the place of the one there."""
ADOPTED = "adopted"
"""In place of the checksum of a file that we wrote, and that the user has since edited or used as an input."""


def listed(folder: Path) -> dict[str, str]:
    """Each name with its checksum as it was written. A name that leads out of the folder is not ours."""
    listing, found = folder / LISTING, {}
    for line in listing.read_text(encoding="utf-8", errors="replace").splitlines() if listing.exists() else ():
        entry = re.fullmatch(rf"([0-9a-f]{{64}}|{ADOPTED})  (.+)", line)
        name = entry[2] if entry else line
        if is_inside(folder, name) and os.path.isfile(path := folder / name):  # noqa: PTH113
            if entry:
                found[name] = entry[1]
            else:  # The first release listed names alone, after it had written their files.
                found[name] = ADOPTED if path.stat().st_mtime > listing.stat().st_mtime else checksum_on_disk(path)
    return found


def write_listing(folder: Path, entries: Mapping[str, str]) -> None:
    with atomic(folder / LISTING) as scratch:
        scratch.write_text("".join(f"{entries[name]}  {name}\n" for name in sorted(entries)), encoding="utf-8")


def is_inside(folder: Path, name: str) -> bool:
    return "\0" not in name and folder.resolve() in (folder / name).resolve().parents


def holds_whole_result(folder: Path) -> bool:
    if not (folder / RESULTS).is_file():
        return False
    with (folder / RESULTS).open("rb") as file:  # A sweep's may be larger than the memory.
        return not any(line.startswith(b' "unfinished":') for line in file)
