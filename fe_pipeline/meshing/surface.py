"""Meshing a structure's mid-surfaces in gmsh."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_pipeline.errors import AnalysisError
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.meshing.arrangement import Face, arrange
from fe_pipeline.meshing.session import cells_of, gmsh_session, match_seam, node_table
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.units import Floats, Indices

_SIMPLE, _BLOSSOM = 0, 1
_ATTEMPTS = (_BLOSSOM, 3), (_SIMPLE, 3), (_SIMPLE, 0)
"""How triangles are paired, and the steps of smoothing. A perfect matching can fail, and smoothing can fold a cell."""


@dataclass(frozen=True)
class SurfaceMesh:
    """`panel` indexes the panels, for the quadrilaterals and then the triangles."""

    points: Floats
    quads: Indices
    triangles: Indices
    panel: Indices


def mesh_panels(
    panels: Sequence[Panel],
    sizing: Sizing,
    *,
    lines: Floats,
    rims: Sequence[Floats] = (),
    quads: bool = True,
    seam: Floats | None = None,
) -> SurfaceMesh:
    """A conforming mesh that follows `lines` (n, 2, 3). Each rim, a regular polygon, is a hole with one cell a side."""
    sizing.require_memory(sum(panel.shape.area for panel in panels), quads)
    extent = np.ptp(np.vstack([panel.vertices for panel in panels]), axis=0).max()
    tolerance = min(1e-6 * extent, 1e-3 * sizing.sizes.min(initial=sizing.largest))
    sides = [np.stack([rim, np.roll(rim, -1, axis=0)], axis=1) for rim in rims]
    points, faces = arrange(panels, np.concatenate([lines, *sides]), tolerance)
    in_rim = np.zeros(len(points), np.int64)  # Numbered from 1.
    for number, rim in enumerate(rims, 1):
        centre = rim.mean(axis=0)
        in_rim[np.linalg.norm(points - centre, axis=1) < np.linalg.norm(rim[0] - centre) + tolerance] = number
    faces = [face for face in faces if not _in_one_rim(in_rim[face.loops[0]])]

    for recombination, smoothing in _ATTEMPTS:
        options = {"Mesh.Algorithm": 6, "Mesh.Smoothing": smoothing, "Mesh.RecombinationAlgorithm": recombination}
        try:
            with gmsh_session(options) as gmsh:
                _Drawing(gmsh, points, sizing, in_rim).draw(faces, quads)
                if seam is not None:
                    match_seam(gmsh, 1, seam)
                gmsh.model.mesh.generate(2)
                return _gathered(gmsh, panels, points, faces)
        except AnalysisError as error:
            reason = error.args[0]
    raise AnalysisError(reason)


def _gathered(gmsh: Any, panels: Sequence[Panel], points: Floats, faces: Sequence[Face]) -> SurfaceMesh:
    """The cells that gmsh has made of the faces, unless it has left one out or folded one."""
    nodes, tags = node_table(gmsh), range(1, len(faces) + 1)
    blocks = [[cells_of(gmsh, corners, 2, tag) for tag in tags] for corners in (4, 3)]
    for face, *cells in zip(faces, *blocks, strict=True):
        if not any(map(len, cells)):
            where = np.round(points[face.loops[0]].mean(axis=0), 1).tolist()
            raise AnalysisError(f"gmsh left a face of {face.panel.name!r} at {where} unmeshed; look for a sliver there")
    places, normals = {id(panel): i for i, panel in enumerate(panels)}, np.array([panel.normal for panel in panels])
    owners = [places[id(face.panel)] for face in faces]
    quad_panel, triangle_panel = (np.repeat(owners, [len(cells) for cells in block]) for block in blocks)
    four, three = (np.vstack(block) for block in blocks)
    halves, poor = _halve_poor_quads(nodes, four, normals[quad_panel])
    four, three = four[~poor], np.vstack([three, halves])
    triangle_panel = np.concatenate([triangle_panel, np.tile(quad_panel[poor], 2)])
    sides = nodes[three[:, 1:]] - nodes[three[:, :1]]
    if (folded := (np.cross(sides[:, 0], sides[:, 1]) * normals[triangle_panel]).sum(axis=1) < 0).any():
        where = np.round(nodes[three[folded.argmax()]].mean(axis=0), 1).tolist()
        raise AnalysisError(f"gmsh folded a cell at {where}; look for a sliver there")
    used, renumbered = np.unique(np.concatenate([four.ravel(), three.ravel()]), return_inverse=True)
    return SurfaceMesh(
        nodes[used],
        renumbered[: four.size].reshape(-1, 4),
        renumbered[four.size :].reshape(-1, 3),
        np.concatenate([quad_panel[~poor], triangle_panel]),
    )


def _in_one_rim(numbers: Indices) -> Any:
    return (numbers.min(axis=-1) > 0) & (np.ptp(numbers, axis=-1) == 0)


class _Drawing:
    """Faces as gmsh surfaces, numbered from 1. Away from any refinement, four-sided ones get a regular grid."""

    def __init__(self, gmsh: Any, points: Floats, sizing: Sizing, in_rim: Indices) -> None:
        self.gmsh, self.geo, self.points, self.sizing, self.in_rim = gmsh, gmsh.model.geo, points, sizing, in_rim
        self.curves: dict[tuple[int, int], int] = {}

    def draw(self, faces: Sequence[Face], quads: bool) -> None:
        sides = [np.column_stack([loop, np.roll(loop, -1)]) for face in faces for loop in face.loops]
        edges = np.unique(np.sort(np.vstack(sides + [face.loose for face in faces])), axis=0)
        for vertex in np.unique(edges).tolist():
            self.geo.addPoint(*self.points[vertex], tag=vertex + 1)
        self.divisions = np.concatenate([[0], self._divisions(edges)])
        for tag, (start, end) in enumerate(edges.tolist(), 1):
            self.geo.addLine(start + 1, end + 1, tag)
            self.curves[start, end], self.curves[end, start] = tag, -tag
            if self.divisions[tag]:
                self.geo.mesh.setTransfiniteCurve(tag, int(self.divisions[tag]) + 1)
        at_vertices = self.sizing(self.points)
        inside = self.sizing(np.array([self.points[face.loops[0]].mean(axis=0) for face in faces]))
        for tag, face in enumerate(faces, 1):
            loops = [self._loop(loop) for loop in face.loops]
            self.geo.addPlaneSurface([self.geo.addCurveLoop(loop) for loop in loops], tag)
            if quads:
                self.geo.mesh.setRecombine(2, tag)
                plain = len(loops) == 1 and not len(face.loose)
                even = inside[tag - 1] >= 0.7 * at_vertices[face.loops[0]].min()
                if plain and even and (corners := self._grid_corners(face.loops[0], loops[0])):
                    self.geo.mesh.setTransfiniteSurface(tag, cornerTags=corners)
        self.sizing.apply(self.gmsh, self.geo)
        for tag, face in enumerate(faces, 1):
            if len(face.loose):
                self.gmsh.model.mesh.embed(1, [abs(self.curves[a, b]) for a, b in face.loose.tolist()], 2, tag)

    def _loop(self, vertices: Indices) -> list[int]:
        ring = vertices.tolist()
        return [self.curves[pair] for pair in zip(ring, ring[1:] + ring[:1], strict=True)]

    def _divisions(self, edges: Indices) -> Indices:
        """Equal pieces where the size is even along an edge; 0 leaves the grading to gmsh."""
        start, end = self.points[edges.T]
        lengths = np.linalg.norm(end - start, axis=1)
        sizes = np.array([self.sizing(start + share * (end - start)) for share in np.linspace(0, 1, 9)])
        least = sizes.min(axis=0)
        even = (least > 0.75 * sizes.max(axis=0)) & (lengths * self.sizing.growth < 8 * least) | (lengths < least)
        even |= least == self.sizing.largest
        count = np.where(even, np.maximum(np.ceil(lengths / least - 0.3), 1), 0)
        return np.where(_in_one_rim(self.in_rim[edges]), 1, count).astype(np.int64)

    def _grid_corners(self, vertices: Indices, curves: list[int]) -> list[int]:
        counts = self.divisions[np.abs(curves)]
        ways = np.roll(self.points[vertices], -1, axis=0) - self.points[vertices]
        ways /= np.linalg.norm(ways, axis=1, keepdims=True)
        cosines = np.einsum("ij,ij->i", ways, np.roll(ways, 1, axis=0))
        corners = np.flatnonzero(cosines < 1 - 1e-9)
        if len(corners) != 4 or not counts.all() or abs(cosines[corners]).max() > 0.8:
            return []
        sides = np.add.reduceat(np.roll(counts, -corners[0]), corners - corners[0])
        return [] if (sides[:2] != sides[2:]).any() else (vertices[corners] + 1).tolist()


def _halve_poor_quads(points: Floats, quads: Indices, normals: Floats) -> tuple[Indices, Any]:
    """Triangles in place of the quadrilaterals that have an angle near 180° or over it, and which those are."""
    ways = points[np.roll(quads, -1, axis=1)] - points[quads]
    ways /= np.linalg.norm(ways, axis=2, keepdims=True)
    before = np.roll(ways, 1, axis=1)
    sines = np.einsum("qci,qi->qc", np.cross(before, ways), normals)
    angles = np.degrees(np.pi - np.arctan2(sines, np.einsum("qci,qci->qc", before, ways)))
    poor = angles.max(axis=1, initial=0) > 162
    turned = np.take_along_axis(quads[poor], (angles[poor].argmax(axis=1)[:, None] + np.arange(4)) % 4, axis=1)
    return np.vstack([turned[:, [0, 1, 2]], turned[:, [0, 2, 3]]]), poor
