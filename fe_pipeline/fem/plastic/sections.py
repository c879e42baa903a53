"""The shell cells' sections, integrated through the thickness: by how much they depart from elastic ones.

Only cells that yield or have yielded are worked on. A triangle is padded to a quadrilateral's four corners, four
points and four incompatible modes, with zeros.
"""

from dataclasses import dataclass

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.fem.assembly import chunks
from fe_pipeline.fem.mesh import ShellMesh
from fe_pipeline.fem.plastic.von_mises import HISTORY, VonMises
from fe_pipeline.fem.shell import plane_stress_law, shell_groups
from fe_pipeline.units import Floats, Indices

NODAL, MODES = 24, 4
_STIFFNESS_LEFT = 1e-9
"""The share of the elastic tangent that always stays, so that a fully plastic section can be factorised."""


def equivalent_stress(stress: Floats) -> Floats:
    """Von Mises stress from (..., 3): σx, σy and τxy."""
    x, y, shear = np.moveaxis(stress, -1, 0)
    return np.sqrt(x**2 - x * y + y**2 + 3 * shear**2)


@dataclass(frozen=True)
class Yielded:
    """The `cells` (y) that have yielded, rising, and their `history` (y, 4, layers, fractions, HISTORY)."""

    cells: Indices
    history: Floats


@dataclass(frozen=True)
class Departure:
    """What yielding adds to the elastic `forces` (y, 28) and `tangent` (y, 28, 28): 24 dofs, then 4 modes."""

    yielded: Yielded
    forces: Floats
    tangent: Floats


class Sections:
    """The quadrature's `points` (cells, 4, 3) and `areas` (cells, 4), and the cells' `axes` (cells, 3, 3).

    `dofs` (cells, 24) number each cell's unknowns. Simpson's rule runs over the `layers`, from the surface behind
    the normal to that before it; with 4n + 1 of them it is exact for both the elastic and the fully plastic moment.
    """

    def __init__(self, mesh: ShellMesh, law: VonMises, layers: int) -> None:
        if layers < 5 or layers % 4 != 1:
            raise InputError(f"{layers} does not integrate a plastic hinge exactly; use 5, 9, 13, ...", key="layers")
        for name in {mesh.parts[part] for part in np.unique(mesh.part)} & set(mesh.materials):
            raise InputError(f"{name!r} has its own, and plating yields by one law; leave it out", key="materials")
        self.law, self.elastic = law, plane_stress_law(law.material)
        simpson = np.r_[1, np.resize([4, 2], layers - 2), 1] / (3 * (layers - 1))
        self._heights = np.outer(mesh.thickness, np.linspace(-0.5, 0.5, layers))
        self._depths = np.outer(mesh.thickness, simpson)

        count = len(mesh.thickness)
        self.dofs = (6 * mesh.corners[..., None] + np.arange(6)).reshape(count, NODAL)
        self.points, self.areas, self.axes = np.empty((count, 4, 3)), np.zeros((count, 4)), np.empty((count, 3, 3))
        self.mode_stiffness = np.tile(np.eye(MODES), (count, 1, 1))
        self._operator = np.zeros((count, 4, 6, NODAL + MODES))
        for cells, group in shell_groups(mesh, law.material, np.arange(count)):
            for chunk in chunks(len(cells)):
                rows, elements = cells[chunk], group.elements(chunk)
                flat, (points, areas, operator, modes) = elements.cells, elements.section_strains()
                padded = np.minimum(np.arange(4), areas.shape[1] - 1)
                self.points[rows], self.areas[rows, : areas.shape[1]] = points[:, padded], areas
                self.axes[rows], self._operator[rows, :, :, : operator.shape[3]] = flat.axes, operator[:, padded]
                if modes.size:
                    self.mode_stiffness[rows] = modes

    @property
    def places(self) -> Floats:
        """Another name for `points`."""
        return self.points

    def virgin(self, cells: Indices) -> Yielded:
        return Yielded(cells, np.zeros((len(cells), 4, self._heights.shape[1], len(self.law.shares), HISTORY)))

    def tensors(self, stresses: Floats) -> Floats:
        """Local σx, σy and τxy (cells, 4, layers, 3) as tensors (cells, 4, layers, 3, 3) in global axes."""
        axes = self.axes[:, None, None, :2]
        return axes.mT @ stresses[..., [[0, 2], [2, 1]]] @ axes

    def strains(self, displacements: Floats, modes: Floats) -> Floats:
        """Local εx, εy and γxy (cells, 4, layers, 3), from all dofs (n) and the cells' modes (cells, 4)."""
        own = np.hstack([displacements[self.dofs], modes])
        section = np.einsum("cqij,cj->cqi", self._operator, own)[:, :, None]
        return section[..., :3] + self._heights[:, None, :, None] * section[..., 3:]

    def departure(self, displacements: Floats, modes: Floats, before: Yielded) -> Departure:
        """After one step from the state `before`."""
        strains = self.strains(displacements, modes)
        beyond = equivalent_stress(strains @ self.elastic) > self.law.hardening.stress[0]
        beyond[before.cells] |= before.history[..., 4].any(axis=3)
        after = self.virgin(np.union1d(np.flatnonzero(beyond.any(axis=(1, 2))), before.cells))
        cells, history = after.cells, after.history
        history[np.searchsorted(cells, before.cells)] = before.history

        active = beyond[cells]
        strain = strains[cells][active]
        stress, tangent, history[active] = self.law.update(strain, history[active])
        extra = np.zeros((*active.shape, 4, 3))
        extra[active, 0] = stress - strain @ self.elastic
        extra[active, 1:] = (1 - _STIFFNESS_LEFT) * (tangent - self.elastic)

        # The zeroth, first and second moments through the thickness, times each point's area.
        levers = self._depths[cells, None] * self._heights[cells, None] ** np.arange(3)[:, None]
        weights = self.areas[cells][..., None, None] * levers[:, None]
        moments = (weights @ extra.reshape(*active.shape, 12)).reshape(len(cells), 4, 3, 4, 3)
        stretch, coupling, bend = np.moveaxis(moments[:, :, :, 1:], 2, 0)
        operator = self._operator[cells]
        stacked = operator.reshape(len(cells), 4 * 6, NODAL + MODES)
        forces = np.einsum("cr,crj->cj", moments[:, :, :2, 0].reshape(len(cells), 4 * 6), stacked)
        section = np.block([[stretch, coupling], [coupling, bend]])
        return Departure(after, forces, stacked.mT @ (section @ operator).reshape(stacked.shape))
