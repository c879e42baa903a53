"""From a closed mesh with tubes in it to a cracked one: mid-side and quarter points, and split faces."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import numpy as np
from scipy.spatial import KDTree

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem.mesh import EDGES, ContinuumMesh, ShellMesh
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.space import unit
from fe_pipeline.meshing.parting import part_cells
from fe_pipeline.meshing.tube import Tube
from fe_pipeline.units import Floats, Indices, Mask

M = TypeVar("M", ContinuumMesh, ShellMesh)


@dataclass(frozen=True)
class MeshedFront:
    """A front and the rosettes round it. Places along it are its stations and, in a solid, the points between them.

    - `nodes` (places): the front's own nodes; `frames` (places, 3, 3): e1, e2 and e3 there, as rows
    - `place` and `ring` (mesh nodes): where each node is, or -1 outside; a mid-side node is at half a ring
    - `faces` (2, stations, nodes): outwards along the crack's face on the side of +e2, and then along the other
    """

    nodes: Indices
    frames: Floats
    place: Indices
    ring: Floats
    faces: Indices
    closed: bool
    sectors: int


@dataclass(frozen=True)
class CrackMesh(Generic[M]):
    """A cracked mesh. Its last nodes are the doubles, on the side of the crack's normal, of the nodes `doubled`.

    A shell without rosettes has the nodes `tips` in place of fronts. A submodel has the nodes `cut` on its box.
    The nodes `rims` of any stop holes count as part of the faces.
    """

    mesh: M
    fronts: tuple[MeshedFront, ...]
    doubled: Indices
    tips: Indices = field(default_factory=lambda: np.zeros(0, np.int64), kw_only=True)
    cut: Indices = field(default_factory=lambda: np.zeros(0, np.int64), kw_only=True)
    rims: Indices = field(default_factory=lambda: np.zeros(0, np.int64), kw_only=True)

    @property
    def original(self) -> Indices:
        """For each node, its number in the uncracked mesh."""
        return np.concatenate([np.arange(len(self.mesh.points) - len(self.doubled)), self.doubled])

    @property
    def on_crack(self) -> Mask:
        """The nodes of the faces and the fronts."""
        return np.isin(
            self.original, np.concatenate([self.doubled, self.tips, self.rims, *(each.nodes for each in self.fronts)])
        )

    def uncracked(self) -> M:
        """The same mesh with its faces joined."""
        return _renumbered(self.mesh, self.mesh.points[: len(self.original) - len(self.doubled)], self.original)

    def mapped(self, mapping: Callable[[Floats], Floats]) -> "CrackMesh[M]":
        """Moved or bent by a smooth function of points (n, 3). The frames follow."""
        dimension = self.mesh.points.shape[1]
        points = np.pad(self.mesh.points, ((0, 0), (0, 3 - dimension)))
        step = 1e-6 * np.ptp(points, axis=0).max()
        fronts = []
        for front in self.fronts:
            at = points[front.nodes]
            advance, tangent = (
                mapping(at + step * e) - mapping(at - step * e) for e in front.frames.swapaxes(0, 1)[::2]
            )
            tangent, normal = unit(tangent), unit(np.cross(tangent, advance))
            fronts.append(replace(front, frames=np.stack([np.cross(normal, tangent), normal, tangent], axis=1)))
        return replace(self, mesh=replace(self.mesh, points=mapping(points)[:, :dimension]), fronts=tuple(fronts))

    def stitched(self) -> "CrackMesh[M]":
        """With the nodes joined that coincide away from the crack, as on the seam of a rolled-up cylinder."""
        mesh, away = self.mesh, np.flatnonzero(~self.on_crack & np.all([f.place < 0 for f in self.fronts], axis=0))
        pairs = KDTree(mesh.points[away]).query_pairs(1e-8 * np.ptp(mesh.points), output_type="ndarray")
        first, second = away[pairs].T
        kept = ~np.isin(np.arange(len(mesh.points)), second)
        number = np.cumsum(kept) - 1
        number[second] = number[first]
        fronts = tuple(
            replace(f, nodes=number[f.nodes], faces=number[f.faces], place=f.place[kept], ring=f.ring[kept])
            for f in self.fronts
        )
        return CrackMesh(
            _renumbered(mesh, mesh.points[kept], number), fronts, number[self.doubled], rims=number[self.rims]
        )


def _renumbered(mesh: M, points: Floats, number: Indices) -> M:
    changes: dict[str, Any]
    if isinstance(mesh, ContinuumMesh):
        changes = {"cells": number[mesh.cells]}
    else:
        beams = replace(mesh.beams, nodes=number[mesh.beams.nodes])
        changes = {"quads": number[mesh.quads], "triangles": number[mesh.triangles], "beams": beams}
    return replace(mesh, points=points, **changes)


class Assembly:
    """A free mesh, to which tubes are joined at their rims."""

    def __init__(self, points: Floats, tubes: Sequence[Tube]) -> None:
        self.tubes, self.numbers = tubes, []
        tree, blocks = KDTree(points), [points]
        for tube in tubes:
            gaps, found = tree.query(tube.points[tube.rim.ravel()])
            if gaps.max() > 0.02 * tube.rim_size.min():
                raise AnalysisError("the mesh round the crack does not meet its rosette; move the tip from other parts")
            numbers = np.full(len(tube.points), -1)
            numbers[tube.rim.ravel()] = found
            blocks.append(tube.points[numbers < 0])
            numbers[numbers < 0] = sum(map(len, blocks[:-1])) + np.arange(len(blocks[-1]))
            self.numbers.append(numbers)
        self.points = np.vstack(blocks)
        self.owner, self.place = np.full((2, len(self.points)), -1)
        self.ring, self.in_rosette = np.full(len(self.points), -1.0), np.zeros((len(self.points), 2))
        for number, (tube, nodes) in enumerate(zip(tubes, self.numbers, strict=True)):
            self.owner[nodes], self.place[nodes] = number, tube.half_station
            self.ring[nodes], self.in_rosette[nodes] = np.tile(tube.rosette.ring, tube.stations), tube.in_rosette

    def add_free_points(self, points: Floats) -> None:
        outside = np.full(len(points), -1)
        self._append(points, outside, outside, outside.astype(float), np.zeros((len(points), 2)))

    def _append(self, points: Floats, owner: Indices, place: Indices, ring: Floats, in_rosette: Floats) -> None:
        self.points, self.in_rosette = np.vstack([self.points, points]), np.vstack([self.in_rosette, in_rosette])
        self.owner, self.place = np.concatenate([self.owner, owner]), np.concatenate([self.place, place])
        self.ring = np.concatenate([self.ring, ring])

    def quadratic(self, cells: Indices) -> Indices:
        """Add mid-side nodes to triangles or tetrahedra, turned right way out, and return the cells.

        An edge that leaves the front has its node a quarter of the way out but half-way along. That is the map of a
        quarter-point wedge, and it stays unfolded on a curved front.
        """
        dimension = cells.shape[1] - 1
        sides = self.points[cells[:, 1:], :dimension] - self.points[cells[:, :1], :dimension]
        cells = np.where(np.linalg.det(sides)[:, None] > 0, cells, cells[:, [1, 0, *range(2, dimension + 1)]])
        count = len(self.points)
        pairs = np.sort(cells[:, EDGES[dimension]], axis=2)
        keys, middles = np.unique(pairs[..., 0] * count + pairs[..., 1], return_inverse=True)
        ends = np.array(np.divmod(keys, count))
        points, ring, in_rosette = (values[ends].mean(axis=0) for values in (self.points, self.ring, self.in_rosette))
        owner = np.where(self.owner[ends[0]] == self.owner[ends[1]], self.owner[ends[0]], -1)
        apart, place = np.ptp(self.place[ends], axis=0), self.place[ends].sum(axis=0) // 2
        for number, tube in enumerate(self.tubes):
            last = len(tube.along) - 1
            wraps = (owner == number) & (apart == last - 1) & tube.front.closed
            place[wraps], owner[(owner == number) & (apart > 2) & ~wraps] = last, -1
            inside = (owner == number) & (ring < tube.rosette.rings)  # The rim stays straight, as the free mesh is.
            offsets = points[inside] - tube.centres[self.place[ends[:, inside]]].mean(axis=0)
            points[inside] = tube.centres[place[inside]] + offsets / np.where(ring[inside] == 0.5, 2, 1)[:, None]
        self._append(points, owner, place, ring, in_rosette)
        return np.hstack([cells, count + middles.reshape(len(cells), -1)])

    def split(
        self, crack: PlacedCrack, *blocks: Indices
    ) -> tuple[Floats, list[Indices], tuple[MeshedFront, ...], Indices]:
        """Double the nodes of the crack's faces. Returns the points, the cells, the fronts and the doubled."""
        in_tube = self.owner >= 0
        behind = in_tube & (self.in_rosette[:, 1] == 0) & (self.in_rosette[:, 0] < 0)
        sizes = [tube.rim_size.min() for tube in self.tubes] + [hole.radius / 100 for hole in crack.stop_holes]
        slack = 0.005 * min(sizes)
        on_crack = np.where(in_tube, behind | (self.ring == 0), crack.covers(self.points, slack))

        def is_face(facets: Indices) -> Mask:
            return np.asarray(in_tube[facets].all(axis=1) | crack.covers(self.points[facets].mean(axis=1), slack))

        split, doubled = part_cells(self.points, blocks, crack, on_crack, is_face)
        if not np.isin(np.flatnonzero(behind), doubled).all():
            raise AnalysisError(
                "the crack's faces could not be parted: it runs along a surface; move it into the metal"
            )
        double = np.arange(len(self.points))
        double[doubled] = len(self.points) + np.arange(len(doubled))
        original = np.concatenate([np.arange(len(self.points)), doubled])
        fronts = []
        for number, tube in enumerate(self.tubes):
            own = self.owner == number
            nodes = np.flatnonzero(own & (self.ring == 0))
            face = np.flatnonzero(own & behind & (self.place % 2 == 0))
            rays = face[np.lexsort((self.ring[face], self.place[face]))].reshape(tube.stations, -1)
            place, ring = (np.where(own, values, -1)[original] for values in (self.place, self.ring))
            faces = np.array([double[rays], rays])[
                :: 1 if tube.frames[0, 1] @ crack.normals(tube.centres[:1])[0] > 0 else -1
            ]
            fronts.append(
                MeshedFront(
                    nodes[self.place[nodes].argsort()],
                    tube.frames,
                    place,
                    ring,
                    faces,
                    tube.front.closed,
                    tube.rosette.sectors,
                )
            )
        return self.points[original], split, tuple(fronts), doubled
