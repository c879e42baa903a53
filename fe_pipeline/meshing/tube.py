"""The structured rosette round a crack's tip, and the tube that it sweeps along a front."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np
import shapely

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.fronts import EllipticFront, Front, StraightFront, in_space
from fe_pipeline.geometry.panel import divide
from fe_pipeline.geometry.space import Y
from fe_pipeline.meshing.sizing import Resolution
from fe_pipeline.units import Floats, Indices

FILL = 0.6
"""The share of the clearance round a front that its rosette takes."""
MOST_STATIONS = 400


@dataclass(frozen=True)
class Rosette:
    """Rings round the origin, out to radius 1. Node 0 is the tip; each ring starts on the crack, at θ = -π."""

    sectors: int
    rings: int
    ratio: float

    @cached_property
    def ring(self) -> Indices:
        """Of each node."""
        return np.concatenate([[0], np.repeat(np.arange(1, self.rings + 1), self.sectors)])

    @cached_property
    def points(self) -> Floats:
        angles = np.linspace(-np.pi, np.pi, self.sectors, endpoint=False)
        circle = np.round(np.column_stack([np.cos(angles), np.sin(angles)]), 15)
        radii = self.ratio ** np.arange(1.0 - self.rings, 1)
        return np.vstack([[0, 0], *(radius * circle for radius in radii)])

    @cached_property
    def grid(self) -> Indices:
        """The nodes by ring and sector."""
        return 1 + np.arange(self.rings * self.sectors).reshape(self.rings, self.sectors)

    @property
    def fan(self) -> Indices:
        return np.column_stack([np.zeros(self.sectors, np.int64), self.grid[0], np.roll(self.grid[0], -1)])

    @property
    def quads(self) -> Indices:
        turned = np.roll(self.grid, -1, axis=1)
        return np.stack([self.grid[:-1], self.grid[1:], turned[1:], turned[:-1]], axis=-1).reshape(-1, 4)

    @property
    def triangles(self) -> Indices:
        """The fan and the halved quadrilaterals, mirrored about the crack's plane so that mode I gives no other."""
        quads = self.quads
        quads = np.where(self.points[quads, 1].sum(axis=1, keepdims=True) > 0, quads, np.roll(quads, 1, axis=1))
        return np.vstack([self.fan, quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]])

    @property
    def rank(self) -> Floats:
        """An order of the nodes that is the same on both sides of the crack's plane."""
        return self.ring * 10 + abs(np.arctan2(self.points[:, 1], self.points[:, 0]))


