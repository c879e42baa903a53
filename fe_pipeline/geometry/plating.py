"""Straight lines on plating, which go on round a knuckle as they would if it were laid flat."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from fe_pipeline.geometry.fronts import distances_to
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.sheets import GENTLE
from fe_pipeline.geometry.space import Box, unit
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.units import Floats

_FORK = float(np.cos(np.radians(60)))
"""Where plating forks, a line goes on in the straightest branch if that turns by no more than this."""
_MOST_PANELS, _MOST_AIMS = 1000, 30


@dataclass(frozen=True)
class Walk:
    """The `points` (n, 3) at which a line starts, changes its plane and ends; and there, its `direction` and `panel`.

    `normal` is on the same face of the plating as it was at the start. A line that is `stopped` has met an edge.
    """

    points: Floats
    direction: Floats
    normal: Floats
    panel: Panel
    stopped: bool = False

    @property
    def length(self) -> float:
        return length_of(self.points)


def length_of(points: Floats) -> float:
    """Of the polyline through `points` (n, 2 or 3)."""
    return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())


@dataclass(frozen=True)
class Plating:
    """The faceted panels, as a `structure`, of one body of a `whole` one."""

    structure: Structure
    whole: Structure

    @classmethod
    def round(cls, whole: Structure, points: Floats, reach: float, body: int | None = None) -> Self:
        """What lies within `reach` mm of the box round `points` (n, 3), with the flanges of its stiffeners.

        It is of one `body`: by default the nearest to the first point.
        """
        depth = max((each.depth for each in whole.stiffeners), default=0.0)
        panels = whole.plated().near(Box.around(points).grown(reach + depth)).faceted(degrees=1).panels
        if body is None and panels:
            body = min(panels, key=lambda each: each.distance(points[0])).body
        return cls(Structure(tuple(each for each in panels if each.body == body)), whole)

    @cached_property
    def touch(self) -> float:
        """In mm: what is nearer than this is joined."""
        return 1e-5 * min(each.thickness for each in self.structure.panels)

    def at(self, point: Floats, reach: float | None = None) -> list[Panel]:
        """The panels that hold a `point`, or that come within `reach` mm of it."""
        reach = reach or 10 * self.touch
        return [
            each for each in self.structure.near(Box(point, point).grown(reach)).panels if each.distance(point) < reach
        ]

    def under(self, point: Floats, direction: Floats) -> Panel:
        """That one of the panels at a `point` in which the `direction` lies best."""
        panels = self.at(point) or [min(self.structure.panels, key=lambda each: each.distance(point))]
        return min(panels, key=lambda each: abs(each.normal @ direction))

    def walk(self, point: Floats, direction: Floats, distance: float, normal: Floats | None = None) -> Walk:
        """From a `point` of the plating along a `direction`, for a `distance` in mm, on the face of any `normal`."""
        panel, points, stopped = self.under(point, direction), [point], False
        normal = panel.normal * (1 if normal is None or normal @ panel.normal >= 0 else -1)
        direction = unit(direction - normal * (normal @ direction))
        for _ in range(_MOST_PANELS):
            ahead = min(self._ahead(panel, point, direction), distance)
            point, distance = point + ahead * direction, distance - ahead
            if distance < self.touch:
                break
            if (onward := self._onward(panel, point, direction, normal)) is None:
                stopped = True
                break
            if onward[2] @ normal < 1 - 1e-12 and np.linalg.norm(point - points[-1]) > self.touch:
                points.append(point)
            panel, direction, normal = onward
        return Walk(np.array([*points, point]), direction, normal, panel, stopped)

    def route(self, start: Floats, end: Floats) -> Walk:
        """The straight way between two points of the plating. It is `stopped` where there is none."""
        chord = end - start
        panel = self.under(start, unit(chord))
        flat = chord - panel.normal * (panel.normal @ chord)
        if np.linalg.norm(flat) < self.touch:
            return Walk(np.array([start, start]), unit(chord), panel.normal, panel, stopped=True)
        direction, distance = unit(flat), float(np.linalg.norm(chord))
        for _ in range(_MOST_AIMS):
            found = self.walk(start, direction, distance, panel.normal)
            miss = end - found.points[-1]
            if np.linalg.norm(miss) < 10 * self.touch:
                return Walk(np.vstack([found.points[:-1], end]), found.direction, found.normal, found.panel)
            if found.stopped and abs(miss @ found.normal) < self.touch and len(found.points) == 2:
                break
            # Aim again, in the plane into which the plating unfolds.
            along = found.length + miss @ found.direction + abs(miss @ found.normal)
            aside = miss @ np.cross(found.normal, found.direction)
            distance = float(np.hypot(along, aside))
            direction = unit(along * direction + aside * np.cross(panel.normal, direction))
        return Walk(found.points, found.direction, found.normal, found.panel, stopped=True)

    def member_on(self, walk: Walk) -> tuple[float, float]:
        """In mm: how far along a `walk` it first meets a member or a knuckle, and how far a tip must keep from that."""
        behind = 0.0
        for start, end in pairwise(walk.points):
            if (length := float(np.linalg.norm(end - start))) < self.touch:
                continue
            way, found = (end - start) / length, []
            plate = self.under((start + end) / 2, way)
            for other in self.structure.near(Box.around([start, end]).grown(self.touch)).panels:
                if abs(other.normal @ plate.normal) < np.cos(GENTLE) and abs(slope := other.normal @ way) > 1e-3:
                    along = float(other.normal @ (other.frame.origin - start) / slope)
                    if 0 < along < length + self.touch and other.distance(start + along * way) < 10 * self.touch:
                        clear = (other.thickness + plate.thickness) / 2 + abs(other.offset)
                        found.append((behind + along, clear / max(abs(slope), 0.2)))
            if found:
                return min(found)
            behind += length
        return np.inf, 0.0

    def _ahead(self, panel: Panel, point: Floats, direction: Floats) -> float:
        spans = panel.spans(point, direction, 1e-3 * self.touch)
        return max([0.0, *(high for low, high in spans if low < 10 * self.touch)])

    def _onward(
        self, panel: Panel, point: Floats, direction: Floats, normal: Floats
    ) -> tuple[Panel, Floats, Floats] | None:
        """The panel, direction and normal with which a line goes on from a point on a panel's edge."""
        edges = panel.edges()
        start, end = edges[distances_to(edges, point).argmin()]
        joint = unit(end - start)
        outward = np.cross(joint, normal)
        hand = np.sign(outward @ direction) or 1.0
        outward, branches = hand * outward, []
        for other in (each for each in self.at(point) if each is not panel and abs(each.normal @ joint) < 1e-3):
            for inward in np.outer([1, -1], unit(np.cross(joint, other.normal))):
                onward = unit((direction @ joint) * joint + (direction @ outward) * inward)
                if inward @ outward > -0.95 and self._ahead(other, point, onward) > 20 * self.touch:
                    facing = other.normal * np.sign(other.normal @ np.cross(inward, joint)) * hand
                    branches.append((float(inward @ outward), inward, (other, onward, facing)))
        if not branches:
            return None
        straightness, way, best = max(branches, key=lambda each: each[0])
        forks = [cosine for cosine, inward, _ in branches if inward @ way < 0.99]
        return None if forks and (straightness < _FORK or max(forks) > straightness - 1e-3) else best
