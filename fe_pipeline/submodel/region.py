"""The shell mesh of a submodel, with all that its parent has there: plating, stiffeners, bars and materials."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fe_pipeline.errors import warn
from fe_pipeline.fem import Beams, ShellMesh
from fe_pipeline.fem.mesh import position
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.laid_detail import LaidDetail
from fe_pipeline.geometry.space import Box, Frame
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.meshing.cracked import CrackMesh
from fe_pipeline.meshing.region import mesh_region, with_beams_parted
from fe_pipeline.meshing.shell import mesh_cracked_shell
from fe_pipeline.meshing.sizing import Resolution, Sizing
from fe_pipeline.submodel.cut import farthest
from fe_pipeline.submodel.edges import on_plating
from fe_pipeline.submodel.parent import GlobalModel, NodalLoad
from fe_pipeline.units import Floats, Indices

_BEYOND_A_DETAIL = 1000.0
"""In mm: the most by which a submodel is made to reach past a detail."""


def surroundings(
    parent: GlobalModel, wanted: Box, frame: Frame, body: int, loads: Mapping[str, NodalLoad] | None = None
) -> Structure:
    """The panels of one `body` round a box, and their obstacles, as seen from the `frame` in which the box lies.

    `loads` are as `GlobalModel.obstacles` takes them.
    """
    reach = farthest(wanted)
    near = parent.structure.around(reach.grown(0.4 * (reach.high - reach.low).min()), frame, body)
    return replace(near, obstacles=parent.obstacles(loads).of_body(body).seen_from(frame))


def holding_details(parent: GlobalModel, frame: Frame, region: Box, wanted: Box) -> Box:
    """The box `wanted` round a `region`, both in `frame`, grown to hold each detail that reaches into it."""
    clear = min(0.6 * (region.low - wanted.low).min(), _BEYOND_A_DETAIL)
    boxes = [wanted, *(each.bounds(frame).grown(clear) for each in _details_in(parent, frame, wanted))]
    return Box.around([corner for box in boxes for corner in (box.low, box.high)])


def _details_in(parent: GlobalModel, frame: Frame, box: Box) -> list[LaidDetail]:
    return [each for each in parent.structure.details if each.bounds(frame).meets(box)]


def driven_nodes(parent: GlobalModel, mesh: ShellMesh, box: Box) -> Indices:
    """Those of a submodel on its `box`. A bracket that is cut there has nothing to follow, and ends free."""
    known = np.isin(mesh.parts, parent.mesh.parts)[mesh.part]
    lacking = np.setdiff1d(mesh.corners[~known], mesh.corners[known]) if parent.structure.details else np.zeros(0)
    return np.setdiff1d(np.flatnonzero(box.on_faces(mesh.points)), lacking).astype(np.int64)


def mesh_bare(
    parent: GlobalModel, frame: Frame, region: Box, box: Box, sizing: Sizing, body: int, degrees: float = 7.5
) -> ShellMesh | None:
    """The submodel in a `box` round a `region` as the parent has it, or None if no detail makes it differ."""
    structure = parent.structure
    added = Structure(tuple(panel for each in structure.details for panel in each.added)).near(box, frame)
    if not (details := _details_in(parent, frame, box)) and not added.panels:
        return None
    for each in details:
        if not parent.yields:
            warn(
                f"given displacements cannot yield to the detail {each.name!r}; enlarge the submodel to see its effect"
            )
        if each.holds(frame.to_outer(region.low)) and not box.holds(frame.to_local(each.extent)).all():
            warn(
                f"the submodel holds only part of the detail {each.name!r}, and the rest is left out; enlarge it, or "
                "move the detail from the model's ends and supports"
            )
    return mesh_submodel(parent, structure.bare.around(box, frame, body), frame, box, sizing, degrees=degrees)


def mesh_submodel(
    parent: GlobalModel,
    structure: Structure,
    frame: Frame,
    box: Box,
    sizing: Sizing,
    lines: Floats | None = None,
    *,
    degrees: float = 7.5,
    imprint: Box | None = None,
    crack: PlacedCrack | None = None,
) -> ShellMesh:
    """The part in a `box` of the `structure` that `surroundings` gave. All lie in `frame`, and so does the mesh.

    Stiffeners become shells, and the parent's other bars stay beams. One that a `crack` leaves intact bridges it.
    `lines`, `degrees` and `imprint` are as `mesh_region` takes them.
    """
    segments, bars = _bars_in(parent, structure, frame, box)
    drawn = segments if lines is None else np.concatenate([lines, segments])
    mesh = mesh_region(structure, box, _finer_at_details(parent, frame, box, sizing), drawn, degrees, imprint)
    return _completed(parent, mesh, frame, segments, bars, crack)


def mesh_with_rosettes(
    parent: GlobalModel, structure: Structure, box: Box, sizing: Sizing, crack: PlacedCrack, resolution: Resolution
) -> CrackMesh[ShellMesh]:
    """As `mesh_submodel`, in the frame of a through `crack`, parted along it and with a rosette at each tip."""
    segments, bars = _bars_in(parent, structure, crack.frame, box)
    sizing = _finer_at_details(parent, crack.frame, box, sizing)
    cracked = mesh_cracked_shell(structure, crack, sizing, resolution, box=box, lines=segments)
    whole = _completed(parent, cracked.uncracked(), crack.frame, segments, bars, crack)
    mesh = replace(cracked.mesh, parts=whole.parts, beams=whole.beams, materials=whole.materials)
    return replace(cracked, mesh=with_beams_parted(mesh, cracked.doubled), cut=driven_nodes(parent, whole, box))


def _finer_at_details(parent: GlobalModel, frame: Frame, box: Box, sizing: Sizing) -> Sizing:
    for detail in _details_in(parent, frame, box):
        sizing = sizing.finer(frame.to_local(detail.fine), detail.cell)
        # The stress peaks sharply on a curved edge, so the cells are finer at one from which a crack starts.
        if any(each.on_edge and np.allclose(each.frame.origin, frame.origin, rtol=0, atol=1) for each in detail.spots):
            sizing = sizing.finer(np.zeros(3), detail.cell / 6)
    return sizing


def _bars_in(parent: GlobalModel, structure: Structure, frame: Frame, box: Box) -> tuple[Floats, Beams]:
    """The parent's bars that are no stiffeners, with their parts (n, 2, 3) in the box."""
    own, names = parent.mesh, {panel.name for panel in structure.panels}
    named = np.isin(own.parts, list(names))
    stiffeners = np.isin(own.parts, [each.name for each in parent.structure.stiffeners])
    rows = np.flatnonzero(~stiffeners[own.beams.part])
    rows = rows[on_plating(own, named[own.part])[rows]] if len(rows) else rows
    segments, inside = box.clip(frame.to_local(own.points[own.beams.nodes[rows]]))
    long = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1) > 1e-5 * box.size
    return segments[long], own.beams[rows[inside][long]]


