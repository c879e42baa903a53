"""RAOs from a plain table: one row for each frequency and heading."""

import re
from itertools import product
from typing import Literal

import numpy as np

from fe_pipeline.errors import InputError, warn
from fe_pipeline.inputs.cells import read_sheets
from fe_pipeline.inputs.header import missing_columns
from fe_pipeline.inputs.headings import converts, in_unit, tidy
from fe_pipeline.inputs.raos.entries import RaoEntry, curve
from fe_pipeline.inputs.table_file import TableSource
from fe_pipeline.inputs.tables import Column, InputTable, find_columns, placing
from fe_pipeline.loads.rao import STANDARD_LOADS, Complex
from fe_pipeline.model import Model
from fe_pipeline.units import Angle

_FREQUENCIES = (
    Column("frequency", "rad/s", ("wave frequency", "omega", "freq", "ω", "w"), fallbacks=("wave freq",)),
    Column("period", "s", ("wave period", "time period", "T"), assumed="s"),
)
_VALUES = (
    (
        Column("amplitude", None, ("amp", "ampl", "rao", "modulus", "magnitude")),
        Column("phase_lag", "deg", ("phase delay", "lag"), required=False, assumed="deg"),
        Column("phase_lead", "deg", ("lead",), required=False, assumed="deg"),
        Column("phase", "deg", ("phase angle",), required=False, assumed="deg"),
    ),
    (Column("real", None, ("re", "real part")), Column("imaginary", None, ("im", "imag", "imaginary part"))),
)
_KEYS = (
    Column(
        "heading", "deg", ("wave heading", "direction", "wave direction", "beta", "β"), "number", False, "deg", True
    ),
    Column("speed", "mm/s", ("ship speed", "forward speed", "velocity"), required=False, grouping=True),
    Column("condition", aliases=("loading condition", "load condition"), holds="label", required=False, grouping=True),
    Column("segment", holds="label", required=False, grouping=True),
    Column("load", aliases=("response",), holds="label", required=False, grouping=True),
    Column("unit", aliases=("units",), holds="label", required=False, grouping=True),
)
_ENCOUNTER = r"(?i)encounter|\benc\b|\b(?:w|ω|omega|f|t)_?e\b"
_BY_WAVE = "is of encounter; give the wave's own frequency or period, which the ship's speed does not change"
_UNNAMED = {
    "N*mm": "vertical", "N": "force", "MPa": "stress", "mm": "motion", "deg": "rotation", "mm/s**2": "acceleration",
    "MPa*mm**0.5": "K",
}  # fmt: skip
_SYNONYMS = {
    "vertical": "vertical_moment vertical_bending_moment vbm",
    "horizontal": "horizontal_moment horizontal_bending_moment hbm",
    "torsion": "torsional_moment torsion_moment",
    "vertical_shear": "vertical_shear_force vsf",
    "horizontal_shear": "horizontal_shear_force hsf",
}


class TableConventions(Model):
    """What a plain table's phases and headings mean: the headings of head sea and of a sea from starboard.

    `heading` is that of a table with no such column.
    """

    phase: Literal["lead", "lag"] | None = None
    head_sea: Literal[180, 0] = 180
    starboard_sea: Literal[90, 270] = 90
    heading: Angle | None = None


def read_rao_table(path: TableSource, conventions: TableConventions, name: str | None) -> list[RaoEntry]:
    table = _find(path)
    if ("heading" in table) == (conventions.heading is not None):
        raise InputError("needs either a column 'heading [deg]' or the key 'heading', and not both; give one")
    if name and "load" in table:
        raise InputError(f"names its own loads, so it cannot be given as {name!r}; list it without a name")
    if "period" in table:
        table.require(table["period"] > 1e-3, "period", "must be above zero; correct it")
    if "speed" in table:
        table.require(table["speed"] >= 0, "speed", "is negative; give the speed ahead")
    frequencies = table["frequency"] if "frequency" in table else 2 * np.pi / table["period"]
    values, phased = _values(table, conventions)
    _check_conventions(table, conventions)
    heading_unit = table.units["real" if "real" in table else "amplitude"]
    entries = []
    for rows in table.groups(*(column.name for column in _KEYS)).values():
        label = {key: column[rows[0]] for key, column in table.labels.items()}
        given = table["heading"][rows[0]] if "heading" in table else conventions.heading or 0.0
        turn = 1 if (conventions.starboard_sea - conventions.head_sea) % 360 == 270 else -1
        heading = 180 + turn * (given - conventions.head_sea)
        with placing(table.path, int(table.lines[rows[0]])):
            load, unit, scale = _meaning(str(label.get("load", name or "")), str(label.get("unit", heading_unit)))
            speed = float(table["speed"][rows[0]]) if "speed" in table else None
            found = curve(heading, frequencies[rows], scale * values[rows], speed)
        condition = str(label["condition"]) if "condition" in label else None
        entries.append(RaoEntry(load, unit, found, condition, label.get("segment"), phased))
    return entries


def standard_name(name: str) -> str:
    """The standard name of a load, as "vertical" is of "VBM". Any other name is kept."""
    word = re.sub(r"\W+", "_", name.lower())
    return next((load for load in STANDARD_LOADS if word in (load, *_SYNONYMS.get(load, "").split())), tidy(name))


def _find(path: TableSource) -> InputTable:
    sheets = read_sheets(path)
    for values, frequency in product(_VALUES, _FREQUENCIES):
        if table := find_columns(sheets, (frequency, *values, *_KEYS)):
            _check_words(table, table.headings[frequency.name], frequency.name in sheets[0].file.columns)
            return table
    for row in (row for sheet in sheets for row in sheet.head() if len(row.filled) > 1):
        if heading := next((cell for cell in row.cells if re.search(_ENCOUNTER, cell[:100])), None):
            raise InputError(f"{heading[:60]!r} {_BY_WAVE}", line=row.line)
    raise missing_columns(sheets, (_FREQUENCIES[0], *_VALUES[0], *_KEYS), (*_FREQUENCIES, *_VALUES[1]))


def _check_words(table: InputTable, frequency: str, is_chosen: bool) -> None:
    """A table by frequency of encounter, or per wave height, has the same shape as a right one."""
    if re.search(_ENCOUNTER, frequency) and not is_chosen:
        raise InputError(f"{frequency!r} {_BY_WAVE}")
    if "wave" not in frequency.lower() and (mention := table.mention(r"encounter\w*")):
        warn(f"{table.path.name} mentions {mention!r}, but {frequency!r} was read as the wave's own. Head it 'wave …'.")
    if mention := table.mention(
        r"per (?:unit |metre |meter )?(?:of )?wave (?:height|slope)|double amplitude|\bsquared\b"
    ):
        warn(
            f"{table.path.name} says {mention!r}, but was read as amplitude per wave amplitude. Convert it if need be."
        )


def _check_conventions(table: InputTable, conventions: TableConventions) -> None:
    """Its notes may state another than the one that is taken where the case gives none."""
    name, zero = table.path.name, r"(?<![\d.])0 ?(?:°|deg\w*)?"
    if conventions.phase is None and ("phase" in table or "real" in table) and (said := table.mention(r"\blags?\b")):
        warn(f"{name} says {said!r}, but its phases were read as leads. Set phase = 'lag' or 'lead'.")
    head_at_zero = rf"{zero} ?(?:=|is|for|:) ?head\b|\bhead (?:seas?|waves?) ?(?:=|is|are|at|:) ?{zero}(?![\d.])"
    if "head_sea" not in conventions.model_fields_set and (said := table.mention(head_at_zero)):
        warn(f"{name} says {said.strip()!r}, but head sea was taken to be at 180 deg. Set head_sea = 0 or 180.")


def _values(table: InputTable, conventions: TableConventions) -> tuple[Complex, bool]:
    """The complex values as leads, and whether the table has phases at all."""
    if "real" in table:
        if table.units["imaginary"] not in ("", table.units["real"]):
            raise InputError("has its real and imaginary parts in different units; use one")
        return table["real"].astype(complex) + (-1j if conventions.phase == "lag" else 1j) * table["imaginary"], True
    table.require(table["amplitude"] >= 0, "amplitude", "is negative; give its size, and turn the phase by 180 deg")
    named = [name for name in ("phase", "phase_lead", "phase_lag") if name in table]
    if not named:
        return table["amplitude"].astype(complex), False
    senses = {name.removeprefix("phase_") for name in named if name != "phase"} | {conventions.phase} - {None}
    if len(named) > 1 or len(senses) > 1:
        raise InputError("gives its phases both as leads and as lags, counting the key 'phase'; keep one")
    phases = table[named[0]]
    if not table.units[named[0]] and 0 < np.abs(phases).max() < 6.3:
        raise InputError("may be in degrees or in radians; head it 'phase [deg]' or 'phase [rad]'", key=named[0])
    return table["amplitude"].astype(complex) * np.exp((-1j if "lag" in senses else 1j) * np.radians(phases)), True


def _meaning(name: str, written: str) -> tuple[str, str, float]:
    """The load's name, its unit, and the factor from the table's values to that unit per metre of wave amplitude."""
    name = standard_name(name)
    wanted = [STANDARD_LOADS[name][0]] if name in STANDARD_LOADS else list(_UNNAMED)
    written = "m/m" if written == "-" and wanted == ["mm"] else written
    split = re.fullmatch(r"(.+?)\s*(?:/|\bper\b)\s*(m|mm|ft)", written, re.IGNORECASE)
    response, wave = (split[1], split[2]) if split else (written, "m")
    unit = next((unit for unit in wanted if response.strip("- ") and converts(response, unit)), None)
    if unit is None:
        problem = f"{written!r} is not a unit of {name or 'a load'}" if written else "no unit is named"
        remedy = "head it with the response per wave amplitude, as 'amplitude [MN*m/m]', or add a column 'unit'"
        raise InputError(f"{problem}; {remedy}", key="amplitude")
    return name or _UNNAMED[unit], unit, float(in_unit(1.0, response, unit) / in_unit(1.0, wave, "m"))
