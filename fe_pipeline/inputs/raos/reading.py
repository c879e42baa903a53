"""Reading an RAO file of any kind."""

from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field

from fe_pipeline.errors import InputError
from fe_pipeline.inputs.account import Account, refuse_choices
from fe_pipeline.inputs.raos.aqwa import read_aqwa
from fe_pipeline.inputs.raos.entries import RaoEntry
from fe_pipeline.inputs.raos.orcaflex import read_orcaflex
from fe_pipeline.inputs.raos.table import TableConventions, read_rao_table
from fe_pipeline.inputs.raos.veres import read_veres
from fe_pipeline.inputs.raos.wamit import FirstColumn, read_wamit
from fe_pipeline.inputs.table_file import TableFile, TableSource, table_file
from fe_pipeline.inputs.tables import placing
from fe_pipeline.inputs.text import read_text
from fe_pipeline.readings import Preview, ReadColumn
from fe_pipeline.units import PositiveLength

_SUFFIXES = {".4": "wamit", ".lis": "aqwa", ".re1": "veres", ".yml": "orcaflex", ".yaml": "orcaflex"}
_UNUSED = {
    "wamit": "any rows at zero or infinite frequency",
    "aqwa": "the listing's other tables",
    "veres": "the ship's particulars, sinkage and trim",
    "orcaflex": "the rest of the model, and any rows at infinite frequency",
}


class RaoFormat(TableConventions):
    """How RAO files are read. `format` follows from a file's suffix unless given; `length_scale` is WAMIT's ULEN."""

    format: Literal["table", "wamit", "aqwa", "veres", "orcaflex"] | None = None
    length_scale: PositiveLength | None = None
    first_column: FirstColumn | None = Field(
        default=None, description="What a WAMIT file is listed by; the period unless told"
    )

    def format_of(self, path: Path | TableFile) -> str:
        return self.format or _SUFFIXES.get(Path(path).suffix.lower(), "table")


def read_raos(path: TableSource, options: RaoFormat | None = None, name: str | None = None) -> list[RaoEntry]:
    """Every curve of a file, converted to the product's conventions. `name` is the load of a table that names none."""
    file, path, options = table_file(path), Path(path), options or RaoFormat()
    with placing(path, None):
        kind = options.format_of(path)
        if kind == "table":
            return read_rao_table(file, options, name)
        if name:
            raise InputError(f"names its own loads, so it cannot be given as {name!r}; list it without a name")
        refuse_choices(file, f"a file of the format {kind!r}")
        if file.sheet is not None:
            raise InputError("has no sheets; remove the key", key="sheet")
        text = read_text(path)
        readers = {"aqwa": read_aqwa, "veres": read_veres, "orcaflex": read_orcaflex}
        entries = (
            read_wamit(text, options.length_scale, options.first_column) if kind == "wamit" else readers[kind](text)
        )
        if not entries:
            raise InputError(f"holds no RAOs in the format {kind!r}; check the file, or set 'format'")
    _record(file, kind, entries)
    return entries


def _record(file: TableFile, kind: str, entries: list[RaoEntry]) -> None:
    """In the product's own units and headings, as such a file has no headings of columns."""
    curves = [entry.curve for entry in entries]
    columns = [
        ReadColumn.of("frequency", "", "rad/s", np.concatenate([curve.frequencies for curve in curves])),
        ReadColumn.of("heading", "", "deg", np.array([curve.heading % 360 for curve in curves])),
        ReadColumn.of("speed", "", "m/s", np.array([curve.speed or 0.0 for curve in curves]) / 1000),
    ]
    for load, unit in {entry.load: entry.unit for entry in entries}.items():
        sizes = np.abs(np.concatenate([entry.curve.values for entry in entries if entry.load == load]))
        columns.append(ReadColumn.of(load, "", f"{unit} per m", sizes))
    shown = [entry for entry in entries if entry.load.startswith("heave")] or entries[:1]
    points = np.concatenate([[entry.curve.frequencies, np.abs(entry.curve.values)] for entry in shown], axis=1)
    preview = Preview.thinned("points", ("frequency [rad/s]", f"{shown[0].load} [{shown[0].unit} per m]"), *points)
    account = Account(file)
    account.leave(_UNUSED[kind], doubtful=False)
    account.close(f"{len(entries)} curves in the format {kind!r}", columns, preview)
