"""Units at the boundary. Inside, every number is in N, mm, MPa, s, rad/s, degrees or °C."""

import math
import re
import unicodedata
from functools import cache, lru_cache, partial
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field

from fe_pipeline.errors import InputError, warn
from fe_pipeline.unit_names import ACCEPTED, SPELLINGS, UNCLEAR_TONS, WEIGHTS

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
Values = Floats | float

MPA_SQRT_M = math.sqrt(1000.0)
"""One MPa √m in MPa √mm."""
YEAR = 365.25 * 86400
MN_M = 1e9
"""One MN m in N mm."""
AS_READ = {"MPa*sqrt(mm)": ("MPa √m", MPA_SQRT_M), "N*mm": ("MN m", MN_M), "N": ("MN", 1e6), "s": ("years", YEAR)}
"""For a bare unit, the one in which a person reads a ship's figures, and its size."""

_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
_ROOT = re.compile(r"(?:sqrt|√)\s*(?:\(\s*(\w+)\s*\)|(\w+))")
_POWER = re.compile(r"(?:\*\*|\^)\s*(?:-?\d{1,2}(?:\.\d+)?|\.5|\(-?\d{1,2}(?:/\d|\.\d+)?\))(?![\d.]|\s*(?:\*\*|\^))")
_DEGREES = re.compile(r"(?:°|º|\bdeg(?:rees?)?)[ _.]?([CF])\b", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d]+H2O(?:_\d\dF)?|g_?0\b|[^\W\d]+")
_HIGHEST_POWER = 12
_REWRITTEN = (
    (r"(?i)\b(metric|long|short)[ -]ton(?:ne)?s?\b", lambda match: f"{match[1].lower()}_ton"),
    (r"\b(?:square|sq) (\w+)|(\w+) squared\b", lambda match: f"{match[1] or match[2]}**2"),
    (r"\bcubic (\w+)|(\w+) cubed\b", lambda match: f"{match[1] or match[2]}**3"),
    (r"\bper ?cent\b|%", " percent "),
    (r"‰", " permille "),
    (r" per ", "/"),
    (r"°", " deg"),
    (r"[·⋅×]|(?<=[^\W\d])[-.](?=[^\W\d])", "*"),
    (r"\b(mm|cm|dm|m|in|ft|s)([234])\b", r"\1**\2"),
)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _spelt(text: str) -> str:
    """With plain operators between words that Pint has."""
    spelt = re.sub(r"⁻?[⁰¹²³⁴-⁹]+(?:\.[⁰¹²³⁴-⁹]+)?", lambda power: f"**{power[0]}", text)
    spelt = unicodedata.normalize("NFKC", spelt.replace("º", "°")).replace("−", "-").rstrip(". ")
    spelt = _DEGREES.sub(lambda degrees: f"deg{degrees[1].upper()}", spelt)
    spelt = _ROOT.sub(lambda root: f" {root[1] or root[2]}**0.5", spelt)
    for pattern, replacement in _REWRITTEN:
        spelt = re.sub(pattern, replacement, spelt)
    return _WORD.sub(lambda word: SPELLINGS.get(word[0], word[0]), spelt).strip()


@lru_cache(maxsize=4096)
def _unit(text: str, weighed: bool = False) -> Any:
    """None if it is not made of accepted units. With `weighed`, each mass in it stands for its weight."""

    def accepted(word: re.Match[str]) -> str:
        name: str = _registry().get_name(word[0])
        if name and name not in ACCEPTED and not _has_whole_prefix(word[0]):
            raise LookupError(name)
        return WEIGHTS.get(name, name) if weighed else name

    spelt = _spelt(text[:81])
    # Pint evaluates arithmetic, so no number may reach it but small powers of units, and the 1 of "1/s".
    if len(text) > 80 or re.search(r"\*\*|[^\s*/()]", re.sub(r"\b1\s*/", "/", _WORD.sub("", _POWER.sub(" ", spelt)))):
        return None
    try:
        powers = _registry().parse_units_as_container(_WORD.sub(accepted, spelt))
    except Exception:  # Pint's parser lets through whatever its tokenizer raises.
        return None
    return _registry().Unit(powers) if all(abs(power) <= _HIGHEST_POWER for power in powers.values()) else None


