"""One channel of a measured or simulated history, checked for gaps."""

import re
from dataclasses import dataclass

import numpy as np

from fe_pipeline.errors import InputError, suggest, warn
from fe_pipeline.inputs.account import chosen_unit, extent_of, numbers_rows, refuse_choices
from fe_pipeline.inputs.channels import Channels, read_channels
from fe_pipeline.inputs.headings import Column, bare, bracketed_unit, converts, in_unit, is_named, tidy
from fe_pipeline.inputs.numerals import MARKS_OF_MISSING
from fe_pipeline.inputs.stamps import ORDERS, elapsed, gaps, has_clock, has_date, unit_of_numbers
from fe_pipeline.inputs.table_file import TableSource, table_file
from fe_pipeline.inputs.tables import placing
from fe_pipeline.readings import Preview, ReadColumn
from fe_pipeline.units import Floats, Mask

_DAYS = ("date", "datum", "serial date", "datenum")
_DATED = ("timestamp", "time stamp", "date time", "unix time", "epoch", *_DAYS)
_TIME = Column("time", "s", ("t", "elapsed time", "seconds", "zeit", "tid", "x value", *_DATED))
_VALUE = Column("stress", None, ("sigma", "σ", "hot spot stress", "nominal stress", "load", "strain", "value"))
_COUNTER = re.compile(r"(?:index|sample|step|point|row|record|scan|no|n|i|#|)\.?", re.IGNORECASE)
_PRESSURE = re.compile(r"press|baro|druck|[\[(](?:hpa|m?bar|atm)[\])]", re.IGNORECASE)
_STATISTIC = re.compile(
    r"(?<![^\W_])(?:(?:max|min)(?:imum)?(?![\W_]*(?:princ|shear))|std|sd|stdev|rms|avg|average|mean)(?![^\W_])"
)
_STRAIN = re.compile(r"strain|gau?ge\b|[\[(](?:[uµμ]m/m|[uµμ][eε])[\])]", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class History:
    """`values` in the file's `unit`, which is "" where it names none, and their `times` in s if it has them."""

    values: Floats
    unit: str
    times: Floats | None

    @property
    def duration(self) -> float | None:
        """From the first sample to the last, less any gaps that were joined."""
        if self.times is None or len(self.times) < 2:
            return None
        steps = np.diff(self.times)
        return float(steps[~gaps(steps)].sum())


def read_history(path: TableSource, column: int | str | None = None, *, join_gaps: bool = False) -> History:
    """`column` is a heading, or a number from 1; it is needed only where several columns could be meant.

    Text is an error that gives the line. So are a lost sample, an empty line and a jump in time, unless `join_gaps`.
    """
    file = table_file(path)
    refuse_choices(file, "a history", columns=("time", "stress"), units=("time", "stress"), ignore=())
    if column is not None and "stress" in file.columns:
        raise InputError("is also named under 'columns'; keep one", key="column")
    column = file.columns.get("stress", column)
    wanted = {bare(each) for each in (column, file.columns.get("time")) if isinstance(each, str)}
    channels = read_channels(
        file, lambda cell: bare(cell) in wanted or any(c.unit_in(cell) is not None for c in (_TIME, _VALUE))
    )
    clock = _clock(channels, column)
    others = [place for place in range(len(channels.headings)) if place not in clock]
    place = _place(channels, column, clock, others)
    values, heading = channels.read(place, lose=join_gaps), channels.headings[place]
    unit = chosen_unit(file, "stress", bracketed_unit(heading) or _VALUE.unit_in(heading) or _trailing_unit(heading))
    if column is None and (words := _STATISTIC.search(bare(heading))):
        warn(
            f"{file.name} was counted as samples, but its heading says {words[0]!r}. Statistics of a record hide its "
            "cycles; if these are samples, name them with 'column'."
        )
    kept = _measured(channels, values, join_gaps)
    times, shown = _times(channels, clock, join_gaps) if clock else (None, [])
    if times is None and channels.blank_line and not join_gaps:
        message = "is empty, so a sample may be missing; remove the line, or set join_gaps = true"
        raise InputError(message, file=channels.path, line=channels.blank_line)
    if times is None and not join_gaps:
        _doubt_numbering(channels, [each for each in others if each != place and _is_counter(channels, each)])
    history = History(values[kept], "" if unit == "-" else unit, None if times is None else times[kept])
    for other in (each for each in others if each != place):
        meant = column is not None or _is_ignored(channels, other) or _is_counter(channels, other)
        channels.account.leave_column(other, channels.headings[other], channels.cells(other, 200), meant=meant)
    _close(channels, history, [*shown, ReadColumn.of("history", _name(channels, place), history.unit, history.values)])
    return history


def _close(channels: Channels, history: History, columns: list[ReadColumn]) -> None:
    count, times = len(history.values), history.times
    across, x = (
        ("sample", np.arange(1, count + 1, dtype=np.float64)) if times is None else ("time [s]", times - times[0])
    )
    preview = Preview.thinned("line", (across, columns[-1].source), x, history.values)
    channels.account.check_factors()
    extent = f"{count:,} samples" if channels.lines is None else extent_of(channels.lines, "sample")
    channels.account.close(extent, columns, preview)


def _name(channels: Channels, place: int) -> str:
    return channels.headings[place] or f"column {place + 1}"


def _trailing_unit(heading: str) -> str:
    last = re.split(r"[\s_,/]+", heading)[-1]
    return last if re.fullmatch(r"[kmg]?pa|[kp]si", last, re.IGNORECASE) else ""


def _finite(channels: Channels, values: Floats) -> Floats:
    if not (sound := np.abs(values) < 1e30).all():
        sample = int(np.argmin(sound))
        raise channels.error(sample, f"{values[sample]:g} is not a measured value; mend or remove it")
    return values


def _clock(channels: Channels, column: int | str | None) -> tuple[int, ...]:
    """The column of time, or those of the date and the clock: by the case, the heading, or what the column holds."""
    file, headings = channels.account.file, channels.headings
    free = [at for at in range(len(headings)) if not _is_ignored(channels, at)]
    firsts = {at: channels.cells(at, 1)[0] for at in free}
    named = [
        at for at in free if _TIME.unit_in(headings[at]) is not None or converts(bracketed_unit(headings[at]), "s")
    ]
    dates = [at for at in free if has_date(firsts[at]) and not has_clock(firsts[at])]
    days = [*dates, *(at for at in named if bare(headings[at]) in _DAYS)]
    # A date that many samples share, or a stamp that is not headed as the time and repeats, is only a label.
    stamps = [at for at in (*(at for at in free if has_clock(firsts[at])), *days) if _never_repeats(channels, at)]
    found = [*(at for at in named if at not in days), *stamps]
    if (wanted := file.columns.get("time")) is not None:
        found = [at for at in free if is_named(wanted, at, [headings[at]])]
        if not found:
            raise InputError(
                f"has no column {wanted!r}; give its heading or number", file=file.path, key="columns.time"
            )
    elif not found and not any(headings) and len(headings) > 1 and column != 1 and 0 in free:
        steps = np.diff(_finite(channels, channels.read(0)))
        found = [0] if len(steps) and np.mean(steps > 0) > 0.8 else []
    if not found and "time" in file.units:
        raise InputError(
            "has no column that is known as the time; name it under 'columns'", file=file.path, key="units"
        )
    if found and dates and has_clock(firsts[found[0]]) and not has_date(firsts[found[0]]):
        return dates[0], found[0]
    return tuple(found[:1])


def _never_repeats(channels: Channels, place: int) -> bool:
    cells = channels.cells(place, 200)
    return len(set(cells)) == len(cells)


def _is_ignored(channels: Channels, place: int) -> bool:
    return any(is_named(each, place, [channels.headings[place]]) for each in channels.account.file.ignore)


def _is_counter(channels: Channels, place: int) -> bool:
    heading = bare(channels.headings[place])
    if not any(channels.headings) or not _COUNTER.fullmatch(heading):
        return False
    return not place or heading in ("record", "scan") or numbers_rows(channels.cells(place, 200))


def _place(channels: Channels, column: int | str | None, clock: tuple[int, ...], places: list[int]) -> int:
    headings, path = channels.headings, channels.path
    for each in channels.account.file.ignore:
        if not any(is_named(each, place, [headings[place]]) for place in places):
            raise InputError(f"has no column {each!r}; remove it from the list", file=path, key="ignore")
    if isinstance(column, int):
        if column - 1 not in places:
            what = "is the time" if column - 1 in clock else f"is not among its {len(headings)}"
            raise InputError(f"column {column} {what}; count the columns from 1", file=path)
        return column - 1
    places = [place for place in places if not _is_ignored(channels, place)]
    if column is not None:
        exact = [place for place in places if tidy(headings[place]) == tidy(column)]
        places = exact or [place for place in places if bare(headings[place]) == bare(column)]
        if not places:
            remedy = suggest(column, filter(None, headings)) if any(headings) else "give its number, as column = 2"
            raise InputError(f"has no column {column!r}; {remedy}", file=path)
    elif any(headings) and len(places) > 1:
        places = [place for place in places if not _is_counter(channels, place)]
        best = max((_likeness(headings[place]) for place in places), default=0)
        places = [place for place in places if _likeness(headings[place]) == best]
    if not places:
        raise InputError("has no column but the time; add one headed 'stress [MPa]'", file=path)
    if len(places) > 1:
        choices = ", ".join(f"{place + 1} {headings[place]}".strip() for place in places[:8])
        raise InputError(f"has several columns that could be meant ({choices}); choose one with 'column'", file=path)
    return places[0]


def _likeness(heading: str) -> int:
    """A stress is meant before a strain, that before a pressure, and that before anything else but the weather."""
    is_stress = converts(bracketed_unit(heading), "MPa")
    if "stress" in heading.lower() or (is_stress and not _PRESSURE.search(heading)):
        return 3
    if _STRAIN.search(heading):
        return 2
    return int(is_stress and not re.search(r"\bair\b|baro|atm|ambient|hpa|mbar", heading, re.IGNORECASE))


def _measured(channels: Channels, values: Floats, join_gaps: bool) -> Mask:
    """Loggers write NaN or such a number as −9999 for a lost sample. One of them would outweigh the whole record."""
    lost = ~(np.abs(values if join_gaps else _finite(channels, values)) < 1e30)
    marked = np.isin(np.abs(values), MARKS_OF_MISSING)
    if (others := values[~marked & ~lost]).size:
        marked &= np.abs(values) > 2 * np.abs(others).max()
        if marked.any() and not join_gaps:
            sample, remedy = int(np.argmax(marked)), "mend it, or set join_gaps = true to leave it out"
            raise channels.error(sample, f"{values[sample]:g} looks like the mark of a lost sample; {remedy}")
        lost |= marked
    if lost.all():
        raise channels.error(0, "every sample is lost; choose another column")
    if lost.any():
        channels.account.leave(f"{lost.sum()} lost samples", doubtful=False)
        first = channels.where(int(np.argmax(lost)))
        warn(f"{channels.path.name} has {lost.sum()} lost samples, the first at {first}. They were left out.")
    _doubt_spikes(channels, values, ~lost)
    return ~lost


def _doubt_spikes(channels: Channels, values: Floats, kept: Mask) -> None:
    """A highest or lowest value that lies five spans beyond all the rest, or well beyond them and looks like a mark."""
    levels = np.unique(values[kept])
    if len(levels) < 3 or kept.sum() < 6:
        return
    for level, rest in ((levels[0], levels[1:]), (levels[-1], levels[:-1])):
        beyond, span = np.abs(rest - level).min(), np.ptp(rest)
        is_rare = np.mean(values == level) < 0.2
        if is_rare and beyond > (0.1 if abs(level) in MARKS_OF_MISSING else 5) * span:
            warn(
                f"{channels.path.name} has {level:g} at {channels.where(int(np.argmax(values == level)))}, "
                "where all else "
                f"lies from {rest[0]:g} to {rest[-1]:g}. It was counted; "
                "remove it if it is a spike or marks a lost sample."
            )


def _doubt_numbering(channels: Channels, counters: list[int]) -> None:
    """Where there is no time, the numbers of the samples show those that are missing."""
    for cells in map(channels.cells, counters):
        if len(cells) > 2 and all(cell.isascii() and cell.isdigit() and len(cell) < 16 for cell in cells):
            steps = np.diff(np.array(cells, float))
            if (odd := steps != np.quantile(steps, 0.5, method="lower")).any():
                where = channels.where(int(np.argmax(odd)) + 1)
                warn(f"The numbering of {channels.path.name} jumps at {where}. Mend it, or set join_gaps = true.")


def _times(channels: Channels, clock: tuple[int, ...], join_gaps: bool) -> tuple[Floats, list[ReadColumn]]:
    file, heading, first = channels.account.file, channels.headings[clock[-1]], channels.cells(clock[0], 1)[0]
    unit = chosen_unit(file, "time", bracketed_unit(heading) or _TIME.unit_in(heading) or "")
    with placing(channels.path, None, "time"):
        if (has_date(first) or has_clock(first)) and not (first.isdigit() and converts(unit, "s")):
            texts = [" ".join(cells) for cells in zip(*map(channels.cells, clock), strict=True)]
            lines = list(map(int, channels.lines if channels.lines is not None else range(len(texts))))
            times, how = elapsed(texts, lines, _form(unit, " ".join(channels.headings[at] for at in clock)))
            if re.fullmatch(r"\d+:\d\d", first) and how != "mm:ss" and "hh" not in unit.lower():
                warn(f"The time {first} of {file.name} was read as hours and minutes. Head it [hh:mm] or [mm:ss].")
        else:
            times, how = _counted_time(channels, _finite(channels, channels.read(clock[0])), heading, unit)
    steps = np.diff(times)
    if not (rising := steps > 0).all():
        sample = int(np.argmin(rising)) + 1
        raise channels.error(sample, "the time does not rise here; put the samples in order, each once")
    if len(steps) and not join_gaps and (found := gaps(steps)).any():
        sample = int(np.argmax(found))
        raise channels.error(
            sample + 1,
            f"a gap of {steps[sample]:g} s comes before this sample, where the usual step is {np.median(steps):g} s; "
            "fill it, or set join_gaps = true",
        )
    span = f"{times[-1] - times[0]:.6g} s" + (f" in steps of {np.median(steps):.4g} s" if len(steps) else "")
    return times, [ReadColumn("time", " and ".join(_name(channels, at) for at in clock), how, span)]


def _form(unit: str, heading: str) -> str:
    """As the case or a heading such as "date [mm/dd/yyyy]" gives it."""
    if unit in ORDERS or unit.lower().startswith("mm:ss"):
        return unit.lower()[:5]
    written = re.search(r"\b(dd?\W?mm?|mm?\W?dd?)\W?yy", heading.lower())
    return "" if not written else "dmy" if written[1][0] == "d" else "mdy"


def _counted_time(channels: Channels, times: Floats, heading: str, unit: str) -> tuple[Floats, str]:
    """In s, and the unit that they were taken to have."""
    if unit.upper() not in ("", "UTC", "GMT", "UNIX", "EPOCH", "TS"):
        return in_unit(times, unit, "s"), unit
    is_dated = bare(heading).replace("_", " ") in _DATED
    if bare(heading) in _DAYS and 3e4 < times[0] < 8e5:
        return in_unit(times - times[0], "day", "s"), "day, as serial days"
    if found := unit_of_numbers(times, is_dated):
        unit, kind = found
        return in_unit(times - times[0], unit, "s"), f"{unit}, as {kind}"
    channels.account.assume("time", "s")
    step = np.median(np.diff(times)) if len(times) > 1 else 1.0
    if heading and (is_dated or not 1e-3 <= step < 10):
        warn(
            f"The time of {channels.path.name} names no unit, and was taken in s, so in steps of {step:.3g} s. "
            "Head it with its unit, as 'time [ms]'."
        )
    return times, "s, assumed"
