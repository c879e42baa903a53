"""Time as loggers and spreadsheets write it: dates, clock time, serial days and Unix time."""

import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.units import Floats, Mask

ORDERS = {"dmy": "day first", "mdy": "month first"}
DAY = 86400.0
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = r"(?P<date>(?:\d{4}|\d\d?)(?P<mark>[-/.]| (?=[a-z]))(?:\d\d?|[a-z]{3,9})(?P=mark)(?:\d{4}|\d\d?))"
_CLOCK = (
    r"(?P<hours>\d{1,4}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d|60))?(?P<part>[.,]\d+|:\d{3})? ?(?P<half>[ap]m)?"
    r" ?(?:z|utc|gmt)?(?P<zone>[-+]\d\d(?::?\d\d)?)?"
)
_STAMP = re.compile(rf"(?:{_DATE}(?:[t_]|,? +|$))?(?:{_CLOCK})?", re.IGNORECASE | re.ASCII)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)[T_ ]?(\d\d)(\d\d)(\d\d(?:\.\d+)?Z?)", re.ASCII)
_UNIX = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}


def _parts(text: str) -> re.Match[str] | None:
    if compact := _COMPACT.fullmatch(text):
        text = "{}-{}-{} {}:{}:{}".format(*compact.groups())
    return _STAMP.fullmatch(text) if 0 < len(text) < 60 else None


def has_date(text: str) -> bool:
    return bool((parts := _parts(text)) and parts["date"])


def has_clock(text: str) -> bool:
    return bool((parts := _parts(text)) and parts["hours"])


def gaps(steps: Floats) -> Mask:
    """Where the sampling is regular, one lost sample is a gap; where it is not, a step of 20 usual ones."""
    usual = np.quantile(steps, 0.5, method="lower")
    regular = np.mean(np.abs(steps - usual) < 0.25 * usual) >= 0.7
    return np.asarray(steps > (1.75 if regular else 20) * usual)


def elapsed(texts: Sequence[str], lines: Sequence[int], form: str = "") -> tuple[Floats, str]:
    """Seconds from the first of some dates or clock times, and how they were read.

    `form` may be one of `ORDERS`, or "mm:ss". Without dates, a clock that falls by half a day has passed midnight.
    """
    days, seconds = list[str](), np.zeros(len(texts))
    for row, text in enumerate(texts):
        parts = _parts(text)
        if not parts or (days and bool(parts["date"]) != bool(days[0])):
            raise InputError(
                f"{text[:40]!r} is not a time like the others; write it as 2024-03-01T12:00:00", line=lines[row]
            )
        if not row and not parts["date"] and not parts["seconds"] and parts["part"]:
            form = "mm:ss"
        days.append(parts["date"])
        seconds[row] = _of_day(parts, form == "mm:ss")
    if not days[0]:
        turn = 3600.0 if form == "mm:ss" else DAY
        seconds[1:] += turn * np.cumsum(np.diff(seconds) < -turn / 2)
        return seconds - seconds[0], "mm:ss" if form == "mm:ss" else "clock time, hours first"
    return _dated(days, seconds - seconds[0], lines, form)


def _of_day(parts: re.Match[str], minutes_first: bool) -> float:
    first, second, seconds, decimals, half, zone = parts.group("hours", "minutes", "seconds", "part", "half", "zone")
    if not first:
        return 0.0
    hours, minutes, part = int(first), int(second), float(f"0.{decimals[1:]}") if decimals else 0.0
    if minutes_first and not seconds:
        return 60 * hours + minutes + part
    if half:
        hours = hours % 12 + 12 * (half.lower() == "pm")
    if zone:
        minutes -= int(f"{zone[0]}1") * (60 * int(zone[1:3]) + int(zone[3:].lstrip(":") or 0))
    return 60 * (60 * hours + minutes) + int(seconds or 0) + part


def _dated(days: list[str], seconds: Floats, lines: Sequence[int], form: str) -> tuple[Floats, str]:
    """Where day and month could be either way round, only an order that leaves the record whole is taken."""
    orders = [form] if form in ORDERS else ["dmy"] if "." in days[0] else list(ORDERS)
    counted = {order: np.array([_day_number(day, order) for day in days]) for order in orders}
    times = {order: DAY * (found - found[0]) + seconds for order, found in counted.items() if found.all()}
    if not times:
        row = max(int(np.argmin(found)) for found in counted.values())
        raise InputError(f"{days[row]!r} is not a date; write it as 2024-03-01", line=lines[row])
    if len(times) == 2 and np.array_equal(*times.values()):
        return times["dmy"], "dates"
    if len(times) == 2:
        steps = {order: np.diff(found) for order, found in times.items()}
        times = {o: times[o] for o, s in steps.items() if s.min() > 0 and s.max() <= DAY and not gaps(s).any()}
        if len(times) != 1:
            remedy = "give the file as { path = …, units = { time = 'dmy' } }, or with 'mdy'"
            raise InputError(f"its dates, such as {days[0]!r}, may have the day or the month first; {remedy}")
    ((order, found),) = times.items()
    return found, f"dates, {ORDERS[order]}"


@lru_cache(maxsize=4096)
def _day_number(text: str, order: str) -> int:
    """0 for a date that does not exist."""
    day, month, year = re.split(r"[-/. ]", text.lower())
    if len(day) == 4:
        day, year = year, day
    elif order == "mdy" and month.isdigit():
        day, month = month, day
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        return date(int(year) + 2000 * (len(year) < 4), number, int(day)).toordinal()
    except ValueError:
        return 0


def unit_of_numbers(times: Floats, is_dated: bool) -> tuple[str, str] | None:
    """The unit of times that name none and their kind, where their size shows it. `is_dated` is what the heading says.

    Unix time is taken from 1995 to 2065. Serial days, of spreadsheets or of MATLAB, could be seconds of a day or a
    week, but then a step of some microseconds would be a round one.
    """
    for unit, size in _UNIX.items():
        if 8e8 < times[0] / size < 3e9:
            return unit, "Unix time"
    if len(times) > 1 and (3e4 < times[0] < 6e4 or 7.2e5 < times[0] < 7.6e5):
        step = float(np.median(np.diff(times)))
        if 0 < step < 0.05 and ((is_dated and step < 1e-3) or (_is_round(step * DAY) and not _is_round(step))):
            return "day", "serial days"
    return None


def _is_round(step: float) -> bool:
    """Whether a step in s, or its rate, has two digits, or the rate is a power of two."""
    near = (float(f"{step:.2g}"), 1 / float(f"{1 / step:.2g}"), 2.0 ** round(np.log2(step)))
    return any(abs(each / step - 1) < 2e-4 for each in near)
