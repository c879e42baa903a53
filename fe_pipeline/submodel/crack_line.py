"""The stress on a crack's line before it cracks, from a shell submodel in which the stiffeners are plates."""

import logging

import numpy as np

from fe_pipeline.fem import ShellMesh, shell_stress_at
from fe_pipeline.fem.location import place_points
from fe_pipeline.fem.mesh import cell_normals
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.space import GLOBAL, Box, Frame, X, unit
from fe_pipeline.materials import Material
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.submodel.options import MeshOptions, among_details
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.submodel.shell_submodel import ShellSubmodel
from fe_pipeline.units import Floats


def stress_at(
    mesh: ShellMesh, material: Material, u: Floats, crack: PlacedCrack, points: Floats, frame: Frame = GLOBAL
) -> Floats:
    """The stress (points, 2, 3, load cases) of an uncracked submodel, at points (n, 3) of a crack's frame.

    It is [membrane, bending of the +z face] by [normal to the crack, along it, shear], at the nearest place on the
    crack's plating, which may curve away. The crack's frame is `frame` in the axes of the `mesh` and of `u`.
    """
    corners = mesh.points[mesh.corners]
    normals = unit(cell_normals(corners))
    level, found = abs(normals @ frame.axes[2]) > 0.8, []
    for point in frame.to_outer(points):
        near = place_points(mesh, point[None], level, np.linalg.norm(corners[level] - point, axis=2).min())
        other = np.array(mesh.parts)[mesh.part[near.cell]] != crack.part
        home = near.best(near.point == 0, np.hypot(near.gap, near.height) + 1e-3 * crack.thickness * other)
        cell, foot = home.cell[0], home.weights[0] @ mesh.points[home.nodes[0]]
        # A hair inside its cell, so that the bending is that on the side of this cell's normal.
        foot += 1e-6 * (corners[cell].mean(axis=0) - foot)
        membrane, bending = shell_stress_at(mesh, material, u, foot, mesh.parts[mesh.part[cell]])
        facing = np.sign(normals[cell] @ frame.axes[2])
        along = unit(np.cross(frame.axes[1], facing * normals[cell]))
        across = np.cross(facing * normals[cell], along)
        pairs = [across, along, along], [across, along, across]
        found.append(np.einsum("ki,kj,sijc->skc", *pairs, [membrane, facing * bending]))
    return np.array(found)


def stress_on_line(
    parent: GlobalModel, crack: PlacedCrack, positions: Floats, options: MeshOptions | None = None
) -> Floats:
    """The stress (positions, 2, 3, load cases), as `stress_at` gives it, along the x axis of a crack's frame.

    The submodel reaches at least the line's own length beyond it. Its mesh is about as fine as the positions are close,
    but no finer than the plate is thick.
    """
    logging.getLogger(__name__).info("Solving the uncracked submodel of the %s", crack.part)
    crack = among_details(parent.structure, crack, bool(parent.surface_loads))
    points, options = np.outer(positions, X), options or MeshOptions()
    margin = max(options.submodel_scale * np.ptp(positions), options.shell_margin(0, crack.thickness, crack.web_depth))
    sizing = Sizing(min(margin / 6, crack.web_depth or np.inf), 0.15).finer(
        points, np.maximum(np.gradient(positions), crack.thickness)
    )
    model = ShellSubmodel.solve(parent, Box.around(points), margin, sizing, frame=crack.frame, body=crack.body)
    return stress_at(model.mesh, model.material, model.displacements, crack, points, crack.frame)
