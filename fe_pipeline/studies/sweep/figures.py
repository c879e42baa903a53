"""The few figures of a result that stand for it in a sweep's table and plots."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from fe_pipeline.units import AS_READ

_K = "MPa*sqrt(mm)"
_Figure = tuple[str, str, Callable[[list[Any]], Any]]


def _largest_size(values: list[Any]) -> Any:
    return max(values, key=abs)


# By kind: a heading with its unit, where its values lie in `results.json`, and how several become one.
_FIGURES: dict[str, tuple[_Figure, ...]] = {
    "sif": (
        *((f"{name} [{_K}]", f"fronts.METHOD.{name}", _largest_size) for name in ("K_I", "K_II", "K_III")),
        (f"K_equivalent [{_K}]", "fronts.METHOD.K_equivalent", max),
        ("peak_stress [MPa]", "stop_holes.peak_stress", max),
        ("J [N/mm]", "plastic.J", max),
        ("limit_load_factor", "limit_load.load_factor", min),
        ("error_estimate", "error_estimate", max),
    ),
    "vessel": (
        ("failure_probability", "assessments.failure_probability", max),
        ("critical_stress [MPa]", "assessments.critical_stress", lambda values: min(map(abs, values))),
        ("route", "assessments.route", max),
    ),
    "flaw": (
        ("safety_margin", "safety_margin", min),
        ("critical_stress [MPa]", "critical_stress", min),
        ("critical_length [mm]", "critical_length", min),
        ("Lr", "Lr", max),
        ("Kr", "Kr", max),
        ("acceptable", "acceptable", all),
    ),
    "loads": (
        ("characteristic_extreme [{unit}]", "extremes.life.characteristic", max),
        ("mean_period [s]", "mean_period", max),
    ),
    "model": (
        (f"K_I [{_K}]", "transfer_functions.K_per_moment", max),
        ("largest_displacement", "load_cases.largest_displacement", max),
        ("largest_von_mises", "load_cases.largest_von_mises", max),
    ),
    "girder": tuple((f"life_of_{name} [s]", f"{name}.life", min) for name in ("details", "manholes", "hot_spots")),
    "frame": (("life [s]", "life", min), ("damage", "damage", max), ("acceptable", "acceptable", all)),
    "barge": tuple(
        (f"{route}_strain_amplitude", f"{route}.strain_amplitude", max) for route in ("elastic_plastic", "neuber")
    ),
    "fatigue": (("damage", "damage", max), ("life [s]", "life", min), ("acceptable", "acceptable", all)),
    "growth": (
        ("life [cycles]", "life", min),
        ("failure_probability", "reliability.failure_probability", max),
        ("final_length [mm]", "final_length", max),
        ("ending", "ending", max),
    ),
}


def figures_of(kind: str, fields: Mapping[str, Any]) -> dict[str, Any]:
    """Where a result has many values, such as one for each crack, the worst. A vessel's are of its best route."""
    if kind == "vessel":
        routes = [row["route"] for row in fields["assessments"]]
        best = next((route for route in ("numeric", "hybrid") if route in routes), "analytic")
        fields = {**fields, "assessments": [row for row in fields["assessments"] if row["route"] == best]}
    found = {}
    for heading, place, worst in _FIGURES.get(kind, ()):
        path = place.replace("METHOD", str(fields.get("method"))).split(".")
        if values := list(_values(fields, path)):
            found[heading.format(unit=fields.get("unit"))] = worst(values)
    return found


def _values(node: Any, path: list[str]) -> Iterator[Any]:
    if isinstance(node, np.ndarray | np.generic):
        node = node.tolist()
    if isinstance(node, list | tuple):
        for item in node:
            yield from _values(item, path)
    elif path and isinstance(node, Mapping):
        yield from _values(node.get(path[0]), path[1:])
    elif not path and node is not None and node == node:  # NaN stands for no value.
        yield node


def as_read(heading: str, value: Any) -> tuple[str, Any]:
    """A figure in the unit that a person reads."""
    name, _, unit = heading.removesuffix("]").partition(" [")
    if unit not in AS_READ or (unit == "s" and not name.startswith("life")):
        return heading, value
    shown, size = AS_READ[unit]
    return f"{name} [{shown}]", None if value is None else value / size
