"""Solid meshes of a cracked structure: a structured tube along each front, in free tetrahedra.

No tube is ever a CAD solid. Its end rims are drawn on the body's surfaces and the crack's face stops at its wall; the
surfaces are meshed, the wall's own triangles close them, and gmsh fills that shell. So only flat faces meet in a
Boolean operation.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem.basis import Bases
from fe_pipeline.fem.continuum import CURVED_ORDER
from fe_pipeline.fem.mesh import ContinuumMesh
from fe_pipeline.geometry.fronts import PlacedCrack, in_space
from fe_pipeline.geometry.space import Box
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.isolation import call_apart
from fe_pipeline.meshing.cracked import Assembly, CrackMesh
from fe_pipeline.meshing.filling import DELAUNAY, HXT, fill
from fe_pipeline.meshing.flattening import Flattened
from fe_pipeline.meshing.session import cells_of, gmsh_session, match_seam, node_table
from fe_pipeline.meshing.sizing import Resolution, Sizing
from fe_pipeline.meshing.tube import Tube
from fe_pipeline.units import Floats, Indices

_SECONDS = 120
_ATTEMPTS = (
    (HXT, 1.0, 0.05, 0.0),
    (DELAUNAY, 1.0, 0.2, 1e-4),
    (HXT, 0.87, 0.15, 1e-3),
    (DELAUNAY, 0.75, 0.3, 0.0),
    (HXT, 0.6, 0.2, 4e-3),
)
"""The algorithm, the scale of the free mesh, the quality it strives for, and the share of the thickness within which
plates' faces count as one. Where one leaves a flat cell or a sliver, the next as a rule does not."""


def mesh_cracked_solid(
    structure: Structure,
    crack: PlacedCrack,
    sizing: Sizing,
    resolution: Resolution,
    *,
    seam: Floats | None = None,
    mapping: Callable[[Floats], Floats] | None = None,
) -> CrackMesh[ContinuumMesh]:
    """Ten-node tetrahedra of a whole body, in the crack's frame. Faces that lie the vector `seam` apart match.

    `mapping` then moves or bends the mesh.
    """
    body = structure.plated().faceted(_finer_at_fronts(sizing, crack, resolution), 6)
    return _meshed(body, crack, sizing, resolution, None, seam, mapping)


def mesh_solid_region(
    structure: Structure,
    crack: PlacedCrack,
    sizing: Sizing,
    resolution: Resolution,
    box: Box,
    stiffeners: frozenset[str],
) -> CrackMesh[ContinuumMesh]:
    """Ten-node tetrahedra of the part of a structure that lies in a `box` and hangs together with the crack.

    All are in the crack's frame. The structure is all panels, of which those with these names are `stiffeners`.
    """
    near = structure.near(box.grown(box.size))
    beyond = box.grown(max(panel.thickness + abs(panel.offset) for panel in near.panels) + 0.05 * box.size)
    panels = near.near(beyond).faceted(_finer_at_fronts(sizing, crack, resolution), 6).clipped(beyond).panels
    flat = Flattened.of(panels, crack, stiffeners)
    shifted, mapping = Box(box.low - flat.shift, box.high - flat.shift), None if flat.is_in_place else flat.restore
    return _meshed(flat.structure, flat.crack, sizing, resolution, shifted, None, mapping)


def _finer_at_fronts(sizing: Sizing, crack: PlacedCrack, resolution: Resolution) -> Sizing:
    for tube in (Tube.swept(front, resolution) for front in crack.fronts):
        sizing = sizing.finer(tube.centres, tube.radii * sizing.growth / 4)
    return sizing


