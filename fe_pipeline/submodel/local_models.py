"""The factorised models of one crack, and one sweep of displacements inwards and of forces outwards.

The shell keeps the cells that the solid replaces. Their forces on the rest are taken off again, so all they do is
carry the bars that lie on them, and hand the solid their loads and those bars' forces.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fe_pipeline.fem import Solver, assemble
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.submodel.cell_loads import at_nodes
from fe_pipeline.submodel.crack_faces import face_forces
from fe_pipeline.submodel.driven import DetailFeedback, DrivenShell, held_at
from fe_pipeline.submodel.local_meshes import LocalMeshes
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.submodel.refined_patch import refined_patches
from fe_pipeline.submodel.spreading import spreading
from fe_pipeline.submodel.transfer import shell_to_solid
from fe_pipeline.units import Floats


def unit_pressure(load_cases: int) -> Callable[[Floats], Floats]:
    """The pressure on the faces in a local model's load cases, of which the global model has all but the last."""
    return lambda points: np.tile(np.arange(load_cases + 1) == load_cases, (len(points), 1)).astype(float)


@dataclass(frozen=True)
class State:
    """The displacements (nodes, dofs, cases) of three meshes, the `corrections` that they call for, and the share
    (cases but the last) by which the crack changes the forces on the shell's cut."""

    uncracked: Floats
    shell: Floats
    solid: Floats
    corrections: Floats
    mismatch: Floats


class LocalModels:
    """Corrections are (`unknowns`, cases): forces on the parent at the shell's cut, then the shell at the solid's.

    The last are the changes to those forces on the parent that stand for any `details`.
    """

    def __init__(self, parent: GlobalModel, crack: PlacedCrack, meshes: LocalMeshes) -> None:
        shell, solid, material, cases = meshes.shell, meshes.solid, parent.material, len(parent.load_cases) + 1
        mesh, pressure = shell.mesh, unit_pressure(cases - 1)
        self.parent, self.cut, self.solid_cut, self.interface = parent, shell.cut, solid.cut, meshes.interface
        patches = refined_patches(parent, crack.frame, crack.frame.to_outer(mesh.points[self.cut]))
        self.uncracked = DrivenShell(parent, shell.uncracked(), crack.frame, self.cut, patches, spare=1)
        self.drives, on_cells, self.details = self.uncracked.drives, self.uncracked.on_cells, None
        if meshes.bare:
            bare = DrivenShell(parent, meshes.bare[0], crack.frame, meshes.bare[1], patches, spare=1)
            self.details = DetailFeedback(self.uncracked, bare)

        self.shell, self.shell_forces = self.uncracked.solver, self.uncracked.forces
        if crack.through:
            self.shell = held_at(mesh, parent, self.cut)
            self.shell_forces = at_nodes(mesh, on_cells, cases) + face_forces(shell, pressure)

        replaced = mesh.only(meshes.replaced)
        self.replaced = assemble(replaced, material)
        self.replaced_forces = at_nodes(replaced, None if on_cells is None else on_cells[meshes.replaced], cases)
        reach = crack.weld_footprint + replaced.thickness.max() / 2 + abs(replaced.cell_offsets).max()
        self.transfer = shell_to_solid(mesh, solid.mesh.points[solid.cut], reach, ~meshes.replaced)
        self.joined = np.union1d(self.interface, np.flatnonzero(np.diff(self.transfer.returning.indptr)) // 6)
        held, frames = np.zeros(solid.mesh.points.shape, bool), np.tile(np.eye(3), (len(solid.mesh.points), 1, 1))
        held[solid.cut], frames[solid.cut] = self.transfer.fixed, self.transfer.frames
        self.solid = Solver(assemble(solid.mesh, meshes.material), held, frames)
        self.solid_forces = face_forces(solid, pressure)

        self._within = np.setdiff1d(replaced.corners, self.interface)
        bars = np.asarray(np.isin(mesh.beams.nodes, self._within).any(axis=1))
        self._bars = assemble(mesh.only(np.zeros_like(meshes.replaced), bars), material) if bars.any() else None
        self._spread = spreading(replaced, solid) if bars.any() or self.replaced_forces.any() else None

        self.unknowns = 6 * (len(self.cut) + len(self.joined)) + (len(self.details.settled) if self.details else 0)
        self.scale = np.repeat([1.0, 1 / crack.thickness], 3)[:, None]  # Moments count as forces on that arm.
        self._last = np.zeros(0), np.zeros(0)  # Forces on the parent and its response, which every level shares.

    def sweep(self, corrections: Floats, level: int = -1) -> State:
        """Solve each model in turn under the corrections.

        The cut is driven by that `level` of the `drives`: the parent itself, and then its refined patches.
        """
        cases = corrections.shape[1]
        own, on_details = np.split(corrections, [6 * (len(self.cut) + len(self.joined))])
        on_cut, on_joined = np.split(own.reshape(-1, 6, cases) / self.scale, [len(self.cut)])
        pushes = self.uncracked.returned(on_cut)
        if self.details:
            pushes += self.details.on_parent(self.details.settled + on_details)
        if pushes.any() and not np.array_equal(pushes, self._last[0]):
            self._last = pushes, self.parent.solver.solve(pushes)
        yielded = self._last[1] if pushes.any() else None

        uncracked = self.uncracked.solve(yielded, level)
        driven, forces = np.zeros_like(self.shell_forces), self.shell_forces.copy()
        driven[self.cut] = uncracked[self.cut]
        forces[self.joined] += on_joined
        shell = self.shell.solve(forces, driven)
        before = self.uncracked.reactions(uncracked)
        mismatch = before - (self.shell.stiffness @ shell - forces)[self.cut]
        if self.details:
            on_details = self.details.wanted(yielded, before, level) - self.details.settled

        driven, forces = np.zeros_like(self.solid_forces), self.solid_forces + self._handed_on(shell)
        driven[self.solid_cut] = (self.transfer.matrix @ shell.reshape(-1, cases)).reshape(-1, 3, cases)
        solid = self.solid.solve(forces, driven)
        reactions = (self.solid.stiffness @ solid - forces)[self.solid_cut]
        returned = -(self.transfer.returning @ reactions.reshape(-1, cases)).reshape(shell.shape)
        returned[self.interface] += (self.replaced @ shell - self.replaced_forces)[self.interface]

        change, size = (np.linalg.norm(each[:, :3], axis=(0, 1)) for each in (mismatch, before))
        wanted = (np.concatenate([mismatch, returned[self.joined]]) * self.scale).reshape(-1, cases)
        return State(uncracked, shell, solid, np.vstack([wanted, on_details]), (change / np.maximum(size, 1e-300))[:-1])

    def _handed_on(self, shell: Floats) -> Floats | float:
        """To the solid's nodes, from the replaced cells."""
        if self._spread is None:
            return 0.0
        forces = self.replaced_forces.copy()
        if self._bars is not None:
            forces[self._within] -= (self._bars @ shell)[self._within]
        return (self._spread @ forces.reshape(-1, shell.shape[2])).reshape(self.solid_forces.shape)
