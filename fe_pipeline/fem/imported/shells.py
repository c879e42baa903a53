"""The shell element of `fem.shell`, with a varying thickness, and its own bending and shear stiffness."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fe_pipeline.fem.assembly import chunks
from fe_pipeline.fem.imported.model import FeModel, Shells, ShellSection
from fe_pipeline.fem.quadrature import plan_quadrature
from fe_pipeline.fem.shell import SHEAR_FACTOR, FlatCells, ShellElements, plane_stress_law
from fe_pipeline.fem.stresses import von_mises
from fe_pipeline.units import Floats, Indices

_RIGID_IN_SHEAR = 1e6
"""The shear modulus that stands for no shear deformation, over the material's own. The element does not lock."""


class _Parts(ShellElements):
    """The element's membrane and its plate, each by itself, in global dofs."""

    def membrane(self) -> Floats:
        in_plane = self._to_local[0]
        return in_plane.mT @ self._membrane[0] @ in_plane

    def plate(self, inertia: Floats, shear: Floats) -> Floats:
        """For the second moment of area at the integration points (c, q), and the shear stiffness (c)."""
        points, out_of_plane = self._quadrature[0], self._to_local[1]
        root = np.linalg.cholesky(plane_stress_law(self.material)).T
        bent = root @ self._curvature(points) * np.sqrt(self._weights * inertia)[..., None, None]
        sheared = self._shear(points) * np.sqrt(self._weights * shear[:, None])[..., None, None]
        rows = np.concatenate([bent, sheared], axis=2).reshape(len(shear), -1, bent.shape[-1]) @ out_of_plane
        return rows.mT @ rows


@dataclass(frozen=True)
class _Batch:
    """Cells of one shape and of alike sections."""

    cells: FlatCells
    thickness: Floats
    section: ShellSection

    @property
    def membrane(self) -> _Parts:
        return _Parts(self.cells, self.thickness.mean(axis=1), self.section.membrane.material)

    def plate(self) -> tuple[_Parts, float]:
        """With the thickness of the homogeneous plate that has the same ratio of bending to shear stiffness."""
        material = (self.section.bending or self.section.membrane).material
        modulus = self.section.shear_modulus or _RIGID_IN_SHEAR * material.shear_modulus
        scale = np.sqrt(self.section.bending_ratio * SHEAR_FACTOR * material.shear_modulus / modulus)
        return _Parts(self.cells, self.thickness.mean(axis=1) * scale, material), modulus

    def stiffness(self) -> Floats:
        matrices = self.membrane.membrane()
        if self.section.bending is not None:
            (plate, modulus), reference = self.plate(), self.cells.reference
            thickness = self.thickness @ reference.shapes(reference.quadrature(2)[0])[0].T
            matrices += plate.plate(self.section.bending_ratio * thickness**3 / 12, modulus * thickness.mean(axis=1))
        return matrices

    def stresses(self, displacements: Floats) -> tuple[Floats, Floats]:
        """Membrane and surface bending stress at the centres, (c, 3, 3, cases)."""
        centre, plate = self.cells.reference.centre, self.plate()[0]
        scale = self.thickness.mean(axis=1) / plate.thickness * (self.section.bending is not None)
        bending = plate.stresses(displacements, centre)[1][:, 0] * scale[:, None, None, None]
        return self.membrane.stresses(displacements, centre)[0][:, 0], bending


def alike(model: FeModel, shells: Shells) -> Iterator[Indices]:
    """The cells in groups whose sections differ in name and mass alone."""
    kinds: dict[object, int] = {}
    keys = [(each.membrane, each.bending, each.shear_modulus, each.bending_ratio) for each in model.shell_sections]
    kind = np.array([kinds.setdefault(key, len(kinds)) for key in keys], np.int64)[shells.section]
    return (np.flatnonzero(kind == number) for number in np.unique(kind))


def _batch(model: FeModel, shells: Shells, rows: Indices) -> _Batch:
    cells = FlatCells.of(model.points[shells.nodes[rows]], shells.offset[rows])
    return _Batch(cells, shells.thickness[rows], model.shell_sections[shells.section[rows[0]]])


def shell_matrices(model: FeModel, shells: Shells, rows: Indices, chunk: slice) -> Floats:
    """The stiffness matrices, in global axes, of a slice of a group from `alike`."""
    return _batch(model, shells, rows[chunk]).stiffness()


def centre_stresses(model: FeModel, displacements: Floats) -> tuple[Floats, Floats]:
    """Each cell's membrane stress (cells, 3, 3, cases), and von Mises's on its two surfaces (cells, 2, cases).

    Quadrilaterals come first, and the surface on the normal's side second.
    """
    cases, count = displacements.shape[2], len(model.quads.nodes) + len(model.triangles.nodes)
    membrane, surfaces = np.zeros((count, 3, 3, cases)), np.zeros((count, 2, cases))
    for start, shells in zip((0, len(model.quads.nodes)), model.shells, strict=True):
        for rows in (group[chunk] for group in alike(model, shells) for chunk in chunks(len(group))):
            own = displacements[shells.nodes[rows]].reshape(len(rows), -1, cases)
            mean, bending = _batch(model, shells, rows).stresses(own)
            membrane[start + rows] = mean
            surfaces[start + rows] = von_mises(np.moveaxis(np.stack([mean - bending, mean + bending], axis=1), 4, 2))
    return membrane, surfaces


def triangle_stresses(model: FeModel, displacements: Floats) -> Floats:
    """The membrane stress of the triangles, (triangles, 3, 3), under `displacements` (nodes, 6)."""
    shells, stresses = model.triangles, np.zeros((len(model.triangles.nodes), 3, 3))
    for rows in (group[chunk] for group in alike(model, shells) for chunk in chunks(len(group))):
        batch, own = _batch(model, shells, rows), displacements[shells.nodes[rows]].reshape(len(rows), -1, 1)
        stresses[rows] = batch.membrane.stresses(own, batch.cells.reference.centre)[0][:, 0, ..., 0]
    return stresses


def nodal_shares(points: Floats, nodes: Indices, values: Floats) -> tuple[Floats, Floats]:
    """∫ N p dA (c, a) for a field p that has `values` (c, a) at the corners; and the cells' normals (c, 3)."""
    cells = FlatCells.of(points[nodes])
    quadrature = plan_quadrature(cells.plan, 3)
    return (values @ quadrature.values.T * quadrature.weights) @ quadrature.values, cells.normals
