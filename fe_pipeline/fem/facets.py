"""The outer surface of any mesh, so that one traction function loads plane, shell and solid models alike."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from scipy import sparse

from fe_pipeline.fem.basis import Bases
from fe_pipeline.fem.mesh import FACETS, ContinuumMesh, Mesh, ShellMesh, dofs_per_node
from fe_pipeline.fem.quadrature import plan_quadrature
from fe_pipeline.fem.reference import ReferenceCell
from fe_pipeline.fem.shell import FlatCells
from fe_pipeline.units import Floats, Indices, Mask


@dataclass(frozen=True)
class BoundaryFacets:
    """Quadrature points over the outer surface. A plane mesh lies at z = 0 and has unit thickness. Beams have none.

    For q points: `points` and outward `normals` (q, 3); `centres` (q, 3) of the cells that own them, which tell a
    crack's two faces apart; the facet's `nodes` (q, k), padded by repetition, and the `shares` (q, k) of the point's
    area that they take, in mm²; `arms` (q, 3) from the plane of a shell's nodes; and `broad` (q), true on a shell's
    top and bottom. `shape` is the mesh's (nodes, dofs).
    """

    points: Floats
    normals: Floats
    centres: Floats
    nodes: Indices
    shares: Floats
    arms: Floats
    broad: Mask
    shape: tuple[int, int]

    @classmethod
    def of(cls, mesh: Mesh, within: Mask | None = None) -> Self:
        """The whole boundary, or only the facets whose nodes are all in the node mask `within`."""
        within = np.ones(len(mesh.points), bool) if within is None else within
        pieces = _shell_pieces(mesh, within) if isinstance(mesh, ShellMesh) else [_continuum_piece(mesh, within)]
        columns = {field.name: np.concatenate([p[i] for p in pieces]) for i, field in enumerate(fields(cls)[:-1])}
        return cls(**columns, shape=(len(mesh.points), dofs_per_node(mesh)))

    @property
    def weights(self) -> Floats:
        """The area that each point stands for, (q) in mm²."""
        return self.shares.sum(axis=1)

    def forces(self, tractions: Floats) -> Floats:
        """Nodal forces, and a shell's moments, (nodes, dofs, cases) for tractions (q, 3, cases) in MPa."""
        (count, size), (points, width), cases = self.shape, self.nodes.shape, tractions.shape[2]
        if size == 6:
            tractions = np.concatenate([tractions, np.cross(self.arms[..., None], tractions, axis=1)], axis=1)
        starts = np.arange(points + 1) * width
        spread = sparse.csc_array((self.shares.ravel(), self.nodes.ravel(), starts), shape=(count, points))
        return (spread @ tractions[:, :size].reshape(points, size * cases)).reshape(count, size, cases)


_Piece = tuple[np.ndarray, ...]
"""The arrays of a boundary, in the order of its fields."""


def _piece(
    middles: Floats, arms: Floats, normals: Floats, centres: Floats, nodes: Indices, shares: Floats, *, broad: bool
) -> _Piece:
    """Flatten arrays that broadcast to (facets, q, ...); `centres` and `nodes` have one row a facet."""

    def flat(array: np.ndarray) -> np.ndarray:
        return np.broadcast_to(array, (*shares.shape[:2], array.shape[-1])).reshape(-1, array.shape[-1])

    arrays = (middles + arms, normals, centres[:, None], nodes[:, None], shares, arms)
    return *map(flat, arrays), np.full(shares.shape[0] * shares.shape[1], broad)


def _continuum_piece(mesh: ContinuumMesh, within: Mask) -> _Piece:
    bases = Bases.of(mesh)
    owners, sides = bases.boundary
    kept = within[mesh.cells[owners[:, None], FACETS[mesh.dimension][sides]]].all(axis=1)
    # Degree 6 is exact for a linear traction on a quarter-point facet.
    facets = bases.facets(owners[kept], sides[kept], 6)
    centres = mesh.points[mesh.cells[owners[kept], : mesh.dimension + 1]].mean(axis=1)
    lift = np.eye(mesh.dimension, 3)
    shares = facets.weights[..., None] * facets.values
    return _piece(
        facets.points @ lift, np.zeros(3), facets.normals @ lift, centres @ lift, facets.nodes, shares, broad=False
    )


def _shell_pieces(mesh: ShellMesh, within: Mask) -> list[_Piece]:
    shapes = [mesh.quads.reshape(-1, 4), mesh.triangles.reshape(-1, 3)]
    edges = [np.stack([cells, np.roll(cells, -1, axis=1)], axis=2) for cells in shapes]
    keys = [ends.min(axis=2).astype(np.int64) * len(mesh.points) + ends.max(axis=2) for ends in edges]
    distinct, uses = np.unique(np.concatenate(keys, axis=None), return_counts=True)
    pieces = []
    sections = np.split(np.stack([mesh.thickness, mesh.cell_offsets]), [len(shapes[0])], axis=1)
    for cells, ends, key, (thickness, offset) in zip(shapes, edges, keys, sections, strict=True):
        owners, side = np.nonzero(np.isin(key, distinct[uses == 1]) & within[ends].all(axis=2))
        pieces += _free_edges(mesh.points, cells[owners], ends[owners, side], thickness[owners], offset[owners])
        kept = within[cells].all(axis=1)
        pieces += _broad_faces(mesh.points, cells[kept], thickness[kept], offset[kept])
    return pieces


def _free_edges(points: Floats, owners: Indices, ends: Indices, thickness: Floats, offset: Floats) -> list[_Piece]:
    cells, line = FlatCells.of(points[owners], offset), ReferenceCell(1, 2)
    along, weights = line.quadrature(3)
    values = line.shapes(along)[0]
    outward = np.cross(points[ends[:, 1]] - points[ends[:, 0]], cells.normals)
    lengths = np.linalg.norm(outward, axis=1)
    shares = (lengths * thickness)[:, None, None] * np.pad(weights[:, None] * values, ((0, 0), (0, 2)))
    middles, normals, nodes = values @ points[ends], (outward / lengths[:, None])[:, None], ends[:, [0, 1, 1, 1]]
    levels = (offset + (along - 0.5) * thickness)[..., None, None] * cells.normals[:, None]  # (level, edges, 1, 3)
    return [
        _piece(middles, arms, normals, cells.centres, nodes, weight * shares, broad=False)
        for arms, weight in zip(levels, weights, strict=True)
    ]


def _broad_faces(points: Floats, nodes: Indices, thickness: Floats, offset: Floats) -> list[_Piece]:
    cells = FlatCells.of(points[nodes], offset)
    quadrature = plan_quadrature(cells.plan, 2)
    values, areas = quadrature.values, quadrature.weights
    shares = areas[..., None] * np.pad(values, ((0, 0), (0, 4 - nodes.shape[1])))
    middles, padded = values @ points[nodes], nodes[:, np.minimum(np.arange(4), nodes.shape[1] - 1)]
    normals, half, rise = cells.normals[:, None], thickness[:, None, None] / 2, offset[:, None, None]
    return [
        _piece(middles, (rise + side * half) * normals, side * normals, cells.centres, padded, shares, broad=True)
        for side in (1, -1)
    ]
