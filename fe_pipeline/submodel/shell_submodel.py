"""A finer shell model of whatever lies round a region of a global model, driven by its displacements."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem import ShellMesh
from fe_pipeline.fem.location import place_points
from fe_pipeline.fem.mesh import position
from fe_pipeline.fem.shell import FlatCells, ShellElements
from fe_pipeline.geometry.space import GLOBAL, Box, Frame
from fe_pipeline.materials import Material
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.submodel.cut import cut_box
from fe_pipeline.submodel.driven import DetailFeedback, DrivenShell
from fe_pipeline.submodel.parent import GlobalModel, NodalLoad
from fe_pipeline.submodel.refined_patch import refined_patches
from fe_pipeline.submodel.region import driven_nodes, holding_details, mesh_bare, mesh_submodel, surroundings, turned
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
        frame: Frame = GLOBAL,
        body: int = 0,
    ) -> Self:
        """Cut about `margin` mm outside the `region`, of one `body` of the parent's plating.

        Cell edges follow the `lines` (n, 2, 3), and no cell is coarser than the parent's coarsest there. Those, the
        region and the `sizing` lie in `frame`. The parent's distributed loads act inside the submodel, and so do the
        `loads`, given by load case. The cut stops short of any other load on the parent, and of its supports. The
        stiffness of any details in it is fed back to the parent.
        """
        wanted = holding_details(parent, frame, region, region.grown(margin))
        structure = surroundings(parent, wanted, frame, body, loads)
        least = _LEAST_ROOM * max(panel.thickness for panel in structure.near(region.grown(1.0)).panels)
        box = cut_box(structure, region, wanted, min(least, margin))
        sizing = replace(sizing, largest=min(sizing.largest, _longest_edge(parent.mesh, box, frame)))
        local = mesh_submodel(parent, structure, frame, box, sizing, lines, degrees=ARC_DEGREES)
        centre, on_cut = frame.to_outer((region.low + region.high) / 2), local.points[box.on_faces(local.points)]
        patch = refined_patches(parent, replace(frame, origin=centre), frame.to_outer(on_cut))[-1:]

        def driven(mesh: ShellMesh) -> DrivenShell:
            return DrivenShell(parent, turned(mesh, frame), GLOBAL, driven_nodes(parent, mesh, box), patch, loads)

        shell, yielded = driven(local), None
        if bare := mesh_bare(parent, frame, region, box, sizing, body, ARC_DEGREES):
            details = DetailFeedback(shell, driven(bare))
            yielded = details.yielded(details.settled)
        return cls(shell.outer, parent.material, parent.load_cases, shell.solve(yielded))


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
    found, materials = np.zeros((2, len(points), 3, 3, len(model.load_cases))), mesh.part_materials(model.material)
    for point, cell, nodes, weights in zip(near.point, near.cell, near.nodes, near.weights, strict=True):
        corners = 4 if cell < len(mesh.quads) else 3
        flat = FlatCells.of(mesh.points[nodes[None, :corners]], mesh.cell_offsets[[cell]])
        own = model.displacements[nodes[:corners]].reshape(1, 6 * corners, -1)
        place = weights[None, :corners] @ flat.reference.node_points
        membrane, bending = ShellElements(flat, mesh.thickness[[cell]], materials[mesh.part[cell]]).stresses(own, place)
        found[:, point] += np.array([membrane[0, 0], bending[0, 0] * np.sign(flat.normals @ normal)]) / counts[point]
    return found[0], found[1]


def _longest_edge(mesh: ShellMesh, box: Box, frame: Frame) -> float:
    corners = frame.to_local(mesh.points)[mesh.corners]
    within = corners[box.holds(corners).any(axis=1)]
    return float(np.linalg.norm(within - np.roll(within, 1, axis=1), axis=2).max()) if len(within) else np.inf
