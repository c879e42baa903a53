"""A crack in place: its faces and its fronts. In its own frame it lies in the plane y = 0, or in a row of planes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import shapely

from fe_pipeline.geometry.panel import Opening
from fe_pipeline.geometry.space import GLOBAL, Box, Frame, unit
from fe_pipeline.geometry.structure import Fillet, Structure
from fe_pipeline.units import Floats

Crossing = Literal["intact", "broken"]
"""What a crack does to a stiffener that it passes."""


def in_space(points: Floats) -> Floats:
    """Points or vectors (..., 2) of the crack's plane, which are (x, z), as (x, 0, z)."""
    return np.insert(np.asarray(points, float), 1, 0.0, axis=-1)


@dataclass(frozen=True)
class StraightFront:
    """A front through a plate's thickness. `tip` and `advance` are (x, z); `room` is the distance to other features.

    Its crack normal e2 is `side` × y, chosen so that in a specimen e3 is +z at both tips. Where the crack's plane cuts
    the plate at a slant, `thickness` is the front's length, and the plate's faces move by `skew` along e3 for a unit
    along e2. All this is in `frame`, which lies in the crack's and differs from it only where the crack turns.
    """

    tip: Floats
    advance: Floats
    thickness: float
    room: float
    skew: float = 0.0
    frame: Frame = GLOBAL

    closed = False
    flank = 0.0

    @property
    def side(self) -> int:
        return 1 if self.advance[0] > -1e-9 else -1

    def trace(self, along: Floats) -> tuple[Floats, Floats]:
        """Points and directions of advance, in (x, z), at fractions `along` of the front, in the direction of e3."""
        tangent = self.side * self.advance[::-1] * [-1, 1]
        return self.tip + np.outer(along - 0.5, tangent) * self.thickness, np.tile(self.advance, (len(along), 1))

    def clearance(self, along: Floats) -> Floats:
        """How far a tube round the front could reach before it meets something."""
        return np.full(len(along), min(self.room, 1.2 * self.thickness / np.hypot(1, self.skew)))

    def bend_radius(self, along: Floats) -> Floats:
        return np.full(len(along), np.inf)


@dataclass(frozen=True)
class EllipticFront:
    """The arc centre + (c cos φ, a sin φ), with `semi_axes` (c, a), over the range `angles` of φ.

    `walls` is a Shapely geometry of the surfaces ahead of it. At a weld's toe the surface rises, on the side y > 0, at
    the slope `flank` for a distance `room`.
    """

    centre: Floats
    semi_axes: Floats
    angles: tuple[float, float]
    walls: Any
    room: float = np.inf
    flank: float = 0.0

    skew = 0.0
    side = 1
    frame = GLOBAL

    @property
    def closed(self) -> bool:
        return self.angles[1] - self.angles[0] > 1.5 * np.pi

    def parameter(self, along: Floats) -> Floats:
        """The parametric angle φ."""
        return self.angles[0] + along * (self.angles[1] - self.angles[0])

    def trace(self, along: Floats) -> tuple[Floats, Floats]:
        """Points and directions of advance, in (x, z), at fractions `along` of the range of φ."""
        angle = self.parameter(along)
        circle = np.round(np.column_stack([np.cos(angle), np.sin(angle)]), 15)
        return self.centre + circle * self.semi_axes, unit(circle * self.semi_axes[::-1])

    def clearance(self, along: Floats) -> Floats:
        """How far a tube round the front could reach before it meets something, or itself."""
        ahead = shapely.distance(shapely.points(self.trace(along)[0]), self.walls)
        return np.minimum(np.minimum(ahead, self.bend_radius(along)), min(self.room, self.semi_axes.min()))

    def bend_radius(self, along: Floats) -> Floats:
        angle, (c, a) = self.parameter(along), self.semi_axes
        return ((c * np.sin(angle)) ** 2 + (a * np.cos(angle)) ** 2) ** 1.5 / (a * c)


Front = StraightFront | EllipticFront


@dataclass(frozen=True)
class Stretch:
    """A plane part of a crack, with a `region` and `cuts` as `PlacedCrack` has them, in a `frame` of its own."""

    frame: Frame
    region: Any
    cuts: Floats


