"""Displacements of a parent shell model, carried to the cut boundary of a finer model.

Each transfer is a sparse matrix T: the child's values are T @ parent.reshape(nodes × 6, load cases), and Tᵀ carries
forces on the child back to the parent with the same work, resultant and moment.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem import ShellMesh
from fe_pipeline.fem.beam import beam_axes
from fe_pipeline.fem.location import LATITUDE, Placements, least_of_each, pairs_within, place_points
from fe_pipeline.fem.mesh import position
from fe_pipeline.fem.shell import cross_matrix
from fe_pipeline.submodel.edges import on_folds
from fe_pipeline.units import Floats, Indices, Mask

HELD_CORE = 0.17
"""A solid is held along the plate's normal only within this share of the thickness from the mid-surface."""


@dataclass(frozen=True)
class SolidTransfer:
    """How k points of a solid follow a shell.

    `matrix` (3k, 6 × parent nodes) gives their displacements in global axes. The rows of `frames` (k, 3, 3) are two
    directions in the plate and then its normal, and `fixed` (k, 3) says which of these to prescribe. `returning`
    (6 × parent nodes, 3k) carries forces on the points back, with their resultant and moment. It differs from the
    transpose where a slanting cut puts a point over the cells that the solid replaces.
    """

    matrix: sparse.csr_array
    frames: Floats
    fixed: Mask
    returning: sparse.csr_array


def shell_to_shell(
    parent: ShellMesh, child: ShellMesh, nodes: Indices, poisson_ratio: float = 0.0, reach: float = 0.0
) -> sparse.csr_array:
    """The matrix (6 × len(nodes), 6 × parent nodes) that gives the translations and rotations of a child's nodes.

    A node follows a parent cell of the same part name. Failing that, it follows the section of a parent beam of that
    name, which stays plane and contracts by `poisson_ratio`. A node on neither is an `AnalysisError`. Where both models
    are cracked, each face follows its own. A node may stand `reach` mm off its cell.
    """
    points, probes = child.points[nodes], _drawn_inward(child)[nodes]
    members = {name: np.flatnonzero(on[nodes]) for name, on in _nodes_by_part(child).items() if on[nodes].any()}
    labels = {name: [label for label, other in enumerate(parent.parts) if other == name] for name in members}
    on_cells = [(own, _on_cells(parent, labels[name], probes[own], reach)) for name, own in members.items()]
    nearest = [(own, _nearest_beams(parent, labels[name], probes[own])) for name, own in members.items()]
    on_beams = [(own, _on_beams(parent, *found)) for own, found in nearest]
    miss = np.full(len(points), np.inf)
    carriers, weights, normals = np.zeros((len(points), 4), np.int64), np.zeros((len(points), 4)), np.zeros_like(points)
    for searched in (on_cells, on_beams):
        waiting = np.isinf(miss)
        for own, (found, distance, *placement) in searched:
            nearer = waiting[own[found]] & (distance < miss[own[found]])
            rows = own[found[nearer]]
            miss[rows] = distance[nearer]
            carriers[rows], weights[rows], normals[rows] = (array[nearer] for array in placement)

    if np.isinf(miss).any():
        lost = miss.argmax()
        names = " or ".join(repr(name) for name, own in members.items() if lost in own) or "any part"
        raise AnalysisError(
            f"the submodel's node at {position(points[lost])} lies on no cell or beam of {names} in its parent model; "
            "keep the submodel inside its parent, and mesh the parent's curved edges more finely"
        )
    rows, beams = np.hstack([np.zeros((2, 0), np.int64), *([own[on], beam] for own, (on, _, beam, _) in nearest)])
    contraction = poisson_ratio * _contraction(parent, points, rows, beams)
    straight = on_folds(parent, np.stack(np.broadcast_arrays(carriers[:, :, None], carriers[:, None]), axis=3))
    return _matrix(parent, points, carriers, weights, normals, 6, straight) - contraction


