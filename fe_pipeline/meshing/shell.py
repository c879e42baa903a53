"""Shell and plane meshes of a structure, whole or cracked."""

from collections.abc import Sequence

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.fem.mesh import Beams, ContinuumMesh, ShellMesh
from fe_pipeline.geometry.fronts import PlacedCrack, StraightFront, in_space
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.space import Box
from fe_pipeline.geometry.structure import Stiffener, Structure
from fe_pipeline.meshing.cracked import Assembly, CrackMesh
from fe_pipeline.meshing.sizing import Resolution, Sizing
from fe_pipeline.meshing.surface import SurfaceMesh, mesh_panels
from fe_pipeline.meshing.tube import Tube
from fe_pipeline.units import Floats


def mesh_shell(structure: Structure, sizing: Sizing) -> ShellMesh:
    """Panels as shells, mostly quadrilaterals, and stiffeners as offset beams."""
    structure = structure.faceted(sizing)
    lines = np.reshape([stiffener.ends for stiffener in structure.stiffeners], (-1, 2, 3))
    surface = mesh_panels(structure.panels, sizing, lines=lines)
    return shell_of(surface, structure.panels, structure.stiffeners)


def mesh_cracked_shell(
    structure: Structure, crack: PlacedCrack, sizing: Sizing, resolution: Resolution, *, seam: Floats | None = None
) -> CrackMesh[ShellMesh]:
    """All as shells, in the crack's frame, with a rosette at each tip.

    Edges that lie the vector `seam` apart get matching nodes. A part-through crack leaves a shell whole.
    """
    tubes = _tubes(crack, resolution)
    panels, surface = _mesh_round(structure, crack, tubes, sizing, seam, quads=True)
    if not tubes:
        return CrackMesh(shell_of(surface, panels), (), np.zeros(0, np.int64))
    joined = Assembly(surface.points, tubes)
    quads, triangles = [surface.quads], [surface.triangles]
    quad_panels, triangle_panels = ([each] for each in np.split(surface.panel, [len(surface.quads)]))
    for tube, nodes in zip(tubes, joined.numbers, strict=True):
        owner = int(np.argmin([panel.distance(tube.centres[0]) for panel in panels]))
        turn = 1 if tube.frames[0, 2] @ panels[owner].normal > 0 else -1
        for cells, blocks, owners in (
            (tube.rosette.quads, quads, quad_panels),
            (tube.rosette.fan, triangles, triangle_panels),
        ):
            blocks.append(nodes[cells[:, ::turn]])
            owners.append(np.full(len(cells), owner))
    points, (four, three), fronts, doubled = joined.split(crack, np.vstack(quads), np.vstack(triangles))
    surface = SurfaceMesh(points, four, three, np.concatenate(quad_panels + triangle_panels))
    return CrackMesh(shell_of(surface, panels), fronts, doubled)


def mesh_cracked_plane(
    structure: Structure, crack: PlacedCrack, sizing: Sizing, resolution: Resolution
) -> CrackMesh[ContinuumMesh]:
    """Six-node triangles with quarter points at the tips, of a structure in the plane z = 0 of the crack's frame."""
    tubes = _tubes(crack, resolution)
    _, surface = _mesh_round(structure, crack, tubes, sizing, None, quads=False)
    joined = Assembly(surface.points, tubes)
    rosettes = [nodes[tube.rosette.triangles] for tube, nodes in zip(tubes, joined.numbers, strict=True)]
    points, (cells,), fronts, doubled = joined.split(crack, joined.quadratic(np.vstack([surface.triangles, *rosettes])))
    return CrackMesh(ContinuumMesh(points[:, :2], cells), fronts, doubled)


def _tubes(crack: PlacedCrack, resolution: Resolution) -> list[Tube]:
    if any(front.skew for front in crack.fronts):
        raise InputError(
            'crosses a member at an angle, where only a solid gives K; set model = "solid"', key="crack.angle"
        )
    return [Tube.flat(front, resolution) for front in crack.fronts if isinstance(front, StraightFront)]


def _mesh_round(
    structure: Structure, crack: PlacedCrack, tubes: Sequence[Tube], sizing: Sizing, seam: Floats | None, quads: bool
) -> tuple[Sequence[Panel], SurfaceMesh]:
    for tube in tubes:
        sizing = sizing.finer(tube.points[tube.rim[0]], tube.rim_size[0])
    panels, rims = structure.plated().faceted(sizing, 1.5).panels, [tube.points[tube.rim[0]] for tube in tubes]
    return panels, mesh_panels(panels, sizing, lines=in_space(crack.cuts), rims=rims, quads=quads, seam=seam)


def shell_of(surface: SurfaceMesh, panels: Sequence[Panel], stiffeners: Sequence[Stiffener] = ()) -> ShellMesh:
    """A mesh of the `panels` with their sections, and with the `stiffeners` as beams."""
    parts = tuple(dict.fromkeys([panel.name for panel in panels] + [each.name for each in stiffeners]))
    offsets = np.array([panel.offset for panel in panels])
    return ShellMesh(
        surface.points,
        surface.quads,
        surface.triangles,
        np.array([panel.thickness for panel in panels])[surface.panel],
        np.array([parts.index(panel.name) for panel in panels])[surface.panel],
        parts,
        _beams(surface.points, stiffeners, parts) if stiffeners else Beams(),
        offsets[surface.panel] if offsets.any() else None,
    )


def _beams(points: Floats, stiffeners: Sequence[Stiffener], parts: tuple[str, ...]) -> Beams:
    nodes, rows = [], []
    for stiffener in stiffeners:
        local, slack = stiffener.frame.to_local(points), 1e-5 * stiffener.length
        on = np.flatnonzero(Box(np.zeros(3), np.array([stiffener.length, 0, 0])).grown(slack).holds(local))
        on = on[local[on, 0].argsort()]
        nodes.append(np.column_stack([on[:-1], on[1:]]))
        section = stiffener.profile.section()
        inertia = section.inertia * [1, 1, stiffener.hand]
        up, part = stiffener.frame.axes[2], parts.index(stiffener.name)
        rows.append((up, stiffener.offset, section.area, inertia, section.torsion, section.shear_area, part))
    counts = [len(each) for each in nodes]
    return Beams(np.vstack(nodes), *(np.repeat(column, counts, axis=0) for column in zip(*rows, strict=True)))
