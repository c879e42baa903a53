"""Counted cycles in the forms that counting programs write: by range, as a list of turning points, or as a matrix."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from fe_pipeline.errors import InputError, warn
from fe_pipeline.fatigue import Cycles
from fe_pipeline.inputs.account import CUMULATIVE, mention, warn_of_factors
from fe_pipeline.inputs.cells import Sheet, read_sheets
from fe_pipeline.inputs.columns import are_limits
from fe_pipeline.inputs.header import missing_columns
from fe_pipeline.inputs.headings import Column, in_unit
from fe_pipeline.inputs.matrices import Matrix, Quantity, find_matrix
from fe_pipeline.inputs.table_file import TableSource
from fe_pipeline.inputs.tables import InputTable, find_columns, placing
from fe_pipeline.units import Floats

Measure = Literal["range", "amplitude"]

_NAMES = {
    "range": ("stress range", "delta sigma", "Δσ", "ΔS", "stress Δσ", "stress ΔS"),
    "amplitude": ("stress amplitude", "sigma a", "σa", "Sa", "stress σa", "stress Sa"),
    "stress": ("S", "sigma", "σ", "stress level"),
}
_CYCLES = ("cycles", "count", "counts", "n", "number of cycles", "occurrences")
_WHOLE = ("full cycles", "whole cycles", "cycle count", "no of cycles", "cycles full", "full")
_COUNT = Column("count", "", _CYCLES, fallbacks=_WHOLE)
_HALVES = Column(
    "half_cycles", "", ("half", "halves", "reversals", "number of half cycles", "cycles half"), required=False
)
_SUMMED = tuple(
    form.format(word)
    for word in _CYCLES
    for form in (
        "cumulative {}",
        "cum {}",
        "accumulated {}",
        "{} (cum)",
        "{} (cum.)",
        "{} cumulative",
        "{} (cumulative)",
        "{} exceeding",
        "{} exceeded",
    )
)
_CUMULATIVE = Column("cumulative", "", (*_SUMMED, "exceedances"), required=False, instead_of="count")
_KIND = Column("cycle_type", holds="text", required=False, sign=r"^half(?:[-_ ]cycles?)?$")
_MEAN = Column("mean", "MPa", ("mean stress", "sigma m", "σm", "Sm"), "class", required=False)
_COUNTS = ([_COUNT, _HALVES, _CUMULATIVE, _KIND], [replace(_HALVES, required=True)])
_ENDS = [
    Column(
        name,
        "MPa",
        tuple(form.format(word) for word in words for form in ("{}", "{} stress", "stress {}", "S {}", "σ {}")),
    )
    for name, words in (
        ("from", ("from", "start", "min", "minimum", "valley", "trough", "lower")),
        ("to", ("to", "end", "target", "max", "maximum", "peak", "upper")),
    )
]


def read_histogram(path: TableSource, stress: Measure | None = None) -> Cycles:
    """Cycles in MPa, by `range` or `amplitude` and perhaps `mean`, or by `from` and `to`; as a list or as a matrix.

    A list has `count`, `half cycles` or both, or `cumulative cycles`. A class such as "10-20" counts at its middle.
    """
    sheets = read_sheets(path)
    with placing(Path(path), None):
        for counts in _COUNTS:
            if found := find_ranges(sheets, [*counts, _MEAN], stress, "class"):
                table, ranges = found
                return _cycles(table, ranges, table["mean"] if "mean" in table else np.zeros(len(table)))
        for counts in _COUNTS:
            if listed := find_columns(sheets, [*_ENDS, *counts]):
                return _cycles(listed, *_between(listed, stress, "from" in sheets[0].file.columns))
        if (cycles := _from_matrix(sheets, stress)) is not None:
            return cycles
        raise missing_stress(sheets, _COUNTS[0], [_MEAN, *_ENDS])


def find_ranges(
    sheets: list[Sheet], others: Sequence[Column], measure: Measure | None, holds: Literal["number", "class"]
) -> tuple[InputTable, Floats] | None:
    """A table, and its ranges from whichever column of stress it has."""
    for name, aliases in _NAMES.items():
        if table := find_columns(sheets, [Column(name, "MPa", aliases, holds), *others]):
            table.require(table[name] >= 0, name, "is negative; give its size")
            with placing(table.path, None):
                return table, table[name] * _to_range(name, measure)
    return None


def missing_stress(sheets: list[Sheet], others: Sequence[Column], further: Sequence[Column] = ()) -> InputError:
    first, *rest = (Column(name, "MPa", aliases) for name, aliases in _NAMES.items())
    named = next((column for column in rest if column.name in sheets[0].file.columns), first)
    return missing_columns(sheets, [named, *others], [first, *rest, *further])


def _to_range(heading: str, measure: Measure | None) -> int:
    if heading == "stress" and measure is None:
        raise InputError(
            "does not say whether its stress is a range or an amplitude; head the column so, or add "
            "stress = 'range' or 'amplitude' to the case"
        )
    if heading != "stress" and measure not in (None, heading):
        raise InputError(f"is headed {heading!r}, but the case says {measure!r}; correct one")
    return 2 if (measure or heading) == "amplitude" else 1


def _between(table: InputTable, measure: Measure | None, is_chosen: bool) -> tuple[Floats, Floats]:
    """Ranges and means. Two columns of stress are turning points, unless they rise in steps as classes do."""
    start, end = table["from"], table["to"]
    if is_chosen or not are_limits(start, end):
        return np.abs(end - start) * _to_range("range", measure), (start + end) / 2
    if measure is None:
        raise InputError(
            f"{table.headings['from']!r} and {table.headings['to']!r} may be the limits of classes or the turning "
            "points "
            "of cycles; for classes add stress = 'range' or 'amplitude' to the case, and for turning points name them, "
            f"as {{ path = {table.path.name!r}, columns = {{ from = 1, to = 2 }} }}"
        )
    table.require(start >= 0, "from", "is negative, as no class of sizes is; correct it")
    return (start + end) / 2 * _to_range("stress", measure), np.zeros(len(table))


def _cycles(table: InputTable, ranges: Floats, means: Floats) -> Cycles:
    given = {name: table[name] for name in ("count", "half_cycles", "cumulative") if name in table}
    for name, values in given.items():
        if table.units[name] not in ("", "-", "1"):
            raise InputError("must be numbers of cycles, not shares; multiply them by the total", key=name)
        table.require(values >= 0, name, "is negative; correct it")
    counts = _differences(table, ranges) if "cumulative" in given else given.get("count", np.zeros(len(table)))
    if "cycle_type" in table:
        halves = np.array([str(word).lower().startswith("half") for word in table.labels["cycle_type"]])
        if not (counts[halves] % 1).any():  # Counts such as 0.5 are in whole cycles already.
            counts = np.where(halves, counts / 2, counts)
    if "cumulative" not in given and (words := table.mention(CUMULATIVE)):
        warn(f"{table.path.name} says {words!r}, but each row was counted in full. If so, head it 'cumulative cycles'.")
    if len(given) == 1 and "half_cycles" not in given:
        _doubt_halves(table.path, table.notes, "head them so")
    cycles = Cycles(ranges, means, counts + given.get("half_cycles", 0.0) / 2)
    if "from" not in table:
        _check_lower_limits(cycles, table.path)
    if "from" not in table and "cycle_type" not in table:
        _doubt_repeats(cycles, table.path)
    return cycles


def _doubt_halves(path: Path, notes: Sequence[str], remedy: str) -> None:
    if words := mention(notes, r"half[- ]cycles|reversals"):
        warn(f"{path.name} says {words!r}, but its counts were read as whole cycles. If they are not, {remedy}.")


def _doubt_repeats(cycles: Cycles, path: Path) -> None:
    """Classes that come again are the sign of several histograms, such as those of two gauges."""
    times = Counter(zip(cycles.ranges.tolist(), cycles.means.tolist(), strict=True))
    repeated = [count for count in times.values() if count > 1]
    if len(repeated) > 1 and 2 * len(repeated) > len(times) and cycles.counts.max() > 1:
        warn(
            f"{path.name} lists {len(repeated)} of its {len(times)} classes more than once, and all its rows were "
            "added. If they are of different places, keep those of one."
        )


def _differences(table: InputTable, ranges: Floats) -> Floats:
    """From the cycles at or above each range, or from a running sum up to it."""
    order = np.argsort(ranges)
    sums, counts = table["cumulative"][order], np.empty(len(ranges))
    steps = np.diff(sums)
    if (
        not np.diff(ranges[order]).all()
        or not ((steps <= 0).all() or (steps >= 0).all())
        or (len(steps) and not steps.any())
    ):
        raise InputError("must only fall or only rise with the range, each range once; correct it", key="cumulative")
    counts[order] = np.r_[-steps, sums[-1]] if (steps <= 0).all() else np.r_[sums[0], steps]
    if not any(np.ptp(limits, axis=1).any() for limits in table.limits.values()):
        warn(
            f"The cumulative cycles of {table.path.name} were differenced, "
            "and each difference was counted at the stress of "
            "its row. If the cycles lie between the rows, that misjudges them: give classes, as 40-80."
        )
    return counts


def _check_lower_limits(cycles: Cycles, path: Path) -> None:
    if cycles.counts[cycles.ranges == 0].any():
        warn(
            f"{path.name} has cycles of no range, which is the middle of no class. "
            "If its classes are labelled by their "
            "lower limits, the damage is too low: write them as 0-10."
        )


def _from_matrix(sheets: list[Sheet], measure: Measure | None) -> Cycles | None:
    """A rainflow matrix. Each cell holds whole cycles."""
    if matrix := find_matrix(sheets, Quantity("from", "from"), Quantity("to", "to"), captioned=True):
        start, end = _stresses(matrix, sheets[0].file.path)
        ranges, means = np.abs(end - start) * _to_range("range", measure), (start + end) / 2
        return Cycles(ranges, means, matrix.values.ravel()).where(matrix.values.ravel() > 0)
    for name in ("range", "amplitude"):
        if matrix := find_matrix(sheets, Quantity(name, f"{name}s?"), Quantity("mean", "means?"), captioned=True):
            sizes, means = _stresses(matrix, sheets[0].file.path)
            if sizes.min() < 0:
                raise InputError(f"has a negative {name}; name the quantity of the rows first in its corner")
            cycles = Cycles(sizes * _to_range(name, measure), means, matrix.values.ravel())
            _check_lower_limits(cycles, sheets[0].file.path)
            return cycles.where(cycles.counts > 0)
    return None


def _stresses(matrix: Matrix, path: Path) -> tuple[Floats, Floats]:
    """The two stresses of each cell in MPa. A unit that is named once holds for both."""
    _doubt_halves(path, matrix.notes, "halve them")
    warn_of_factors(path.name, matrix.notes)
    unit = matrix.first.unit or matrix.second.unit
    if not unit:
        raise InputError("names no unit; write it in the corner, as 'from/to [MPa]' or 'range/mean [MPa]'")
    first, second = (in_unit(axis.middles, axis.unit or unit, "MPa") for axis in (matrix.first, matrix.second))
    return np.repeat(first, len(second)), np.tile(second, len(first))
