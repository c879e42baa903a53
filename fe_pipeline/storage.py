"""Writing files whole or not at all, and reading back what was stored."""

import csv
import json
import math
import os
import re
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.reads import read_input


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A scratch name with the same suffix, which takes the place of `path` once the block has written it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        yield scratch
        with scratch.open("r+b") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def plain(value: Any) -> Any:
    """Arrays and NumPy scalars as JSON's own types. JSON has no infinity or NaN, so they become null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Path):
        return value.name
    return None if isinstance(value, float) and not math.isfinite(value) else value


def write_json(path: Path, data: Mapping[str, Any]) -> None:
    with atomic(path) as scratch:
        scratch.write_text(json.dumps(plain(data), indent=1, ensure_ascii=True) + "\n", encoding="utf-8")


def read_json(path: Path, what: str, newest_format: int) -> dict[str, Any]:
    """A stored file whose `format` this release knows. `what` names its kind in the error."""
    try:
        data = json.loads(read_input(path).decode("utf-8-sig"))
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(f"cannot be read as {what} ({error}); name a file that was saved as one", file=path) from error
    if not isinstance(data, dict) or not isinstance(data.get("format"), int):
        raise InputError(f"has no format version, so it is not {what}; name a file that was saved as one", file=path)
    if data["format"] > newest_format:
        raise InputError(f"has format {data['format']}, from a newer release; upgrade fe-pipeline", file=path)
    return data


def write_csv(path: Path, rows: Iterable[Mapping[str, Any]]) -> None:
    """One line a row, under the keys of the rows."""
    table = [{csv_cell(key): csv_cell(value) for key, value in row.items()} for row in rows]
    with atomic(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in table for key in row)))
        writer.writeheader()
        writer.writerows(table)


def csv_cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula is marked as text."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value


def write_vtu(
    path: Path,
    points: np.ndarray,
    cells: Mapping[str, np.ndarray],
    at_points: Mapping[str, np.ndarray],
    in_cells: Mapping[str, np.ndarray],
) -> None:
    """`cells` goes by meshio's names, and each of `in_cells` runs through them in that order."""
    import meshio

    def escaped(name: str) -> str:
        """meshio writes a name into its XML as it stands."""
        return re.sub(r"""[<>&"]|[^ -~]""", lambda found: f"&#{max(ord(found[0]), 32)};", name)

    blocks = {name: nodes for name, nodes in cells.items() if len(nodes)}
    ends = np.cumsum([len(nodes) for nodes in blocks.values()])[:-1]
    point_data = {escaped(name): data for name, data in at_points.items()}
    cell_data = {escaped(name): np.split(data.astype(np.float32), ends) for name, data in in_cells.items()}
    with atomic(path) as scratch:
        meshio.write(scratch, meshio.Mesh(points, blocks, point_data, cell_data))


def file_name(text: str) -> str:
    """A user's name for something, as a file name that stays in its folder."""
    return re.sub(r"[^\w-]+", "_", text).strip("_-")[:60] or "unnamed"
