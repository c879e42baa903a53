"""The stress on a crack's line before it cracks, from a shell submodel in which the stiffeners are plates."""

import logging

import numpy as np

from fe_pipeline.fem import ShellMesh, shell_stress_at, shell_stresses
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.space import Box, X
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.submodel.local import MeshOptions
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.submodel.shell_submodel import ShellSubmodel
from fe_pipeline.units import Floats


def parts_at(structure: Structure, crack: PlacedCrack, points: Floats) -> list[str]:
    """The plate under each of the points (n, 3) of a crack's frame: its plating may change name along the line."""
    places, normal = crack.frame.to_outer(points), crack.frame.axes[2]
    nearby = structure.plated().near(Box.around(places).grown(crack.thickness)).panels
    level = [panel for panel in nearby if abs(panel.normal @ normal) > 0.999]
    return [min(level, key=lambda each: (round(each.distance(at), 3), each.name != crack.part)).name for at in places]


def stress_at(
    parent: GlobalModel, crack: PlacedCrack, mesh: ShellMesh, u: Floats, points: Floats, *, local: bool = True
) -> Floats:
    """The stress (points, 2, 3, load cases) of an uncracked submodel at points (n, 3) of a crack's frame.

    It is [membrane, bending of the +z face] by [normal to the crack, along it, shear]. The `mesh` and its displacements
    `u` are in that frame if `local`, and otherwise in the parent's.
    """
    along, across, normal = np.eye(3) if local else crack.frame.axes
    places, cells = points if local else crack.frame.to_outer(points), shell_stresses(mesh, parent.material, u[..., :1])
    found = []
    for point, part in zip(places, parts_at(parent.structure, crack, points), strict=True):
        membrane, bending = shell_stress_at(mesh, parent.material, u, point, part)
        own = np.flatnonzero((np.array(mesh.parts)[mesh.part] == part) & (abs(cells.normals @ normal) > 0.5))
        facing = np.sign(cells.normals[own[np.linalg.norm(cells.centres[own] - point, axis=1).argmin()]] @ normal)
        pairs = [across, along, along], [across, along, across]
        found.append(np.einsum("ki,kj,sijc->skc", *pairs, [membrane, facing * bending]))
    return np.array(found)


def stress_on_line(parent: GlobalModel, crack: PlacedCrack, positions: Floats) -> Floats:
    """The stress (positions, 2, 3, load cases), as `stress_at` gives it, along the x axis of a crack's frame.

    The mesh is about as fine as the positions are close, but no finer than the plate is thick.
    """
    logging.getLogger(__name__).info("Solving the uncracked submodel of the %s", crack.part)
    points = crack.frame.to_outer(np.outer(positions, X))
    margin = MeshOptions().shell_margin(0.4 * np.ptp(positions), crack.thickness, crack.web_depth)
    sizing = Sizing(min(margin / 6, crack.web_depth or np.inf), 0.15).finer(
        points, np.maximum(np.gradient(positions), crack.thickness)
    )
    model = ShellSubmodel.solve(parent, Box.around(points), margin, sizing)
    return stress_at(parent, crack, model.mesh, model.displacements, np.outer(positions, X), local=False)
