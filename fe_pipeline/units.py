"""Units at the boundary. Inside, every number is in N, mm, MPa, s, rad/s, degrees or °C."""

import math
import re
from functools import cache, partial
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field

from fe_pipeline.errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
Values = Floats | float

MPA_SQRT_M = math.sqrt(1000.0)
"""One MPa √m in MPa √mm."""
YEAR = 365.25 * 86400
MN_M = 1e9
"""One MN m in N mm."""

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_ROOT = re.compile(r"(?:sqrt|√)\s*(?:\(\s*(\w+)\s*\)|(\w+))")
_POWER = re.compile(r"(?:\*\*|\^)\s*(?:-?\d{1,2}(?:\.\d+)?|\(-?\d{1,2}/\d\))(?![\d.]|\s*(?:\*\*|\^))")
_DEGREES = re.compile(r"(?:°|º|\bdeg(?:rees?)?)[ _.]?([CF])\b", re.IGNORECASE)
_SPELLINGS = {"kn": "knot", "Nm": "(N*m)", "kNm": "(kN*m)", "MNm": "(MN*m)", "Nmm": "(N*mm)", "C": "degC"}


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _unit(text: str) -> Any:
    spelt = _DEGREES.sub(lambda degrees: f"deg{degrees[1].upper()}", text.replace("−", "-"))
    spelt = re.sub(r"[A-Za-z]+", lambda word: _SPELLINGS.get(word[0], word[0]), spelt)
    spelt = _ROOT.sub(lambda root: f" {root[1] or root[2]}**0.5", spelt)
    spelt = re.sub(r"\b(mm|cm|m|in|ft|s)([234])\b", r"\1**\2", spelt)
    # Pint evaluates arithmetic, so only small powers may reach it.
    if len(spelt) > 80 or re.search(r"\*\*|\^", _POWER.sub("", spelt)):
        raise InputError(f"{text!r} is not a unit; write one such as 'mm', 'MPa' or 'MN*m'")
    try:
        return _registry().parse_units(spelt.strip())
    except Exception as error:  # Pint's parser lets through whatever its tokenizer raises.
        raise InputError(f"{text!r} is not a known unit; write one such as 'mm', 'MPa' or 'MN*m'") from error


def convert(values: Any, unit: str, to: str) -> Any:
    """A number or an array, given in `unit`, in the unit `to`. Hertz and rpm count whole turns."""
    if unit == to:
        return values
    source, target = _unit(unit), _unit(to)
    if "hertz" in str(source) and "radian" in str(target):
        source = source * _registry().turn
    try:
        # Pint takes an angle for a plain number, which would let "30 %" pass as one.
        if _is_angular(source) != _is_angular(target):
            raise TypeError
        return _registry().Quantity(values, source).m_as(target)
    except (TypeError, ArithmeticError) as error:
        raise InputError(f"{unit!r} cannot be converted to {to}; use a unit of that kind") from error


def _is_angular(unit: Any) -> bool:
    return "radian" in str(_registry().get_root_units(unit)[1])


def quantity(value: object, unit: str) -> float:
    """A bare number, taken to be in `unit`, or a string such as "60 m", converted to it."""
    if isinstance(value, str):
        match = _QUANTITY.fullmatch(value)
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
