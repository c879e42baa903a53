"""Shell and plane meshes of a structure, whole or cracked."""

from collections.abc import Sequence

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.fem.mesh import Beams, ContinuumMesh, ShellMesh
from fe_pipeline.geometry.fronts import PlacedCrack, StraightFront, distances_to, in_space
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.space import Box, Frame, unit
from fe_pipeline.geometry.structure import Stiffener, Structure
from fe_pipeline.meshing.cracked import Assembly, CrackMesh
from fe_pipeline.meshing.sizing import Resolution, Sizing
from fe_pipeline.meshing.surface import SurfaceMesh, mesh_panels
from fe_pipeline.meshing.tube import Tube
from fe_pipeline.units import Floats, Indices

_SHARP = np.cos(np.radians(12))
"""A crack that turns by more than this at once has a corner that needs small cells."""


def mesh_shell(structure: Structure, sizing: Sizing) -> ShellMesh:
    """Panels as shells, mostly quadrilaterals, and stiffeners as offset beams."""
    structure = structure.faceted(sizing)
    lines = np.reshape([stiffener.ends for stiffener in structure.stiffeners], (-1, 2, 3))
    surface = mesh_panels(structure.panels, sizing, lines=lines)
    return shell_of(surface, structure.panels, structure.stiffeners)


def mesh_cracked_shell(
    structure: Structure,
    crack: PlacedCrack,
    sizing: Sizing,
    resolution: Resolution,
    *,
    seam: Floats | None = None,
    box: Box | None = None,
    lines: Floats | None = None,
) -> CrackMesh[ShellMesh]:
    """All as shells, in the crack's frame, with a rosette at each tip. With a `box`, only what lies in that.

    Edges that lie the vector `seam` apart get matching nodes, and cell edges follow any further `lines` (n, 2, 3). A
    part-through crack leaves a shell whole.
    """
    tubes = _tubes(structure, crack, resolution, lines)
    panels, surface = _mesh_round(structure, crack, tubes, sizing, resolution.arc, True, seam, box, lines)
    if not crack.through:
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
    cut = np.flatnonzero(box.on_faces(points) if box else [])
    return CrackMesh(shell_of(surface, panels), fronts, doubled, cut=cut, rims=_on_rims(points, crack))


def mesh_cracked_plane(
    structure: Structure, crack: PlacedCrack, sizing: Sizing, resolution: Resolution
) -> CrackMesh[ContinuumMesh]:
    """Six-node triangles with quarter points at the tips, of a structure in the plane z = 0 of the crack's frame."""
    tubes = _tubes(structure, crack, resolution)
    _, surface = _mesh_round(structure, crack, tubes, sizing, resolution.arc, False)
    joined = Assembly(surface.points, tubes)
    rosettes = [nodes[tube.rosette.triangles] for tube, nodes in zip(tubes, joined.numbers, strict=True)]
    points, (cells,), fronts, doubled = joined.split(crack, joined.quadratic(np.vstack([surface.triangles, *rosettes])))
    return CrackMesh(ContinuumMesh(points[:, :2], cells), fronts, doubled, rims=_on_rims(points, crack))


def _on_rims(points: Floats, crack: PlacedCrack) -> Indices:
    within = [np.linalg.norm(points - each.frame.origin, axis=1) < 1.0001 * each.radius for each in crack.stop_holes]
    return np.flatnonzero(np.any(within, axis=0))


def _tubes(structure: Structure, crack: PlacedCrack, resolution: Resolution, lines: Floats | None = None) -> list[Tube]:
    fronts = [front for front in crack.fronts if isinstance(front, StraightFront)]
    if crack.path:
        fronts = [_in_one_panel(structure, front, tip, lines) for front, tip in zip(fronts, crack.tips, strict=True)]
    if any(front.skew for front in fronts):
        raise InputError(
            'crosses a member at an angle, where only a solid gives K; set model = "solid"', key="crack.angle"
        )
    return [Tube.flat(front, resolution) for front in fronts]


def _in_one_panel(structure: Structure, front: StraightFront, tip: Floats, lines: Floats | None) -> StraightFront:
    """The front as a shell has it: at the nodes' `tip`, square to its plate, and with room short of any line."""
    panels = structure.plated().near(Box(tip, tip).grown(front.room)).panels
    panel = min(panels, key=lambda each: each.distance(tip))
    drawn = np.concatenate([*(each.edges() for each in panels), *([] if lines is None else [lines])])
    room = min(front.room, float(distances_to(drawn, tip).min()))
    if room < 1e-3 * panel.thickness:
        raise InputError(f"has a tip on a seam of {panel.name!r}; move it a little", key="points")
    advance, across = np.array([in_space(front.advance), [0, front.side, 0]]) @ front.frame.axes
    normal = panel.normal * np.sign(panel.normal @ np.cross(advance, across))
    frame = Frame.of(tip, advance, np.cross(normal, advance))
    return StraightFront(np.zeros(2), np.array([1.0, 0]), panel.thickness, room, frame=frame)


def _mesh_round(
    structure: Structure,
    crack: PlacedCrack,
    tubes: Sequence[Tube],
    sizing: Sizing,
    degrees: float,
    quads: bool,
    seam: Floats | None = None,
    box: Box | None = None,
    lines: Floats | None = None,
) -> tuple[Sequence[Panel], SurfaceMesh]:
    for tube in tubes:
        sizing = sizing.finer(tube.points[tube.rim[0]], tube.rim_size[0])
    for hole in crack.stop_holes:
        sizing = sizing.finer(hole.outline(degrees=10), 1.3 * hole.radius * np.radians(min(degrees, 3)))
    sizing, plated = finer_at_corners(sizing, crack), structure.plated()
    faceted = crack.drilled(plated.near(box) if box else plated).faceted(sizing, degrees)
    panels, rims = (faceted.clipped(box) if box else faceted).panels, [tube.points[tube.rim[0]] for tube in tubes]
    drawn = crack.lines if lines is None else np.concatenate([crack.lines, lines])
    return panels, mesh_panels(panels, sizing, lines=drawn, rims=rims, quads=quads, seam=seam)


def finer_at_corners(sizing: Sizing, crack: PlacedCrack) -> Sizing:
    """With small cells where the `crack` turns sharply, as the stress is singular there too."""
    for before, after in zip(crack.path, crack.path[1:], strict=False):
        ends = [each.frame.to_outer(in_space(each.cuts[0])) for each in (before, after)]
        ways = np.diff(ends, axis=1)[:, 0]
        if np.allclose(ends[0][1], ends[1][0]) and unit(ways[0]) @ unit(ways[1]) < _SHARP:
            sizing = sizing.finer(ends[1][0], np.linalg.norm(ways, axis=1).min() * sizing.growth / 4)
    return sizing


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
