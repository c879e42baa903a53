"""Reading a survey's thickness measurements."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationInfo

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.geometry.corrosion import Gauging
from fe_pipeline.inputs.table_file import TableFile, TableSource
from fe_pipeline.inputs.tables import Column, read_table

_GAUGED = ("gauged thickness", "measured thickness", "measured")
_COLUMNS = (
    Column("member", aliases=("plate", "structural member", "section"), holds="label", required=False, grouping=True),
    Column("part", holds="label", required=False),
    *(Column(axis, "mm", required=False) for axis in "xyz"),
    Column("gauged", "mm", _GAUGED, required=False),
    Column("loss", "mm", ("diminution", "wastage"), required=False, instead_of="gauged"),
)
_PARTS = {"plating": "plating", "plate": "plating", "web": "web", "flange": "flange", "face plate": "flange"}


def read_gaugings(path: TableSource) -> tuple[Gauging, ...]:
    """A row for each reading: the `gauged` thickness or the `loss`, with any `member`, `part`, `x`, `y` and `z`."""
    table = read_table(path, _COLUMNS)
    if "gauged" not in table and "loss" not in table:
        raise InputError("has no readings; head a column 'gauged [mm]' or 'loss [mm]'", file=table.path)
    if "gauged" in table:
        table.require(table["gauged"] > 0, "gauged", "must be above zero; correct it")
    parts = [str(each).lower() for each in table.labels.get("part", ["plating"] * len(table))]
    table.require(np.isin(parts, list(_PARTS)), "part", "write plating, or web or flange for a longitudinal")
    columns: dict[str, list[Any]] = {
        name.replace("gauged", "thickness"): values.tolist() for name, values in table.numbers.items()
    }
    columns["part"] = [_PARTS[each] for each in parts]
    if "member" in table:
        columns["member"] = [str(each) for each in table.labels["member"]]
    return tuple(Gauging.parse(dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True))


def with_gaugings(hull: Any, info: ValidationInfo) -> Any:
    """The data of a [hull] table, with the readings of each file of gaugings in the place of its name."""
    entries = hull.get("corrosion") if isinstance(hull, Mapping) else None
    if not isinstance(entries, list | tuple):
        return hull
    folder, read = (info.context or {}).get("folder"), []
    for number, entry in enumerate(entries, 1):
        given = entry.get("gaugings") if isinstance(entry, Mapping) else None
        if isinstance(given, str | Path | Mapping):
            with blaming(f"corrosion[{number}].gaugings"):
                file = TableFile.parse(given if isinstance(given, Mapping) else {"path": given}, folder)
                entry = {**entry, "gaugings": read_gaugings(file)}
        read.append(entry)
    return {**hull, "corrosion": read}
