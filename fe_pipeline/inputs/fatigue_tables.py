"""Tables of fatigue tests and of a stress spectrum."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fe_pipeline.errors import InputError, warn
from fe_pipeline.fatigue import FatigueTests
from fe_pipeline.inputs.cells import read_sheets
from fe_pipeline.inputs.headings import Column, converts, in_unit
from fe_pipeline.inputs.histogram import Measure, find_ranges, missing_stress
from fe_pipeline.inputs.table_file import TableSource
from fe_pipeline.inputs.tables import InputTable, placing, read_table
from fe_pipeline.units import Floats, Mask

_LIFE = Column("cycles", "", ("N", "Nf", "life", "cycles to failure", "number of cycles"), "bound")
_BROKEN = r"fail(?:ure|ed)?|fractured?|broken?|crack(?:ed)?"
_UNBROKEN = (
    r"run[-_ ]?outs?|r[./]?o\.?|unbroken|unfailed|(?:no|not|did not|without) (?:fail(?:ure|ed)?|broken?|break|"
    r"crack(?:ed)?|fractured?)|survived|suspended|censored|stopped|durchl(?:ä|ae)ufer|→|->"
)
_YES, _NO = r"1|y|yes|true|x|\*|✓", r"0|n|no|false"
_OUTCOMES = {
    Column("outcome", "", ("status", "result"), "text", False): (_UNBROKEN, _BROKEN),
    Column("run_out", "", ("runouts", "censored"), "text", False): (f"{_YES}|{_UNBROKEN}", f"{_NO}|{_BROKEN}"),
    Column("failed", "", ("fracture", "failure", "broken"), "text", False): (f"{_NO}|{_UNBROKEN}", f"{_YES}|{_BROKEN}"),
}
"""Each column that gives the outcome, with its words for a run-out and for a failure."""
_REMARKS = Column(
    "remarks", "", ("remark", "comment", "comments"), "text", False, sign=rf"(?<!\w)(?:{_UNBROKEN})(?!\w)"
)


def read_fatigue_tests(path: TableSource, stress: Measure | None = None) -> FatigueTests:
    """Columns `range` or `amplitude`, and `cycles`.

    A run-out is a life such as ">1e7", or is marked under `outcome`, `run_out` or `failed`, or in words in any column.
    """
    sheets, others = read_sheets(path), [_LIFE, *_OUTCOMES, _REMARKS]
    found = find_ranges(sheets, others, stress, "number")
    if found is None:
        raise missing_stress(sheets, others)
    table, ranges = found
    table.require(
        (ranges > 0) & (table["cycles"] > 0), "cycles", "the stress and cycles must be positive; correct them"
    )
    if "cycles" not in table.headings["cycles"].lower() and (mention := table.mention(r"\breversals\b|\b2 ?Nf\b")):
        warn(f"{table.path.name} says {mention!r}, but its lives were read as cycles. If they are not, halve them.")
    stated = [_outcomes(table, column.name, *words) for column, words in _OUTCOMES.items() if column.name in table]
    noted = np.isinf(table.limits["cycles"][:, 1]) | _remarked(table, quietly=bool(stated))
    for other in stated:
        table.require((other == stated[0]) & (other | ~noted), "cycles", "is marked both as a run-out and as a failure")
    if stated or noted.any() or _all_remarked(table, _BROKEN):
        return FatigueTests.of(ranges, table["cycles"], stated[0] if stated else noted)
    longest = table["cycles"] == table["cycles"].max()
    table.require(
        ~longest | (longest.sum() < 2),
        "cycles",
        "several tests end at this longest life, as run-outs do; add a column 'outcome' of 'failure' or 'run-out'",
    )
    for heading in table.marks:
        warn(
            f"All the tests of {table.path.name} were taken as failures. If {heading!r} marks run-outs, "
            "give a column 'outcome'."
        )
    if mention := table.mention(r"run[-_ ]?outs?"):
        warn(f"{table.path.name} mentions {mention!r}, but no row is marked as one. Add a column 'outcome'.")
    return FatigueTests.of(ranges, table["cycles"])


def _fitting(cells: Sequence[object], pattern: str) -> Mask:
    return np.array([bool(re.fullmatch(pattern, str(cell)[:200], re.IGNORECASE)) for cell in cells])


def _outcomes(table: InputTable, name: str, run_out: str, failure: str) -> Mask:
    """Which are run-outs. Where only one outcome is ever marked, an empty cell is the other, if that is plain."""
    unbroken, broken, empty = (_fitting(table.labels[name], pattern) for pattern in (run_out, failure, "-?"))
    if not broken.any():
        broken = empty
    elif not unbroken.any() and name == "failed":
        unbroken = empty
    table.require(unbroken | broken, name, "is not an outcome; write 'failure' or 'run-out'")
    return unbroken


def _all_remarked(table: InputTable, pattern: str) -> bool:
    return "remarks" in table and bool(_fitting(table.labels["remarks"], pattern).all())


def _remarked(table: InputTable, *, quietly: bool) -> Mask:
    """The rows whose remarks speak of a run-out. Free text may mean something else, so it brings a warning."""
    if "remarks" not in table or (quietly and not _all_remarked(table, f"{_UNBROKEN}|{_BROKEN}|")):
        return np.zeros(len(table), bool)
    noted = _fitting(table.labels["remarks"], f"(?s:.*){_REMARKS.sign}(?s:.*)")
    if not _all_remarked(table, f"{_UNBROKEN}|{_BROKEN}|"):
        lines = f"lines {', '.join(map(str, table.lines[noted][:10]))}" if noted.any() else "no row"
        warn(
            f"By its column {table.headings['remarks']!r}, {table.path.name} was taken to have a run-out on {lines}. "
            "Add a column 'outcome' of 'failure' or 'run-out'."
        )
    return noted


def read_stress_spectrum(path: TableSource) -> tuple[Floats, Floats]:
    """Frequencies in rad/s and one-sided densities in MPa² s/rad, from `frequency` and `density` in Hz or rad/s."""
    names: tuple[str, ...] = ("spectral density", "power spectral density", "PSD", "spectrum", "S", "G")
    names += tuple(f"stress {name}" for name in names[:4])
    table = read_table(path, [Column("frequency", "rad/s", ("f", "omega", "ω")), Column("density", None, names)])
    unit = table.units["density"].replace("²", "2").replace("^", "").replace("**", "")
    parts = re.fullmatch(r"\(?(.+?)\)?2 ?(?:(/ ?Hz|[*·. ]?s)|[*·. ]?s ?/ ?rad|/ ?\(?rad/s\)?)", unit, re.IGNORECASE)
    hertz = "hz" in table.units["frequency"].lower()
    # "MPa² s" is written for both, and then goes with the unit of the frequency.
    if not parts or not converts(parts[1], "MPa"):
        raise InputError(
            "needs its unit, as 'density [MPa^2/Hz]' or 'density [MPa^2 s/rad]'", file=table.path, key="density"
        )
    per_hertz = bool(parts[2]) and ("hz" in parts[2].lower() or hertz)
    with placing(Path(path), None, "density"):
        densities = table["density"] * in_unit(1.0, parts[1], "MPa") ** 2 / (2 * np.pi if per_hertz else 1)
    frequencies = table["frequency"]
    table.require(frequencies >= 0, "frequency", "is negative; give a one-sided spectrum")
    table.require(densities >= 0, "density", "is negative; correct it")
    order = slice(None, None, -1 if frequencies[0] > frequencies[-1] else 1)
    steps = np.diff(frequencies) * order.step
    table.require(np.r_[True, steps >= 0], "frequency", "is out of order; sort the rows")
    table.require(np.full(len(table), np.ptp(frequencies) > 0), "frequency", "is the only one; give two or more")
    if mention := table.mention(r"(?:two|double)[- ]sided"):
        warn(f"{table.path.name} says {mention!r}, but was read as a one-sided spectrum. If it is not, double it.")
    return frequencies[order], _without_mean(frequencies[order], densities[order], table.path.name)


def _without_mean(frequencies: Floats, densities: Floats, name: str) -> Floats:
    """An estimator leaves a static stress in the row at zero frequency, and its window spreads some to the next."""
    if frequencies[0] or len(frequencies) < 6 or not densities[3:].any():
        return densities
    share = np.trapezoid(densities[:3], frequencies[:3]) / np.trapezoid(densities, frequencies)
    if share < 0.02 or densities[0] < 10 * densities[2]:
        return densities
    said = f"{share:.0%} of the variance of {name} lies at zero frequency, as a mean stress does that was not taken off"
    if densities[0] < 10 * densities[1]:
        warn(f"{said}. It was counted as cycles; take the mean off the record before the spectrum is made.")
        return densities
    warn(f"{said}. It was left out; give a static stress as 'mean'.")
    return np.r_[densities[1], densities[1:]]
