"""Motion RAOs from WAMIT's numeric output (.4): period, heading, mode, modulus, phase, real and imaginary part.

WAMIT's axes, headings and phases are the product's. Rotations are in radians times the length scale ULEN.
"""

import cmath
import math
from typing import Literal

import numpy as np

from fe_pipeline.errors import InputError, warn
from fe_pipeline.inputs.raos.entries import FROM_SI, MOTION_UNITS, MOTIONS, RaoEntry, curve, numbers
from fe_pipeline.loads.spectra import GRAVITY

FirstColumn = Literal["period", "frequency", "wave_number"]
"""WAMIT's IPEROUT of 1, 2 and 3: s, rad/s, and the deep-water wave number times ULEN."""


def read_wamit(text: str, length_scale: float | None, first_column: FirstColumn | None = None) -> list[RaoEntry]:
    """`length_scale` is ULEN in mm."""
    if length_scale is None:
        raise InputError("does not hold WAMIT's length scale; give ULEN of the geometry file, as length_scale = '1 m'")
    groups: dict[tuple[float, float], list[tuple[float, complex]]] = {}
    unlike = []
    for line, content in enumerate(text.splitlines(), 1):
        if not content.strip() or (not groups and content.strip()[0].isalpha()):
            continue
        values = numbers(content.split(), line)
        if len(values) != 7 or values[2] < 1 or values[2] % 1:
            raise InputError("is not the seven numbers of a WAMIT .4 file; give the file as it was written", line=line)
        first, heading, mode, modulus, phase, real, imaginary = values
        misfit = abs(cmath.rect(modulus, math.radians(phase)) - complex(real, imaginary))
        if first > 0 and misfit > max(0.02 * modulus, 1e-6):  # WAMIT gives a motion of next to nothing any phase.
            unlike.append(line)
        if first > 0:  # 0 and −1 stand for the limits of infinite and zero frequency.
            frequency = {"frequency": first, "wave_number": (GRAVITY * first * 1000 / length_scale) ** 0.5}
            found = frequency.get(first_column or "period", 2 * np.pi / first), complex(real, imaginary)
            groups.setdefault((mode, heading), []).append(found)
    if unlike:
        warn(
            f"On line {unlike[0]} of the WAMIT file, and {len(unlike)} in all, the modulus and phase are not those of "
            "the real and imaginary parts, which were read. Give the file as it was written."
        )
    if further := {mode for mode, _ in groups if mode > 6}:
        warn(
            f"{len(further)} WAMIT modes above 6, of other bodies or of deformation, were left out. Put the ship first."
        )
    entries = []
    for (mode, heading), rows in groups.items():
        if (index := int(mode) - 1) < 6:
            frequencies, raos = map(np.array, zip(*rows, strict=True))
            scale = FROM_SI[index] * (1000 / length_scale if index > 2 else 1)
            entries.append(
                RaoEntry(MOTIONS[index], MOTION_UNITS[index], curve(heading, frequencies, scale * raos, 0.0))
            )
    _check_first_column(entries, first_column)
    return entries


def _check_first_column(entries: list[RaoEntry], given: FirstColumn | None) -> None:
    """A ship follows long waves and ignores short ones, which shows a first column that runs the other way."""
    ends = [np.abs(entry.curve.values[[0, -1]]) / 1000 for entry in entries if entry.load == "heave"]
    remedy = "say what it is listed by, as first_column = 'period', 'frequency' or 'wave_number' (IPEROUT 1, 2 or 3)"
    if ends and all(longest < 0.3 and abs(shortest - 1) < 0.2 for longest, shortest in ends):
        raise InputError(f"heaves with the shortest waves and not the longest; {remedy}")
    if ends and np.mean([longest < 0.5 * shortest for longest, shortest in ends]) > 0.5:
        warn(
            f"Read by {given or 'period'}, the WAMIT file heaves more in its shortest waves than its longest; {remedy}."
        )
