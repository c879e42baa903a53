"""A model's pressure, weight and line loads, carried to another mesh of the same plating."""

from dataclasses import dataclass

import numpy as np

from fe_pipeline.fem import ShellMesh
from fe_pipeline.fem.location import LATITUDE, Placements, place_points
from fe_pipeline.fem.mesh import cell_normals
from fe_pipeline.geometry.space import Box, unit
from fe_pipeline.submodel.edges import on_plating
from fe_pipeline.units import Floats, Mask

GAUSS = 0.5 + np.array([-1, 1]) / np.sqrt(12)
_ALONG_A_BEAM = 32
"""Points at which a line load is put on the cells."""


@dataclass(frozen=True)
class CellLoads:
    """`tractions` (cells, 4 corners, 3, cases) in MPa on the mid-surfaces of a mesh's shells, and loads `per_length`
    (beams, 2 ends, 3, cases) in N/mm on its beams' centroids."""

    tractions: Floats
    per_length: Floats

    def on_cells(self, own: ShellMesh, mesh: ShellMesh) -> Floats:
        """The forces and moments (cells, 4, 6, cases) on the corners of a `mesh` of some of the `own` mesh's plating.

        The two name their parts alike.
        """
        forces = np.zeros((len(mesh.thickness), 4, 6, self.tractions.shape[3]))
        self._press(own, mesh, forces)
        self._load_lines(own, mesh, forces)
        return forces

    def _press(self, own: ShellMesh, mesh: ShellMesh, forces: Floats) -> None:
        loaded = {own.parts[part] for part in np.unique(own.part[self.tractions.any(axis=(1, 2, 3))])}
        for name in loaded.intersection(mesh.parts):
            cells = np.flatnonzero(mesh.part == mesh.parts.index(name))
            corners = mesh.points[mesh.corners[cells]]
            points, shares = cell_samples(corners, GAUSS)
            under = _under(own, points.reshape(-1, 3), own.part == own.parts.index(name))
            tractions = np.zeros((points.size // 3, *self.tractions.shape[2:]))
            tractions[under.point] = np.einsum("pa,paic->pic", under.weights, self.tractions[under.cell])
            pushes = np.einsum("eqa,eqic->eaic", shares, tractions.reshape(*points.shape, forces.shape[3]))
            normals = unit(cell_normals(corners))
            arms = (mesh.cell_offsets[cells, None] * normals)[:, None, :, None]
            forces[cells] += np.concatenate([pushes, np.cross(arms, pushes, axis=2)], axis=2)

    def _load_lines(self, own: ShellMesh, mesh: ShellMesh, forces: Floats) -> None:
        shared = [name for name in mesh.parts if name in {own.parts[part] for part in np.unique(own.part)}]
        beams = self.per_length.any(axis=(1, 2, 3)) & on_plating(own, np.isin(np.array(own.parts)[own.part], shared))
        beams[beams] = Box.around(mesh.points).grown(1e-3).clip(own.points[own.beams.nodes[beams]])[1]
        ends, steps = own.points[own.beams.nodes[beams]], (np.arange(_ALONG_A_BEAM) + 0.5) / _ALONG_A_BEAM
        shapes = np.column_stack([1 - steps, steps])
        lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) / _ALONG_A_BEAM
        pushes = np.einsum("b,qe,beic->bqic", lengths, shapes, self.per_length[beams])
        loads = np.concatenate([pushes, np.cross(own.beams.offset[beams, None, :, None], pushes, axis=2)], axis=2)
        under = _under(mesh, (shapes @ ends).reshape(-1, 3), np.isin(np.array(mesh.parts)[mesh.part], shared))
        under = under[under.gap <= 0.05 * mesh.thickness[under.cell]]
        np.add.at(
            forces, under.cell, under.weights[..., None, None] * loads.reshape(-1, 1, *loads.shape[2:])[under.point]
        )


def cell_samples(corners: Floats, steps: Floats) -> tuple[Floats, Floats]:
    """Points (cells, q, 3) of cells (cells, 4, 3), and the area (cells, q, 4) that each gives to each corner.

    They are at `steps` from 0 to 1, of equal weight, along both sides.
    """
    u, v = (each.ravel() for each in np.meshgrid(steps, steps))
    shapes = np.column_stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v])
    along, across = np.column_stack([v - 1, 1 - v, v, -v]), np.column_stack([u - 1, -u, u, 1 - u])
    areas = np.linalg.norm(np.cross(along @ corners, across @ corners), axis=2) / len(u)
    return shapes @ corners, areas[..., None] * shapes


def at_nodes(mesh: ShellMesh, on_cells: Floats | None, cases: int) -> Floats:
    """The nodal forces (nodes, 6, cases) of those on the cells' corners (cells, 4, 6, cases), or of none."""
    forces = np.zeros((len(mesh.points), 6, cases))
    if on_cells is not None:
        np.add.at(forces, mesh.corners, on_cells)
    return forces


def _under(mesh: ShellMesh, points: Floats, among: Mask) -> Placements:
    near = place_points(mesh, points, among)
    distance = np.hypot(near.gap, near.height)
    return near.best(distance <= LATITUDE * near.size, distance)
