"""Motion RAOs from an AQWA-Line listing (.LIS). Its axes and headings are the product's, and its phases are lags."""

import re

import numpy as np

from fe_pipeline.errors import InputError, warn
from fe_pipeline.inputs.headings import in_unit
from fe_pipeline.inputs.raos.entries import RaoEntry, motions, numbers

_TITLE = "R.A.O.S-VARIATION WITH WAVE PERIOD/FREQUENCY"
_HEADINGS = ["PERIOD", "FREQ", "DIRECTION", "X", "Y", "Z", "RX", "RY", "RZ"]


def read_aqwa(text: str) -> list[RaoEntry]:
    system = re.search(r"Unit System *:.*, *(\w+) *\[", text)
    if not system:
        warn("The AQWA listing names no unit system, so its rotations were taken to be per metre. Check that.")
    scale = np.repeat([1000, 1 / in_unit(1.0, system[1] if system else "m", "m")], 3)
    entries = []
    for heading, rows in _blocks(text).items():
        table = np.array(rows)
        periods, frequencies = table[:, :2].T
        # Periods have two decimals and frequencies three: take the one with more digits.
        frequencies = np.where(periods > 8, 2 * np.pi / np.maximum(periods, 8), frequencies)
        entries += motions(heading, frequencies, scale * table[:, 2::2] * np.exp(-1j * np.radians(table[:, 3::2])), 0.0)
    return entries


def _blocks(text: str) -> dict[float, list[list[float]]]:
    """The rows of the first structure by heading, which is printed on a block's first row only."""
    blocks: dict[float, list[list[float]]] = {}
    structure, inside, heading, others = "1", False, None, set()
    for line, content in enumerate(text.splitlines(), 1):
        words = content.split()
        if named := re.search(r"S T R U C T U R E +(\d+)", content):
            structure = named[1]
        if "R.A.O.S" in content or "* * *" in content:
            inside = content.strip() == _TITLE and structure == "1"
            others |= {structure} - {"1"} if content.strip() == _TITLE else set()
        elif inside and "FREQ" in content and words != _HEADINGS:
            raise InputError("has other columns than a listing at zero speed; export the RAOs as a table", line=line)
        elif inside and len(words) > 1 and re.match(r"[\d.*]", words[0]):
            values = numbers(re.sub(r"(?<=\d)-", " -", content).split(), line)
            heading = values.pop(2) if len(values) == 15 else heading
            if len(values) != 14 or heading is None:
                raise InputError("is not a row of six motions; give the listing as it was written", line=line)
            if abs(values[0] * values[1] - 2 * np.pi) > 0.1 + 0.01 * abs(values[1]) + 0.001 * abs(values[0]):
                raise InputError("has a period and a frequency that are not in s and rad/s; list them so", line=line)
            blocks.setdefault(heading, []).append(values)
    if others:
        warn(f"The AQWA listing has {len(others) + 1} structures; only the first was read. Put the ship first.")
    return blocks
