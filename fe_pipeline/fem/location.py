"""Finding the shell cells on which points lie, in meshes of any grading."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from fe_pipeline.fem.mesh import ShellMesh
from fe_pipeline.fem.quadrature import inverse_jacobians
from fe_pipeline.fem.shell import FlatCells
from fe_pipeline.units import Floats, Indices, Mask

LATITUDE = 0.06
"""How far outside a cell a point may lie, as a share of its longest edge: the bulge of an arc over a 27° chord."""


@dataclass(frozen=True)
class Placements:
    """Pairs of a `point` and a `cell` near it, both as indices (p).

    `nodes` (p, 4) are the cell's, and `weights` (p, 4) their shape functions at the point; a triangle's fourth weight
    is zero. `axes` (p, 3, 3) are the cell's x, y and normal. In mm: the point's `height` above the cell, its `gap`
    outside the cell's outline, and the cell's longest edge, `size`.
    """

    point: Indices
    cell: Indices
    nodes: Indices
    weights: Floats
    axes: Floats
    height: Floats
    gap: Floats
    size: Floats

    def __getitem__(self, chosen: Indices | Mask) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def best(self, allowed: Mask, score: Floats) -> Self:
        """For each point that has an allowed pair, the one of least score; in the order of the points."""
        candidates = np.flatnonzero(allowed)
        return self[candidates[least_of_each(self.point[candidates], score[candidates])]]


def least_of_each(groups: Indices, score: Floats) -> Indices:
    """The index of the least score in each group, in the order of the groups."""
    order = np.lexsort((score, groups))
    return order[np.unique(groups[order], return_index=True)[1]]


def pairs_within(points: Floats, centres: Floats, radii: Floats) -> tuple[Indices, Indices]:
    """The indices of a point and of a ball that holds it, for all such pairs."""
    from scipy.spatial import KDTree

    if not (len(points) and len(centres)):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    tree = KDTree(points)
    balls = np.flatnonzero(((centres + radii[:, None] >= tree.mins) & (centres - radii[:, None] <= tree.maxes)).all(1))
    found = tree.query_ball_point(centres[balls], radii[balls])
    inside = np.array([point for group in found for point in group], np.int64)
    return inside, np.repeat(balls, np.array([len(group) for group in found], np.int64))


def place_points(mesh: ShellMesh, points: Floats, among: Mask, margin: Floats | float = 0.0) -> Placements:
    """Pair points (k, 3) with every cell of the mask `among` that is within LATITUDE plus `margin` (mm) of them.

    Some cells that are further off come too: choose with `Placements.best`.
    """
    margins = np.broadcast_to(margin, among.shape)
    found = []
    for start, cells in ((0, mesh.quads.reshape(-1, 4)), (len(mesh.quads), mesh.triangles.reshape(-1, 3))):
        chosen = np.flatnonzero(among[start : start + len(cells)])
        corners = mesh.points[cells[chosen]]
        centres = corners.mean(axis=1)
        radii = np.linalg.norm(corners - centres[:, None], axis=2).max(axis=1)
        point, near = pairs_within(points, centres, (1 + 2 * LATITUDE) * radii + margins[start + chosen])
        nodes = cells[chosen[near]][:, np.minimum(np.arange(4), cells.shape[1] - 1)]
        found.append((point, start + chosen[near], nodes, *_project(FlatCells.of(corners[near]), points[point])))
    return Placements(*(np.concatenate(column) for column in zip(*found, strict=True)))


def _project(cells: FlatCells, points: Floats) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """The weights, axes, height, gap and size of each point on its own cell."""
    local = np.einsum("pij,pj->pi", cells.axes, points - cells.centres)
    plan, rows = local[:, :2], np.arange(len(points))
    chords, arms = np.roll(cells.plan, -1, axis=1) - cells.plan, plan[:, None] - cells.plan
    squares = (chords**2).sum(axis=2)
    along = np.clip((arms * chords).sum(axis=2) / squares, 0, 1)
    misses = np.linalg.norm(arms - along[..., None] * chords, axis=2)
    edge = misses.argmin(axis=1)
    inside = (chords[..., 0] * arms[..., 1] >= chords[..., 1] * arms[..., 0]).all(axis=1)
    gap, size = np.where(inside, 0, misses[rows, edge]), np.sqrt(squares.max(axis=1))

    reference = cells.reference
    ends = reference.node_points
    natural = ends[edge] + along[rows, edge, None] * (np.roll(ends, -1, axis=0) - ends)[edge]
    natural[inside] = reference.centre
    for _ in range(30):
        values, gradients = reference.shapes(natural[inside])
        miss = plan[inside] - np.einsum("pa,pai->pi", values, cells.plan[inside])
        if (np.abs(miss) <= 1e-12 * size[inside, None]).all():
            break
        natural[inside] += np.linalg.solve(cells.plan[inside].mT @ gradients, miss[..., None])[..., 0]
    weights = reference.shapes(natural)[0]

    # Just outside a cell, go on from its outline with the gradient at its centre, so that a uniform strain is exact.
    gradients = reference.shapes(reference.centre)[1]
    inverses = inverse_jacobians(cells.plan, gradients)[0][:, 0]
    miss = (plan - np.einsum("pa,pai->pi", weights, cells.plan)) * (gap <= LATITUDE * size)[:, None]
    weights = weights + np.einsum("pij,pj->pi", inverses, miss) @ gradients[0].T
    height = local[:, 2] - (weights * cells.heights).sum(axis=1)
    return np.pad(weights, ((0, 0), (0, 4 - reference.nodes))), cells.axes, height, gap, size
