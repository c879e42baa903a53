"""Each parser of our own, as a call on a file. Where a library parses the file, a quick stand-in takes its place."""

import io
import json
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cache, lru_cache, partial
from pathlib import Path
from types import SimpleNamespace
from xml.etree.ElementTree import ParseError

import numpy as np

from fe_pipeline import Material, inputs
from fe_pipeline.fem import read_calculix_displacements
from fe_pipeline.folders.listing import LISTING, listed
from fe_pipeline.inputs import cells, workbooks
from fe_pipeline.inputs.case_file import read_toml
from fe_pipeline.inputs.decks import MeshSetup, mesh_file, read_deck, read_displacements, read_mesh
from fe_pipeline.inputs.decks.mesh_formats import check_mesh
from fe_pipeline.inputs.headings import in_unit
from fe_pipeline.inputs.raos.orcaflex import raos_of_model
from fe_pipeline.inputs.section_table import read_frame_types
from fe_pipeline.inputs.settings import parse_setting, with_value
from fe_pipeline.inputs.stamps import elapsed
from fe_pipeline.meshing.msh import FileMesh
from fe_pipeline.units import quantity

_SPACES = 'xmlns:c="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0" ' + " ".join(
    f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for short, name in zip("otx", ("office", "table", "text"), strict=True)
)


class NotOurs(Exception):
    """The library refused the input, so it does not count."""


def _text(path: Path) -> str:
    return path.read_bytes().decode("utf-8", "replace")


@cache
def _deck(folder: Path):
    grids = "GRID,1,,0.,0.,0.\nGRID,2,,1.,0.,0.,1\nGRID,3,,2.,0.,0.\nCORD2C,1,,0.,0.,0.,0.,0.,1.\n,1.\n"
    (folder / "deck.bdf").write_text(f"CEND\nLOAD=1\nBEGIN BULK\n{grids}CELAS2,1,1.,1,1\nFORCE,1,1,,1.,1.\nENDDATA\n")
    return read_deck(folder / "deck.bdf")


def _displacements(path: Path) -> object:
    deck = _deck(path.parent)
    return read_displacements(path, deck.model, deck.load_cases[0])


def _hawc2(path: Path) -> object:
    """The text of the .dat file follows that of the .sel, after an @. A binary one has its first 12 bytes."""
    described, _, samples = path.read_bytes().partition(b"@")
    path.write_bytes(described)
    path.with_suffix(".dat").write_bytes(samples[:12] if b"BINARY" in described else samples)
    return inputs.read_history(path)


def _setting(path: Path) -> object:
    return with_value({"crack": {"length": 1}, "cracks": [{"lengths": [1, 2]}]}, *parse_setting(_text(path)))


def _listing(path: Path) -> object:
    path.rename(path.parent / LISTING)
    return listed(path.parent)


def _orcaflex(path: Path) -> object:
    """JSON, with its numbers kept as text, gives the same strings, lists and dictionaries as YAML does."""
    try:
        model = json.loads(path.read_bytes(), parse_int=str, parse_float=str, parse_constant=str)
    except (ValueError, RecursionError) as error:
        raise NotOurs from error
    return raos_of_model(model)


def _open_document(path: Path) -> object:
    """A line is a row: how often it is repeated, and then its cells, each as its type, value and repeats."""

    def cell(kind: str = "", value: str = "", repeats: str = "1", *_: str) -> str:
        name = {"time": "time-value", "date": "date-value", "string": "string-value"}.get(kind, "value")
        typed = {"formula": 't:formula="1"', "error": 'c:value-type="error"'}.get(kind, f'o:value-type="{kind}"')
        text = f"<x:p>{value}<x:s/></x:p>" * bool(value)
        return f'<t:table-cell {typed} o:{name}="{value}" t:number-columns-repeated="{repeats}">{text}</t:table-cell>'

    rows = "".join(
        f'<t:table-row t:number-rows-repeated="{repeats}">{"".join(cell(*each.split()) for each in own)}</t:table-row>'
        for repeats, *own in (line.split(",") for line in _text(path).splitlines())
    )
    try:
        return workbooks.open_document(io.BytesIO(f"<t:table {_SPACES}>{rows}</t:table>".encode()))
    except ParseError as error:
        raise NotOurs from error


@lru_cache(maxsize=4096)
def _cell(text: str, row: int, column: int, computed: bool) -> SimpleNamespace:
    """As openpyxl gives it. "=5" is a formula that gave 5, "5@0%" has a format, and "5h" is a duration."""
    text, _, style = text.partition("@")
    value: object = text.removeprefix("=") or None
    kind = "n" if value is None else "e" if text.removeprefix("=")[0] == "#" else "s"
    makers = (
        ("n", int),
        ("n", float),
        ("d", datetime.fromisoformat),
        ("b", {"TRUE": True, "FALSE": False}.__getitem__),
    )
    for own, make in (*makers, ("d", lambda hours: timedelta(hours=float(hours.removesuffix("h"))))) if value else ():
        with suppress(ValueError, KeyError, OverflowError):
            value, kind = make(value), own
            break
    if text[:1] == "=" and not computed:
        value, kind = text, "f"
    return SimpleNamespace(value=value, data_type=kind, row=row, column=column, number_format=style or "General")


