"""What drives a submodel's cut: the parent's cells round it, each split in four and solved again.

That takes away half to three quarters of the global mesh's own error there, and shows how large it is.
The patch keeps the global model's displacements on its rim, and its forces inside. Those include the reactions of
whatever is no plate or bar, such as supports and springs.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fe_pipeline.fem import ShellMesh, Solver, assemble
from fe_pipeline.geometry.space import Frame
from fe_pipeline.submodel.cell_loads import at_nodes
from fe_pipeline.submodel.edges import cell_edges, edge_keys, on_plating
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.submodel.transfer import shell_to_shell
from fe_pipeline.units import Floats, Indices, Mask

_LEAST_CELLS = 2000
_COARSE = 0.6
"""Cells that are larger than this share of their distance from the crack are split twice."""
_TINY = 1e-300
_STEP, _BEYOND = 1.25, 1.08
"""A patch holds a cube round a node. That reaches this far beyond the cut, and then on to a whole power of the step in
mm, so that cuts can share it."""
_KEPT = 8

Level = tuple[ShellMesh, Floats]
"""A mesh of the parent's plating, and its displacements (nodes, 6, load cases)."""


def refined_patches(parent: GlobalModel, frame: Frame, cut: Floats) -> list[Level]:
    """The parent, and then ever finer patches of it round a frame's origin and beyond a `cut` (n, 3), in mm.

    The cut is a box along the frame's axes. There are two patches if the first is still coarse beside it, or else one.
    """
    is_coarse = len(cut) and (parent.cell_sizes(cut) > _COARSE * np.linalg.norm(cut - frame.origin, axis=1)).any()
    node = int(np.linalg.norm(parent.mesh.points - frame.origin, axis=1).round(3).argmin())
    frame, kept = replace(frame, origin=parent.mesh.points[node]), parent.refined_patches
    reach = _STEP ** np.ceil(np.log(_BEYOND * abs(frame.to_local(cut)).max(initial=1)) / np.log(_STEP))
    levels = [(parent.mesh, parent.displacements)]
    key: tuple[int, ...] = (node,)
    for _ in range(2 if is_coarse else 1):
        cells = _round(levels[-1][0], frame, reach)
        key = (*key, hash(cells.tobytes()))
        kept[key] = kept.pop(key) if key in kept else _refined(parent, *levels[-1], cells, frame.origin)
        levels.append(kept[key])
    for key in list(kept)[:-_KEPT]:
        del kept[key]
    return levels


def _round(mesh: ShellMesh, frame: Frame, reach: float) -> Mask:
    """The cells that may meet the cube of that half-side, and the nearest ones besides."""
    corners = frame.to_local(mesh.points)[mesh.corners]
    middles = corners.mean(axis=1)
    radii = np.linalg.norm(corners - middles[:, None], axis=2).max(axis=1)
    distances = np.linalg.norm(middles, axis=1) - radii
    nearest = distances <= np.sort(distances)[:_LEAST_CELLS][-1] * (1 + 1e-6)
    return nearest | (abs(middles).max(axis=1) - radii <= reach)


def _refined(parent: GlobalModel, mesh: ShellMesh, displacements: Floats, cells: Mask, centre: Floats) -> Level:
    coarse, nodes = _compact(mesh.only(cells, on_plating(mesh, cells)))
    moved, cases = displacements[nodes], len(parent.load_cases)
    concentrated = assemble(coarse, parent.material) @ moved - at_nodes(coarse, parent.on_cells(coarse), cases)
    fine, held, edges = _quartered(coarse, _held(coarse, np.isin(nodes, mesh.corners[~cells]), centre))
    forces, driven = at_nodes(fine, parent.on_cells(fine), cases), np.zeros((len(fine.points), 6, cases))
    forces[: len(nodes) + len(edges)] += _along_edges(coarse.points, edges, concentrated)
    to_rim = shell_to_shell(coarse, fine, np.flatnonzero(held))
    driven[held] = (to_rim @ moved.reshape(-1, cases)).reshape(-1, 6, cases)
    return fine, Solver(assemble(fine, parent.material), np.repeat(held[:, None], 6, axis=1)).solve(forces, driven)


