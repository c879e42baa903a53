"""The global shell model: solved once for its unit loads, and kept factorised for the submodels' feedback."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from fe_pipeline.fem import ShellMesh, Solver, assemble, minimal_supports
from fe_pipeline.fem.mesh import position
from fe_pipeline.geometry.obstacles import Obstacles
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.materials import Material
from fe_pipeline.meshing.shell import mesh_shell
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.submodel.cell_loads import CellLoads, at_nodes
from fe_pipeline.submodel.edges import spanning
from fe_pipeline.submodel.fluid_loads import FluidLoad
from fe_pipeline.submodel.girder_loads import GIRDER_LOADS, held_ends, section_loads
from fe_pipeline.submodel.hull_ends import ParentSolver, SupportedMesh, refuse_imbalance, solve_with_plane_ends
from fe_pipeline.submodel.surface_loads import SurfaceLoad
from fe_pipeline.units import Floats

_LOG = logging.getLogger(__name__)

NodalLoad = Callable[[ShellMesh], Floats]
"""A self-balanced load case, as forces and moments (nodes, 6) on a mesh."""


@dataclass(frozen=True)
class GlobalModel:
    """A solved model, generated or imported, in N and mm: all that a submodel needs of its parent.

    `forces` and `displacements` are (nodes, 6, load cases). Of those forces, a generated model's `surface_loads` and a
    deck's `cell_loads` act inside a submodel too. `material` is that of the parts for which the mesh has no other. One
    whose displacements were given has no stiffness to offer, and never `yields` to a crack.
    """

    structure: Structure
    material: Material
    mesh: ShellMesh
    load_cases: tuple[str, ...]
    forces: Floats
    displacements: Floats
    solver: ParentSolver
    surface_loads: Mapping[str, SurfaceLoad | FluidLoad] = field(default_factory=dict)
    cell_loads: CellLoads | None = field(default=None, kw_only=True)
    yields: bool = field(default=True, kw_only=True)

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
        mesh = mesh_shell(structure.bare, sizing)
        forces = np.stack([load(mesh) for load in loads.values()], axis=2)
        _LOG.info("Solving it: %d shells, %d beams", len(mesh.thickness), len(mesh.beams.nodes))
        stiffness = assemble(mesh, material)
        solver: ParentSolver
        if plane_ends:
            supported, held = partial(SupportedMesh, stiffness), held_ends(loads.values())
            forces, u, solver = solve_with_plane_ends(mesh, supported, forces, list(loads), held)
        else:
            solver = Solver(stiffness, minimal_supports(mesh))
            u = solver.solve(forces)
            reactions, applied = (abs(each[:, :3]).sum(axis=(0, 1)) for each in (stiffness @ u - forces, forces))
            refuse_imbalance(reactions, applied, list(loads))
        on_plating = {name: load for name, load in loads.items() if isinstance(load, SurfaceLoad | FluidLoad)}
        return cls(structure, material, mesh, tuple(loads), forces, u, solver, on_plating)

    def on_cells(self, mesh: ShellMesh) -> Floats | None:
        """The distributed loads on the corners of a mesh of its plating, (cells, 4, 6, load cases), if it has any."""
        if self.cell_loads is None and not self.surface_loads:
            return None
        forces = np.zeros((len(mesh.thickness), 4, 6, len(self.load_cases)))
        for name, load in self.surface_loads.items():
            forces[:, :, :3, self.load_cases.index(name)] = load.on_cells(mesh)
        return forces if self.cell_loads is None else forces + self.cell_loads.on_cells(self.mesh, mesh)

    def obstacles(self, loads: Mapping[str, NodalLoad] | None = None) -> Obstacles:
        """What a submodel must keep outside: the structure's obstacles, and every force that would not act on it.

        The `loads`, by load case, are further ones that would.
        """
        left = self._concentrated.copy()
        for name, load in (loads or {}).items():
            left[..., self.load_cases.index(name)] -= load(self.mesh)
        nodes = (abs(left) > 1e-9 * abs(self.forces).max(axis=(0, 1))).any(axis=(1, 2))
        segments = self.mesh.points[spanning(self.mesh, nodes)]
        names = tuple(f"a load or a support of the model, at {position(each[0].round(3) + 0.0)}" for each in segments)
        return self.structure.obstacles + Obstacles(segments, names, np.zeros(len(names), np.int64))

    @cached_property
    def _concentrated(self) -> Floats:
        """A deck's are among its structure's obstacles, by name."""
        if self.structure.elements is not None:
            return np.zeros_like(self.forces)
        return self.forces - at_nodes(self.mesh, self.on_cells(self.mesh), len(self.load_cases))

    def cell_sizes(self, points: Floats) -> Floats:
        """The longest edge, in mm, of the cell whose centre is nearest to each of the points (n, 3)."""
        corners = self.mesh.points[self.mesh.corners[self.cell_centres.query(points)[1]]]
        return np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)

    @cached_property
    def cell_centres(self) -> KDTree:
        return KDTree(self.mesh.points[self.mesh.corners].mean(axis=1))

    @cached_property
    def refined_patches(self) -> dict[tuple[int, ...], tuple[ShellMesh, Floats]]:
        """Where `refined_patches` keeps its last ones, which the next crack of a series will want."""
        return {}

    def separation(self, x: Floats) -> Floats:
        """Matrices (len(x), cases, cases) whose columns mix the solved cases into ones that do not overlap at each x.

        A shear also bends the model, and a surface load also bends, shears and twists it. The sea's girder loads hold
        all of that already, so it is taken out at the section where a result is read.
        """
        names, girder = self.load_cases, list(GIRDER_LOADS)
        mixing = np.tile(np.eye(len(names)), (len(x), 1, 1))
        shears = [name for name in girder if name.endswith("_shear")]
        carried = section_loads(self.mesh, self.forces, x)
        for case, name in enumerate(names):
            overlap = girder if name in self.surface_loads else girder[:2] if name in shears else []
            if solved := [each for each in overlap if each in names]:
                rows, columns = carried[:, [girder.index(each) for each in solved]], list(map(names.index, solved))
                mixing[:, columns, case] = -np.linalg.solve(rows[..., columns], rows[..., [case]])[..., 0]
        return mixing
