"""Finding the members that a detail names, and the room that they leave it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import shapely

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.sheets import plan_of, rings_of, welded
from fe_pipeline.geometry.space import Box, Frame, unit
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.units import Floats

NEAR = 1000.0
"""In mm: how far a detail's position may be from its members."""
TOUCH = 1e-3
"""In mm: members that are closer than this meet."""


def member(
    structure: Structure, name: str, point: Floats, key: str, suits: Callable[[Panel], Any] = lambda panel: True
) -> Panel:
    """Of the panels of that `name` that suit, the nearest to a point (3). A flange comes before its web."""
    near = [each for each in structure.plated().near(Box(point, point).grown(NEAR)).panels if not each.barred]
    near = [each for each in near if each.distance(point) <= NEAR]
    named = [each for each in near if each.name == name]
    if not named and any(each.name == name for each in structure.plated().panels):
        raise InputError(f"is more than {NEAR:g} mm from {name!r}, or at the model's end; move it", key="position")
    if not named:
        names = {each.name for each in near or structure.panels}
        raise InputError(f"there is no member {name!r} there; {suggest(name, names)}", key=key)
    if not (suited := [each for each in named if suits(each)]):
        raise InputError(f"{name!r} does not lie the way that this detail needs; name another member", key=key)
    return min(reversed(suited), key=lambda each: round(each.distance(point), 3))


def across(first: Panel) -> Callable[[Panel], bool]:
    """Whether a panel is at more than 10° to the `first`."""
    return lambda panel: abs(panel.normal @ first.normal) < np.cos(np.radians(10))


def positive(vector: Floats) -> Floats:
    """The unit vector along it whose largest component is positive."""
    return unit(vector) * np.sign(vector[abs(vector).round(9).argmax()])


def in_plane(panel: Panel, vector: Any, key: str) -> Floats:
    """The unit vector along the part of `vector` that lies in a panel."""
    way = unit(vector)
    if abs(way @ panel.normal) > 0.5:
        normal = (positive(panel.normal).round(3) + 0.0).tolist()
        raise InputError(f"does not run along {panel.name!r}, whose normal is {normal}; correct it", key=key)
    return unit(way - panel.normal * (way @ panel.normal))


def foot(panel: Panel, point: Floats) -> Floats:
    """The nearest point of a panel's plane."""
    return point - panel.normal * ((point - panel.frame.origin) @ panel.normal)


@dataclass(frozen=True)
class Joint:
    """Two panels meet along the vector `along`, through `point`, from `span`[0] to `span`[1] mm from it."""

    panels: tuple[Panel, Panel]
    point: Floats
    along: Floats
    span: tuple[float, float]

    @classmethod
    def of(cls, first: Panel, second: Panel, near: Floats, key: str) -> Self:
        """Abreast of a point (3)."""
        line = first.meeting(second.frame)
        assert line is not None
        along = positive(line[1])
        point = line[0] + along * ((near - line[0]) @ along)
        spans = [[s for s in each.spans(point, along, TOUCH) if s[0] <= 0 <= s[1]] for each in (first, second)]
        if not all(spans):
            raise InputError(f"{first.name!r} and {second.name!r} do not meet there; name two that do", key=key)
        (low, high), (other_low, other_high) = spans[0][0], spans[1][0]
        return cls((first, second), point, along, (max(low, other_low), min(high, other_high)))

    def ways(self, which: int) -> list[Floats]:
        """The one or two unit vectors in which a panel leaves the joint."""
        panel = self.panels[which]
        way = unit(np.cross(panel.normal, self.along))
        return [each for each in (way, -way) if panel.distance(self.point + each * panel.thickness) < TOUCH]


@dataclass(frozen=True)
class Section:
    """A structure where it meets the xy plane of `frame`: each panel with its Shapely polygon or lines there."""

    frame: Frame
    pieces: tuple[tuple[Panel, Any], ...]

    @classmethod
    def of(cls, structure: Structure, frame: Frame, reach: float, body: int) -> Self:
        """Of one `body`, at least within `reach` mm of the frame's origin."""
        box, pieces = Box(np.zeros(3), np.zeros(3)).grown(np.array([reach, reach, TOUCH])), []
        for panel in structure.plated().near(box, frame).faceted(degrees=2).panels:
            if panel.body == body and abs(frame.to_local(panel.vertices)[:, 2]).max() < 10 * TOUCH:
                pieces.append((panel, plan_of(rings_of(panel), frame)))
            elif panel.body == body and (line := panel.meeting(frame)):
                ends = [frame.to_local(line[0] + np.outer(span, line[1]))[:, :2] for span in panel.spans(*line, TOUCH)]
                pieces += [(panel, shapely.LineString(each)) for each in ends]
        return cls(frame, tuple(pieces))

    def flat(self, points: Floats) -> Any:
        """The polygon with these corners (n, 3)."""
        return shapely.Polygon(self.frame.to_local(points)[:, :2])

    def plating(self) -> Any:
        """All that lies in the plane."""
        return welded([shape for _, shape in self.pieces if shape.area], TOUCH)

    def reach(self, way: Floats, start: float = 0.0) -> float:
        """How far, in mm, a plate or joint runs unbroken along the 2D unit vector `way`, from `start` mm along it."""
        ray = shapely.LineString([way * start, way * 1e6])
        ranges = sorted(
            (along.min(), along.max())
            for _, shape in self.pieces
            for piece in shapely.get_parts(shape.buffer(TOUCH, join_style="mitre").intersection(ray))
            if len(along := shapely.get_coordinates(piece) @ way)
        )
        for low, high in ranges:
            start = max(start, high) if low <= start + 1e-9 else start
        return float(start - TOUCH)

    def in_the_way(self, shape: Any, *, plating: bool = True, but: Collection[str] = ()) -> list[tuple[Panel, Any]]:
        """The members that pass through a polygon, and any `plating` that overlaps it, `but` for those names."""
        inside = shape.buffer(-20 * TOUCH, join_style="mitre")
        found = [(panel, own) for panel, own in self.pieces if panel.name not in but and (plating or not own.area)]
        return [(panel, own.intersection(inside)) for panel, own in found if own.intersects(inside)]

    def require_free(self, shape: Any, key: str, value: float) -> None:
        """Refuse a new plate that runs into a member. `key` is the dimension to blame, of this `value` in mm."""
        for panel, _ in self.in_the_way(shape):
            raise misfit(key, value, f"runs into {panel.name!r}")

    def require_plating(self, hole: Any, name: str, key: str, value: float, but: Collection[str] = ()) -> None:
        """Refuse a `hole`, with the ligament that it needs, that is not all in the plating `name`, or cuts a member."""
        for panel, _ in self.in_the_way(hole, plating=False, but=but):
            raise misfit(key, value, f"comes too near {panel.name!r}")
        if not self.plating().buffer(20 * TOUCH).contains(hole):
            raise misfit(key, value, f"comes too near an edge of the flat plating of {name!r}")


def misfit(key: str, value: float, reason: str, remedy: str = "make it smaller, or move the detail") -> InputError:
    """The refusal of a dimension of this `value`, in mm."""
    return InputError(f"{value:.4g} mm does not fit: it {reason}; {remedy}", key=key)


def rectangle(left: float, bottom: float, right: float, top: float) -> Floats:
    """Its corners (4, 2)."""
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]], float)


def between(*coordinates: float) -> Floats:
    """The two ends (2, 2) of a dimension, from four coordinates."""
    return np.reshape(np.array(coordinates, float), (2, 2))
