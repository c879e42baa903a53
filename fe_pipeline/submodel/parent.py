"""The global shell model: solved once for its unit loads, and kept factorised for the submodels' feedback."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Self

import numpy as np

from fe_pipeline.fem import Mesh, ShellMesh, Solver, assemble, minimal_supports
from fe_pipeline.fem.mesh import dofs_per_node
from fe_pipeline.geometry.space import Frame
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.materials import Material
from fe_pipeline.meshing.shell import mesh_shell
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.submodel.girder_loads import GIRDER_LOADS, section_loads
from fe_pipeline.submodel.hull_ends import ParentSolver, SupportedMesh, refuse_imbalance, solve_with_plane_ends
from fe_pipeline.submodel.surface_loads import SurfaceLoad
from fe_pipeline.units import Floats

_LOG = logging.getLogger(__name__)

NodalLoad = Callable[[ShellMesh], Floats]
"""A self-balanced load case, as forces and moments (nodes, 6) on a mesh."""


@dataclass(frozen=True)
class GlobalModel:
    """`forces` and `displacements` are (nodes, 6, load cases). `surface_loads` are those that act between the ends."""

    structure: Structure
    material: Material
    mesh: ShellMesh
    load_cases: tuple[str, ...]
    forces: Floats
    displacements: Floats
    solver: ParentSolver
    surface_loads: Mapping[str, SurfaceLoad] = field(default_factory=dict)

    @classmethod
    def solve(
        cls,
        structure: Structure,
        material: Material,
        sizing: Sizing,
        loads: Mapping[str, NodalLoad],
        *,
        plane_ends: bool = False,
    ) -> Self:
        """Mesh and solve a floating structure. Its ends are free, or with `plane_ends` those of a length of hull."""
        _LOG.info("Meshing the global model")
        mesh = mesh_shell(structure, sizing)
        forces = np.stack([load(mesh) for load in loads.values()], axis=2)
        _LOG.info("Solving it: %d shells, %d beams", len(mesh.thickness), len(mesh.beams.nodes))
        stiffness = assemble(mesh, material)
        solver: ParentSolver
        if plane_ends:
            forces, u, solver = solve_with_plane_ends(mesh, partial(SupportedMesh, stiffness), forces, list(loads))
        else:
            solver = Solver(stiffness, minimal_supports(mesh))
            u = solver.solve(forces)
            reactions, applied = (abs(each[:, :3]).sum(axis=(0, 1)) for each in (stiffness @ u - forces, forces))
            refuse_imbalance(reactions, applied, list(loads))
        on_plating = {name: load for name, load in loads.items() if isinstance(load, SurfaceLoad)}
        return cls(structure, material, mesh, tuple(loads), forces, u, solver, on_plating)

    def forces_on(self, mesh: Mesh, frame: Frame) -> Floats:
        """The nodal forces (nodes, dofs, load cases) of the surface loads on a submodel that lies in `frame`."""
        forces = np.zeros((len(mesh.points), dofs_per_node(mesh), len(self.load_cases)))
        for name, load in self.surface_loads.items():
            forces[..., self.load_cases.index(name)] = load.forces(mesh, frame)
        return forces

    def separation(self, x: Floats) -> Floats:
        """Matrices (len(x), cases, cases) whose columns mix the solved cases into ones that do not overlap at each x.

        A shear also bends the model, and a surface load also bends, shears and twists it. The sea's girder loads hold
        all of that already, so it is taken out at the section where a result is read.
        """
        names, girder = self.load_cases, list(GIRDER_LOADS)
        mixing = np.tile(np.eye(len(names)), (len(x), 1, 1))
        carried = section_loads(self.mesh, self.forces, x)
        for case, name in enumerate(names):
            overlap = girder if name in self.surface_loads else girder[:2] if name.endswith("_shear") else []
            if solved := [each for each in overlap if each in names]:
                rows, columns = carried[:, [girder.index(each) for each in solved]], list(map(names.index, solved))
                mixing[:, columns, case] = -np.linalg.solve(rows[..., columns], rows[..., [case]])[..., 0]
        return mixing
