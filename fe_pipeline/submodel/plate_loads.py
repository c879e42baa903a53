"""Consistent nodal loads (nodes, 6) on a shell mesh: along lines, over plates, and on a section square to x."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from fe_pipeline.fem import BoundaryFacets, ShellMesh
from fe_pipeline.fem.reference import ReferenceCell
from fe_pipeline.geometry.space import X
from fe_pipeline.units import Floats, Indices, Mask

Field = Callable[[Floats], Floats]
"""A value at each of the points (..., 3)."""


def at(mesh: ShellMesh, axis: int, value: float) -> Mask:
    """The nodes on a plane square to an axis."""
    return abs(mesh.points[:, axis] - value) < 1e-6 * np.ptp(mesh.points, axis=0).max()


def line_load(mesh: ShellMesh, nodes: Mask, direction: Floats, intensity: Field) -> Floats:
    """`intensity`, in N/mm, on the cell edges that join the nodes."""
    ends = np.unique(np.sort(_edges(mesh, nodes)[0]), axis=0)
    return _along(mesh, ends, np.ones(len(ends)), direction, intensity)


def plate_load(mesh: ShellMesh, nodes: Mask, traction: Floats) -> Floats:
    """A uniform traction (3), in MPa, on the cells that lie among the nodes."""
    boundary = BoundaryFacets.of(mesh, nodes)
    forces = boundary.forces(np.outer(boundary.broad / 2, traction)[..., None])[..., 0]
    return forces * [1, 1, 1, 0, 0, 0]


def axial_load(mesh: ShellMesh, x: float, stress: Field) -> Floats:
    """The pull along +x of a stress on the section at x. A beam takes the stress at its centroid."""
    section, beams = at(mesh, 0, x), mesh.beams
    forces = _along(mesh, *_edges(mesh, section), X, stress)
    beam, end = np.nonzero(section[beams.nodes])
    nodes, offset = beams.nodes[beam, end], beams.offset[beam]
    pull = np.outer(beams.area[beam] * stress(mesh.points[nodes] + offset), X)
    np.add.at(forces, nodes, np.hstack([pull, np.cross(offset, pull)]))
    return forces


def unit_end_loads(mesh: ShellMesh, x: float) -> tuple[Floats, Floats]:
    """A unit hogging moment and a unit upward shear force on an end that faces forward, by thin-walled beam theory.

    The section is symmetric, or one half of a symmetric one. Its shear flow is q = t ∂w/∂s, where the warping w solves
    ∂(t ∂w/∂s)/∂s = −t ∂σ/∂x along the walls, which closes any number of cells. A beam's web carries the rise of its
    axial force out to its centroid.
    """
    uniform, rising = axial_load(mesh, x, lambda p: np.ones(p.shape[:-1])), axial_load(mesh, x, lambda p: p[..., 2])
    moment = rising - uniform * rising[:, 0].sum() / uniform[:, 0].sum()
    moment /= moment[:, 0] @ mesh.points[:, 2] + moment[:, 4].sum()

    ends, thickness = _edges(mesh, at(mesh, 0, x))
    nodes, local = np.unique(ends, return_inverse=True)
    chords = mesh.points[ends[:, 1]] - mesh.points[ends[:, 0]]
    conductance = thickness / np.linalg.norm(chords, axis=1)
    rise = sparse.csc_array((np.tile([-1.0, 1.0], len(ends)), (np.arange(ends.size) // 2, local.ravel())))[:, 1:]
    warping = spsolve(sparse.csc_array(rise.T @ sparse.diags_array(conductance) @ rise), moment[nodes[1:], 0])
    shear = np.zeros_like(moment)
    np.add.at(shear[:, :3], ends, ((conductance * (rise @ warping))[:, None] * chords / 2)[:, None])
    shear[:, :3] += np.cross(X, moment[:, 3:])
    return moment, shear


def _edges(mesh: ShellMesh, nodes: Mask) -> tuple[Indices, Floats]:
    """The ends (n, 2) of each cell's edges that join the nodes, and that cell's thickness (n)."""
    shapes = (mesh.quads.reshape(-1, 4), mesh.triangles.reshape(-1, 3))
    ends = np.vstack([np.stack([cells, np.roll(cells, -1, axis=1)], axis=2).reshape(-1, 2) for cells in shapes])
    thickness = np.repeat(mesh.thickness, np.repeat([4, 3], [len(cells) for cells in shapes]))
    kept = nodes[ends].all(axis=1)
    return ends[kept], thickness[kept]


def _along(mesh: ShellMesh, ends: Indices, widths: Floats, direction: Floats, field: Field) -> Floats:
    line = ReferenceCell(1, 2)
    places, weights = line.rule(7)
    values, corners = line.shapes(places)[0], mesh.points[ends]
    areas = widths * np.linalg.norm(corners[:, 1] - corners[:, 0], axis=1)
    forces = np.zeros((len(mesh.points), 6))
    np.add.at(
        forces[:, :3], ends, (areas[:, None] * (field(values @ corners) * weights) @ values)[..., None] * direction
    )
    return forces
