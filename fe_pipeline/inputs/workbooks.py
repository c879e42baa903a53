"""The cells of a workbook as text, with per cent, errors and formulas that have no value spelt out."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse

from fe_pipeline.errors import InputError, warn
from fe_pipeline.isolation import call_apart

MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
UNCOMPUTED = "#FORMULA!"
"""Stands for a formula whose value was never stored."""
_MOST_UNPACKED, _LAST_ROW, _LAST_COLUMN, _MOST_CELLS = 2 << 30, 1 << 20, 1 << 14, 50_000_000
_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"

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
                return office_open(partial(_cells, data), b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml"))
            if "content.xml" in archive.namelist():
                with archive.open("content.xml") as content:
                    return open_document(content)
        return _binary(data, path)
    except Exception as error:  # The libraries have an error type for each layer of each format.
        raise InputError(f"cannot be read as a workbook ({error}); save it again as .xlsx or CSV", file=path) from error


def office_open(cells: Callable[[bool], Iterable[tuple[str, Any]]], awaits_calculation: bool) -> dict[str, Grid]:
    """From `cells(computed)`, each with its sheet's name; with `computed`, formulas give way to their stored values.

    A script that writes a formula stores no value, or stores 0 and asks for a calculation on opening.
    """
    grids: dict[str, Grid] = {}
    formulas = set()
    for name, cell in cells(False):
        if cell.value is not None:
            if cell.data_type == "f":
                formulas.add((name, cell.row, cell.column))
            row = grids.setdefault(name, {}).setdefault(cell.row, [])
            row += [""] * (cell.column - len(row))
            row[cell.column - 1] = _shown(cell)
    again = cells(True) if formulas else ()
    stored = [(name, cell) for name, cell in again if (name, cell.row, cell.column) in formulas]
    placeholders = awaits_calculation and not any(cell.value for _, cell in stored)
    for name, cell in stored:
        absent = placeholders or (cell.value is None and cell.data_type == "n")
        grids[name][cell.row][cell.column - 1] = UNCOMPUTED if absent else _shown(cell)
    return grids


def _cells(data: bytes, computed: bool) -> Iterator[tuple[str, Any]]:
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


def open_document(content: IO[bytes]) -> dict[str, Grid]:
    """From the `content.xml` of an .ods file, in which a row or a cell may stand for many alike."""
    grids: dict[str, Grid] = {}
    grid: Grid = {}
    line, count = 1, 0
    for _, element in iterparse(content):
        if element.tag == f"{_TABLE}table-row":
            row, repeats = _open_row(element), _repeats(element, "rows")
            if (count := count + len(row) * repeats) > _MOST_CELLS:
                raise InputError(f"it has more than {_MOST_CELLS:,} cells")
            grid.update(dict.fromkeys(range(line, line + repeats), row) if row else {})
            line += repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            grids[element.get(f"{_TABLE}name") or f"sheet {len(grids) + 1}"], grid, line = grid, {}, 1
    return grids


def _open_row(element: Element) -> list[str]:
    row: list[str] = []
    column = 0
    for cell in element:
        text, repeats = _open_cell(cell), _repeats(cell, "columns")
        if text and column + repeats > _LAST_COLUMN:
            raise InputError(f"it has more than {_LAST_COLUMN:,} columns")
        row += [""] * (column - len(row)) + [text] * repeats if text else []
        column += repeats
    return row


def _repeats(element: Element, way: str) -> int:
    text = element.get(f"{_TABLE}number-{way}-repeated", "1")
    if not (text.isdecimal() and len(text) < 10 and int(text)):
        raise InputError(f"{text[:20]!r} is not a number of {way}")
    return int(text)


def _open_cell(cell: Element) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    if cell.get(f"{_CALC}value-type") == "error":
        return "#VALUE!"
    if kind in ("float", "currency", "percentage"):
        try:
            value = float(cell.get(f"{_OFFICE}value", ""))
        except ValueError:
            return "#VALUE!"
        return _per_cent(value) if kind == "percentage" else _spelt(value)
    stated = cell.get(f"{_OFFICE}{kind}-value", "")
    if kind == "time" and (span := re.fullmatch(r"PT(\d{1,6})H(\d{1,6})M(\d{1,6}(?:\.\d+)?)S", stated)):
        return _spelt(timedelta(hours=int(span[1]), minutes=int(span[2]), seconds=float(span[3])))
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    text = stated or "\n".join("".join(paragraph.itertext()) for paragraph in cell.findall(f"{_TEXT}p"))
    return UNCOMPUTED if not (kind or text) and f"{_TABLE}formula" in cell.attrib else text


def _binary(data: bytes, path: Path) -> dict[str, Grid]:
    """Its reader lays out every cell up to the farthest, and aborts where that takes too much memory."""
    grids = call_apart(_values, data, seconds=600)
    warn(
        f"{path.name} is a binary workbook, in which an error such as #REF! is read as an empty cell, and a cell shown "
        "as 5 % as 0.05. Save it as .xlsx."
    )
    return grids


def _values(data: bytes) -> dict[str, Grid]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    return {
        name: {at: list(map(_spelt, row)) for at, row in enumerate(rows, 1) if row.count("") < len(row)}
        for name, rows in sheets.items()
    }


def _spelt(value: object) -> str:
    """A cell's value as text. A number is spelt so that its point cannot be taken for a thousands mark."""
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if not isinstance(value, float):
        return str(value)
    text = repr(value).removesuffix(".0")
    return f"{text}0" if text[-4:-3] == "." and text[-3:].isdigit() else text
