"""Parting a mesh along a crack, by which cells still hang together round each of its nodes."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fe_pipeline.fem.mesh import FACETS
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.units import Floats, Indices, Mask

_SIDES = {
    3: np.array([[0, 1], [1, 2], [2, 0]]),
    4: np.array([[0, 1], [1, 2], [2, 3], [3, 0]]),
    6: np.asarray(FACETS[2]),
    10: np.asarray(FACETS[3]),
}
"""By the nodes of a cell: those of each of its edges in a shell, or of its facets in a continuum."""


def part_cells(
    points: Floats, blocks: Sequence[Indices], crack: PlacedCrack, on_crack: Mask, is_face: Callable[[Indices], Mask]
) -> tuple[list[Indices], Indices]:
    """The `blocks` of cells with new nodes on the faces, and for each new node the one of `points` (n, 3) it doubles.

    `on_crack` marks the nodes of the faces and fronts. `is_face` tells which facets (k, nodes), whose nodes are all on
    the crack, are part of it. Cells that are joined by any other facet keep their node in common. So a front stays
    whole, a face's node becomes two, and one at a fork more. The old node stays on the side against the crack's normal.
    """
    flat = np.concatenate([cells.ravel() for cells in blocks])
    starts = np.cumsum([0, *(cells.size for cells in blocks)])
    facets, centres = [], []  # The places in `flat` of the nodes of each facet near the crack, and its cell's centre.
    for cells, start in zip(blocks, starts, strict=False):
        rows, sides = np.flatnonzero(on_crack[cells].any(axis=1)), _SIDES[cells.shape[1]]
        facets.append((start + rows[:, None, None] * cells.shape[1] + sides).reshape(-1, sides.shape[1]))
        centres.append(np.repeat(points[cells[rows]].mean(axis=1), len(sides), axis=0))
    places = np.vstack(facets)
    places = np.take_along_axis(places, flat[places].argsort(axis=1), axis=1)
    nodes = flat[places]
    cut = np.asarray(on_crack[nodes].all(axis=1))
    cut[cut] = is_face(nodes[cut])

    _, first, same = np.unique(nodes, axis=0, return_index=True, return_inverse=True)
    links = places[~cut].ravel(), places[first[same.ravel()]][~cut].ravel()
    count, fan = connected_components(coo_array((np.ones(len(links[0])), links), shape=(len(flat),) * 2), False)
    middles = points[nodes[cut]].mean(axis=1)
    sides = np.sign(np.einsum("ni,ni->n", np.vstack(centres)[cut] - middles, crack.normals(middles)))
    side = np.bincount(fan[places[cut]].ravel(), np.repeat(sides, places.shape[1]), count)

    own = np.flatnonzero(on_crack[flat])
    fans, at = np.unique(fan[own], return_index=True)
    order = np.lexsort((side[fans], flat[own[at]]))
    fans, original = fans[order], flat[own[at]][order]
    is_new = np.concatenate([[False], original[1:] == original[:-1]])[: len(fans)]
    number = np.zeros(count, np.int64)
    number[fans] = np.where(is_new, len(points) + np.cumsum(is_new) - 1, original)
    flat[own] = number[fan[own]]
    parts = np.split(flat, starts[1:-1])
    return [part.reshape(cells.shape) for part, cells in zip(parts, blocks, strict=True)], original[is_new]
