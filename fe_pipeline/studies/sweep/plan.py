"""The values of each run of a sweep: every combination of a grid, or the entries of a list."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.inputs.settings import refuse_deep
from fe_pipeline.model import Model
from fe_pipeline.units import quantity

MOST_RUNS = 100_000
_FORMS = 'write [sweep] with lines such as "crack.length" = [20, 60], or one [[sweep]] table for each run'


class Range(Model):
    """`count` values with both ends, evenly spaced or in equal ratios. Either both ends have a unit, or neither."""

    start: float | str = Field(alias="from")
    to: float | str
    count: Annotated[int, Field(ge=2, le=MOST_RUNS, strict=True)]
    spacing: Literal["even", "log"] = "even"

    def values(self) -> tuple[Any, ...]:
        unit, other = (str(end).strip().lstrip("+-.0123456789") for end in (self.start, self.to))
        unit, other = (_after_exponent(each) for each in (unit, other))
        if bool(unit) != bool(other):
            raise InputError("one end has a unit and the other has none; give both one")
        ends = [quantity(end, unit) for end in (self.start, self.to)]
        if self.spacing == "log" and np.sign(ends).prod() <= 0:
            raise InputError("equal ratios cannot reach or cross zero; move an end", key="spacing")
        spaced = (np.geomspace if self.spacing == "log" else np.linspace)(ends[0], ends[1], self.count)
        numbers = [float(f"{value:.12g}") for value in spaced]
        if unit:
            return tuple(f"{value:.12g} {unit}" for value in numbers)
        return (
            tuple(map(int, numbers)) if all(each.is_integer() and abs(each) < 1e15 for each in numbers) else (*numbers,)
        )


def _after_exponent(text: str) -> str:
    has_exponent = text[:1] in ("e", "E") and text[1:].lstrip("+-")[:1].isdigit()
    return (text[1:].lstrip("+-0123456789") if has_exponent else text).strip()


@dataclass(frozen=True)
class Grid:
    """The last key changes fastest."""

    axes: Mapping[str, Sequence[Any]]

    def __len__(self) -> int:
        return math.prod(map(len, self.axes.values()))

    def __getitem__(self, index: int) -> dict[str, Any]:
        places = np.unravel_index(index, [len(values) for values in self.axes.values()])
        return {key: values[int(place)] for (key, values), place in zip(self.axes.items(), places, strict=True)}


Plan = Grid | tuple[dict[str, Any], ...]


def plan_of(given: Any) -> Plan:
    """From a table of keys with their values, or from a list of tables."""
    refuse_deep(given)
    if isinstance(given, Mapping) and given:
        return _grid(given)
    if not isinstance(given, list | tuple) or not given or not all(isinstance(each, Mapping) for each in given):
        raise InputError(f"has no runs; {_FORMS}")
    _check_size(len(given))
    return tuple(_distinct(list(_dotted(each, ranges=False))) for each in given)


def _grid(given: Mapping[str, Any]) -> Grid:
    axes, size = {}, 1
    for key, values in _distinct(list(_dotted(given, ranges=True))).items():
        with blaming(key):
            if isinstance(values, Mapping):
                axes[key] = Range.parse(values).values()
            elif isinstance(values, Collection) and not isinstance(values, str) and len(values):
                _check_size(len(values))
                axes[key] = tuple(values.tolist() if isinstance(values, np.ndarray) else values)
            else:
                raise InputError("needs a list of values, as [20, 60], or a range, as {from = 20, to = 60, count = 5}")
        size *= len(axes[key])
        _check_size(size)
    if len(axes) > 30:
        raise InputError(f"has {len(axes)} keys, above the limit of 30; move those of one value into the case")
    return Grid(axes)


def _dotted(table: Mapping[str, Any], *, ranges: bool, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads a key without its quotes, crack.length, as a table within a table."""
    for key, value in table.items():
        if isinstance(value, Mapping) and value and not (ranges and {"from", "to"} & value.keys()):
            yield from _dotted(value, ranges=ranges, prefix=f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value.item() if isinstance(value, np.generic) else value


def _distinct(pairs: Sequence[tuple[str, Any]]) -> dict[str, Any]:
    """No key may undo an earlier one, as the table of results would then name a value that was not used."""
    if len(pairs) > 100:
        raise InputError(f"has {len(pairs)} keys, above the limit of 100; move those that stay alike into the case")
    for key, _ in pairs:
        refuse_deep(None, key)
        if key.partition(".")[0] in ("kind", "format", "sweep"):
            raise InputError("cannot be swept; write a case for each value", key=key)
    for (key, _), (other, _) in permutations(pairs, 2):
        if other == key or other.startswith((f"{key}.", f"{key}[")):
            raise InputError(f"is also set by {key!r}; keep one of the two", key=other)
    return dict(pairs)


def _check_size(runs: int) -> None:
    if runs > MOST_RUNS:
        raise InputError(
            f"gives {runs:,} runs or more, above the limit of {MOST_RUNS:,}; use fewer values, or split it"
        )


def plan_schema() -> dict[str, Any]:
    """The JSON schema of `sweep`."""
    values = {"anyOf": [{"type": "array", "minItems": 1}, Range.model_json_schema(), {"type": "object"}]}
    grid = {"type": "object", "minProperties": 1, "additionalProperties": values}
    listed = {"type": "array", "minItems": 1, "maxItems": MOST_RUNS, "items": {"type": "object"}}
    return {
        "description": "Keys with their values, run in every combination; or a table a run",
        "anyOf": [grid, listed],
    }
