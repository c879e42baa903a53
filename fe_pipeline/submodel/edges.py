"""The edges of a shell mesh's cells, as pairs of nodes."""

import numpy as np

from fe_pipeline.fem import ShellMesh
from fe_pipeline.units import Indices, Mask


def edge_keys(mesh: ShellMesh, pairs: Indices) -> Indices:
    """One number for each pair of nodes (..., 2), whichever comes first."""
    return pairs.min(axis=-1).astype(np.int64) * len(mesh.points) + pairs.max(axis=-1)


def cell_edges(mesh: ShellMesh) -> Indices:
    """(cells, 4, 2). A triangle's third joins its last node to itself."""
    return np.stack([mesh.corners, np.roll(mesh.corners, -1, axis=1)], axis=2)


def on_plating(mesh: ShellMesh, cells: Mask | slice = slice(None)) -> Mask:
    """Which beams lie along an edge of these cells."""
    return np.isin(edge_keys(mesh, mesh.beams.nodes), edge_keys(mesh, cell_edges(mesh)[cells]))


def spanning(mesh: ShellMesh, nodes: Mask) -> Indices:
    """Pairs (n, 2): each of the nodes with itself, and then the edges that join two of them."""
    edges = cell_edges(mesh).reshape(-1, 2)
    edges = np.unique(np.sort(edges[nodes[edges].all(axis=1) & (edges[:, 0] != edges[:, 1])]), axis=0)
    return np.vstack([np.repeat(np.flatnonzero(nodes)[:, None], 2, axis=1), edges])
