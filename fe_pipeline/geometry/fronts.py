"""A crack in place: its plane, its faces and its fronts. In the crack's own frame it lies in the plane y = 0."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import shapely

from fe_pipeline.geometry.space import Box, Frame, unit
from fe_pipeline.geometry.structure import Fillet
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
    along e2.
    """

    tip: Floats
    advance: Floats
    thickness: float
    room: float
    skew: float = 0.0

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
class PlacedCrack:
    """Everything but `frame` is in the crack's own frame.

    `region` is a Shapely polygon in (x, z): the material in it is cracked, and it may stand out of the surfaces.
    `cuts` (n, 2, 2) are the crack's lines on the mid-surfaces; a part-through crack has none. `stress_point`, on the
    part `part`, is where "the stress" of the crack is taken; `thickness` is that part's. `fillets` are welds that a
    solid model adds for it, and `weld_footprint` is their width from toe to toe. `web_depth` is that of the
    stiffener whose edge it starts from. A through crack's `ends` (spans, 2, 2) are the tips or mouths of its run along
    the plating. `body` is its panel's, and `member` the part's name for a reader.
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

    @property
    def through(self) -> bool:
        return len(self.cuts) > 0

    @property
    def tips(self) -> Floats:
        """The ends (fronts, 3) of a through crack's cuts that are at its fronts."""
        ends = self.cuts.reshape(-1, 2)
        found = []
        for front in self.fronts if self.through else ():
            (middle,), (advance,) = front.trace(np.array([0.5]))
            # In an offset plate the front stands to one side of the cut.
            found.append(ends[(np.linalg.norm(ends - middle, axis=1) + 100 * abs((ends - middle) @ advance)).argmin()])
        return in_space(np.reshape(found, (-1, 2)))

    @property
    def bounds(self) -> Box:
        return Box.around(in_space(shapely.get_coordinates(self.region)))

    @property
    def span(self) -> float:
        """The length over which it disturbs the stress. A crack from an edge acts as half of one twice as long."""
        return self.bounds.size * (2 if self.through and len(self.fronts) == 1 else 1)

    def severs(self, points: Floats) -> Any:
        """Whether it cuts a bar that passes each point (n, 3) of its cuts. One at its mouth is cut in any case."""
        slack, ends = 1e-3 * self.thickness, in_space(np.reshape([] if self.ends is None else self.ends, (-1, 2)))
        mouths = ends[np.linalg.norm(ends[:, None] - self.tips, axis=2).min(axis=1, initial=np.inf) > slack]
        at_mouth = (np.linalg.norm(points[:, None] - mouths, axis=2) < slack).any(axis=1)
        return at_mouth | (self.crossing == "broken")

    def covers(self, points: Floats, slack: float) -> Any:
        """Which points (n, 3) of the material lie on the crack, its fronts included."""
        found = abs(points[:, 1]) < slack
        found[found] = shapely.intersects_xy(self.region.buffer(slack), *points[found][:, ::2].T)
        return found
