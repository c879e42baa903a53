"""A finer shell model of whatever lies round a region of a global model, driven by its displacements."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fe_pipeline.errors import AnalysisError, InputError
from fe_pipeline.fem import ShellMesh, Solver, assemble
from fe_pipeline.fem.location import place_points
from fe_pipeline.fem.mesh import position
from fe_pipeline.fem.shell import FlatCells, ShellElements
from fe_pipeline.geometry.space import Box, Frame
from fe_pipeline.materials import Material
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.meshing.surface import mesh_panels
from fe_pipeline.submodel.cut import clear_of_edges
from fe_pipeline.submodel.parent import GlobalModel, NodalLoad
from fe_pipeline.submodel.transfer import shell_to_shell
from fe_pipeline.units import Floats

ARC_DEGREES = 3.75
"""The most that one side of an opening's polygon spans."""
_LEAST_ROOM = 8
"""Between the region and the cut, in thicknesses."""


@dataclass(frozen=True)
class ShellSubmodel:
    """In the parent's axes and load cases, with its stiffeners as shells. `displacements` are (nodes, 6, cases)."""

    mesh: ShellMesh
    material: Material
    load_cases: tuple[str, ...]
    displacements: Floats

    @classmethod
    def solve(
        cls,
        parent: GlobalModel,
        region: Box,
        margin: float,
        sizing: Sizing,
        *,
        lines: Floats | None = None,
        loads: Mapping[str, NodalLoad] | None = None,
    ) -> Self:
        """Cut about `margin` mm outside the region. Cell edges follow the `lines` (n, 2, 3), and no cell is
        coarser than the parent's coarsest there.

        The parent's surface loads act inside the submodel, and so do the `loads`, given by load case. The cut stops
        short of any other load on the parent, and of its supports.
        """
        box = _cut(parent, region, margin, _forces(parent, parent.mesh, loads))
        panels = parent.structure.plated().near(box).faceted(degrees=ARC_DEGREES).clipped(box).panels
        sizing = replace(sizing, largest=min(sizing.largest, _longest_edge(parent.mesh, box)))
        surface = mesh_panels(panels, sizing, lines=np.zeros((0, 2, 3)) if lines is None else lines)
        parts = tuple(dict.fromkeys(panel.name for panel in panels))
        thickness = np.array([panel.thickness for panel in panels])[surface.panel]
        part = np.array([parts.index(panel.name) for panel in panels])[surface.panel]
        mesh = ShellMesh(surface.points, surface.quads, surface.triangles, thickness, part, parts)

        on_cut, cases = box.on_faces(mesh.points), len(parent.load_cases)
        driven = np.zeros((len(mesh.points), 6, cases))
        transfer = shell_to_shell(parent.mesh, mesh, np.flatnonzero(on_cut), parent.material.poisson_ratio)
        driven[on_cut] = (transfer @ parent.displacements.reshape(-1, cases)).reshape(-1, 6, cases)
        solver = Solver(assemble(mesh, parent.material), np.repeat(on_cut[:, None], 6, axis=1))
        return cls(mesh, parent.material, parent.load_cases, solver.solve(_forces(parent, mesh, loads), driven))


def plate_stresses(model: GlobalModel | ShellSubmodel, points: Floats, normal: Floats) -> tuple[Floats, Floats]:
    """Membrane and bending stress (points, 3, 3, cases) on a plate; bending is that on the side of its `normal`.

    Each is the cells' own stress at the point, averaged where the point lies on an edge or a node.
    """
    mesh = model.mesh
    near = place_points(mesh, points, np.ones(len(mesh.thickness), bool))
    near = near[(np.hypot(near.gap, near.height) < 1e-4 * near.size) & (abs(near.axes[:, 2] @ normal) > 0.999)]
    counts = np.bincount(near.point, minlength=len(points))
    if not counts.all():
        raise AnalysisError(f"the point {position(points[counts.argmin()])} lies on no plate; move it onto one")
    found = np.zeros((2, len(points), 3, 3, len(model.load_cases)))
    for point, cell, nodes, weights in zip(near.point, near.cell, near.nodes, near.weights, strict=True):
        corners = 4 if cell < len(mesh.quads) else 3
        flat = FlatCells.of(mesh.points[nodes[None, :corners]])
        own = model.displacements[nodes[:corners]].reshape(1, 6 * corners, -1)
        place = weights[None, :corners] @ flat.reference.node_points
        membrane, bending = ShellElements(flat, mesh.thickness[[cell]], model.material).stresses(own, place)
        found[:, point] += np.array([membrane[0, 0], bending[0, 0] * np.sign(flat.normals @ normal)]) / counts[point]
    return found[0], found[1]


def _longest_edge(mesh: ShellMesh, box: Box) -> float:
    corners = mesh.points[np.vstack([mesh.quads, mesh.triangles[:, [0, 1, 2, 2]]])]
    within = corners[box.holds(corners).any(axis=1)]
    return float(np.linalg.norm(within - np.roll(within, 1, axis=1), axis=2).max()) if len(within) else np.inf


def _forces(parent: GlobalModel, mesh: ShellMesh, loads: Mapping[str, NodalLoad] | None) -> Floats:
    forces = parent.forces_on(mesh, Frame.of([0, 0, 0]))
    for name, load in (loads or {}).items():
        forces[..., parent.load_cases.index(name)] += load(mesh)
    return forces


def _cut(parent: GlobalModel, region: Box, margin: float, known: Floats) -> Box:
    """The box, with each face that would pass a load other than the `known` ones drawn back short of it."""
    foreign = abs(parent.forces - known) > 1e-9 * abs(parent.forces).max(axis=(0, 1))
    points = parent.mesh.points[foreign.any(axis=(1, 2))]
    faces = np.concatenate([-region.low, region.high])
    least = _LEAST_ROOM * max(panel.thickness for panel in parent.structure.plated().near(region.grown(1.0)).panels)
    gaps, room = np.hstack([-points, points]) - faces, np.full(6, np.inf)
    while (inside := np.flatnonzero((gaps < room).all(axis=1))).size:
        nearest = inside[gaps[inside].max(axis=1).argmin()]
        face = gaps[nearest].argmax()
        if gaps[nearest, face] < least:
            raise InputError(
                f"is too near a load or a support of the model, at {position(points[nearest])}, to leave {least:.0f} "
                "mm for a submodel; move it away"
            )
        room[face] = 0.9 * gaps[nearest, face]
    anywhere = Box(np.full(3, -np.inf), np.full(3, np.inf))
    free = clear_of_edges(parent.structure, region.grown(margin), anywhere)
    return Box(np.maximum(free.low, region.low - room[:3]), np.minimum(free.high, region.high + room[3:]))