@dataclass(frozen=True)
class PlacedCrack:
    """Everything but `frame` is in the crack's own frame.

    `region` is a Shapely polygon in (x, z): the material in it is cracked, and it may stand out of the surfaces.
    `cuts` (n, 2, 2) are the crack's lines on the mid-surfaces; a part-through crack has none. `stress_point`, on the
    part `part`, is where "the stress" of the crack is taken; `thickness` is that part's. `fillets` are welds that a
    solid model adds for it, and `weld_footprint` is their width from toe to toe. `web_depth` is that of the
    stiffener whose edge it starts from. A through crack's `ends` (spans, 2, 2) are the tips or mouths of its run along
    the plating. `body` is its panel's, and `member` the part's name for a reader.

    A crack that turns has no region or cuts of its own, but those of each stretch of its `path`; its `course`
    (n, 3) is the polyline that it follows in the plating. A tip that is drilled out has one of the `stop_holes` in
    place of a front. `web` (2, 2) is the root and the top of the web of the stiffener in which it started.
    """

    frame: Frame
    region: Any
    fronts: tuple[Front, ...]
    cuts: Floats
    part: str
    stress_point: Floats
    thickness: float
    fillets: tuple[Fillet, ...] = ()
    weld_footprint: float = 0.0
    web_depth: float = 0.0
    ends: Floats | None = None
    crossing: Crossing = "intact"
    body: int = 0
    member: str = ""
    path: tuple[Stretch, ...] = ()
    course: Floats | None = None
    stop_holes: tuple[Opening, ...] = ()
    web: Floats | None = None

    @property
    def stretches(self) -> tuple[Stretch, ...]:
        return self.path or (Stretch(GLOBAL, self.region, self.cuts),)

    @cached_property
    def lines(self) -> Floats:
        """The cuts of all its stretches, (n, 2, 3)."""
        return np.concatenate([each.frame.to_outer(in_space(each.cuts)) for each in self.stretches])

    @property
    def through(self) -> bool:
        return len(self.lines) > 0

    @property
    def tips(self) -> Floats:
        """The ends (fronts, 3) of a through crack's cuts that are at its fronts."""
        ends = self.lines.reshape(-1, 3)
        found = []
        for front in self.fronts if self.through else ():
            (middle,), (advance,) = map(in_space, front.trace(np.array([0.5])))
            middle, advance = front.frame.to_outer(middle), advance @ front.frame.axes
            # In an offset plate the front stands to one side of the cut.
            found.append(ends[(np.linalg.norm(ends - middle, axis=1) + 100 * abs((ends - middle) @ advance)).argmin()])
        return np.reshape(found, (-1, 3))

    @property
    def run_ends(self) -> Floats:
        """The tips and mouths (n, 3) of a through crack's run along the plating."""
        if self.course is not None:
            return self.course[[0, -1]]
        return in_space(np.reshape([] if self.ends is None else self.ends, (-1, 2)))

    @property
    def mouths(self) -> Floats:
        """Those of the `run_ends` that have neither a front nor a stop hole."""
        ends, tips = self.run_ends, np.vstack([self.tips, *(hole.frame.origin for hole in self.stop_holes)])
        return ends[np.linalg.norm(ends[:, None] - tips, axis=2).min(axis=1, initial=np.inf) > 1e-3 * self.thickness]

    @property
    def outline(self) -> Floats:
        """The corners (n, 3) of the regions of all its stretches."""
        corners = [each.frame.to_outer(in_space(shapely.get_coordinates(each.region))) for each in self.stretches]
        return np.vstack(corners)

    @cached_property
    def bounds(self) -> Box:
        return Box.around(self.outline)

    @property
    def span(self) -> float:
        """The length over which it disturbs the stress. A crack from an edge acts as half of one twice as long."""
        return self.bounds.size * (
            2 if (len(self.mouths) if self.path else self.through and len(self.fronts) == 1) else 1
        )

    def severs(self, points: Floats) -> Any:
        """Whether it cuts a bar that passes each point (n, 3) of its cuts. One at its mouth is cut in any case."""
        at_mouth = (np.linalg.norm(points[:, None] - self.mouths, axis=2) < 1e-3 * self.thickness).any(axis=1)
        return at_mouth | (self.crossing == "broken")

    def covers(self, points: Floats, slack: float) -> Any:
        """Which points (n, 3) of the material lie on the crack, its fronts included."""
        found = np.zeros(len(points), bool)
        for stretch in self.stretches:
            local = stretch.frame.to_local(points)
            level = np.flatnonzero(abs(local[:, 1]) < slack)
            found[level] |= shapely.intersects_xy(stretch.region.buffer(slack), *local[level, ::2].T)
        return found

    def distances(self, points: Floats) -> Floats:
        """From points (..., 3) to the nearest of a through crack's lines."""
        return distances_to(self.lines, points).min(axis=-1)

    def normals(self, points: Floats) -> Floats:
        """The y axis (n, 3) of the stretch that is nearest to each of the points (n, 3)."""
        gaps = np.zeros((len(self.stretches), len(points)))
        for row, stretch in enumerate(self.path):
            local = stretch.frame.to_local(points)
            gaps[row] = np.hypot(shapely.distance(stretch.region, shapely.points(local[:, ::2])), local[:, 1])
        return np.array([each.frame.axes[1] for each in self.stretches])[gaps.argmin(axis=0)]

    def drilled(self, structure: Structure) -> Structure:
        """A `structure` in the crack's frame, with the stop holes in its panels."""
        panels = list(structure.panels)
        for hole in self.stop_holes:
            for row, panel in enumerate(panels):
                is_level = abs(panel.normal @ hole.frame.axes[2]) > 0.9
                if is_level and panel.body == self.body and panel.distance(hole.frame.origin) < hole.radius:
                    panels[row] = replace(panel, openings=(*panel.openings, hole))
        return replace(structure, panels=tuple(panels)) if self.stop_holes else structure


def distances_to(lines: Floats, points: Floats) -> Floats:
    """(..., n): from points (..., 3) to each of the straight `lines` (n, 2, 3)."""
    ways, arms = lines[:, 1] - lines[:, 0], points[..., None, :] - lines[:, 0]
    shares = np.clip((arms * ways).sum(axis=-1) / np.maximum((ways**2).sum(axis=-1), 1e-300), 0, 1)
    return np.asarray(np.linalg.norm(arms - shares[..., None] * ways, axis=-1))
