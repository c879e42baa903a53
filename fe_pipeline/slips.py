"""Values that are valid, but far likelier to be a slip of units than meant."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from fe_pipeline.errors import warn

USUAL_MODULUS = (2e4, 1e6)
"""The range of Young's modulus of structural metals, in MPa."""
# By the end of its key: the usual range in bare units, that unit, and how to write a usual value.
_USUAL = {
    "youngs_modulus": (*USUAL_MODULUS, "MPa", "200 GPa"),
    "yield_strength": (60.0, 2500.0, "MPa", "50 ksi"),
    "tensile_strength": (100.0, 3000.0, "MPa", "65 ksi"),
    "hull.length": (3e3, 6e5, "mm", "190 m"),
    "ship.length": (1e4, 6e5, "mm", "190 m"),
    "ship.breadth": (2e3, 1e5, "mm", "27.6 m"),
    "ship.draught": (500.0, 4e4, "mm", "10.9 m"),
    "ctod": (2e-3, 10.0, "mm", "0.007 in"),
}
_HULL_PLATING = (2.0, 200.0, "mm", "0.5 in")


def warn_of_slips(case: BaseModel) -> None:
    for key, value in _numbers(case, ""):
        name = key.rstrip("[]0123456789")
        usual = next((row for ending, row in _USUAL.items() if f".{name}".endswith(f".{ending}")), None)
        if name.startswith("hull.") and name.endswith("thickness"):
            usual = _HULL_PLATING
        if usual and not usual[0] <= value <= usual[1]:
            low, high, unit, sample = usual
            warn(
                f"{key} is {value:g} {unit}, outside the usual {low:g} to {high:g}; a bare number is in {unit}, so "
                f'write any other unit, as in "{sample}"'
            )


def _numbers(node: Any, key: str) -> Iterator[tuple[str, float]]:
    if isinstance(node, BaseModel):
        for name in type(node).model_fields:
            yield from _numbers(getattr(node, name), f"{key}.{name}" if key else name)
    elif isinstance(node, tuple):
        for number, item in enumerate(node[:1000], 1):
            yield from _numbers(item, f"{key}[{number}]")
    elif isinstance(node, float):
        yield key, node
