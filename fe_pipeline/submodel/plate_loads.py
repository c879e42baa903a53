"""Consistent nodal loads (nodes, 6) on a shell mesh: along lines, and over plates."""

from collections.abc import Callable

import numpy as np

from fe_pipeline.fem import BoundaryFacets, ShellMesh
from fe_pipeline.fem.reference import ReferenceCell
from fe_pipeline.units import Floats, Indices, Mask

Field = Callable[[Floats], Floats]
"""A value at each of the points (..., 3)."""


def at(mesh: ShellMesh, axis: int, value: float) -> Mask:
    """The nodes on a plane square to an axis."""
    return abs(mesh.points[:, axis] - value) < 1e-6 * np.ptp(mesh.points, axis=0).max()


def line_load(mesh: ShellMesh, nodes: Mask, direction: Floats, intensity: Field) -> Floats:
    """`intensity`, in N/mm, on the cell edges that join the nodes."""
    ends, line = _edges(mesh, nodes), ReferenceCell(1, 2)
    along, weights = line.quadrature(7)
    values, corners = line.shapes(along)[0], mesh.points[ends]
    lengths = np.linalg.norm(corners[:, 1] - corners[:, 0], axis=1)
    shares = lengths[:, None] * (intensity(values @ corners) * weights) @ values
    forces = np.zeros((len(mesh.points), 6))
    np.add.at(forces[:, :3], ends, shares[..., None] * direction)
    return forces


def plate_load(mesh: ShellMesh, nodes: Mask, traction: Floats) -> Floats:
    """A uniform traction (3), in MPa, on the cells that lie among the nodes."""
    boundary = BoundaryFacets.of(mesh, nodes)
    forces = boundary.forces(np.outer(boundary.broad / 2, traction)[..., None])[..., 0]
    return forces * [1, 1, 1, 0, 0, 0]


def _edges(mesh: ShellMesh, nodes: Mask) -> Indices:
    """The ends (n, 2) of the cell edges that join the nodes, each once."""
    shapes = (mesh.quads.reshape(-1, 4), mesh.triangles.reshape(-1, 3))
    ends = np.vstack([np.stack([cells, np.roll(cells, -1, axis=1)], axis=2).reshape(-1, 2) for cells in shapes])
    return np.unique(np.sort(ends[nodes[ends].all(axis=1)]), axis=0)