@dataclass(frozen=True)
class Tube:
    """A rosette at each station of a front, scaled to `radii`. A plane or shell model has one station.

    Nodes are numbered station by station. `along` holds the front's parameter at the stations and half-way between.
    """

    front: Front
    rosette: Rosette
    along: Floats
    radii: Floats

    @classmethod
    def flat(cls, front: StraightFront, resolution: Resolution) -> Self:
        rosette = Rosette(resolution.sectors, resolution.rings, resolution.ratio)
        return cls(front, rosette, np.array([0.5]), np.array([FILL * front.room]))

    @classmethod
    def swept(cls, front: Front, resolution: Resolution) -> Self:
        along = np.linspace(0, 1, 801)
        arc = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(front.trace(along)[0], axis=0), axis=1))])
        radii = _gentle(FILL * front.clearance(along), arc, 0.12)
        steps = np.minimum(
            radii * resolution.aspect * 2 * np.pi / resolution.sectors,
            np.minimum(front.bend_radius(along) * np.radians(resolution.degrees), arc[-1] / resolution.layers * 1.3),
        )
        if isinstance(front, EllipticFront):  # K follows the parametric angle too.
            steps = np.minimum(steps, np.gradient(arc, front.parameter(along)) * np.radians(resolution.degrees))
        if not front.closed:  # K changes quickly next to a free surface.
            steps[[0, -1]] *= 0.35
        steps = _gentle(steps, arc, 0.5)
        # By halves or quarters, so that the middle of the front and the ends of an ellipse's axes are stations.
        pieces = np.linspace(0, 800, 5 if front.closed else 3).astype(int)
        places = [divide(arc[i : j + 1], steps[i : j + 1])[:-1] for i, j in pairwise(pieces)]
        stations = np.concatenate([*places, arc[-1:]])
        if len(stations) > MOST_STATIONS:
            raise InputError(
                f"the front is too long for the room round it: it needs {len(stations)} rosettes, and the limit is "
                f"{MOST_STATIONS}. Use a plane or shell model, or a larger crack or ligament",
                key="length",
            )
        halves, whole = np.arange(2 * len(stations) - 1) / 2, np.arange(len(stations))
        along, radii = (np.interp(halves, whole, np.interp(stations, arc, values)) for values in (along, radii))
        end = -1 if front.closed else None
        return cls(front, Rosette(resolution.sectors, resolution.rings, resolution.ratio), along[:end], radii[:end])

    @property
    def stations(self) -> int:
        return (len(self.along) + 1) // 2

    @cached_property
    def centres(self) -> Floats:
        return self.front.frame.to_outer(in_space(self.front.trace(self.along)[0]))

    @cached_property
    def frames(self) -> Floats:
        """e1, e2 and e3, as rows, at each of `along`."""
        advance = in_space(self.front.trace(self.along)[1])
        normal = np.broadcast_to(self.front.side * Y, advance.shape)
        return np.stack([advance, normal, np.cross(advance, normal)], axis=1) @ self.front.frame.axes

    @cached_property
    def half_station(self) -> Indices:
        """Of each node."""
        return np.repeat(2 * np.arange(self.stations), len(self.rosette.points))

    @cached_property
    def in_rosette(self) -> Floats:
        return np.tile(self.rosette.points, (self.stations, 1))

    @cached_property
    def points(self) -> Floats:
        place = self.half_station
        offsets = np.pad(self.in_rosette * self.radii[place, None], ((0, 0), (0, 1)))
        # At a weld's toe the end rosettes lean out to lie on the weld's face.
        lean = (place == len(self.along) - 1).astype(float) - (place == 0)
        offsets[:, 2] = lean * self.front.flank * np.maximum(offsets[:, 1], 0)
        # In a plate that the crack cuts at a slant, every rosette is a circle parallel to the faces.
        offsets[:, 1] /= np.hypot(1, self.front.skew)
        offsets[:, 2] += self.front.skew * offsets[:, 1]
        return self.centres[place] + np.einsum("ni,nij->nj", offsets, self.frames[place])

    @property
    def rim(self) -> Indices:
        """The outermost nodes, by station and sector."""
        return self._at_stations(self.rosette.grid[-1])

    @property
    def rim_size(self) -> Floats:
        """The width of the cells at the rim, at each station."""
        return self.radii[::2] * 2 * np.pi / self.rosette.sectors

    def tetrahedra(self) -> Indices:
        """Three to a prism. Every side is halved upwards from its lower-ranked edge, so neighbours agree."""
        (a, b, c), (up_a, up_b, up_c) = self._swept(self.rosette.triangles)
        return np.vstack([np.column_stack(t) for t in ((a, b, c, up_c), (a, b, up_b, up_c), (a, up_a, up_b, up_c))])

    def wall(self) -> Indices:
        """The triangles of the tetrahedra that face outwards."""
        rim = self.rosette.grid[-1]
        (a, b), (up_a, up_b) = self._swept(np.column_stack([rim, np.roll(rim, -1)]))
        return np.vstack([np.column_stack([a, b, up_b]), np.column_stack([a, up_a, up_b])])

    def footprint(self) -> Any:
        """What the tube takes of its front's plane, as a Shapely polygon that runs on beyond any free ends."""
        frame = self.front.frame
        behind, ahead = (frame.to_local(self.points[self.rim[:, sector]]) for sector in (0, self.rosette.sectors // 2))
        if self.front.closed:
            return shapely.Polygon(ahead[:, ::2], [behind[:, ::2]])
        reach = self.front.thickness / 2 if isinstance(self.front, StraightFront) else self.front.semi_axes.min() / 2
        first, last = self.frames[[0, -1], 2] @ frame.axes.T * [[-reach], [reach]]
        ring = [behind[0] + first, *behind, behind[-1] + last, ahead[-1] + last, *ahead[::-1], ahead[0] + first]
        return shapely.Polygon(np.array(ring)[:, ::2])

    def _at_stations(self, nodes: Indices) -> Indices:
        return np.add.outer(np.arange(self.stations) * len(self.rosette.points), nodes)

    def _swept(self, cells: Indices) -> tuple[Indices, Indices]:
        """The ranked corners of the cells at the start and the end of every segment: (corners, n) each."""
        ranked = self._at_stations(np.take_along_axis(cells, self.rosette.rank[cells].argsort(axis=1), axis=1))
        start, end = (ranked, np.roll(ranked, -1, axis=0)) if self.front.closed else (ranked[:-1], ranked[1:])
        # The second half mirrors the first, so that a symmetric problem has a symmetric answer.
        mirrored = (2 * np.arange(len(start)) >= len(start))[:, None, None] & (not self.front.closed)
        start, end = np.where(mirrored, end, start), np.where(mirrored, start, end)
        return start.reshape(-1, cells.shape[1]).T, end.reshape(-1, cells.shape[1]).T


def _gentle(values: Floats, arc: Floats, slope: float) -> Floats:
    """The largest function under `values` that is nowhere steeper than `slope`."""
    return (values + slope * abs(arc[:, None] - arc)).min(axis=1)
