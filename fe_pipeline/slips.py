"""Values that are valid, but far likelier to be a slip than meant: plausible ranges, and inputs that must agree.

`warn_of_slips` judges each number of a case by its key. An input that implies a further quantity, or that describes
something twice, has a method `warn_of_slips(key)` of its own, which is given the key at which it stands.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel

from fe_pipeline.errors import InputError, warn
from fe_pipeline.units import MPA_SQRT_M


class Range(NamedTuple):
    """The plausible magnitudes of a quantity in its bare `unit`, and a `sample` of how to write one.

    `keys` is a pattern for the ends of the dotted keys that hold it.
    """

    low: float
    high: float
    unit: str
    sample: str
    keys: str = ""


_HULL = r"(hull|girder|barge|frame)\.(.*[._])?"
RANGES = {
    "Young's modulus": Range(2e4, 1e6, "MPa", "200 GPa", "youngs_modulus"),
    "yield strength": Range(60, 2500, "MPa", "50 ksi", "yield_strength"),
    "tensile strength": Range(100, 3000, "MPa", "65 ksi", "tensile_strength"),
    "flow stress": Range(
        60, 6000, "MPa", "1.2 GPa", r"(stress_strain|hardening)\.stress|(strength|cyclic)_coefficient"
    ),
    "residual stress": Range(2, 2000, "MPa", "50 ksi", r"residual|residual_profile\.stress"),
    "working stress": Range(
        1, 4000, "MPa", "20 ksi", r"load\.membrane|(stress|extreme)_range|extreme_amplitude|ranges|amplitudes"
    ),
    "stress": Range(0, 4000, "MPa", "20 ksi", r"tension|bending|membrane|steady|means?|scale_range|profile\.stress"),
    "fatigue strength": Range(10, 1500, "MPa", "13 ksi"),
    "pressure": Range(0, 500, "MPa", "150 kPa", "pressure"),
    "CTOD": Range(2e-3, 10, "mm", "0.007 in", "ctod"),
    "J": Range(0.5, 5000, "N/mm", "100 kJ/m**2", r"(assessment|toughness)\.J"),
    "toughness": Range(10 * MPA_SQRT_M, 1000 * MPA_SQRT_M, "MPa √mm", "100 MPa*sqrt(m)", r"(assessment|toughness)\.K"),
    "Charpy energy": Range(3, 500, "J", "20 ft*lbf", "energy|upper_shelf_energy"),
    "threshold": Range(0.5 * MPA_SQRT_M, 20 * MPA_SQRT_M, "MPa √mm", "2 MPa*sqrt(m)"),
    # Ferritic steels lie from 4e-5 in air to 1e-3 in sea water, and aluminium alloys reach 3e-3.
    "growth rate at 20 MPa √m": Range(1e-5, 3.5e-3, "mm a cycle", ""),
    "temperature": Range(0, 200, "°C", "263 K", "temperature|test_temperature|T0"),
    "ship's length": Range(1e4, 6e5, "mm", "190 m", r"ship\.length|ship_lengths?"),
    "hull model's length": Range(3e3, 6e5, "mm", "190 m", r"hull\.length"),
    "ship's breadth": Range(2e3, 1e5, "mm", "27.6 m", r"(ship|hull)\.breadth"),
    "ship's depth": Range(1e3, 6e4, "mm", "15.2 m", r"(ship|hull)\.depth"),
    "draught": Range(500, 4e4, "mm", "10.9 m", "draught"),
    "hull plating": Range(
        2, 200, "mm", "0.5 in", _HULL + r"(thickness|outer_bottom|inner_bottom)|barge\.(deck|bottom|side|bulkhead)"
    ),
    "spacing": Range(100, 5e4, "mm", "0.8 m", _HULL + r"spacing|sections\.frame_spacing|section\.offset"),
    "thickness": Range(0.4, 500, "mm", "0.5 in", r"(detail|curve|toughness)\.(.*_)?thickness"),
    "width": Range(5, 1e7, "mm", "0.85 m", r"detail\.((plate_)?width|spacing|span)|panel_width|web_depth"),
    "weld's size": Range(1, 1e4, "mm", "0.25 in", r"weld_leg|(attachment_|front_|concentration\.)length"),
    "crack's length": Range(
        0.2, 5e4, "mm", "0.1 m", r"cracks\.lengths|(final_|flaws\.|arrest\.)length|(?<!sif\.)(crack|repair)\.length"
    ),
    "crack's depth": Range(
        0.02,
        500,
        "mm",
        "0.1 in",
        r"cracks\.(depths|heights)|final_depth|X0|flaws\.height|(?<!sif\.)(crack|repair)\.(depth|height)",
    ),
    "hull's moment": Range(1e7, 1e14, "N mm", "900 MN*m", r"moments\.(vertical|horizontal)|still_water(\.moment)?"),
    "hull's inertia": Range(1e11, 5e15, "mm⁴", "200 m^4", r"section\.(horizontal_)?inertia"),
    "hull's shear area": Range(1e4, 2e7, "mm²", "2.5 m^2", "shear_area"),
    "section modulus": Range(1e3, 5e11, "mm³", "12 m^3", "(section|horizontal)_modulus"),
    "wave height": Range(100, 3e4, "mm", "4.5 m", r"sea_states\.height"),
    "wave period": Range(1, 40, "s", "8 s", r"sea_states\.period"),
    "cycle's period": Range(1e-3, 4e7, "s", "8 s", r"load\.period"),
    "service life": Range(86400, 1e10, "s", "25 year", "life|design_life"),
    "model's error": Range(0.2, 5, "", "", r"model_error\.\w+"),
    "concentration": Range(0.2, 100, "", "", "(stress_)?concentration|stress_factor"),
    "factor on growth": Range(0.01, 100, "", "", r"law\.factor"),
}
"""By physical quantity. A key takes the first that names it, and zero is always plausible."""
USUAL_MODULUS = RANGES["Young's modulus"][:2]
_MOST_ITEMS = 1000


def warn_of_slips(case: BaseModel) -> None:
    """Warn of each implausible value of a `case`, and of inputs that disagree."""
    kind = getattr(case, "kind", "")
    for key, value in _inputs(case, ""):
        if isinstance(value, BaseModel):
            with suppress(InputError):  # The case's own checks report it, at its key.
                getattr(value, "warn_of_slips", str)(key)
                has_no_grade = getattr(value, "database", None) and not getattr(value, "grade", None)
                if has_no_grade and not getattr(case, "names_grades", False):
                    warn(f"{key}.database has no effect, as no steel is taken from it; add {key}.grade, or remove it")
            continue
        if quantity := quantity_at(re.sub(r"\[\d+]", "", f"{kind}.{key}")):
            # A list of stresses is judged by its largest, and a list of anything else by each.
            warn_if_implausible(quantity, key, max(value, key=abs) if "stress" in quantity else value)


@cache
def quantity_at(key: str) -> str | None:
    """The name in `RANGES` of what a dotted `key` holds, which starts with the kind of its case."""
    return next((name for name, row in RANGES.items() if re.search(rf"\.({row.keys})$", key)), None)


def warn_if_implausible(quantity: str, what: str, values: ArrayLike, remedy: str = "") -> None:
    """Warn once if `what`, whose `values` are in bare units, lies outside the range of its `quantity` in `RANGES`."""
    low, high, unit, sample, _ = RANGES[quantity]
    for value in np.ravel(values):
        if value and not low <= abs(value) <= high:
            span = f"outside the usual {low:.4g} to {high:.4g}" if low else f"beyond the usual {high:.4g}"
            bare = f'a bare number is in {unit}, so write any other unit, as in "{sample}"'
            remedy = remedy or (bare if unit else "it is a factor, so 1 changes nothing")
            warn(f"{what} is {value:.4g}{unit and ' '}{unit}, {span}; {remedy}")
            return


def warn_if_unlike(unit: str, values: Mapping[str, float | None], tolerance: float = 0.05, effect: str = "") -> None:
    """Warn if `values`, by what each is called, describe one thing and differ by more than the relative `tolerance`."""
    known = {name: value for name, value in values.items() if value is not None}
    if known and max(known.values()) > (1 + tolerance) * min(known.values()):
        listed = ", but ".join(f"{name} is {value:.6g} {unit}" for name, value in known.items())
        warn(f"{listed}{effect and f', and {effect}'}; make them agree")


def warn_if_above(unit: str, values: Mapping[str, float | None], tolerance: float = 0.01) -> None:
    """Warn if the first of two `values`, by what each is called, is more than the second, which bounds it."""
    (name, value), (bound, most) = values.items()
    if value is not None and most is not None and value > (1 + tolerance) * most:
        warn(f"{name} is {value:.6g} {unit}, more than {bound}, {most:.6g} {unit}; correct one of them")


def _inputs(node: Any, key: str) -> Iterator[tuple[str, Any]]:
    """Each model, and each number or list of numbers as a tuple, with its key. Defaults are left out."""
    if isinstance(node, BaseModel):
        yield key, node
        given = node.model_fields_set - {"uncertain"}  # A distribution's median stands at its own key.
        node = {name: getattr(node, name) for name in type(node).model_fields if name in given}
    if isinstance(node, Mapping):
        for name, inner in node.items():
            yield from _inputs(inner, f"{key}.{name}" if key else name)
    elif isinstance(node, float):
        yield key, (node,)
    elif isinstance(node, tuple) and node and all(isinstance(item, float) for item in node):
        yield key, node
    elif isinstance(node, tuple):
        for number, item in enumerate(node[:_MOST_ITEMS], 1):
            yield from _inputs(item, f"{key}[{number}]")