def _has_whole_prefix(word: str) -> bool:
    readings = _registry().parse_unit_name(word)
    return any(prefix and word.startswith(prefix) and name in ACCEPTED for prefix, name, _ in readings[:1])


@lru_cache(maxsize=4096)
def _source(unit: str, to: str) -> Any:
    """The reading of `unit` that is of the kind of `to`, or None."""
    target = _unit(to)
    if target is None or _unit(unit) is None:
        return None
    for source in (_unit(unit), _unit(unit, weighed=True)):
        if source is None or source.dimensionality != target.dimensionality:
            continue
        try:
            if "hertz" in str(source) and "radian" in str(target):
                source = source * _registry().turn
            # Pint takes an angle for a plain number, which would let "30 %" pass as one.
            if _is_angular(source) == _is_angular(target):
                _registry().Quantity(1.0, source).m_as(target)
                return source
        except (TypeError, ArithmeticError):
            continue
    return None


@lru_cache(maxsize=4096)
def _factor(unit: str, to: str) -> float | None:
    """None for temperatures, whose zeros differ."""
    zero, one = (_registry().Quantity(value, _source(unit, to)).m_as(_unit(to)) for value in (0.0, 1.0))
    return None if zero else float(one)


def convertible(unit: str, to: str) -> bool:
    """Whether `convert` would take these two units."""
    return unit == to or _source(unit, to) is not None


def convert(values: Any, unit: str, to: str) -> Any:
    """A number or an array, given in `unit`, in the unit `to`. Hertz and rpm count whole turns."""
    if unit == to:
        return values
    source = _source(unit, to)
    if source is None:
        for text in (text for text in (unit, to) if _unit(text) is None):
            raise InputError(f"{text[:80]!r} is not a known unit; write one such as 'mm', 'MPa' or 'MN*m'")
        raise InputError(f"{unit!r} cannot be converted to {to}; use a unit of that kind")
    if UNCLEAR_TONS.keys() & _WORD.findall(re.sub(r"(?i)(?:metric|long|short)[ -]ton", "", unit)):
        warn(
            f"The ton of {unit!r} was taken as a tonne of 1000 kg; a long ton is 1016 kg and a short ton 907 kg. "
            "Write t, long_ton or short_ton."
        )
    factor = _factor(unit, to)
    if factor is None or not isinstance(values, float | np.ndarray):
        return _registry().Quantity(values, source).m_as(_unit(to))
    return values * factor


def _is_angular(unit: Any) -> bool:
    return "radian" in str(_registry().get_root_units(unit)[1])


def quantity(value: object, unit: str) -> float:
    """A bare number, taken to be in `unit`, or a string such as "60 m", converted to it."""
    if isinstance(value, str):
        match = _QUANTITY.fullmatch(value.strip())
        if not match or match[2].startswith((",", ".")) or match[2][:1].isdigit():
            raise InputError(f"{value!r} is not a quantity; write a number and a unit, such as '12.5 {unit}'")
        value = convert(float(match[1]), match[2] or unit, unit)
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        raise InputError(f"{value!r} is not a quantity; write a number in {unit}, or a string such as '12.5 {unit}'")
    if (isinstance(value, int) and abs(value) > 1e300) or not math.isfinite(value):
        raise InputError(f"{value} is not a finite number; give a value in {unit}")
    return float(value)


def measured_in(unit: str) -> BeforeValidator:
    """The annotation of a field that holds a quantity: `Annotated[float, measured_in("mm/s")]`."""
    return BeforeValidator(partial(quantity, unit=unit), json_schema_input_type=float | str)


Length = Annotated[float, measured_in("mm")]
Stress = Annotated[float, measured_in("MPa")]
Force = Annotated[float, measured_in("N")]
Moment = Annotated[float, measured_in("N*mm")]
Intensity = Annotated[float, measured_in("MPa*mm**0.5")]
Angle = Annotated[float, measured_in("deg")]
Temperature = Annotated[float, measured_in("degC")]
Duration = Annotated[float, measured_in("s")]
PositiveLength = Annotated[Length, Field(gt=0)]
PositiveStress = Annotated[Stress, Field(gt=0)]
