"""What every reader of RAOs returns."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.loads.rao import Complex, RaoCurve
from fe_pipeline.units import Floats

MOTIONS = ("surge", "sway", "heave", "roll", "pitch", "yaw")
MOTION_UNITS = ("mm",) * 3 + ("deg",) * 3
FROM_SI = np.repeat([1000, 180 / np.pi], 3)
"""From m and rad to the units of the six motions."""


@dataclass(frozen=True)
class RaoEntry:
    """A curve in the product's conventions, in `unit` per metre of wave amplitude. None stands for every one."""

    load: str
    unit: str
    curve: RaoCurve
    condition: str | None = None
    segment: int | str | None = None
    phased: bool = True


def curve(heading: float, frequencies: Floats, values: Complex, speed: float | None) -> RaoCurve:
    """From rows in any order."""
    order = frequencies.argsort()
    frequencies, values = frequencies[order], values[order]
    if not (np.isfinite(values).all() and np.isfinite(frequencies).all() and math.isfinite(heading + (speed or 0))):
        raise InputError(f"has a value that is not finite at the heading {heading:g}; correct it")
    if len(order) < 2 or frequencies[0] < 0 or frequencies[-1] > 1000:
        raise InputError(
            f"needs two or more frequencies, from 0 to 1000 rad/s, at the heading {heading:g}; correct them"
        )
    if (repeated := frequencies[1:] == frequencies[:-1]).any():
        raise InputError(
            f"gives {frequencies[1:][repeated][0]:.4g} rad/s twice at the heading {heading:g}; remove one row, or tell "
            "them apart by a column 'speed', 'load', 'segment' or 'condition'"
        )
    return RaoCurve(float(heading), frequencies, values, speed)


def motions(heading: float, frequencies: Floats, values: Complex, speed: float) -> list[RaoEntry]:
    """From `values` (frequencies, 6), in mm and degrees."""
    return [
        RaoEntry(name, unit, curve(heading, frequencies, column, speed))
        for name, unit, column in zip(MOTIONS, MOTION_UNITS, values.T, strict=True)
    ]


def numbers(words: Iterable[str], line: int | None = None) -> list[float]:
    try:
        found = [float(word.upper().replace("D", "E")) for word in words]
    except ValueError as error:
        raise InputError(
            f"has text where a number belongs ({error}); give the file as it was written", line=line
        ) from None
    if not all(abs(value) < 1e100 for value in found):
        raise InputError("has a value that is not finite; correct it", line=line)
    return found
