"""The factorised models of one crack, and one sweep of displacements inwards and of forces outwards.

The shell keeps the cells that the solid replaces. Their forces on the rest are taken off again, so all they do is
carry the bars that lie on them, and hand the solid their loads and those bars' forces.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fe_pipeline.fem import ShellMesh, Solver, assemble
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.submodel.cell_loads import at_nodes
from fe_pipeline.submodel.crack_faces import face_forces
from fe_pipeline.submodel.local_meshes import LocalMeshes
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.submodel.refined_patch import refined_patches
from fe_pipeline.submodel.region import turned
from fe_pipeline.submodel.spreading import spreading
from fe_pipeline.submodel.transfer import shell_to_shell, shell_to_solid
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
    """Corrections are (`unknowns`, cases): forces on the parent at the shell's cut, then the shell at the solid's."""

    def __init__(self, parent: GlobalModel, crack: PlacedCrack, meshes: LocalMeshes) -> None:
        shell, solid, material, cases = meshes.shell, meshes.solid, parent.material, len(parent.load_cases) + 1
        mesh, pressure = shell.mesh, unit_pressure(cases - 1)
        self.parent, self.cut, self.solid_cut, self.interface = parent, shell.cut, solid.cut, meshes.interface
        self._outer, self._axes = turned(mesh, crack.frame), crack.frame.axes
        self.from_parent = self._following(parent.mesh)
        patches = refined_patches(parent, crack.frame.origin, self._outer.points[self.cut])[1:]
        self.drives = [self.from_parent @ parent.displacements.reshape(-1, cases - 1)]
        self.drives += [self._following(fine) @ moved.reshape(-1, cases - 1) for fine, moved in patches]
        if (on_cells := parent.on_cells(self._outer)) is not None:
            on_cells = (self._axes @ on_cells.reshape(-1, 3, cases - 1)).reshape(on_cells.shape)
            on_cells = np.pad(on_cells, ((0, 0), (0, 0), (0, 0), (0, 1)))

        fixed = np.repeat(np.isin(np.arange(len(mesh.points)), self.cut)[:, None], 6, axis=1)
        self.shell = self.uncracked = Solver(assemble(mesh, material), fixed)
        self.shell_forces = self.uncracked_forces = at_nodes(mesh, on_cells, cases)
        if crack.through:
            whole = shell.uncracked()
            self.uncracked = Solver(assemble(whole, material), fixed[: len(whole.points)])
            self.uncracked_forces = at_nodes(whole, on_cells, cases)
            self.shell_forces = self.shell_forces + face_forces(shell, pressure)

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

        self.unknowns = 6 * (len(self.cut) + len(self.joined))
        self.scale = np.repeat([1.0, 1 / crack.thickness], 3)[:, None]  # Moments count as forces on that arm.

    def _following(self, mesh: ShellMesh) -> sparse.csr_array:
        """The matrix that gives the displacements of the shell's cut from those of a mesh of the parent."""
        turn = sparse.kron(sparse.eye_array(2 * len(self.cut)), self._axes, format="csr")
        return turn @ shell_to_shell(mesh, self._outer, self.cut, self.parent.material.poisson_ratio)

    def sweep(self, corrections: Floats, level: int = -1) -> State:
        """Solve each model in turn under the corrections.

        The cut is driven by that `level` of the `drives`: the parent itself, and then its refined patches.
        """
        cases = corrections.shape[1]
        on_cut, on_joined = np.split(corrections.reshape(-1, 6, cases) / self.scale, [len(self.cut)])
        outer = np.pad(self.drives[level], ((0, 0), (0, 1)))
        if on_cut.any():
            pushes = (self.from_parent.T @ on_cut.reshape(-1, cases)).reshape(-1, 6, cases)
            outer = outer + self.from_parent @ self.parent.solver.solve(pushes).reshape(-1, cases)

        driven = np.zeros_like(self.shell_forces)
        driven[self.cut] = outer.reshape(-1, 6, cases)
        uncracked = self.uncracked.solve(self.uncracked_forces, driven[: len(self.uncracked_forces)])
        forces = self.shell_forces.copy()
        forces[self.joined] += on_joined
        shell = self.shell.solve(forces, driven)
        before = (self.uncracked.stiffness @ uncracked - self.uncracked_forces)[self.cut]
        mismatch = before - (self.shell.stiffness @ shell - forces)[self.cut]

        driven, forces = np.zeros_like(self.solid_forces), self.solid_forces + self._handed_on(shell)
        driven[self.solid_cut] = (self.transfer.matrix @ shell.reshape(-1, cases)).reshape(-1, 3, cases)
        solid = self.solid.solve(forces, driven)
        reactions = (self.solid.stiffness @ solid - forces)[self.solid_cut]
        returned = -(self.transfer.returning @ reactions.reshape(-1, cases)).reshape(shell.shape)
        returned[self.interface] += (self.replaced @ shell - self.replaced_forces)[self.interface]

        change, size = (np.linalg.norm(each[:, :3], axis=(0, 1)) for each in (mismatch, before))
        wanted = np.concatenate([mismatch, returned[self.joined]]) * self.scale
        return State(uncracked, shell, solid, wanted.reshape(-1, cases), (change / np.maximum(size, 1e-300))[:-1])

    def _handed_on(self, shell: Floats) -> Floats | float:
        """To the solid's nodes, from the replaced cells."""
        if self._spread is None:
            return 0.0
        forces = self.replaced_forces.copy()
        if self._bars is not None:
            forces[self._within] -= (self._bars @ shell)[self._within]
        return (self._spread @ forces.reshape(-1, shell.shape[2])).reshape(self.solid_forces.shape)
