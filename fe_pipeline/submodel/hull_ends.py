"""The ends of a hull model, beyond which the ship goes on with like holds.

A bulkhead between two like holds is a plane of symmetry, so each end has an exact condition for each girder load:

- Axial force and bending are symmetric about it. The section stays plane, and is free to contract within its plane.
- Shear and torsion are antisymmetric. The section keeps its shape, and is free to warp.

An end that is *held*, as by an engine room, stays plane under shear and torsion too.

Where hatches are near, neither has beam theory's stress on the end. Moving the fore end rigidly finds the true one.
Under a load between the ends, each end warps as its shear and torque would make it and no more, so the next hold clamps
the double bottom and the longitudinals.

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
class RigidEnds:
    """A model whose ends move rigidly in some of their dofs, and take no resultant of their own.

    `held` has those dofs at rest. `modes` U and their `reactions` K U, each (nodes, 6, m), are its answers to the rigid
    motions of the fore end that strain it. Under forces f, u = held⁻¹ f + U (Uᵀ K U)⁻¹ Uᵀ f.
    """

    held: SupportedModel
    modes: Floats
    reactions: Floats

    @property
    def backend(self) -> str:
        return self.held.backend

    def solve(self, forces: Floats) -> Floats:
        """The displacements under self-balanced nodal forces, both (nodes, 6, cases)."""
        return self.held.solve(forces) + self._released(forces)

    def distort(self, prescribed: Floats) -> Floats:
        """The displacements when the ends depart from rigid ones by `prescribed`, both (nodes, 6, cases)."""
        displacements, reactions = self.held.move(prescribed)
        return displacements - self._released(reactions)

    def _released(self, forces: Floats) -> Floats:
        return self.modes @ _amounts(self.modes, self.reactions, forces)


def solve_with_plane_ends(
    mesh: ShellMesh,
    supported: Callable[[Mask], SupportedModel],
    forces: Floats,
    names: Sequence[str],
    held_ends: tuple[bool, bool] = (False, False),
) -> tuple[Floats, Floats, RigidEnds]:
    """Solve self-balanced load cases on a length of hull.

    Args:
        mesh: Its ends are the sections of least and greatest x.
        supported: Factorises the model with the given dofs (nodes, 6) held. It is called once, and once more if any
            case has other loads than axial ones on the ends.
        forces: (nodes, 6, cases). Of the axial loads on an end, only the resultant counts; and so for its other loads,
            in a case that has none between the ends.
        names: Of the load cases, for the error that refuses one that is out of balance.
        held_ends: Whether the aft end, and the fore end, may not warp.

    Returns:
        The forces, with each end's axial loads spread as in bending, and the displacements, each (nodes, 6, cases);
        and the solver whose ends stay plane.
    """
    nodes, rigid = end_nodes(mesh), rigid_modes(mesh)
    aft, fore = (end[:, None, None] for end in nodes)
    axial = (aft | fore) & _AXIAL[:, None]
    supports = np.zeros(forces.shape[:2], bool)
    supports[nodes[0]] = minimal_supports(replace(mesh, points=mesh.points[nodes[0]]))
    refuse_imbalance(*_imbalance(mesh, forces), names)

    held, motions = supported(supports | axial[..., 0]), rigid[..., _AXIAL] * axial
    modes, reactions = held.move(motions * fore)
    plane = RigidEnds(held, modes, reactions * axial)
    left, whole = _imbalance(mesh, plane.reactions)
    if (left > _IMBALANCE * whole).any():
        raise AnalysisError("the model does not carry a moment from end to end; give it load cases of its own")

    # The amounts (3, cases) of the modes whose reactions on an end have the resultant of that end's axial loads.
    on_aft, on_fore = (_amounts(motions * end, plane.reactions, forces) for end in (aft, fore))
    others, displacements = forces * ~axial, modes @ on_aft
    if others.any():
        unit = _shear_and_torsion(supported, plane, rigid, aft, fore, held_ends)
        # The two shears and the torque (3, cases) that the girder carries just inside each end.
        at_aft, at_fore = (sign * _work(rigid[..., ~_AXIAL] * end, others) for sign, end in ((-1, aft), (1, fore)))
        displacements += unit @ at_fore
        if (between := (others * ~(aft | fore)).any(axis=(0, 1))).any():
            warping = axial * np.where(aft, unit @ at_aft[:, between], unit @ at_fore[:, between])
            displacements[..., between] = plane.solve(forces[..., between]) + plane.distort(warping)
    forces = others + np.where(aft, plane.reactions @ on_aft, plane.reactions @ on_fore)
    return forces, displacements - rigid @ _amounts(rigid[:, :3], rigid[:, :3], displacements[:, :3]), plane


def _shear_and_torsion(
    supported: Callable[[Mask], SupportedModel],
    plane: RigidEnds,
    rigid: Floats,
    aft: Mask,
    fore: Mask,
    held_ends: tuple[bool, bool],
) -> Floats:
    """The displacements (nodes, 6, 3) under a unit of each shear and of torque, with no moment on the aft end.

    `rigid` (nodes, 6, 6) are the rigid motions, and `aft` and `fore` (nodes, 1, 1) mark the ends. The shears bend the
    fore end, which therefore takes the axial loads of that bending, and contracts as it does in it.
    """
    in_plane = (aft | fore) & ~_AXIAL[:, None]
    aft_held, fore_held = held_ends
    kept = in_plane | (aft & aft_held) | (fore & fore_held)
    supports = kept[..., 0].copy()
    supports[aft.argmax(), 0] |= not (aft_held or fore_held)
    # The rigid motions of the fore end that those supports would resist.
    released = np.array([aft_held and fore_held, aft_held, aft_held, True, fore_held, fore_held])
    held, motions = supported(supports), rigid[..., ~_AXIAL] * in_plane
    modes, reactions = held.move(rigid[..., released] * (kept & fore))
    shaped = RigidEnds(held, modes, reactions * kept)

    on_aft, on_fore = (m @ np.linalg.inv(_work(m, m)) for m in (motions * aft, motions * fore))
    bending = -_amounts(rigid[..., _AXIAL], plane.reactions * fore, on_fore - on_aft)
    forces = on_fore - on_aft + fore * (plane.reactions @ bending)
    return shaped.solve(forces) + shaped.distort(in_plane * fore * (plane.modes @ bending))


def refuse_imbalance(reactions: Floats, loads: Floats, names: Sequence[str]) -> None:
    """Raise if the supports of a floating model carry load. `reactions` and `loads` (cases) are sums of magnitudes."""
    for name, reaction, load in zip(names, reactions, loads, strict=True):
        if reaction > _IMBALANCE * load:
            raise AnalysisError(f"the load case {name!r} is {reaction / load:.1%} out of balance; balance it")


def _imbalance(mesh: ShellMesh, forces: Floats) -> tuple[Floats, Floats]:
    """The size of each case's resultant, and of its loads. A moment counts as two forces the model's length apart."""
    arm = np.repeat([1.0, np.ptp(mesh.points, axis=0).max() / 2], 3)[:, None]
    return abs(_work(rigid_modes(mesh), forces) / arm).sum(axis=0), abs(forces / arm).sum(axis=(0, 1))


def _amounts(motions: Floats, patterns: Floats, forces: Floats) -> Floats:
    """(m, n): the sums of m `patterns` that do the same work as each of n `forces` on m `motions`."""
    return np.asarray(np.linalg.solve(_work(motions, patterns), _work(motions, forces)), float)


def _work(motions: Floats, forces: Floats) -> Floats:
    """(m, n), of forces (nodes, dofs, n) on motions (nodes, dofs, m). On rigid motions it is the resultant."""
    return np.tensordot(motions, forces, axes=([0, 1], [0, 1]))