def _completed(
    parent: GlobalModel, mesh: ShellMesh, frame: Frame, segments: Floats, bars: Beams, crack: PlacedCrack | None
) -> ShellMesh:
    """An uncracked mesh, with the parent's materials and its `bars` along the `segments`."""
    own = parent.mesh
    if len(segments):
        parts = tuple(dict.fromkeys([*mesh.parts, *(own.parts[part] for part in bars.part)]))
        bars = replace(bars, part=np.array([parts.index(own.parts[part]) for part in bars.part]))
        bars = replace(bars, up=bars.up @ frame.axes.T, offset=bars.offset @ frame.axes.T)
        mesh = replace(mesh, parts=parts, beams=_divided(mesh.points, bars, segments, crack, frame))
    for each in {each.guessed: each for each in parent.structure.stiffeners if each.name in mesh.parts}.values():
        if each.guessed:
            warn(
                f"the section {each.guessed!r} is given by its constants alone, so its profile is guessed: "
                f"{each.profile}. If that is wrong, give the profile under that name in `profiles`"
            )
    return replace(mesh, materials={name: each for name, each in own.materials.items() if name in mesh.parts})


def turned(mesh: ShellMesh, frame: Frame) -> ShellMesh:
    """A mesh that lies in `frame`, in the outer frame."""
    beams = replace(mesh.beams, up=mesh.beams.up @ frame.axes, offset=mesh.beams.offset @ frame.axes)
    return replace(mesh, points=frame.to_outer(mesh.points), beams=beams)


def _divided(points: Floats, bars: Beams, segments: Floats, crack: PlacedCrack | None, frame: Frame) -> Beams:
    """Each bar, as one beam between each two of the mesh's `points` along its segment."""
    slack, rows = 3e-6 * np.ptp(points, axis=0).max(), []
    for start, end in segments:
        near = np.flatnonzero(Box.around([start, end]).grown(slack).holds(points))
        near = near[
            np.linalg.norm(np.cross(points[near] - start, end - start), axis=1) < slack * np.linalg.norm(end - start)
        ]
        rows.append(near[((points[near] - start) @ (end - start)).argsort()])
    pairs = np.vstack([np.column_stack([row[:-1], row[1:]]) for row in rows])
    beams = replace(bars[np.repeat(np.arange(len(rows)), [len(row) - 1 for row in rows])], nodes=pairs)
    return beams if crack is None or not crack.through else _bridging(points, beams, crack, frame)


def _bridging(points: Floats, beams: Beams, crack: PlacedCrack, frame: Frame) -> Beams:
    """With each bar that an intact crossing leaves whole let go of the plating for √area to either side of the crack.

    Held at the crack's very faces, it would pin them shut. That length stands for the shear lag into a real web.
    """
    ends = points[beams.nodes]
    distances = crack.distances(ends)
    meets = distances < 1e-3 * crack.thickness
    meets[meets] = ~crack.severs(ends[meets])
    crossed = np.asarray(meets.any(axis=1))
    if not crossed.any():
        return beams
    warn(
        f"the crack passes a bar at {position(frame.to_outer(ends[meets][0]).round())} that has no profile. It is "
        'taken as intact, and how far it holds the crack shut is only estimated; set stiffener = "broken", or model '
        "it as an offset beam or as shells"
    )
    nodes, kept = beams.nodes.copy(), np.ones(len(crossed), bool)
    loose = np.unique(nodes[distances < np.sqrt(beams.area[crossed].max())])
    gaps = dict(zip(beams.nodes.ravel().tolist(), distances.ravel().tolist(), strict=True))
    reached = set(nodes[crossed].ravel().tolist())
    for node in sorted(loose.tolist(), key=gaps.__getitem__):
        if node in reached:
            reached |= _join_at(points, nodes, kept, node)
    return replace(beams, nodes=nodes)[kept]


def _join_at(points: Floats, nodes: Indices, kept: np.ndarray, node: int) -> set[int]:
    """Make one beam of each two that meet in line at a node, in place. Returns the nodes at their far ends."""
    rows = np.flatnonzero(kept & (nodes == node).any(axis=1))
    far = nodes[rows].sum(axis=1) - node
    ways = points[far] - points[node]
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    free = set(range(len(rows)))
    for first, second in zip(*np.nonzero(np.triu(ways @ ways.T < -0.9)), strict=True):
        if {first, second} <= free:
            free -= {first, second}
            nodes[rows[first]][nodes[rows[first]] == node], kept[rows[second]] = far[second], False
    return set(far.tolist())
