"""The names of the files that cracks are saved in, and their rows as CSV files hold them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from fe_pipeline.storage import file_name

T = TypeVar("T")

_MOMENT = "N*mm"
_UNITS = {"length": "mm", "depth": "mm", "K_per_residual": "sqrt(mm)"}
_UNITS |= {"opening_area_per_residual": "mm**2/MPa", "opening_width_per_residual": "mm/MPa"}
_OPENINGS = {"opening_area": "mm**2", "opening_width": "mm"}


def named(items: Sequence[T], title: Callable[[T], str]) -> Iterator[tuple[str, T]]:
    """Each of the `items` with a file name of its own, from its `title`, also where the file system ignores case."""
    taken: set[str] = set()
    for item in items:
        name = base = file_name(title(item))
        while name.lower() in taken:
            name = f"{base}_{len(taken) + 1}" if name == base else f"{name}_"
        taken.add(name.lower())
        yield name, item


def unrolled(row: Mapping[str, Any], along: str) -> list[dict[str, Any]]:
    """A row for each entry of the list at the key `along`, with a column for each part of the error."""
    flat = {key: value for key, value in row.items() if np.ndim(value) < 2}
    flat |= {f"error_{part}": value for part, value in flat.pop("error_parts", {}).items()}
    return [{key: value[i] if np.ndim(value) else value for key, value in flat.items()} for i in range(len(row[along]))]


def heading(key: str, load_unit: str = _MOMENT) -> str:
    """That of a transfer function's column, with its unit. Loads of different units get columns of their own."""
    if (quantity := key.removesuffix("_per_moment")) == key:
        return f"{key} [{_UNITS[key]}]" if key in _UNITS else key
    unit = _OPENINGS.get(quantity, "MPa" if quantity.endswith("stress") else "MPa*sqrt(mm)")
    if not load_unit:
        return f"{quantity} [{unit}]"
    return f"{quantity}_per_{'moment' if load_unit == _MOMENT else 'load'} [{unit}/({load_unit})]"