def _compact(mesh: ShellMesh) -> tuple[ShellMesh, np.ndarray]:
    """Without the nodes of no cell; and the old numbers of the rest."""
    nodes = np.unique(mesh.corners)
    quads, triangles, ends = (np.searchsorted(nodes, each) for each in (mesh.quads, mesh.triangles, mesh.beams.nodes))
    beams = replace(mesh.beams, nodes=ends)
    return replace(mesh, points=mesh.points[nodes], quads=quads, triangles=triangles, beams=beams), nodes


def _held(mesh: ShellMesh, rim: Mask, centre: Floats) -> Mask:
    """The rim, and the farthest cell of each piece that has none, whose forces balance."""
    links = cell_edges(mesh).reshape(-1, 2)
    graph = sparse.coo_array((np.ones(len(links)), tuple(links.T)), shape=(len(rim),) * 2)
    piece, held = connected_components(graph, directed=False)[1], rim.copy()
    distances = np.linalg.norm(mesh.points[mesh.corners].mean(axis=1) - centre, axis=1)
    for loose in np.flatnonzero(np.bincount(piece, rim) < 2):
        held[mesh.corners[np.where(piece[mesh.corners[:, 0]] == loose, distances, -1).argmax()]] = True
    return held


def _quartered(mesh: ShellMesh, held: Mask) -> tuple[ShellMesh, Mask, Indices]:
    """With a node added on each edge, and then one in each quadrilateral.

    Also returns `held`, with the new nodes between held ones, and those edges (n, 2).
    """
    count, quads, triangles = len(mesh.points), mesh.quads.reshape(-1, 4), mesh.triangles.reshape(-1, 3)
    sides = [edge_keys(mesh, np.stack([each, np.roll(each, -1, axis=1)], axis=2)) for each in (quads, triangles)]
    keys = np.unique(np.concatenate(sides, axis=None))
    ends = np.column_stack(np.divmod(keys, count))
    four, three, two = (count + np.searchsorted(keys, each) for each in (*sides, edge_keys(mesh, mesh.beams.nodes)))
    centres = np.broadcast_to(count + len(keys) + np.arange(len(quads))[:, None], quads.shape)
    at_corners = np.stack([triangles, three, np.roll(three, 1, axis=1)], axis=2)
    halves = np.column_stack([mesh.beams.nodes[:, 0], two, two, mesh.beams.nodes[:, 1]]).reshape(-1, 2)
    fine = replace(
        mesh,
        points=np.vstack([mesh.points, mesh.points[ends].mean(axis=1), mesh.points[quads].mean(axis=1)]),
        quads=np.stack([quads, four, centres, np.roll(four, 1, axis=1)], axis=2).reshape(-1, 4),
        triangles=np.concatenate([at_corners, three[:, None]], axis=1).reshape(-1, 3),
        thickness=np.repeat(mesh.thickness, 4),
        part=np.repeat(mesh.part, 4),
        offset=None if mesh.offset is None else np.repeat(mesh.offset, 4),
        beams=replace(mesh.beams[np.repeat(np.arange(len(two)), 2)], nodes=halves),
    )
    return fine, np.concatenate([held, held[ends].all(axis=1), held[quads].all(axis=1)]), ends


def _along_edges(points: Floats, edges: Indices, forces: Floats) -> Floats:
    """Loads (nodes, 6, cases), shared with the middles of the edges, which follow the nodes in the result.

    A row of like loads stands for a load along a line. Each end of an edge gives up as much as the other, so resultant
    and moment are kept, and a load that is unlike its neighbours stays where it is.
    """
    vectors = forces.reshape(len(points), 2, 3, -1)
    sizes = np.linalg.norm(vectors, axis=2, keepdims=True)
    is_loaded = sizes > 1e-6 * sizes.max(axis=0)
    lengths = np.linalg.norm(points[edges[:, 1]] - points[edges[:, 0]], axis=1)[:, None, None, None]
    lengths, totals = lengths * is_loaded[edges].all(axis=1), np.zeros_like(sizes)
    np.add.at(totals, edges, lengths[:, None])
    first, second = (vectors[end] * lengths / np.maximum(totals[end], _TINY) for end in edges.T)
    likeness = 2 * (first * second).sum(axis=2) / np.maximum((first**2 + second**2).sum(axis=2), _TINY)
    middles, left = np.maximum(likeness, 0)[:, :, None] * (first + second) / 2, vectors.copy()
    np.add.at(left, edges, -middles[:, None] / 2)
    return np.concatenate([left, middles]).reshape(-1, *forces.shape[1:])