def _meshed(
    structure: Structure,
    crack: PlacedCrack,
    sizing: Sizing,
    resolution: Resolution,
    box: Box | None,
    seam: Floats | None,
    mapping: Callable[[Floats], Floats] | None,
) -> CrackMesh[ContinuumMesh]:
    tubes, sizing = [Tube.swept(each, resolution) for each in crack.fronts], _finer_at_fronts(sizing, crack, resolution)
    for algorithm, scale, quality, fuzz in _ATTEMPTS:
        scaled = replace(sizing, largest=sizing.largest * scale, growth=sizing.growth * scale)
        try:
            joined, cells = _linear_mesh(structure, crack, tubes, scaled, box, seam, algorithm, quality, fuzz)
            points, (cells,), fronts, doubled = joined.split(crack, joined.quadratic(cells))
            cut = np.flatnonzero(box.on_faces(points) if box else [])
            cracked = CrackMesh(ContinuumMesh(points, cells), fronts, doubled, cut=cut)
            if mapping is None:
                return cracked
            cracked = cracked.mapped(mapping)
            bases = Bases.of(cracked.mesh)  # They refuse a cell that the mapping has folded.
            bases.cells(np.flatnonzero(bases.curved), CURVED_ORDER)
            return cracked
        except AnalysisError as error:
            logging.getLogger(__name__).debug("An attempt at the solid's mesh failed: %s", error)
            reason = error.args[0]
    raise AnalysisError(f"the solid model could not be meshed: {reason}")


def _linear_mesh(
    structure: Structure,
    crack: PlacedCrack,
    tubes: Sequence[Tube],
    sizing: Sizing,
    box: Box | None,
    seam: Floats | None,
    algorithm: int,
    quality: float,
    fuzz: float,
) -> tuple[Assembly, Indices]:
    with gmsh_session({"Mesh.Algorithm": 6, "Geometry.ToleranceBoolean": fuzz * crack.thickness}) as gmsh:
        body = _body(gmsh.model.occ, structure, box)
        gmsh.option.setNumber("Geometry.ToleranceBoolean", 0)
        points, outer, faces = _mesh_surfaces(gmsh, body, crack, tubes, sizing, seam)
    # Rim nodes that lie on no surface are new.
    rims = np.vstack([tube.points[tube.rim.ravel()] for tube in tubes])
    used = np.union1d(outer, faces)
    gaps = KDTree(points[used]).query(rims)[0]
    new = rims[gaps > 0.01 * min(tube.rim_size.min() for tube in tubes)]
    points = np.vstack([points[used], new])
    joined = Assembly(points, tubes)
    walls = [nodes[tube.wall()] for tube, nodes in zip(tubes, joined.numbers, strict=True)]
    blocks = [nodes[tube.tetrahedra()] for tube, nodes in zip(tubes, joined.numbers, strict=True)]
    outer, faces = np.searchsorted(used, outer), np.searchsorted(used, faces)
    points, cells = call_apart(
        fill, joined.points, [outer, *walls], faces, sizing, algorithm, quality, seconds=_SECONDS
    )
    joined.add_free_points(points[len(joined.points) :])
    return joined, np.vstack([*blocks, cells])


