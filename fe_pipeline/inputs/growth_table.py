"""Reading measured crack length against cycles."""

import re
from pathlib import Path

import numpy as np

from fe_pipeline.errors import InputError, warn
from fe_pipeline.fatigue.growth import GrowthRecord
from fe_pipeline.inputs.cells import Row, Sheet, read_sheets
from fe_pipeline.inputs.header import find_header, missing_columns
from fe_pipeline.inputs.table_file import TableSource
from fe_pipeline.inputs.tables import Column, InputTable, find_columns
from fe_pipeline.units import Floats, Indices

_LENGTH = ("crack length", "a", "crack size")
_WHOLE, _HALF = ("2a",), ("half length", "half crack length")
_CYCLES = Column("cycles", aliases=("N", "cycle", "cycle count", "number of cycles"))
_SPECIMEN = Column("specimen", aliases=("test", "coupon", "sample"), holds="label", required=False, grouping=True)
_NUMBERED = re.compile(r"((?:cycle ?counts?|cycles?|N|specimen)[ _.#-]*\d+)\s*(?:[\[(].*)?", re.IGNORECASE)


def read_growth_records(path: TableSource, unit: str = "", halves: bool = False) -> list[GrowthRecord]:
    """Columns `length`, `cycles` and perhaps `specimen`; or `length`, `cycles 1`, `cycles 2` and so on.

    `unit` is that of the lengths, where the heading names none. With `halves` they are doubled.
    """
    sheets, path, factor = read_sheets(path), Path(path), 2.0 if halves else 1.0
    length = Column("length", "mm", _LENGTH + (_HALF if halves else _WHOLE), assumed=unit)
    names, header = _numbered(sheets)
    numbered = [Column(name) for name in names]
    file = sheets[0].file
    for cell in header.filled if numbered and not (file.columns or file.ignore) else ():
        if length.unit_in(cell) is None and not _NUMBERED.fullmatch(cell[:100]):
            message = f"the heading {cell!r} is not known; head each specimen's column as 'cycles 1', or remove it"
            raise InputError(message, file=path, line=header.line)
    columns = [length, *numbered] if numbered else [length, _CYCLES, _SPECIMEN]
    table = find_columns(sheets, columns)
    if table is None:
        other, *names = _WHOLE if halves else _HALF
        if any(find_header(sheet, [Column(other, None, tuple(names))]) for sheet in sheets):
            raise InputError(
                f"is headed {other!r}, which is not what the case says it measures; correct one", file=path
            )
        raise missing_columns(sheets, columns)
    table.require(table["length"] > 0, "length", "must be above zero; correct it")
    if (
        not halves
        and "2a" not in table.headings["length"]
        and (mention := table.mention(r"half[- ](?:crack.)?lengths?"))
    ):
        warn(
            f"{path.name} says {mention!r}, but its lengths were read as whole ones. Say in the case what it measures."
        )
    if numbered:
        return [_record(table, each.name, each.name, np.arange(len(table)), factor) for each in numbered]
    groups = table.groups("specimen").items()
    return [_record(table, str(1 if name is None else name), "cycles", rows, factor) for (name,), rows in groups]


def _numbered(sheets: list[Sheet]) -> tuple[list[str], Row]:
    """The row that names most specimens, with their headings if there are several."""
    rows = (row for sheet in sheets if sheet.is_wanted for row in sheet.head())
    named = (([match[1] for cell in row.cells if (match := _NUMBERED.fullmatch(cell[:100]))], row) for row in rows)
    names, row = max(named, key=lambda pair: len(pair[0]), default=([], Row(1, [])))
    return names if len(names) > 1 else [], row


def _record(table: InputTable, name: str, column: str, rows: Indices, factor: float) -> GrowthRecord:
    """In order of cycles. A reading at which the crack had not grown is passed over, so its cycles join the next."""
    rows = rows[np.argsort(table[column][rows], kind="stable")]
    lengths: Floats = table["length"][rows]
    cycles = table[column][rows]
    wrong = (np.diff(lengths) < 0) | (np.diff(cycles) == 0)
    if wrong.any() or cycles[0] < 0:
        line = int(table.lines[rows[wrong.argmax() + 1 if wrong.any() else 0]])
        message = f"in specimen {name!r} the length and the cycles do not rise together; check that reading"
        raise InputError(message, file=table.path, line=line, key=column)
    grown = np.r_[True, np.diff(lengths) > 0]
    if grown.sum() < 2:
        raise InputError(f"specimen {name!r} has only one length; add readings, or remove it", file=table.path)
    return GrowthRecord(name, factor * lengths[grown], cycles[grown])
