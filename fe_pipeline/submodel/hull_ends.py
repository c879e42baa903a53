"""The ends of a hull model, which stay plane under axial force and bending.

A bulkhead between two like holds is a plane of symmetry. Bending is symmetric about it, so the section stays plane, and
the stress on it is not beam theory's where hatches are near. Moving one end as a plane, with the other at rest, finds
that stress, and every load case takes its axial force and moments in that form.

Shear and torsion are antisymmetric about the bulkhead, so they add no axial stress there and the section warps freely.
To hold their warping would lower the stress of torsion at a hatch by a quarter in a model of three holds.

Everything is in N and mm, and in the ship's axes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem import ShellMesh, Solver, minimal_supports
from fe_pipeline.fem.supports import rigid_modes
from fe_pipeline.submodel.girder_loads import end_nodes
from fe_pipeline.units import Floats, Mask

_AXIAL = np.array([True, False, False, False, True, True])
"""Of the six dofs of a node or a section, those that leave the section's plane: ux, ry and rz."""
_IMBALANCE = 1e-3
"""The largest reaction that is accepted, as a share of the sum of the nodal forces."""


class ParentSolver(Protocol):
    """What a submodel's feedback asks of its parent."""

    @property
    def backend(self) -> str: ...

    def solve(self, forces: Floats, /) -> Floats:
        """The displacements under self-balanced nodal forces, both (nodes, 6, cases)."""


class SupportedModel(ParentSolver, Protocol):
    """One factorisation of a model with some dofs held."""

    def move(self, prescribed: Floats) -> tuple[Floats, Floats]:
        """The displacements and the reactions when the held dofs are moved. All are (nodes, 6, cases)."""


class SupportedMesh(Solver):
    """A `Solver` as a `SupportedModel`."""

    def move(self, prescribed: Floats) -> tuple[Floats, Floats]:
        displacements = self.solve(prescribed=prescribed)
        return displacements, self.stiffness @ displacements


@dataclass(frozen=True)
class PlaneEnds:
    """A model whose ends stay plane, and take no resultant of their own.

    `held` has both ends at rest. `modes` U (nodes, 6, 3) are its displacements under the three plane motions of the
    fore end, and `stiffness` is Uᵀ K U. Under forces f, u = held⁻¹ f + U (Uᵀ K U)⁻¹ Uᵀ f.
    """

    held: SupportedModel
    modes: Floats
    stiffness: Floats

    @property
    def backend(self) -> str:
        return self.held.backend

    def solve(self, forces: Floats) -> Floats:
        """The displacements under self-balanced nodal forces, both (nodes, 6, cases)."""
        return self.held.solve(forces) + self.modes @ np.linalg.solve(self.stiffness, _work(self.modes, forces))


def solve_with_plane_ends(
    mesh: ShellMesh, supported: Callable[[Mask], SupportedModel], forces: Floats, names: Sequence[str]
) -> tuple[Floats, Floats, PlaneEnds]:
    """Solve self-balanced load cases on a length of hull.

    Args:
        mesh: Its ends are the sections of least and greatest x.
        supported: Factorises the model with the given dofs (nodes, 6) held. It is called once, and again with free ends
            if any case has other loads than axial ones on the ends.
        forces: (nodes, 6, cases). Of the axial loads on an end, only the resultant counts.
        names: Of the load cases, for the error that refuses one that is out of balance.

    Returns:
        The forces with the ends' true axial loads, and the displacements, each (nodes, 6, cases); and the solver.
    """
    ends, rigid = end_nodes(mesh), rigid_modes(mesh)
    aft, fore = (end[:, None] & _AXIAL for end in ends)
    axial, supports = (aft | fore)[..., None], np.zeros(aft.shape, bool)
    supports[ends[0]] = minimal_supports(replace(mesh, points=mesh.points[ends[0]]))
    refuse_imbalance(*_imbalance(mesh, forces), names)

    held = supported(supports | aft | fore)
    aft_motions, fore_motions = (rigid[..., _AXIAL] * end[..., None] for end in (aft, fore))
    modes, reactions = held.move(fore_motions)
    reactions = reactions * axial
    left, whole = _imbalance(mesh, reactions)
    if (left > _IMBALANCE * whole).any():
        raise AnalysisError("the model does not carry a moment from end to end; give it load cases of its own")
    solver = PlaneEnds(held, modes, _work(fore_motions, reactions))

    # The amounts (3, cases) of the modes whose reactions on an end have the resultant of that end's loads.
    on_aft, on_fore = (np.linalg.solve(_work(m, reactions), _work(m, forces)) for m in (aft_motions, fore_motions))
    others = forces * ~axial
    forces = others + np.where(aft[..., None], reactions @ on_aft, reactions @ on_fore)
    displacements = modes @ on_fore
    if (warps := others.any(axis=(0, 1))).any():
        displacements[..., warps] = supported(supports).solve(forces[..., warps])
    drift = np.linalg.solve(_work(rigid[:, :3], rigid[:, :3]), _work(rigid[:, :3], displacements[:, :3]))
    return forces, displacements - rigid @ drift, solver


def refuse_imbalance(reactions: Floats, loads: Floats, names: Sequence[str]) -> None:
    """Raise if the supports of a floating model carry load. `reactions` and `loads` (cases) are sums of magnitudes."""
    for name, reaction, load in zip(names, reactions, loads, strict=True):
        if reaction > _IMBALANCE * load:
            raise AnalysisError(f"the load case {name!r} is {reaction / load:.1%} out of balance; balance it")


def _imbalance(mesh: ShellMesh, forces: Floats) -> tuple[Floats, Floats]:
    """The size of each case's resultant, and of its loads. A moment counts as two forces the model's length apart."""
    arm = np.repeat([1.0, np.ptp(mesh.points, axis=0).max() / 2], 3)[:, None]
    return abs(_work(rigid_modes(mesh), forces) / arm).sum(axis=0), abs(forces / arm).sum(axis=(0, 1))


def _work(motions: Floats, forces: Floats) -> Floats:
    """(m, n), of forces (nodes, dofs, n) on motions (nodes, dofs, m). On rigid motions it is the resultant."""
    return np.tensordot(motions, forces, axes=([0, 1], [0, 1]))
