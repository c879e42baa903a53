"""Recognising a column by its heading, and reading the unit in it."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

from fe_pipeline.errors import InputError
from fe_pipeline.unit_names import SPELLINGS
from fe_pipeline.units import Floats, convert, convertible

# Headings come in any letter case, and no ship's table is in millinewtons or megametres.
_ANY_CASE = (
    "m mm cm ft in s ms min N kN MN GN Pa kPa MPa GPa Hz rad deg kg ksi psi t tf lb lbf kip kips ton tons kt kts"
)
_SPELLINGS = {unit.lower(): unit for unit in (*SPELLINGS, *_ANY_CASE.split()) if unit != "C"} | {"sec": "s"}
# Where the first meaning is of the wrong kind. Stability booklets write MT for tonnes and for metre-tonnes.
_SECOND_MEANINGS = {"kn": "knot", "mt": "tm"}
_PLAIN = {"": 1.0, "-": 1.0, "1": 1.0, "%": 0.01, "percent": 0.01, "per cent": 0.01, "‰": 0.001}
_BRACKETED = re.compile(r"[\[(]([^\[\]]*)[\])]\s*:?$")
_KINDS = ("m", "m/m", "N", "N*m", "N/m", "MPa", "MPa/m", "t/m", "deg", "deg/m", "m/s**2", "1/s**2")


@dataclass(frozen=True)
class Column:
    """A column that a table should have.

    `unit` is the unit that its values are returned in, and "" for plain numbers. The heading must name the file's
    unit, unless `assumed` gives one. With `unit=None` the values and the file's unit are returned as they are.
    A `label` is a name, `text` is anything or nothing, a `class` is the middle of a range such as "1-2", and a `bound`
    is a number that may be written ">1e7". A `grouping` column may give its value only on the first row of each group,
    as merged cells do. One that is `instead_of` another is read only where that is absent. Under any heading, a column
    with a cell that fits the pattern `sign` is this one. `fallbacks` are headings that give way to the `aliases`.
    """

    name: str
    unit: str | None = ""
    aliases: tuple[str, ...] = ()
    holds: Literal["number", "label", "class", "bound", "text"] = "number"
    required: bool = True
    assumed: str = ""
    grouping: bool = False
    instead_of: str = ""
    sign: str = ""
    fallbacks: tuple[str, ...] = ()

    def __hash__(self) -> int:
        return hash(self.name)

    def unit_in(self, heading: str) -> str | None:
        """The unit that `heading` names, "" if it names none, and None if it is not this column's heading."""
        return _unit_in(self._names, self.unit, heading[:200])

    def takes(self, unit: str) -> bool:
        """Whether `unit` could be the unit of this column."""
        return _takes(self.unit, unit)

    @cached_property
    def _names(self) -> tuple[str, ...]:
        return self.name, *self.aliases, *self.fallbacks


def _takes(wanted: str | None, unit: str) -> bool:
    if wanted is None:
        return unit.lower() in _PLAIN or any(converts(unit, kind) for kind in _KINDS)
    return converts(unit, wanted)


@lru_cache(maxsize=16384)
def _unit_in(names: tuple[str, ...], wanted: str | None, heading: str) -> str | None:
    heading = unicodedata.normalize("NFKC", heading).lstrip("#%! ")
    any_name, *patterns = _openings(names)
    for pattern in patterns if any_name.match(heading) else ():
        start = pattern.match(heading)
        if not start:
            continue
        rest = heading[start.end() :].rstrip(":? ")
        # A symbol may stand between the name and the unit, as in "Stress S [MPa]".
        if bracketed := re.fullmatch(r"(?:,? [^\W\d]\w?)?[\s_,]*(?:[\[({]([^\[\]{}]*)[\])}])?", rest):
            if bracketed[1] is not None:
                return bracketed[1].strip()
            if not rest:
                return ""
        loose = re.fullmatch(r"[\s_,/]+(?:in )?([^,;\t|]+)", rest)
        if loose and loose[1] != "1" and _takes(wanted, loose[1]):
            return loose[1]
    return None


@lru_cache(maxsize=1024)
def _openings(names: tuple[str, ...]) -> list[re.Pattern[str]]:
    """The pattern of a heading that starts with any of the names; then that of each, the longest first."""
    each = [r"[\W_]*".join(map(re.escape, re.split("[ _]", name))) for name in sorted(names, key=len, reverse=True)]
    return [re.compile(rf"(?:{pattern})\.?", re.IGNORECASE) for pattern in ("|".join(each), *each)]


def tidy(name: str) -> str:
    """One spelling for names that look alike: composed accents and single plain spaces."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def bracketed_unit(heading: str) -> str:
    return match[1].strip() if (match := _BRACKETED.search(heading[-100:])) else ""


def bare(heading: str) -> str:
    """Without its unit, and in one letter case."""
    return tidy(_BRACKETED.sub("", heading[:300])).lstrip("#%! ").casefold()


def is_named(wanted: int | str, index: int, headings: Iterable[str]) -> bool:
    """Whether the case means this column: by its number from 1, or by a heading with or without its unit."""
    if isinstance(wanted, int):
        return wanted == index + 1
    return any(tidy(wanted).casefold() in (tidy(heading).casefold(), bare(heading)) for heading in headings)


@lru_cache(maxsize=4096)
def spelt(unit: str, *, second: bool = False) -> str:
    """A heading's unit, which may be in any letter case and have "_" for a space, as a case file would write it."""
    spellings = _SPELLINGS | _SECOND_MEANINGS if second else _SPELLINGS
    joined = re.sub(r"(?i)(?<=[a-z])(?<!long)(?<!short)(?<!metric)_(?=[a-z])", "*", unit.replace("_per_", "/"))
    words = re.sub(r"[A-Za-z]{5,}", lambda word: word[0].lower(), "deg" if joined == "o" else joined)
    return re.sub(r"[A-Za-z]+", lambda word: spellings.get(word[0].lower(), word[0]), words)


def in_unit(values: Floats | float, unit: str, to: str) -> Floats:
    """Convert from a unit as a heading spells it. The unit "" is that of plain numbers."""
    if not to:
        if unit.lower() not in _PLAIN:
            raise InputError(f"{unit!r} is not a unit of a plain number; write [-] or [%], or no unit")
        return values * _PLAIN[unit.lower()]  # type: ignore[return-value]
    second = not convertible(spelt(unit), to) and convertible(spelt(unit, second=True), to)
    return convert(values, spelt(unit, second=second), to)


@lru_cache(maxsize=4096)
def converts(unit: str, to: str) -> bool:
    if not to:
        return unit.lower() in _PLAIN
    return any(convertible(spelt(unit[:100], second=second), to) for second in (False, True))
