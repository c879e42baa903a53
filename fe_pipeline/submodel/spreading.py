"""Forces on the nodes of a shell, spread over the solid that stands in its place."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from fe_pipeline.fem import ContinuumMesh, ShellMesh
from fe_pipeline.fem.shell import cross_matrix
from fe_pipeline.meshing.cracked import CrackMesh

_TAKERS = 24
"""How many nodes of the solid share each force: enough to span the thickness."""


def spreading(shell: ShellMesh, solid: CrackMesh[ContinuumMesh]) -> sparse.csr_array:
    """The matrix (3 × solid nodes, 6 × shell nodes) that keeps each force and moment, with the least nodal forces.

    They go to the nearest mid-side nodes on the same side of the crack's plane, and outside its tubes, where the
    interaction integral takes no body force.
    """
    points, nodes = solid.mesh.points, np.unique(shell.corners)
    takers = np.unique(solid.mesh.cells[:, 4:])
    takers = takers[np.all([front.place[takers] < 0 for front in solid.fronts], axis=0)]
    beyond = _leaning(shell.points, shell.corners)[nodes] > 0
    sides = _leaning(points, solid.mesh.cells)[takers] > 0
    found = np.zeros((len(nodes), _TAKERS), np.int64)
    for side in (False, True):
        own = takers[sides == side]
        found[beyond == side] = own[KDTree(points[own]).query(shell.points[nodes[beyond == side]], _TAKERS)[1]]
    arms = points[found] - shell.points[nodes, None]
    scale = np.linalg.norm(arms, axis=2).mean(axis=1)[:, None, None, None]
    # (nodes, takers, 6, 3): the force and the moment at the shell's node of a force on each taker.
    resultants = np.concatenate([np.broadcast_to(np.eye(3), (*found.shape, 3, 3)), cross_matrix(arms) / scale], axis=2)
    shares = resultants.mT @ np.linalg.pinv((resultants @ resultants.mT).sum(axis=1), hermitian=True)[:, None]
    shares[..., 3:] /= scale
    places = 3 * found[..., None, None] + np.arange(3)[:, None], 6 * nodes[:, None, None, None] + np.arange(6)
    indices = tuple(np.broadcast_to(each, shares.shape).ravel() for each in places)
    return sparse.csr_array((shares.ravel(), indices), shape=(points.size, 6 * len(shell.points)))


def _leaning(points: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """For each node, the sum of the y of its cells' centres, which tells a crack's two faces apart."""
    centres = np.repeat(points[cells, 1].mean(axis=1), cells.shape[1])
    return np.bincount(cells.ravel(), centres, len(points))
