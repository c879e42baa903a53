"""The shell mesh of whatever lies in a box, whole or parted along a crack."""

from dataclasses import replace

import numpy as np

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem.mesh import ShellMesh
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.space import Box, unit
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.meshing.cracked import CrackMesh
from fe_pipeline.meshing.parting import part_cells
from fe_pipeline.meshing.shell import shell_of
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.meshing.surface import mesh_panels
from fe_pipeline.units import Floats, Indices


def mesh_region(
    structure: Structure, box: Box, sizing: Sizing, lines: Floats, degrees: float, imprint: Box | None = None
) -> ShellMesh:
    """The part of a structure in a `box`, with its stiffeners as shells.

    Cell edges follow the `lines` (n, 2, 3), and the faces of the box `imprint`. A side of an opening's polygon spans at
    most so many `degrees`, and no more than the `sizing`.
    """
    local = structure.plated().near(box).faceted(sizing, degrees).clipped(box)
    drawn = [lines, *(panel.edges() for panel in (local.clipped(imprint).panels if imprint else ()))]
    return shell_of(mesh_panels(local.panels, sizing, lines=np.concatenate(drawn)), local.panels)


def parted(mesh: ShellMesh, crack: PlacedCrack) -> CrackMesh[ShellMesh]:
    """A mesh that follows a crack's cuts, in its frame, with the nodes along them doubled. It has no rosettes.

    A part-through crack leaves it whole.
    """
    if not crack.through:
        return CrackMesh(mesh, (), np.zeros(0, np.int64))
    slack = 1e-4 * min(crack.bounds.size, crack.thickness) + 2e-6 * np.ptp(mesh.points, axis=0).max()
    on_crack = Box.around(crack.lines.reshape(-1, 3)).grown(slack).holds(mesh.points)
    on_crack[on_crack] = crack.distances(mesh.points[on_crack]) < slack
    tips = np.linalg.norm(mesh.points[:, None] - crack.tips, axis=2).argmin(axis=0)
    (quads, triangles), doubled = part_cells(
        mesh.points,
        [mesh.quads, mesh.triangles],
        crack,
        on_crack,
        lambda edges: crack.distances(mesh.points[edges].mean(axis=1)) < slack,
    )
    if not len(doubled):
        raise AnalysisError("the shell submodel's cells do not follow the crack; move it a little")
    cracked = replace(mesh, points=np.vstack([mesh.points, mesh.points[doubled]]), quads=quads, triangles=triangles)
    return CrackMesh(with_beams_parted(cracked, doubled), (), doubled, tips=tips)


def with_beams_parted(mesh: ShellMesh, doubled: Indices) -> ShellMesh:
    """Of a mesh whose last nodes double the nodes `doubled`. A beam there joins the cell into which it points."""
    original = np.concatenate([np.arange(len(mesh.points) - len(doubled)), doubled])
    nodes, corners = mesh.beams.nodes.copy(), mesh.corners
    for beam, end in np.argwhere(np.isin(nodes, doubled)).tolist():
        here, there = mesh.beams.nodes[beam, [end, 1 - end]]
        cells, places = np.nonzero(original[corners] == here)
        ways = unit(mesh.points[corners[cells]].mean(axis=1) - mesh.points[here])
        merit = ways @ unit(mesh.points[there] - mesh.points[here]) + 2 * (original[corners[cells]] == there).any(
            axis=1
        )
        nodes[beam, end] = corners[cells, places][merit.argmax()]
    return replace(mesh, beams=replace(mesh.beams, nodes=nodes))
