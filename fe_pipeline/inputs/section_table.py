"""Reading a ship's subdivision: the components of each frame type, and the frames of each segment."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.geometry.hull import GirderSection
from fe_pipeline.inputs.table_file import TableSource
from fe_pipeline.inputs.tables import Column, InputTable, read_table
from fe_pipeline.units import Indices

_FRAME_TYPE = Column("frame_type", holds="label", grouping=True)
_COMPONENTS = (
    Column("segment", holds="label", required=False, grouping=True),
    _FRAME_TYPE,
    Column("component", holds="label"),
    Column("z", "mm"),
    Column("y", "mm", required=False),
    Column("plate_width", "mm"),
    Column("plate_thickness", "mm"),
    Column("web_height", "mm"),
    Column("web_thickness", "mm"),
    Column("number", aliases=("count",)),
    Column("continuous", holds="label", required=False),
    Column("steel", aliases=("grade",), holds="label", required=False),
    Column("temperature", "degC", required=False),
)
_FRAMES = (Column("segment", holds="label", grouping=True), _FRAME_TYPE, Column("frames", aliases=("number", "count")))
_ANSWERS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


@dataclass(frozen=True)
class Component:
    """A strip of plating with any longitudinal on it, `number` times in the port half. Sizes are in mm."""

    name: str
    z: float
    y: float | None
    plate_width: float
    plate_thickness: float
    web_height: float
    web_thickness: float
    number: float
    continuous: bool
    steel: str | None
    temperature: float | None

    @property
    def area(self) -> float:
        """Of all its repetitions, on both sides."""
        return 2 * self.number * (self.plate_width * self.plate_thickness + self.web_height * self.web_thickness)


@dataclass(frozen=True)
class FrameType:
    """A typical section. `segment` is None if it is the same in all; `frames` counts it by segment, where known."""

    segment: str | None
    name: str
    components: tuple[Component, ...]
    frames: dict[str, int] | None

    @property
    def title(self) -> str:
        return self.name if self.segment is None else f"segment {self.segment}, {self.name}"

    @property
    def segments(self) -> tuple[str, ...] | None:
        """Those in which it occurs, or None for all."""
        return tuple(self.frames) if self.frames is not None else (self.segment,) if self.segment else None

    def section(self) -> GirderSection:
        """Of the continuous components, each lumped at its place. Without their y, the horizontal inertia is NaN."""
        area, y, z = np.array([(each.area, each.y, each.z) for each in self.components if each.continuous], float).T
        axis = area @ z / area.sum()
        return GirderSection(area.sum(), axis, area @ (z - axis) ** 2, area @ y**2)


def read_frame_types(components: TableSource, frames: TableSource | None = None) -> tuple[FrameType, ...]:
    """Those of the table of `components`, less any that the table of `frames` puts in no segment."""
    table = read_table(components, _COMPONENTS)
    for name in ("plate_width", "plate_thickness", "number"):
        table.require(table[name] > 0, name, "must be above zero; correct it")
    for name in ("web_height", "web_thickness"):
        table.require(table[name] >= 0, name, "must not be negative; write 0 for bare plating")
    bare = (table["web_height"] == 0) == (table["web_thickness"] == 0)
    table.require(bare, "web_height", "give both sizes of the web, or 0 for both")
    answers = np.array([str(each).lower() for each in table.labels.get("continuous", ["yes"] * len(table))])
    table.require(np.isin(answers, list(_ANSWERS)), "continuous", "write yes or no")
    groups = table.groups("segment", "frame_type")
    counts = None if frames is None else _read_frames(frames, {str(name) for _, name in groups})
    found = []
    for (segment, label), rows in groups.items():
        within, kind = None if segment is None else str(segment), str(label)
        own = None
        if counts is not None:
            own = {key: count for (key, other), count in counts.items() if other == kind and within in (None, key)}
        members = tuple(_component(table, row, _ANSWERS[answers[row]]) for row in rows)
        _check(members, table, rows)
        if own != {}:
            found.append(FrameType(within, kind, members, own))
    if not found:
        raise InputError("puts no frame in any segment of the components; correct its counts", file=str(frames))
    return tuple(found)


def _component(table: InputTable, row: int, continuous: bool) -> Component:
    numbers: dict[str, Any] = {"y": None, "temperature": None}
    numbers |= {name: float(values[row]) for name, values in table.numbers.items()}
    steel = str(table.labels["steel"][row]) if "steel" in table else None
    return Component(str(table.labels["component"][row]), continuous=continuous, steel=steel, **numbers)


def _check(members: tuple[Component, ...], table: InputTable, rows: Indices) -> None:
    names = [each.name for each in members]
    for number, name in enumerate(names):
        if name in names[:number]:
            message = f"{name!r} is in this frame type twice; rename one"
            raise InputError(message, file=table.path, line=int(table.lines[rows[number]]), key="component")
    if len({each.z for each in members if each.continuous}) < 2:
        message = "this frame type needs continuous components at two heights to carry a moment; add them"
        raise InputError(message, file=table.path, line=int(table.lines[rows[0]]))


def _read_frames(path: TableSource, known: set[str]) -> dict[tuple[str, str], int]:
    table = read_table(path, _FRAMES)
    table.require((table["frames"] >= 0) & (table["frames"] % 1 == 0), "frames", "must be a whole number, 0 or more")
    counts = {}
    for (segment, name), rows in table.groups("segment", "frame_type").items():
        line = int(table.lines[rows[-1]])
        if str(name) not in known:
            raise InputError(f"{name!r} has no components; {suggest(str(name), known)}", file=table.path, line=line)
        if len(rows) > 1:
            raise InputError("repeats an earlier segment and frame type; keep one row", file=table.path, line=line)
        counts[str(segment), str(name)] = int(table["frames"][rows[0]])
    return {key: count for key, count in counts.items() if count}
