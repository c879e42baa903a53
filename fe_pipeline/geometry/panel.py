"""A flat piece of plating, and the openings cut in it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike

from fe_pipeline.geometry.space import Box, Frame, unit
from fe_pipeline.units import Floats

SizeAt = Callable[[Floats], Floats]
JOINED = 1e-6
"""In mm. The mesher joins panels only where they meet as closely as this."""


@dataclass(frozen=True)
class Opening:
    """A rectangle with rounded corners, centred in the xy plane of `frame` and cut along its z. A circle is one too.

    A notch in an edge is only the `half` on the side of +y.
    """

    frame: Frame
    length: float
    width: float
    radius: float
    half: bool = False

    def outline(self, size_at: SizeAt | None = None, degrees: float = 7.5) -> Floats:
        """As a polygon (n, 3), whose sides span at most `degrees` of arc and the local element size.

        The plane y = 0 is a crack's in a local model, so it gets a vertex wherever it meets an arc.
        """
        points = []
        for quarter, signs in enumerate(((1, 1), (-1, 1), (-1, -1), (1, -1))[: 2 if self.half else 4]):
            centre = np.multiply(signs, (self.length / 2 - self.radius, self.width / 2 - self.radius))

            def arc(angles: Floats, centre: Floats = centre) -> Floats:
                return self.frame.to_outer(centre + self.radius * np.column_stack([np.cos(angles), np.sin(angles)]))

            ends = np.array([quarter, quarter + 1]) * np.pi / 2
            for start, end in pairwise([ends[0], *self._crossings(centre, ends), ends[1]]):
                # Clustered at both ends, to resolve the fine sizes at a crack's mouth.
                angles = start + (end - start) * (1 - np.cos(np.linspace(0, np.pi, 400))) / 2
                steps = np.full(len(angles), np.radians(degrees))
                if size_at is not None:
                    steps = np.minimum(steps, size_at(arc(angles)) / self.radius)
                points.append(arc(divide(angles, steps)))
        if self.half:  # A hair past the edge, which would otherwise be left as a sliver.
            points.append(self.frame.to_outer([[side * self.length / 2, -5 * JOINED] for side in (-1, 1)]))
        ring = np.vstack(points)
        return ring[np.linalg.norm(ring - np.roll(ring, 1, axis=0), axis=1) > 1e-9 * self.radius]

    def _crossings(self, centre: Floats, ends: Floats) -> list[float]:
        along, across = self.frame.axes[:2, 1] * self.radius
        reach, offset = np.hypot(along, across), self.frame.to_outer(centre)[1]
        if abs(offset) >= reach:
            return []
        angles = (np.arctan2(across, along) + np.array([-1, 1]) * np.arccos(-offset / reach)) % (2 * np.pi)
        return sorted(angle for angle in angles if ends[0] + 1e-6 < angle < ends[1] - 1e-6)


def divide(positions: Floats, steps: Floats, least: int = 1) -> Floats:
    """Divide the range of the rising `positions` into pieces of about the local `steps`, and none longer."""
    count = np.concatenate([[0], np.cumsum(np.diff(positions) * (1 / steps[1:] + 1 / steps[:-1]) / 2)])
    return np.interp(np.linspace(0, count[-1], max(least, int(np.ceil(count[-1] - 1e-6))) + 1), count, positions)


@dataclass(frozen=True)
class Panel:
    """Plating whose mid-surface is the Shapely polygon `shape`, in the xy plane of `frame`, less `openings`.

    In a deck the polygon lies at the nodes, and the mid-surface `offset` mm along the normal from it. Panels of
    different `body` are not joined where they touch, as riveted sheets are not. One that no submodel can hold is
    `barred`, with the words that name it in a refusal.
    """

    name: str
    frame: Frame
    shape: Any
    thickness: float
    openings: tuple[Opening, ...] = ()
    offset: float = 0.0
    body: int = 0
    barred: str = ""

    @classmethod
    def rectangle(cls, name: str, corner: ArrayLike, along: ArrayLike, across: ArrayLike, thickness: float) -> Self:
        """From one corner and the two sides that leave it."""
        shape = shapely.box(0, 0, np.linalg.norm(along), np.linalg.norm(across))
        return cls(name, Frame.of(corner, along, across), shape, thickness)

    @classmethod
    def facets(cls, name: str, corners: Floats, thickness: float) -> list[Self]:
        """A quadrilateral (4, 3) as one panel, or as two triangles if it is warped. A triangle repeats a corner."""
        normal = unit(np.cross(corners[2] - corners[0], corners[3] - corners[1]))
        if np.ptp(corners @ normal) > JOINED:
            halves = corners[[0, 1, 2, 2]], corners[[2, 3, 0, 0]]
            return [panel for half in halves for panel in cls.facets(name, half, thickness)]
        across = np.cross(normal, corners[2] - corners[0])
        frame = Frame.of(corners[0], np.cross(across, normal), across)
        shape = shapely.remove_repeated_points(shapely.Polygon(frame.to_local(corners)[:, :2]))
        return [cls(name, frame, shape, thickness)]

    @property
    def normal(self) -> Floats:
        return self.frame.axes[2]

    @cached_property
    def vertices(self) -> Floats:
        return self.frame.to_outer(shapely.get_coordinates(self.shape))

    @cached_property
    def bounds(self) -> Box:
        return Box.around(self.vertices)

    def edges(self) -> Floats:
        """The sides of the shape, (n, 2, 3)."""
        rings = [self.frame.to_outer(ring.coords) for ring in shapely.get_rings(self.shape)]
        return np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])

    def seen_from(self, frame: Frame) -> "Panel":
        openings = tuple(replace(opening, frame=opening.frame.seen_from(frame)) for opening in self.openings)
        return replace(self, frame=self.frame.seen_from(frame), openings=openings)

    def faceted(self, size_at: SizeAt | None = None, degrees: float = 7.5) -> list["Panel"]:
        """With the openings cut out as polygons, which may part it."""
        shape = self.shape
        for opening in self.openings:
            way = opening.frame.axes[2] / (self.normal @ opening.frame.axes[2])

            def onto(points: Floats, way: Floats = way) -> Floats:
                return points - np.outer((points - self.frame.origin) @ self.normal, way)

            # The sizes that count are those on the panel, which may be far from the opening's own plane.
            outline = opening.outline(size_at and (lambda points: size_at(onto(points))), degrees)
            shape = shape.difference(shapely.Polygon(self.frame.to_local(onto(outline))[:, :2]))
        return self._pieces(shape)

    def clipped(self, box: Box) -> list["Panel"]:
        """What lies in the box, of a faceted panel."""
        if not self.bounds.meets(box):
            return []
        low, high = np.reshape(self.shape.bounds, (2, 2)) + np.array([[-1], [1]]) * box.size
        window = self.frame.to_outer([low, [high[0], low[1]], high, [low[0], high[1]]])
        for axis in range(3):
            window = _cut(window, window[:, axis] - box.high[axis])
            window = _cut(window, box.low[axis] - window[:, axis])
        if len(window) < 3:
            return []
        return self._pieces(self.shape.intersection(shapely.Polygon(self.frame.to_local(window)[:, :2])))

    def spans(self, point: Floats, direction: Floats, slack: float) -> list[tuple[float, float]]:
        """The ranges of s in which point + s × direction, a line in the panel's plane, lies on the panel."""
        start, way = self.frame.to_local(point)[:2], unit((self.frame.axes @ direction)[:2])
        reach = (shapely.get_coordinates(self.shape) - start) @ way
        line = shapely.LineString(start + np.outer([reach.min() - 1, reach.max() + 1], way))
        pieces = shapely.get_parts(self.shape.buffer(slack, join_style="mitre").intersection(line))
        ranges = [(shapely.get_coordinates(piece) - start) @ way for piece in pieces if piece.length > 100 * slack]
        return sorted((along.min() + slack, along.max() - slack) for along in ranges)

    def meeting(self, plane: Frame) -> tuple[Floats, Floats] | None:
        """A point and the direction of the line in which the panel's plane meets the xy plane of another frame."""
        direction = np.cross(self.normal, plane.axes[2])
        if np.linalg.norm(direction) < 1e-7:
            return None
        across = np.cross(direction, self.normal)
        point = self.frame.origin + across * (plane.axes[2] @ (plane.origin - self.frame.origin)) / (
            plane.axes[2] @ across
        )
        return point, unit(direction)

    def distance(self, point: Floats) -> float:
        """From a point to the mid-surface of a faceted panel."""
        local = self.frame.to_local(point)
        return float(np.hypot(self.shape.distance(shapely.Point(local[:2])), local[2]))

    def distances(self, points: Floats) -> Floats:
        """As `distance`, for points (n, 3)."""
        local = self.frame.to_local(points)
        return np.hypot(shapely.distance(self.shape, shapely.points(local[:, :2])), local[:, 2])

    def clearances(self, points: Floats) -> Floats:
        """From points (n, 3) to the metal of a faceted panel, or zero within it."""
        local = self.frame.to_local(points)
        above = np.maximum(abs(local[:, 2] - self.offset) - self.thickness / 2, 0)
        return np.hypot(shapely.distance(self.shape, shapely.points(local[:, :2])), above)

    def _pieces(self, shape: Any) -> list["Panel"]:
        parts = [part for part in shapely.get_parts(shape) if part.area > 1e-14 * self.shape.area]
        return [replace(self, shape=part, openings=()) for part in parts]


def _cut(polygon: Floats, beyond: Floats) -> Floats:
    """The part of a convex polygon where the linear function `beyond`, given at its vertices, is not positive."""
    kept = []
    for i in range(len(polygon)):
        if beyond[i - 1] * beyond[i] < 0:
            kept.append(polygon[i - 1] + (polygon[i] - polygon[i - 1]) * beyond[i - 1] / (beyond[i - 1] - beyond[i]))
        if beyond[i] <= 0:
            kept.append(polygon[i])
    return np.reshape(kept, (-1, 3))
