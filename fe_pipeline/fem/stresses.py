"""Stress tensors in global axes, in MPa, from displacements (nodes, dofs, load cases)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fe_pipeline.errors import AnalysisError, suggest
from fe_pipeline.fem.assembly import chunks
from fe_pipeline.fem.basis import Bases
from fe_pipeline.fem.continuum import lame_constants
from fe_pipeline.fem.location import LATITUDE, place_points
from fe_pipeline.fem.mesh import ContinuumMesh, ShellMesh, position
from fe_pipeline.fem.shell import ShellElements, shell_groups
from fe_pipeline.materials import Material
from fe_pipeline.units import Floats, Indices, Mask

_COPLANAR = np.cos(np.radians(20))
"""The facets of a curved plate count as one plane, and a knuckle does not."""


@dataclass(frozen=True)
class ShellStresses:
    """`membrane` and `bending` stress (cells, 3, 3, load cases) at the cells' `centres` (cells, 3).

    The surface on the side of a cell's normal, in `normals` (cells, 3), has membrane + bending; the other, the
    difference.
    """

    membrane: Floats
    bending: Floats
    normals: Floats
    centres: Floats


def shell_stresses(
    mesh: ShellMesh, material: Material, displacements: Floats, cells: Indices | Mask | None = None
) -> ShellStresses:
    """The stresses at the centres of all shell cells, or of those chosen."""
    chosen = np.arange(len(mesh.thickness))[slice(None) if cells is None else cells]
    membrane, bending = np.empty((2, len(chosen), 3, 3, displacements.shape[2]))
    normals, centres = np.empty((2, len(chosen), 3))
    for rows, elements, own in _elements(mesh, material, displacements, chosen):
        stresses = elements.stresses(own, elements.cells.reference.centre)
        membrane[rows], bending[rows] = (stress[:, 0] for stress in stresses)
        normals[rows], centres[rows] = elements.cells.normals, elements.cells.centres
    return ShellStresses(membrane, bending, normals, centres)


def shell_stress_at(
    mesh: ShellMesh, material: Material, displacements: Floats, point: Floats, part: str
) -> tuple[Floats, Floats]:
    """Membrane and bending stress (3, 3, load cases) at a point of a part, from a linear fit to nearby cell centres.

    The fit takes the coplanar cells of the same part and thickness within two cells of the point, the nearer weighing
    more. Bending is that on the side of the normal of the cell under the point. The point may lie in an offset
    plate or in the plane of its nodes; the membrane stress is that of the plate's own mid-surface.
    """
    point = np.asarray(point, float)
    if part not in mesh.parts:
        raise AnalysisError(f"the mesh has no part {part!r}; {suggest(part, mesh.parts)}")
    among = np.isin(mesh.part, [index for index, name in enumerate(mesh.parts) if name == part])
    offset = mesh.cell_offsets
    near = place_points(mesh, point[None], among, mesh.thickness / 2 + np.abs(offset))
    distance = np.hypot(near.gap, np.minimum(np.abs(near.height), np.abs(near.height - offset[near.cell])))
    home = near.best(distance <= LATITUDE * near.size + mesh.thickness[near.cell] / 2, distance)
    if not len(home.cell):
        raise AnalysisError(f"the point {position(point)} lies on no cell of {part!r}; move it onto that plate")

    cell, axes, size = home.cell[0], home.axes[0], home.size[0]
    alike = np.isclose(mesh.thickness, mesh.thickness[cell]) & np.isclose(np.abs(offset), np.abs(offset[cell]))
    patch, height = _neighbours(mesh, cell, among & alike), home.height[0] - offset[cell]
    terms: list[Floats] = []
    values: list[Floats] = []
    for _, elements, own in _elements(mesh, material, displacements, patch):
        cells = elements.cells
        natural = np.vstack([cells.reference.centre, cells.reference.quadrature(2)[0]])
        facing = cells.normals @ axes[2]
        membrane, bending = elements.stresses(own, natural)
        stress = np.stack([membrane, np.einsum("c,c...->c...", np.sign(facing), bending)], axis=2)
        plan = cells.reference.shapes(natural)[0] @ cells.plan @ cells.axes[:, :2] + cells.centres[:, None] - point
        rows = np.concatenate([np.ones((*plan.shape[:2], 1)), plan @ axes[:2].T / size], axis=2)
        # A parallel plate, such as the other flange of a channel, is not in the plane.
        rise, span = np.abs(plan[:, 0] @ axes[2] + height), np.linalg.norm(plan[:, 0], axis=1)
        level = rise <= np.sqrt(1 - _COPLANAR**2) * span + 1e-6 * size
        weights = (level & (np.abs(facing) > _COPLANAR)) / (0.25 + (rows[:, 0, 1:] ** 2).sum(axis=1))
        for samples, target in ((rows, terms), (stress.reshape(*rows.shape[:2], -1), values)):
            # The variation within a cell counts only where the centres cannot tell: across a strip one cell wide.
            samples[:, 1:] = 0.01 * (samples[:, 1:] - samples[:, :1])
            target.append((samples * weights[:, None, None]).reshape(-1, samples.shape[2]))
    fit = np.linalg.lstsq(np.vstack(terms), np.vstack(values))[0][0].reshape(2, 3, 3, -1)
    return fit[0], fit[1]


def continuum_stresses(
    mesh: ContinuumMesh, material: Material, displacements: Floats, *, plane_strain: bool = False
) -> Floats:
    """The stress (cells, 3, 3, load cases) at the cells' centres. In plane strain it includes σzz."""
    size = mesh.dimension
    plane_stress = size == 2 and not plane_strain
    lame, shear = lame_constants(material, plane_stress=plane_stress)
    gradients = Bases.of(mesh).cells(np.arange(len(mesh.cells)), 0).gradients[:, 0]
    gradient = np.einsum("caj,cail->cijl", gradients, displacements[mesh.cells], optimize=True)
    stress = np.zeros((len(mesh.cells), 3, 3, displacements.shape[2]))
    stress[:, :size, :size] = shear * (gradient + gradient.swapaxes(1, 2))
    for axis in range(2 if plane_stress else 3):
        stress[:, axis, axis] += lame * np.einsum("ciil->cl", gradient)
    return stress * mesh.cell_moduli[:, None, None, None]


def von_mises(tensors: Floats) -> Floats:
    """√(3/2 s:s), s being the deviator, for stress tensors (..., 3, 3)."""
    deviator = tensors - np.einsum("...ii->...", tensors)[..., None, None] / 3 * np.eye(3)
    return np.sqrt(1.5 * (deviator**2).sum(axis=(-2, -1)))


def _elements(
    mesh: ShellMesh, material: Material, displacements: Floats, chosen: Indices
) -> Iterator[tuple[Indices, ShellElements, Floats]]:
    """Batches of the chosen cells: their rows in `chosen`, their elements, and their displacements (c, 6a, cases)."""
    for rows, group in shell_groups(mesh, material, chosen):
        for chunk in chunks(len(rows)):
            own = displacements[group.nodes[chunk]]
            yield rows[chunk], group.elements(chunk), own.reshape(len(own), -1, displacements.shape[2])


def _neighbours(mesh: ShellMesh, cell: int, among: Mask) -> Indices:
    """The cells of a mask that are within two steps of a cell, through shared nodes."""
    corners, patch = mesh.corners, np.array([cell])
    for _ in range(2):
        patch = np.flatnonzero(among & np.isin(corners, corners[patch]).any(axis=1))
    return patch
