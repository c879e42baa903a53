"""The edges of a shell mesh's cells, as pairs of nodes."""

import numpy as np
from scipy import sparse

from fe_pipeline.fem import ShellMesh
from fe_pipeline.fem.mesh import cell_normals
from fe_pipeline.geometry.sheets import GENTLE
from fe_pipeline.geometry.space import unit
from fe_pipeline.units import Indices, Mask

_SAG = 0.03
"""How far a hanging node may lie from its edge, over the edge's length."""


def edge_keys(mesh: ShellMesh, pairs: Indices) -> Indices:
    """One number for each pair of nodes (..., 2), whichever comes first."""
    return pairs.min(axis=-1).astype(np.int64) * len(mesh.points) + pairs.max(axis=-1)


def cell_edges(mesh: ShellMesh) -> Indices:
    """(cells, 4, 2). A triangle's third joins its last node to itself."""
    return np.stack([mesh.corners, np.roll(mesh.corners, -1, axis=1)], axis=2)


def on_plating(mesh: ShellMesh, cells: Mask | slice = slice(None)) -> Mask:
    """Which beams lie along an edge of these cells."""
    return np.isin(edge_keys(mesh, mesh.beams.nodes), edge_keys(mesh, cell_edges(mesh)[cells]))


def on_folds(mesh: ShellMesh, pairs: Indices) -> Mask:
    """Which pairs of nodes (..., 2) are an edge at which plates meet at more than a gentle angle."""
    cells = np.flatnonzero(np.isin(mesh.corners, pairs).any(axis=1))
    corners = mesh.points[mesh.corners[cells]]
    normals = unit(cell_normals(corners)).repeat(4, axis=0)
    keys = edge_keys(mesh, cell_edges(mesh)[cells]).ravel()
    _, first, edge = np.unique(keys, return_index=True, return_inverse=True)
    is_folded = abs((normals * normals[first[edge]]).sum(axis=1)) < np.cos(GENTLE)
    return np.isin(edge_keys(mesh, pairs), keys[is_folded])


def spanning(mesh: ShellMesh, nodes: Mask) -> Indices:
    """Pairs (n, 2): each of the nodes with itself, and then the edges that join two of them."""
    edges = cell_edges(mesh).reshape(-1, 2)
    edges = np.unique(np.sort(edges[nodes[edges].all(axis=1) & (edges[:, 0] != edges[:, 1])]), axis=0)
    return np.vstack([np.repeat(np.flatnonzero(nodes)[:, None], 2, axis=1), edges])


def hanging_nodes(mesh: ShellMesh, cells: Indices) -> Indices:
    """Rows (n, 3): a node, and the ends of the edge on which it lies without being a corner of that edge's cell.

    A quadratic shell has one where it meets a linear one, and so has a mesh that halves its cells without triangles.
    """
    corners, count = mesh.corners[cells], len(mesh.points)
    edges = np.unique(np.sort(cell_edges(mesh)[cells].reshape(-1, 2)), axis=0)
    edges = edges[edges[:, 0] != edges[:, 1]]
    links = sparse.csr_array((np.ones(len(edges)), tuple(edges.T)), shape=(count, count))
    links = links + links.T
    edge, node = (links[edges[:, 0]] * links[edges[:, 1]]).nonzero()
    found = np.column_stack([node, edges[edge]])
    point, start, end = mesh.points[found].swapaxes(0, 1)
    squared = ((end - start) ** 2).sum(axis=1)
    between = abs(((point - start) * (end - start)).sum(axis=1) / squared - 0.5) < 0.4
    found = found[between & (np.linalg.norm(np.cross(point - start, end - start), axis=1) < _SAG * squared)]
    in_one_cell = [(corners[..., None] == row).any(axis=1).all(axis=1).any() for row in found]
    return found[~np.array(in_one_cell, bool)]
