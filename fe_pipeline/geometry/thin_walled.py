"""A thin-walled section, open or with cells: its shear flows, shear centre and constants of torsion and warping.

The shear flow in a wall is q = t (dw/ds + twist r), r being the wall's lever about the x axis. As the warping w has one
value at a node, every cell has the same twist.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from fe_pipeline.geometry.structure import Stiffener
from fe_pipeline.units import Floats, Indices

_PIECES = 100
"""No edge is longer than this share of the section's size, so that its mean flow is near that at any of its points."""


def wall_flows(
    points: Floats, edges: Indices, thickness: Floats, sources: Floats, twist: float = 0.0
) -> tuple[Floats, Floats]:
    """The warping (points, n), which is nil at the first point, and the flows (edges, n) from start to end.

    Args:
        points: (points, 2), the y and z of one connected section, in mm.
        edges: (edges, 2), the points at their start and end.
        thickness: (edges), in mm.
        sources: (points, n), the flow into each point: the rise of its axial force in 1 mm along x.
        twist: The shear modulus times the rate of twist.
    """
    start, end = points[edges].swapaxes(0, 1)
    conductance = (thickness / np.linalg.norm(end - start, axis=1))[:, None]
    steps = sparse.csr_array((np.tile([-1.0, 1.0], len(edges)), edges.ravel(), 2 * np.arange(len(edges) + 1)))
    free, swept, warping = steps[:, 1:], twist * _cross(start, end)[:, None], np.zeros(sources.shape)
    found = spsolve((free.T @ (free * conductance)).tocsc(), sources[1:] - free.T @ (conductance * swept))
    warping[1:] = found.reshape(len(points) - 1, -1)
    return warping, conductance * (steps @ warping + swept)


