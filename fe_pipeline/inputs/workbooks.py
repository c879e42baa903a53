"""The cells of a workbook as text, with per cent, errors and formulas that have no value spelt out."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

from fe_pipeline.errors import InputError, warn

MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
UNCOMPUTED = "#FORMULA!"
"""Stands for a formula whose value was never stored."""
_MOST_UNPACKED, _LAST_ROW = 2 << 30, 1 << 20

Grid = dict[int, list[str]]
"""The rows that hold anything, by their numbers from 1."""


def read_workbook(data: bytes, path: Path) -> dict[str, Grid]:
    """The worksheets by name."""
    try:
        if not data.startswith(MARKS[0]):
            return _binary(data, path)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(each.file_size for each in archive.infolist()) > _MOST_UNPACKED:
                raise ValueError(f"it unpacks to more than {_MOST_UNPACKED >> 30} GiB")
            if "xl/workbook.xml" in archive.namelist():
                return _office_open(data, b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml"))
            if "content.xml" in archive.namelist():
                return _values(_open_document(archive))
        return _binary(data, path)
    except Exception as error:  # The libraries have an error type for each layer of each format.
        raise InputError(f"cannot be read as a workbook ({error}); save it again as .xlsx or CSV", file=path) from error


def _office_open(data: bytes, awaits_calculation: bool) -> dict[str, Grid]:
    """A script that writes a formula stores no value, or stores 0 and asks for a calculation on opening."""
    grids: dict[str, Grid] = {}
    formulas = set()
    for name, cell in _cells(data, computed=False):
        if cell.data_type == "f":
            formulas.add((name, cell.row, cell.column))
        if cell.value is not None:
            row = grids.setdefault(name, {}).setdefault(cell.row, [])
            row += [""] * (cell.column - len(row))
            row[cell.column - 1] = _shown(cell)
    cells = _cells(data, computed=True) if formulas else ()
    stored = [(name, cell) for name, cell in cells if (name, cell.row, cell.column) in formulas]
    placeholders = awaits_calculation and not any(cell.value for _, cell in stored)
    for name, cell in stored:
        absent = placeholders or (cell.value is None and cell.data_type == "n")
        grids[name][cell.row][cell.column - 1] = UNCOMPUTED if absent else _shown(cell)
    return grids


def _cells(data: bytes, *, computed: bool) -> Iterator[tuple[str, Any]]:
    from openpyxl import load_workbook
    from openpyxl.cell.read_only import EMPTY_CELL

    with warnings.catch_warnings(action="ignore", category=UserWarning):  # Of styles and extensions, not of values.
        for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=computed, keep_links=False).worksheets:
            sheet.reset_dimensions()
            for _, row in zip(range(_LAST_ROW), sheet.iter_rows(), strict=False):
                yield from ((sheet.title, cell) for cell in row if cell is not EMPTY_CELL)


def _shown(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "n" and value is not None and "%" in (style := cell.number_format):  # noqa: SIM102
        if "%" in re.sub(r'"[^"]*"|[\\_*].', "", style):  # A quoted sign is only a caption.
            return _per_cent(value)
    return "" if value is None else _spelt(value)


def _per_cent(share: float) -> str:
    return f"{_spelt(float(f'{100 * share:.15g}'))} %"


def _open_document(archive: zipfile.ZipFile) -> bytes:
    """The same file with its per cent and its errors as text, which the reader of values would lose."""

    def as_text(cell: re.Match[str]) -> str:
        tag, value = cell[0], re.search(r'office:value="([^"]*)"', cell[0])
        if 'office:value-type="percentage"' in tag and value:
            text = _per_cent(float(value[1]))
        elif 'calcext:value-type="error"' in tag:
            text = "#VALUE!"
        elif "table:formula=" in tag and "office:value-type" not in tag and tag.endswith("/>"):
            text = UNCOMPUTED
        else:
            return tag
        kept = re.sub(
            r'\s(?:office:(?:value-type|string-value|value)|table:formula|calcext:value-type)="[^"]*"', "", tag
        )
        return re.sub(r"\s*/?>$", lambda end: f' office:value-type="string" office:string-value="{text}"{end[0]}', kept)

    content = re.sub(r"<table:table-cell\s[^<>]*>", as_text, archive.read("content.xml").decode())
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as changed:
        for name in dict.fromkeys(archive.namelist()):
            changed.writestr(name, content if name == "content.xml" else archive.read(name))
    return copy.getvalue()


def _binary(data: bytes, path: Path) -> dict[str, Grid]:
    grids = _values(data)
    warn(
        f"{path.name} is a binary workbook, in which an error such as #REF! is read as an empty cell, and a cell shown "
        "as 5 % as 0.05. Save it as .xlsx."
    )
    return grids


def _values(data: bytes) -> dict[str, Grid]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    return {name: {at: list(map(_spelt, row)) for at, row in enumerate(rows, 1)} for name, rows in sheets.items()}


def _spelt(value: object) -> str:
    """A cell's value as text. A number is spelt so that its point cannot be taken for a thousands mark."""
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if not isinstance(value, float):
        return str(value)
    text = repr(value).removesuffix(".0")
    return f"{text}0" if re.search(r"\.\d{3}$", text) else text