def _mesh_surfaces(
    gmsh: Any,
    body: list[tuple[int, int]],
    crack: PlacedCrack,
    tubes: Sequence[Tube],
    sizing: Sizing,
    seam: Floats | None,
) -> tuple[Floats, Indices, Indices]:
    """The nodes, and the triangles of the outer surface and of the crack, of the piece of the body that is cracked."""
    occ, model = gmsh.model.occ, gmsh.model
    rings = []
    for stretch in crack.stretches:
        frame = stretch.frame
        own = [tube.footprint() for tube in tubes if np.array_equal(tube.front.frame.origin, frame.origin)]
        for part in shapely.get_parts(stretch.region.difference(shapely.union_all(own))):
            rings.append([frame.to_outer(in_space(ring.coords[:-1])) for ring in shapely.get_rings(part)])
    faces = occ.intersect([_polygon(occ, *each) for each in rings], body, removeTool=False)[0]
    ends = [tube.points[tube.rim[end]] for tube in tubes if not tube.front.closed for end in (0, -1)]
    drawn = [(1, line) for rim in ends for line in _lines(occ, rim)]
    pieces = occ.fragment(body, faces + drawn)[1]
    crack_faces = {tag for piece in pieces[len(body) : len(body) + len(faces)] for _, tag in piece}
    sizing.apply(gmsh, occ)

    # Each node of a rim, by its tube and station.
    on_rim = KDTree(np.vstack([tube.points[tube.rim.ravel()] for tube in tubes]))
    places = [(tube, station) for tube in tubes for station in range(tube.stations) for _ in tube.rim[0]]
    slack = 0.01 * min(tube.rim_size.min() for tube in tubes)
    nearest = {tag: on_rim.query(model.getValue(0, tag, [])) for _, tag in model.getEntities(0)}
    rim_vertices = {tag: places[node] for tag, (gap, node) in nearest.items() if gap < slack}

    def on_one_tube(dimension: int, tag: int) -> bool:
        """Whether an entity spans no more than one cell's length of a tube. A mouth does not: it joins two rims."""
        found = [rim_vertices.get(vertex) for _, vertex in model.getBoundary([(dimension, tag)], False, False, True)]
        known = [place for place in found if place is not None]
        if not known or len(known) < len(found) or any(tube is not known[0][0] for tube, _ in known):
            return False
        return known[0][0].front.closed or np.ptp([station for _, station in known]) <= 1

    for _, tag in model.getEntities(1):
        if on_one_tube(1, tag):
            model.mesh.setTransfiniteCurve(tag, 2)
    if seam is not None:
        match_seam(gmsh, 2, seam)
    model.mesh.generate(2)

    def surfaces_of(volume: tuple[int, int]) -> set[int]:
        entities = model.getBoundary([volume], False, False) + model.mesh.getEmbedded(*volume)
        return {tag for dimension, tag in entities if dimension == 2}

    def triangles(tags: Sequence[int]) -> Indices:
        return np.vstack([np.zeros((0, 3), np.int64), *(cells_of(gmsh, 3, 2, tag) for tag in tags)])

    cracked = [volume for volume in model.getEntities(3) if crack_faces & surfaces_of(volume)]
    if len(cracked) != 1:
        raise AnalysisError(f"the crack lies in {len(cracked)} separate pieces of the solid model; move it")
    outer = [tag for tag in sorted(surfaces_of(cracked[0]) - crack_faces) if not on_one_tube(2, tag)]
    return node_table(gmsh), triangles(outer), triangles(sorted(crack_faces))


def _body(occ: Any, structure: Structure, box: Box | None) -> list[tuple[int, int]]:
    prisms = [([fillet.section], fillet.run) for fillet in structure.fillets]
    for panel in structure.panels:
        run = panel.normal * panel.thickness
        rings = shapely.get_rings(panel.shape.simplify(1e-9 * panel.thickness))
        prisms.append(([panel.frame.to_outer(ring.coords[:-1]) - run / 2 for ring in rings], run))
    if box is not None:
        prisms = [(rings, run) for rings, run in prisms if box.meets(Box.around([*rings[0], *(rings[0] + run)]))]
    body = [entity for rings, run in prisms for entity in occ.extrude([_polygon(occ, *rings)], *run) if entity[0] == 3]
    if len(body) > 1:
        body = occ.fuse(body[:1], body[1:])[0]
    return body if box is None else occ.intersect(body, [(3, occ.addBox(*box.low, *(box.high - box.low)))])[0]


def _lines(occ: Any, ring: Floats) -> list[int]:
    tags = [occ.addPoint(*point) for point in ring]
    return [occ.addLine(start, end) for start, end in zip(tags, tags[1:] + tags[:1], strict=True)]


def _polygon(occ: Any, *rings: Floats) -> tuple[int, int]:
    """From the outer ring and any holes, which gmsh wants to run the same way round."""
    turns = [np.cross(ring - ring[0], np.roll(ring, -1, axis=0) - ring[0]).sum(axis=0) for ring in rings]
    rings = tuple(ring if turn @ turns[0] > 0 else ring[::-1] for ring, turn in zip(rings, turns, strict=True))
    return 2, occ.addPlaneSurface([occ.addCurveLoop(_lines(occ, ring)) for ring in rings])