def shell_to_solid(parent: ShellMesh, points: Floats, reach: float = 0.0, kept: Mask | None = None) -> SolidTransfer:
    """u = u₀ + θ × r at points (k, 3), from the cell whose slab holds each, or is within `reach` mm of it.

    A slab runs half a thickness past its cell's outline, which fills the outer corner where two plates meet. A point
    on no slab is an `AnalysisError`, and so is one exactly on a crack of the parent: nudge it into its own side.
    Forces go back to the cells that are `kept`, a mask, beside the solid; by default, to any.
    """
    kept = np.ones(len(parent.thickness), bool) if kept is None else kept
    margin = parent.thickness + abs(parent.cell_offsets) + 1.5 * reach
    near = place_points(parent, points, np.ones(len(kept), bool), margin)
    thickness, height = parent.thickness[near.cell], near.height - parent.cell_offsets[near.cell]
    above = np.maximum(np.abs(height) - thickness / 2, 0)
    slack = reach + 1e-3 * thickness
    allowed = (above <= slack) & (near.gap <= np.maximum(LATITUDE * near.size, thickness / 2 + slack))
    # Where slabs overlap, the point follows the plate whose mid-surface it is nearest.
    home = near.best(allowed, np.hypot(near.gap, above) + 1e-6 * (np.abs(height) + 0.01 * thickness * ~kept[near.cell]))
    if len(home.point) < len(points):
        lost = np.setdiff1d(np.arange(len(points)), home.point)[0]
        raise AnalysisError(
            f"the solid's node at {position(points[lost])} lies on no cell of its parent shell model; "
            "keep the solid inside the shell model"
        )
    _refuse_points_on_cracks(points, near[allowed], home)

    normals, frames = home.axes[:, 2], home.axes.copy()
    for axis in range(3):
        aligned = np.abs(np.delete(normals, axis, axis=1)).max(axis=1) < 1e-9
        frames[aligned] = np.roll(np.eye(3), 2 - axis, axis=0)
    fixed = np.ones((len(points), 3), bool)
    fixed[:, 2] = np.abs(home.height - parent.cell_offsets[home.cell]) <= HELD_CORE * parent.thickness[home.cell]
    matrix = _matrix(parent, points, home.nodes, home.weights, normals, 3)
    nodes, weights = _on_kept(parent, points, home, kept)
    return SolidTransfer(matrix, frames, fixed, _matrix(parent, points, nodes, weights, normals, 3).T.tocsr())


def _on_kept(parent: ShellMesh, points: Floats, home: Placements, kept: Mask) -> tuple[Indices, Floats]:
    """Each point's nodes and weights (k, 4): its own, or else those of the nearest place on a kept cell."""
    nodes, weights, waiting = home.nodes.copy(), home.weights.copy(), np.flatnonzero(~kept[home.cell])
    beside, margin = kept & np.isin(parent.corners, parent.corners[~kept]).any(axis=1), parent.thickness.max()
    while len(waiting) and beside.any():
        near = place_points(parent, points[waiting], beside, margin)
        distance = np.hypot(near.gap, near.height)
        found = near.best(distance <= margin, distance)
        nodes[waiting[found.point]], weights[waiting[found.point]] = found.nodes, found.weights
        waiting, margin = np.delete(waiting, found.point), 2 * margin
    return nodes, weights


_Found = tuple[Indices, Floats, Indices, Floats, Floats]
"""The points that were found and, for each, its distance, carrying nodes (4), their weights (4), and the normal."""


def _on_cells(parent: ShellMesh, labels: list[int], points: Floats, reach: float) -> _Found:
    near = place_points(parent, points, np.isin(parent.part, labels), reach)
    distance = np.hypot(near.gap, near.height)
    # The two flat halves of a warped cell stand off its own surface, by up to four times the twist of a sixteenth.
    twist = np.einsum("a,pai,pi->p", [1, -1, 1, -1], parent.points[near.nodes], near.axes[:, 2])
    home = near.best(distance <= LATITUDE * near.size + 4 * abs(twist) + reach, distance)
    return home.point, np.hypot(home.gap, home.height), home.nodes, home.weights, home.axes[:, 2]


def _on_beams(parent: ShellMesh, found: Indices, distance: Floats, beam: Indices, along: Floats) -> _Found:
    weights = np.pad(np.column_stack([1 - along, along]), ((0, 0), (0, 2)))
    normals = beam_axes(parent.points, parent.beams[beam])[0][:, 2]
    return found, distance, parent.beams.nodes[beam][:, [0, 1, 1, 1]], weights, normals


def _nearest_beams(parent: ShellMesh, labels: list[int], points: Floats) -> tuple[Indices, Floats, Indices, Floats]:
    """The points that were found and, for each, its distance, its beam and its share of the way along that.

    A section is taken to reach from its centroid as far as its nodes, plus three radii of gyration.
    """
    chosen = np.flatnonzero(np.isin(parent.beams.part, labels))
    beams = parent.beams[chosen]
    axes, lengths = beam_axes(parent.points, beams)
    extent = np.linalg.norm(beams.offset, axis=1) + 3 * np.sqrt(beams.inertia[:, :2].sum(axis=1) / beams.area)
    point, beam = pairs_within(points, parent.points[beams.nodes].mean(axis=1) + beams.offset, lengths + extent)

    arms = points[point] - parent.points[beams.nodes[beam, 0]]
    along = np.einsum("pi,pi->p", arms, axes[beam, 0]) / lengths[beam]
    beyond = np.maximum(np.abs(along - 0.5) - 0.5, 0)
    aside = np.linalg.norm(np.cross(arms - beams.offset[beam], axes[beam, 0]), axis=1)
    distance = np.hypot(beyond * lengths[beam], aside)
    allowed = np.flatnonzero((beyond <= LATITUDE) & (aside <= extent[beam]))
    best = allowed[least_of_each(point[allowed], distance[allowed])]
    return point[best], distance[best], chosen[beam[best]], along[best]


