"""Reading a wave scatter table: a grid of height against period, or a list of sea states."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fe_pipeline.errors import InputError, warn
from fe_pipeline.inputs.account import CUMULATIVE, mention
from fe_pipeline.inputs.cells import Sheet, read_sheets
from fe_pipeline.inputs.headings import in_unit
from fe_pipeline.inputs.matrices import Quantity, find_matrix
from fe_pipeline.inputs.table_file import TableSource
from fe_pipeline.inputs.tables import Column, find_columns, placing
from fe_pipeline.loads.climate import normalised
from fe_pipeline.loads.spectra import GRAVITY, Period, period_ratio
from fe_pipeline.units import Floats

HEIGHT = r"h[_ ]?s|h[_ ]?m0|h[_ ]?sig|h1/3|swh|(?:significant )?(?:wave[ _])?heights?"
_OTHER_HEIGHT = r"\b(?:max(?:imum)?|mean|rms|individual|visual)\.? (?:wave )?heights?\b(?! ?[=:])"
_OTHER_SYMBOL = r"\bH[_ ]?(?:max|mean|rms|v|1/10)\b"
_PERIODS: dict[Period, tuple[str, ...]] = {
    "Tz": ("T z", "T 02", "Tm 02", "Tm 0 2", "T2", "zero crossing period", "zero up crossing period"),
    "Tp": ("T p", "peak period", "modal period", "peak wave period"),
    "Te": ("T e", "T 0 m 1", "Tm 1 0", "T 1 0", "energy period"),
    "T1": ("T 1", "T 01", "Tm 01", "Tm 0 1"),
}
_PATTERNS = {kind: "|".join(name.replace(" ", "[-_, ]?") for name in names) for kind, names in _PERIODS.items()}
_ANY_PERIOD = "|".join([*_PATTERNS.values(), "period", "T"])
_SHARE = Column(
    "probability",
    None,
    ("count", "counts", "occurrence", "occurrences", "observations", "share", "percent", "weight", "hours", "p", "n"),
    fallbacks=(
        *("prob", "probabilities", "probability of occurrence", "frequency of occurrence", "occurrence probability"),
        *("percentage", "fraction", "freq", "number"),
    ),
)
_HIGHEST, _LONGEST, _STEEPEST = 30.0, 40.0, 0.1


@dataclass(frozen=True, eq=False)
class Scatter:
    """Sea states (n): Hs in m, the period named by `period` in s, and probabilities that sum to one."""

    heights: Floats
    periods: Floats
    probabilities: Floats
    period: Period


def read_scatter(path: TableSource, period: Period | None = None) -> Scatter:
    """Counts, shares or percentages by Hs and period. The table must say which period it has, unless `period` does."""
    sheets, path = read_sheets(path), Path(path)
    with placing(path, None):
        heights, periods, values, named = _from_list(sheets) or _from_grid(sheets)
        kind = _period(named, period)
        shares = as_shares(values, f"cells of {path.name}")
        heights, periods, shares = heights[shares > 0], periods[shares > 0], shares[shares > 0]
        swappable = heights.max() <= _LONGEST and _too_steep(periods, heights, shares, kind) < 0.02
        if swappable and _too_steep(heights, periods, shares, kind) > 0.5:
            warn(
                f"As headed, the waves of {path.name} are too steep to exist, so its heights and periods were swapped. "
                "Name the quantity of the rows first in its corner."
            )
            heights, periods = periods, heights
        if not (0 <= heights.min() <= heights.max() <= _HIGHEST and 0 < periods.min() <= periods.max() <= _LONGEST):
            raise InputError(
                f"has heights from {heights.min():g} to {heights.max():g} m and periods from {periods.min():g} to "
                f"{periods.max():g} s; the limits are {_HIGHEST:g} m and {_LONGEST:g} s, above zero. Name the units"
            )
        if heights.min() == 0:
            warn(
                f"{100 * shares[heights == 0].sum():.3g} % of the seas of {path.name} have Hs = 0, "
                "which is the middle of "
                "no class. If its classes are labelled by their lower edges, all its seas are too low: "
                "write ranges, as 0-1."
            )
        if (steep := _too_steep(heights, periods, shares, kind)) > 0.1:
            warn(
                f"{100 * steep:.3g} % of the seas of {path.name} have a steepness above {_STEEPEST}, which real "
                "seas do not reach. Check its units, and which of its axes is the height."
            )
    return Scatter(heights, periods, shares, kind)


def as_shares(values: Floats, what: str) -> Floats:
    """Whole numbers are counts, of any total. Others should sum to a power of ten, and warn where they do not."""
    total = values.sum()
    counts = (values == np.round(values)).all() and not 95 <= total <= 105
    return normalised(values, what, total if counts or not total > 0 else 10 ** max(0, round(np.log10(total))))


def _from_list(sheets: list[Sheet]) -> tuple[Floats, Floats, Floats, set[Period]] | None:
    height = Column("Hs", "m", ("Hm0", "significant wave height", "wave height", "height"), "class", True, "m", True)
    choices: list[tuple[set[Period], tuple[str, ...]]] = [({kind}, names) for kind, names in _PERIODS.items()]
    for kinds, names in [*choices, (set(), ("T", "wave period", "mean period"))]:
        name = next(iter(kinds), "period")
        if table := find_columns(sheets, (height, Column(name, "s", names, "class", assumed="s"), _SHARE)):
            table.require(table["probability"] >= 0, "probability", "is negative; give a count or a share")
            if words := table.mention(CUMULATIVE):
                warn(f"{table.path.name} says {words!r}, but each row was read as its own sea's share. Give those.")
            symbols = re.findall(r"\w+", table.headings[name])
            return table["Hs"], table[name], table["probability"], kinds or _kinds(symbols)
    return None


def _from_grid(sheets: list[Sheet]) -> tuple[Floats, Floats, Floats, set[Period]]:
    matrix = find_matrix(sheets, Quantity("Hs", HEIGHT, "m"), Quantity("period", _ANY_PERIOD, "s"))
    if matrix is None:
        raise InputError(
            "holds no scatter table; give a header such as 'Hs/Tz, 6.5, 8.5' over rows such as '1.5, 250, 200', "
            "or the columns Hs, Tz and probability, which the case may name under 'columns'"
        )
    unnamed = not matrix.first.names
    if words := mention(matrix.notes, f"{_OTHER_HEIGHT}|{_OTHER_SYMBOL}" if unnamed else _OTHER_HEIGHT):
        warn(f"{sheets[0].file.name} says {words!r}, but its heights were read as significant ones. Give those, as Hs.")
    heights = in_unit(matrix.first.middles, matrix.first.unit or "m", "m")
    periods = in_unit(matrix.second.middles, matrix.second.unit or "s", "s")
    named = _kinds(matrix.second.names)
    return np.repeat(heights, len(periods)), np.tile(periods, len(heights)), matrix.values.ravel(), named


def _kinds(names: Sequence[str]) -> set[Period]:
    return {kind for kind, pattern in _PATTERNS.items() for name in names if re.fullmatch(pattern, name, re.I)}


def _period(named: set[Period], given: Period | None) -> Period:
    if given and named and given not in named:
        raise InputError(f"is headed {' and '.join(sorted(named))}, but period = {given!r}; correct one of them")
    if not given and len(named) != 1:
        raise InputError(
            "does not say which period it has; head it 'Hs/Tz', 'Hs/Tp', 'Hs/Te' or 'Hs/T1', or set period in [waves]"
        )
    return given or named.pop()


def _too_steep(heights: Floats, periods: Floats, shares: Floats, kind: Period) -> float:
    """The share of the time with a steepness 2π Hs/(g Tz²) that real seas do not reach."""
    crossing = periods * period_ratio("Tz") / period_ratio(kind)
    return float(shares[2 * np.pi * heights > _STEEPEST * GRAVITY * crossing**2].sum())
