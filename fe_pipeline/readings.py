"""How each input file was understood. Readers record it, and `check` and the report show it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Self

import numpy as np

from fe_pipeline.units import Floats

_MOST_POINTS = 2000


@dataclass(frozen=True)
class ReadColumn:
    """What was read as `name` from `source`, a heading or a place. Its `span` and `total` are in the file's `unit`."""

    name: str
    source: str
    unit: str
    span: str
    total: float | None = None

    @classmethod
    def of(cls, name: str, source: str, unit: str, values: Floats, *, summed: bool = False) -> Self:
        return cls(name, source, unit, f"{values.min():.6g} to {values.max():.6g}", values.sum() if summed else None)


@dataclass(frozen=True, eq=False)
class Preview:
    """`y` against `x`, both (n); or, in a grid, `cells` (len(x), len(y)). `labels` name x and y."""

    style: Literal["line", "points", "grid"]
    labels: tuple[str, str]
    x: Floats
    y: Floats
    cells: Floats | None = None

    @classmethod
    def thinned(cls, style: Literal["line", "points"], labels: tuple[str, str], x: Floats, y: Floats) -> Self:
        """Of a long record, the highest and the lowest point of each stretch."""
        if len(y) > _MOST_POINTS:
            starts = np.linspace(0, len(y), _MOST_POINTS // 2, endpoint=False).astype(int)
            parts = zip(starts, np.split(y, starts[1:]), strict=True)
            kept = np.unique([(start + part.argmin(), start + part.argmax()) for start, part in parts])
            x, y = x[kept], y[kept]
        return cls(style, labels, x, y)


@dataclass(frozen=True)
class Reading:
    """`layout` says where the data lay in the file, and `unused` names all else that it holds."""

    path: Path
    layout: str
    columns: tuple[ReadColumn, ...]
    unused: tuple[str, ...] = ()
    preview: Preview | None = field(default=None, compare=False)


_COLLECTORS: ContextVar[tuple[list[Reading], ...]] = ContextVar("collectors", default=())


def record(reading: Reading) -> None:
    for found in _COLLECTORS.get():
        if reading not in found:
            found.append(reading)


@contextmanager
def collecting_readings() -> Iterator[list[Reading]]:
    """Gather the distinct readings of a block, in a list that fills as they come."""
    found: list[Reading] = []
    token = _COLLECTORS.set((*_COLLECTORS.get(), found))
    try:
        yield found
    finally:
        _COLLECTORS.reset(token)