@dataclass(frozen=True, eq=False)
class ThinWalledSection:
    """`edges` (edges, 2) of a `thickness` (edges) between `points` (points, 2), which are y and z in mm.

    Each stiffener is a lumped area in `areas` (stiffeners) at `centroids` (stiffeners, 2), carried by its point in
    `feet`. `own_torsion` is the sum of their torsion constants, in mm⁴.
    """

    points: Floats
    edges: Indices
    thickness: Floats
    feet: Indices
    centroids: Floats
    areas: Floats
    own_torsion: float = 0.0

    @classmethod
    def of(cls, walls: Sequence[tuple[Floats, float]], stiffeners: Sequence[Stiffener] = ()) -> Self:
        """From `walls`, each its ends (2, 2) and its thickness, and the `stiffeners` that run along x on them."""
        feet = np.reshape([each.frame.origin[1:] for each in stiffeners], (-1, 2))
        lines = shapely.linestrings([ends for ends, _ in walls])
        crossings = shapely.get_coordinates(shapely.intersection(lines[:, None].copy(), lines).ravel())
        marks = np.vstack([shapely.get_coordinates(lines), crossings, feet])
        longest, pieces = np.ptp(marks, axis=0).max() / _PIECES, []
        for (start, end), thickness in walls:
            width = np.linalg.norm(end - start)
            along, off = (marks - start) @ (end - start) / width, _cross(marks - start, end - start) / width
            own = marks[(abs(off) < 1e-2) & (along > -1e-2) & (along < width + 1e-2)]
            line = shapely.LineString(own[np.argsort((own - start) @ (end - start))])
            chain = shapely.get_coordinates(shapely.segmentize(line, longest))
            pieces += [(*first, *second, thickness) for first, second in pairwise(chain)]
        table = np.array(pieces)
        ends = table[:, :4].reshape(-1, 2)
        near = shapely.STRtree(shapely.points(ends)).query(shapely.points(ends), "dwithin", distance=0.05)
        edges = _groups(near.T, len(ends)).reshape(-1, 2)
        # What hangs only on plating that an opening interrupts takes no part.
        parts = _groups(edges, edges.max() + 1)[edges[:, 0]]
        kept = (edges[:, 0] != edges[:, 1]) & (parts == np.bincount(parts).argmax())
        _, first, numbers = np.unique(edges[kept], return_index=True, return_inverse=True)
        points = table[kept, :4].reshape(-1, 2)[first]
        gaps = np.linalg.norm(feet[:, None] - points, axis=2)
        carried = [each for each, gap in zip(stiffeners, gaps, strict=True) if gap.min() < 0.1]
        return cls(
            points,
            numbers.reshape(-1, 2),
            table[kept, 4],
            gaps.argmin(axis=1)[gaps.min(axis=1) < 0.1],
            np.reshape([(each.frame.origin + each.offset)[1:] for each in carried], (-1, 2)),
            np.array([each.profile.section().area for each in carried]),
            sum(each.profile.section().torsion for each in carried),
        )

    @property
    def shear_centre(self) -> Floats:
        """Its y and z, in mm."""
        return np.array([-self._linear_part[2], self._linear_part[1]])

    @cached_property
    def torsion_constant(self) -> float:
        """St Venant's J, in mm⁴: that of the cells, and Σ b t³/3."""
        return float(self._of_cells + self._widths @ self.thickness**3 / 3 + self.own_torsion)

    @cached_property
    def warping_constant(self) -> float:
        """Iω = ∫ ω² dA, in mm⁶."""
        return float(self._unit_warping @ self._shares(self._unit_warping))

    @cached_property
    def shear_factor(self) -> float:
        """Benscoter's μ = 1 − J/∫ r² dA, for the shear that relieves the warping of cells. Without them it is 1."""
        start, end = (self.points - self.shear_centre)[self.edges].swapaxes(0, 1)
        polar = float((_cross(start, end) ** 2 / self._widths) @ self.thickness)
        return max(1 - self._of_cells / polar, 0.0) if polar else 0.0

    def warping_at(self, points: Floats) -> Floats:
        """The sectorial coordinate ω (...) in mm² at `points` (..., 2): the axial motion in a unit rate of twist."""
        edge, share = self._nearest(points)
        (first, second), (start, end) = np.moveaxis(self._unit_warping[self.edges[edge]], -1, 0), self._ends
        foot = start[edge] + share[..., None] * (end - start)[edge]
        return np.asarray(first + share * (second - first) - _cross(foot - self.shear_centre, points - foot))

    def shear_at(self, points: Floats, normal: Floats) -> Floats:
        """The stresses τxy and τxz (..., 2, 2) at `points` (..., 2) of a wall with that `normal` (2), in MPa.

        The last axis is for 1 N mm of St Venant's torque, and of the warping torque.
        """
        edge, (start, end) = self._nearest(points, normal)[0], self._ends
        along = (end - start) / (self._widths * self.thickness)[:, None]
        return np.asarray(along[edge][..., None] * self._flows[edge][..., None, :])

    @cached_property
    def _ends(self) -> Floats:
        return self.points[self.edges].swapaxes(0, 1)

    @cached_property
    def _widths(self) -> Floats:
        return np.linalg.norm(self._ends[1] - self._ends[0], axis=1)

    @cached_property
    def _twisted(self) -> tuple[Floats, Floats]:
        """The warping of the points and then of the stiffeners, and the flows, in a unit twist about the x axis."""
        warping, flows = wall_flows(self.points, self.edges, self.thickness, np.zeros((len(self.points), 1)), 1.0)
        lumped = warping[self.feet, 0] - _cross(self.points[self.feet], self.centroids)
        return np.r_[warping[:, 0], lumped], flows[:, 0]

    @cached_property
    def _of_cells(self) -> float:
        return float(self._twisted[1] ** 2 @ (self._widths / self.thickness))

    @cached_property
    def _planes(self) -> Floats:
        """1, y and z of the points and then of the stiffeners: (3, points + stiffeners)."""
        places = np.vstack([self.points, self.centroids])
        return np.vstack([np.ones(len(places)), places.T])

    @cached_property
    def _linear_part(self) -> Floats:
        weighted = np.array([self._shares(each) for each in self._planes])
        return np.asarray(np.linalg.solve(weighted @ self._planes.T, weighted @ self._twisted[0]), float)

    @cached_property
    def _unit_warping(self) -> Floats:
        return np.asarray(self._twisted[0] - self._linear_part @ self._planes)

    @cached_property
    def _flows(self) -> Floats:
        """(edges, 2), of a unit of each kind of torque."""
        rise, count = -self._shares(self._unit_warping) / (self.warping_constant or np.inf), len(self.points)
        sources = rise[:count] + np.bincount(self.feet, rise[count:], count)
        warping = wall_flows(self.points, self.edges, self.thickness, sources[:, None])[1][:, 0]
        return np.column_stack([self._twisted[1] / self.torsion_constant, warping])

    def _shares(self, values: Floats) -> Floats:
        """The share of ∫ values dA that each of the points and then of the stiffeners takes."""
        parts = (self._widths * self.thickness)[:, None] * (values[self.edges] @ np.array([[2, 1], [1, 2]]) / 6)
        count = len(self.points)
        return np.r_[np.bincount(self.edges.ravel(), parts.ravel(), count), self.areas * values[count:]]

    def _nearest(self, points: Floats, normal: Floats | None = None) -> tuple[Indices, Floats]:
        """The edge (...) nearest to each of the points, and how far along it; of those that have any `normal`."""
        start, run = self._ends[0], self._ends[1] - self._ends[0]
        offsets = points[..., None, :] - start
        shares = np.clip((offsets * run).sum(axis=-1) / self._widths**2, 0, 1)
        gaps = np.linalg.norm(offsets - shares[..., None] * run, axis=-1)
        edge = (gaps + (0 if normal is None else abs(run @ normal))).argmin(axis=-1)
        return edge, np.take_along_axis(shares, np.asarray(edge)[..., None], -1)[..., 0]


def _groups(pairs: Indices, count: int) -> Indices:
    """The connected group (count) of each item that the `pairs` (n, 2) join."""
    links = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), (count, count))
    return np.asarray(connected_components(links, directed=False)[1])


def _cross(first: Floats, second: Floats) -> Floats:
    return np.asarray(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])
