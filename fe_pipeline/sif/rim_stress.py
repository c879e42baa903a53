"""The stress along the rim of a stop hole. A free edge is in uniaxial stress, so it is E Δu/Δs."""

from dataclasses import dataclass

import numpy as np

from fe_pipeline.fem.mesh import Mesh, ShellMesh
from fe_pipeline.geometry.space import unit
from fe_pipeline.units import Floats

_GAUGE = 0.07
"""In radii: the strain is averaged to this far on either side, which evens out the cells and lowers a peak by 0.1 %."""


@dataclass(frozen=True)
class RimStress:
    """The `stress` (n, 2 faces, load cases) in MPa at `points` (n, 3) round a hole, by its `centre` and `diameter`."""

    centre: Floats
    diameter: float
    points: Floats
    stress: Floats

    def peak(self, case: int = 0) -> tuple[float, Floats]:
        """The greatest tension in one load `case`, and its point."""
        values = self.stress[..., case].max(axis=1)
        return float(values.max()), self.points[values.argmax()]


def rim_stress(mesh: Mesh, u: Floats, centre: Floats, radius: float, modulus: float) -> RimStress:
    """Round the hole of `radius` mm at `centre` (3), in a plane or shell `mesh` with displacements `u`.

    Those are (nodes, dofs, load cases). `modulus` is E in MPa, or E/(1 − ν²) in plane strain.
    """
    cells = mesh.corners if isinstance(mesh, ShellMesh) else mesh.cells[:, :3]
    points = np.pad(mesh.points, ((0, 0), (0, 3 - mesh.points.shape[1])))
    edges = np.stack([cells, np.roll(cells, -1, axis=1)], axis=2)
    on_rim = np.linalg.norm(points - centre, axis=1) < 1.0001 * radius
    # The slit's own edges leave the rim, so only those along it have both ends there.
    owners, sides = np.nonzero(on_rim[edges].all(axis=2) & (edges[..., 0] != edges[..., 1]))
    start, end = edges[owners, sides].T
    chords, moved = points[end] - points[start], u[end] - u[start]
    faces = np.stack([moved[:, :3]] * 2, axis=1)
    if isinstance(mesh, ShellMesh):
        corners = points[cells[owners]]
        normals = unit(np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]))
        levels = mesh.cell_offsets[owners, None] + np.outer(mesh.thickness[owners], [-0.5, 0.5])
        faces = faces + levels[..., None, None] * np.cross(moved[:, 3:], normals[..., None], axis=1)[:, None]
    strain = np.einsum("ni,nfic->nfc", chords[:, : faces.shape[2]], faces) / (chords**2).sum(axis=1)[:, None, None]
    middles = points[start] + chords / 2
    gaps = np.linalg.norm(middles[:, None] - middles, axis=2)
    weights = np.maximum(1 - gaps / (_GAUGE * radius), 0) * np.linalg.norm(chords, axis=1)
    return RimStress(centre, 2 * radius, middles, modulus * np.tensordot(weights / weights.sum(1)[:, None], strain, 1))