def _workbook(read: Callable[[Path], object], path: Path) -> object:
    """Sheets are parted by &, and cells by commas."""
    text = _text(path)

    def every(computed: bool):
        for name, sheet in enumerate(text.split("&")):
            for row, line in enumerate(sheet.split("\n"), 1):
                for column, cell in enumerate(line.split(","), 1):
                    yield f"sheet {name}", _cell(cell, row, column, computed)

    reader, cells.read_bytes = cells.read_bytes, lambda *_: workbooks.MARKS[0]
    cells.read_workbook = lambda *_: workbooks.office_open(every, len(text) % 2 == 1)
    try:
        return read(path)
    finally:
        cells.read_bytes, cells.read_workbook = reader, workbooks.read_workbook


@cache
def _setup(way: int) -> MeshSetup:
    place = ({"group": "1"}, {"box": ((0, -1, -1), (0, 9, 9))})[way % 2]
    load = ({"pressure": 1.0, "group": "1"}, {"force": (1, 0, 0), "group": "2"})[way % 2]
    thickness = (None, 1.0, {"1": 1.0})[way % 3]
    material = Material(youngs_modulus=2e5)
    return MeshSetup.parse({"material": material, "thickness": thickness, "supports": [place], "loads": [load]})


def _mesh(path: Path) -> object:
    """A line is a point, or a cell's type, group, thickness and nodes."""
    rows = [line.split() for line in _text(path).splitlines()]
    try:
        points, others = [row[1:] for row in rows if row[0] == "point"], [row for row in rows if row[0] != "point"]
        mesh = FileMesh(np.array(points, float).reshape(len(points), 3), [], [row[0] for row in others])
        mesh.cells = [tuple(map(int, row[3:])) for row in others]
        mesh.arrays["part"] = np.array([row[1] for row in others], int)
        mesh.arrays["thickness"] = np.array([row[2] for row in others], float)
    except (ValueError, IndexError, OverflowError) as error:
        raise NotOurs from error
    check_mesh(mesh, path)
    opener, mesh_file.open_mesh = mesh_file.open_mesh, lambda _: mesh
    try:
        return read_mesh(path, _setup(len(rows) % 6))
    finally:
        mesh_file.open_mesh = opener


def _quantity(path: Path) -> object:
    """The unit that is wanted, and then the quantity."""
    wanted, _, text = _text(path).partition(" ")
    return quantity(text, wanted)


def _heading_unit(path: Path) -> object:
    wanted, _, text = _text(path).partition(" ")
    return in_unit(1.0, text, wanted)


def _stamps(form: str, path: Path) -> object:
    texts = _text(path).rstrip("\n").split("\n")
    return elapsed(texts, range(1, len(texts) + 1), form)


_WAMIT = inputs.RaoFormat(length_scale="1 m")
_TABLES: dict[str, Callable[[Path], object]] = {
    "moments": inputs.read_moment_exceedance,
    "weights": inputs.read_weight_curves,
    "histogram": inputs.read_histogram,
    "spectrum": inputs.read_stress_spectrum,
    "tests": inputs.read_fatigue_tests,
    "growth": inputs.read_growth_records,
    "raos": inputs.read_raos,
    "scatter": inputs.read_scatter,
    "speeds": partial(inputs.read_profile_table, quantity="speed"),
    "headings": partial(inputs.read_profile_table, quantity="heading"),
    "components": read_frame_types,
    "displacements": _displacements,
    "history": inputs.read_history,
    "joined": partial(inputs.read_history, join_gaps=True),
}
READERS: dict[str, tuple[str, Callable[[Path], object]]] = {
    **{name: (".csv", read) for name, read in _TABLES.items()},
    "cells": (".xlsx", partial(_workbook, lambda path: [list(sheet.rows()) for sheet in cells.read_sheets(path)])),
    **{f"{name}_cells": (".xlsx", partial(_workbook, read)) for name, read in _TABLES.items()},
    "ods": (".txt", _open_document),
    "hawc2": (".sel", _hawc2),
    "stamps": (".txt", partial(_stamps, "")),
    "month_first": (".txt", partial(_stamps, "mdy")),
    "quantity": (".txt", _quantity),
    "heading_unit": (".txt", _heading_unit),
    "case": (".toml", read_toml),
    "setting": (".txt", _setting),
    "nastran": (".bdf", read_deck),
    "abaqus": (".inp", partial(read_deck, dialect="abaqus")),
    "calculix": (".inp", partial(read_deck, dialect="calculix")),
    "either": (".inp", read_deck),
    "mesh": (".vtu", _mesh),
    "f06": (".f06", _displacements),
    "ccx": (".dat", read_calculix_displacements),
    "wamit": (".4", partial(inputs.read_raos, options=_WAMIT)),
    "aqwa": (".lis", inputs.read_raos),
    "veres": (".re1", inputs.read_raos),
    "orcaflex": (".yml", _orcaflex),
    "listing": (".txt", _listing),
}
"""By the name that a sample goes under, the suffix of its file and the call that reads it."""