def _contraction(parent: ShellMesh, points: Floats, rows: Indices, beam: Indices) -> sparse.csr_array:
    """For the `rows` of points that are of a `beam`, the arm from its centroid times the mean axial strain on it.

    A web that could not contract at the cut would be too stiff there. One that contracted towards its plate would be
    bent, as the frames hold it at its middle.
    """
    ends, offsets = parent.beams.nodes[beam], parent.beams.offset[beam]
    start, end = parent.points[ends].swapaxes(0, 1)
    lengths = np.linalg.norm(end - start, axis=1, keepdims=True)
    along, arms = (end - start) / lengths, points[rows] - start - offsets
    arms -= along * np.einsum("pi,pi->p", arms, along)[:, None]
    strains = np.hstack([along, np.cross(offsets + arms / 2, along)]) / lengths
    values = np.array([-1.0, 1.0])[:, None, None] * arms[:, None, :, None] * strains[:, None, None]
    places = 6 * rows[:, None, None, None] + np.arange(3)[:, None], 6 * ends[..., None, None] + np.arange(6)
    indices = tuple(np.broadcast_to(each, values.shape).ravel() for each in places)
    return sparse.csr_array((values.ravel(), indices), shape=(6 * len(points), 6 * len(parent.points)))


def _drawn_inward(mesh: ShellMesh) -> Floats:
    """The nodes, each moved a hair's breadth into one of its cells, which parts the two faces of a crack."""
    points = mesh.points.copy()
    for cells in (mesh.quads, mesh.triangles):
        if len(cells):
            corners = mesh.points[cells]
            points[cells] = corners + 1e-8 * (corners.mean(axis=1, keepdims=True) - corners)
    return points


def _refuse_points_on_cracks(points: Floats, near: Placements, home: Placements) -> None:
    """On a crack, two cells in one plane hold a point equally well, but give its weight to different nodes."""
    rival = home[near.point]
    tied = (rival.gap <= 1e-10) & (np.abs(np.abs(near.height) - np.abs(rival.height)) <= 1e-10)
    tied &= np.abs(np.einsum("pi,pi->p", near.axes[:, 2], rival.axes[:, 2])) > 1 - 1e-12
    shared = (near.nodes[:, :, None] == rival.nodes[:, None]).any(axis=2)
    torn = tied & (near.gap <= 1e-10) & (np.abs(near.weights * ~shared).sum(axis=1) > 1e-3)
    if torn.any():
        raise AnalysisError(
            f"the solid's node at {position(points[near.point[torn][0]])} lies on a crack of its parent shell model, "
            "and could follow either face; keep the cut clear of the crack, or move the point into its own side"
        )


def _nodes_by_part(mesh: ShellMesh) -> dict[str, Mask]:
    on = np.zeros((len(mesh.parts), len(mesh.points)), bool)
    on[mesh.part[:, None], mesh.corners] = True
    return {name: on[np.array(mesh.parts) == name].max(axis=0) for name in mesh.parts}


def _matrix(
    parent: ShellMesh,
    points: Floats,
    nodes: Indices,
    weights: Floats,
    normals: Floats,
    size: int,
    straight: Mask | None = None,
) -> sparse.csr_array:
    """The first `size` of (u, θ) at each point x, whose foot on the parent is x₀ = Σ Nₐ xₐ.

    θ = Σ Nₐ θₐ and u = Σ Nₐ [uₐ + ½ n n·(θₐ × (x₀ − xₐ))] + θ × (x − x₀). The linked term makes a quadratic
    deflection exact. It is a sum over pairs of nodes, which leaves out those that are `straight` (points, 4, 4): on a
    fold, the other plate's membrane keeps the edge so.
    """
    corners = parent.points[nodes] - points[:, None]
    feet = np.einsum("pa,pai->pi", weights, corners)[:, None]
    arms = feet - corners
    if straight is not None:
        arms -= np.einsum("pab,pb,pabi->pai", straight, weights, corners[:, None] - corners[:, :, None])
    linked = normals[:, None, :, None] * np.cross(arms, normals[:, None])[:, :, None] / 2
    blocks = np.tile(np.eye(6), (*nodes.shape, 1, 1))
    blocks[..., :3, 3:] = linked + cross_matrix(feet)
    blocks = (weights[..., None, None] * blocks[:, :, :size]).reshape(-1, size, 6)
    shape = (size * len(points), 6 * len(parent.points))
    matrix = sparse.bsr_array((blocks, nodes.ravel(), 4 * np.arange(len(points) + 1)), shape=shape).tocsr()
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix
