"""Reading speed or heading against sea state, as in Tables 5.3 and 5.4 of SSC-430."""

import re
from pathlib import Path
from typing import Literal

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.inputs.cells import read_sheets
from fe_pipeline.inputs.headings import in_unit
from fe_pipeline.inputs.matrices import Axis, Quantity, find_matrix
from fe_pipeline.inputs.scatter_table import HEIGHT, as_shares
from fe_pipeline.inputs.table_file import TableSource
from fe_pipeline.inputs.tables import placing
from fe_pipeline.loads.climate import SEA_STATE_LIMITS, Choice, normalised
from fe_pipeline.units import Floats

_SEA_STATE = r"sea[ _-]?states?|ss"


def read_profile_table(path: TableSource, quantity: Literal["speed", "heading"]) -> Choice:
    """Joint probabilities, or those given the sea state, by WMO sea-state number or by class of Hs.

    Only the proportions within each sea state are used: how often a sea state occurs is the scatter table's to say.
    """
    sheets, path = read_sheets(path), Path(path)
    sailed = Quantity(quantity, quantity, "deg" if quantity == "heading" else "")
    matrix = find_matrix(sheets, sailed, Quantity("sea_state", f"{_SEA_STATE}|{HEIGHT}"))
    corner = "speed [kn]" if quantity == "speed" else "heading [deg]"
    with placing(path, None):
        if matrix is None or not (matrix.first.names and matrix.second.names):
            raise InputError(
                f"holds no table of {quantity} against sea state; give a header such as '{corner} / sea state, 3, 4' "
                f"or '{corner} / Hs [m], 0-2, 2-4', and a row for each {quantity}"
            )
        values = _speeds(matrix.first) if quantity == "speed" else _headings(matrix.first)
        totals = matrix.values.sum(axis=0)
        occurs = totals > 0
        if not any(occurs.any() and np.allclose(totals[occurs], whole, rtol=2e-4) for whole in (1, 100)):
            _report_sums(matrix.values, totals[occurs], path)
        return Choice(values, (matrix.values[:, occurs] / totals[occurs]).T, _bands(matrix.second)[occurs], path.name)


def _report_sums(values: Floats, totals: Floats, path: Path) -> None:
    for whole in (1, 100):
        if len(totals) and abs(np.median(totals) / whole - 1) < 0.05:
            worst = np.abs(totals - whole).max()
            column = np.flatnonzero(np.abs(values.sum(axis=0) - whole) == worst)[0]
            normalised(values[:, column], f"cells of sea-state column {column + 1} of {path.name}", whole)
            return
    as_shares(values, f"cells of {path.name}")


def _speeds(axis: Axis) -> Floats:
    if not axis.unit:
        raise InputError("does not name the unit of its speeds; head it 'speed [kn]'")
    speeds = in_unit(axis.middles, axis.unit, "mm/s")
    if speeds.min() < 0 or speeds.max() > 50_000:
        raise InputError("has a speed outside 0 to 50 m/s; check the classes and their unit")
    return speeds


def _headings(axis: Axis) -> Floats:
    """A class such as 345-15 passes through 0."""
    across = np.array([180.0 if 180 < each.high - each.low < 360 else 0.0 for each in axis.bins])
    return (in_unit(axis.middles, axis.unit or "deg", "deg") + across) % 360


def _bands(axis: Axis) -> Floats:
    """The limits of Hs (classes, 2), in m."""
    limits = np.array([(each.low, each.high) for each in axis.bins])
    numbered = [bool(re.fullmatch(_SEA_STATE, name, re.IGNORECASE)) for name in axis.names]
    if all(numbered) and axis.unit in ("", "-"):
        numbers = np.where(np.isinf(limits), np.clip(limits, 1, 9), limits)
        if (numbers % 1).any() or numbers.min() < 0 or numbers.max() > 9:
            raise InputError("has a sea state that is not a whole number from 0 to 9; head classes of height 'Hs [m]'")
        return np.take(SEA_STATE_LIMITS, np.maximum(numbers.astype(int) - [1, 0], 0))
    if (limits[:, 0] == limits[:, 1]).all():
        rising = np.sort(limits[:, 0])
        gaps = np.diff(rising) if len(rising) > 1 else np.array([np.inf])
        edges = np.r_[rising[0] - gaps[0] / 2, rising[:-1] + gaps[: len(rising) - 1] / 2, rising[-1] + gaps[-1] / 2]
        limits = edges[np.searchsorted(rising, limits[:, :1]) + np.arange(2)]
    return in_unit(limits, axis.unit or "m", "m")
