"""The shell mesh of whatever lies in a box, whole or parted along a crack."""

from dataclasses import replace

import numpy as np
import shapely

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem.mesh import ShellMesh
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.space import Box
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.meshing.cracked import CrackMesh
from fe_pipeline.meshing.shell import shell_of
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.meshing.surface import mesh_panels
from fe_pipeline.units import Floats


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
    on_crack = abs(mesh.points[:, 1]) < slack
    plan = shapely.points(mesh.points[on_crack][:, ::2])
    on_crack[on_crack] = shapely.dwithin(shapely.multilinestrings(crack.cuts), plan, slack)
    tips = np.linalg.norm(mesh.points[:, None] - crack.tips, axis=2).argmin(axis=0)
    beyond = mesh.points[mesh.corners, 1].sum(axis=1) > 0
    on_crack &= np.isin(np.arange(len(on_crack)), np.intersect1d(mesh.corners[beyond], mesh.corners[~beyond]))
    doubled = np.setdiff1d(np.flatnonzero(on_crack), tips)
    if not len(doubled):
        raise AnalysisError("the shell submodel's cells do not follow the crack; move it a little")
    double = np.arange(len(mesh.points))
    double[doubled] = len(mesh.points) + np.arange(len(doubled))

    def split(cells: np.ndarray) -> np.ndarray:
        return np.where(mesh.points[cells, 1].sum(axis=1, keepdims=True) > 0, double[cells], cells)

    points = np.vstack([mesh.points, mesh.points[doubled]])
    beams = replace(mesh.beams, nodes=split(mesh.beams.nodes))
    cracked = replace(mesh, points=points, quads=split(mesh.quads), triangles=split(mesh.triangles), beams=beams)
    return CrackMesh(cracked, (), doubled, tips=tips)
