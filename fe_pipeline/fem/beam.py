"""The two-node Timoshenko beam, with offsets, releases, a product of inertia and a shear centre of its own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem.mesh import Beams, position
from fe_pipeline.fem.quadrature import refuse_cells
from fe_pipeline.fem.shell import cross_matrix
from fe_pipeline.materials import Material
from fe_pipeline.units import Floats, Mask


def beam_axes(points: Floats, beams: Beams) -> tuple[Floats, Floats]:
    """Each beam's local x, y and z as rows (b, 3, 3), and its length (b)."""
    ends = points[beams.nodes]
    chords = ends[:, 1] - ends[:, 0]
    lengths = np.linalg.norm(chords, axis=1)
    refuse_cells(ends, ~(lengths > 1e-12 * np.abs(ends).max(axis=(1, 2))))
    x = chords / lengths[:, None]
    y = np.cross(beams.up, x)
    sines = np.linalg.norm(y, axis=1)
    upright = sines > 1e-6 * np.linalg.norm(beams.up, axis=1)
    if not upright.all():
        place = position(ends[~upright][0].mean(axis=0))
        raise AnalysisError(f"the beam at {place} has its up direction along its axis; give one across it")
    y /= sines[:, None]
    return np.stack([x, y, np.cross(x, y)], axis=1), lengths


def beam_stiffness(points: Floats, beams: Beams, material: Material | Sequence[Material]) -> Floats:
    """The stiffness matrices in global axes, (b, 12, 12), for one material or for one to each part."""
    axes, lengths = beam_axes(points, beams)
    about_y, about_z, product = beams.inertia.T
    least = about_y * about_z * (1 + 1e-9) - product**2
    sound = (np.column_stack([beams.area, beams.torsion, beams.shear_area, about_y, about_z, least]) >= 0).all(axis=1)
    if not sound.all():
        raise AnalysisError(
            f"the beam at {position(points[beams.nodes[~sound][0]].mean(axis=0))} has a section of negative stiffness "
            "in some direction; give areas, principal inertias and a torsion constant of zero or more"
        )
    materials, part = ([material], 0 * beams.part) if isinstance(material, Material) else (material, beams.part)
    moduli = np.array([(each.youngs_modulus, each.shear_modulus) for each in materials])[part]
    centre = np.zeros((len(lengths), 2)) if beams.shear_centre is None else beams.shear_centre
    offsets = np.repeat(beams.offset[:, None], 2, axis=1)
    section = beams.area, beams.inertia, beams.torsion, beams.shear_area, centre
    return BeamElements(axes, lengths, offsets, moduli, *section).stiffness()


@dataclass(frozen=True)
class BeamElements:
    """b beams or rods, with their local x, y and z as the rows of `axes` (b, 3, 3), and their `lengths` (b).

    `offsets` (b, 2, 3) run from the two nodes to the centroid, in global axes, and `moduli` (b, 2) are E and G. The
    section's constants are those of `Beams`. `released` (b, 12) marks the local end forces that are not carried.
    """

    axes: Floats
    lengths: Floats
    offsets: Floats
    moduli: Floats
    area: Floats
    inertia: Floats
    torsion: Floats
    shear_area: Floats
    shear_centre: Floats
    released: Mask | None = None

    def stiffness(self) -> Floats:
        """The stiffness matrices in global axes, (b, 12, 12)."""
        strains, stiffness = self._natural()
        return strains.mT @ stiffness @ strains

    def axial_forces(self, displacements: Floats) -> Floats:
        """The tension (b, cases), for the displacements (b, 12, cases) of the two nodes."""
        strains, stiffness = self._natural()
        return (stiffness[:, :1] @ strains @ displacements)[:, 0]

    def _natural(self) -> tuple[Floats, Floats]:
        """Six strains from the nodes' dofs (b, 6, 12), and their stiffness (b, 6, 6), exact for end loads.

        They are the centroid's stretch, the twist, the change of the two slopes, and the two gaps
        g = Δv − L (slope₁ + slope₂) / 2 at the shear centre, whose flexibility is L³ / 12 EI + L / GAₛ.
        """
        (young, shear), lengths, count = self.moduli.T, self.lengths, len(self.lengths)
        span = lengths[:, None, None]
        rigidity = young[:, None, None] * self.inertia[:, [[1, 2], [2, 0]]]  # (b, 2, 2), for deflection along y and z
        slip = np.divide(1, shear[:, None] * self.shear_area, out=np.zeros((count, 2)), where=self.shear_area > 0)
        stiffness = np.zeros((count, 6, 6))
        stiffness[:, 0, 0], stiffness[:, 1, 1] = young * self.area / lengths, shear * self.torsion / lengths
        stiffness[:, 2:4, 2:4] = rigidity / span
        stiffness[:, 4:, 4:] = np.linalg.solve(span**3 / 12 * np.eye(2) + span * rigidity * slip[:, None], rigidity)

        local = np.zeros((count, 6, 2, 6))  # (b, strain, end, local dof at the shear centre)
        for end, sign in enumerate((-1, 1)):
            own = local[:, :, end]
            own[:, [0, 1, 2, 3, 4, 5], [0, 3, 5, 4, 1, 2]] = sign * np.array([1, 1, 1, -1, 1, 1])
            own[:, 0, 4:] = sign * self.shear_centre[:, ::-1] * [-1, 1]
            own[:, 4, 5], own[:, 5, 4] = -lengths / 2, lengths / 2
        strains = local.reshape(count, 6, 12)
        if self.released is not None:
            stiffness, strains = _condensed(stiffness, strains, self.released), strains * ~self.released[:, None]

        arms = self.offsets + self.shear_centre[:, None] @ self.axes[:, 1:]  # (b, end, 3)
        links = np.zeros((count, 12, 12))
        for end, start in enumerate((0, 6)):
            move, turn = slice(start, start + 3), slice(start + 3, start + 6)
            links[:, move, move] = links[:, turn, turn] = self.axes
            links[:, move, turn] = -self.axes @ cross_matrix(arms[:, end])
        return strains @ links, stiffness


def _condensed(stiffness: Floats, strains: Floats, released: Mask) -> Floats:
    """With each released dof left to find its own value."""
    left = stiffness.copy()
    for dof in np.flatnonzero(released.any(axis=0)):
        strain = strains[:, :, [dof]]
        force = left @ strain
        energy = strain.mT @ force
        acts = released[:, dof] & (energy > 1e-12 * strain.mT @ stiffness @ strain)[:, 0, 0]
        left[acts] -= force[acts] * force[acts].mT / energy[acts]
    scale = np.sqrt(np.einsum("bii->bi", stiffness))
    return left * (abs(left) > 1e-12 * scale[:, None] * scale[:, :, None])
