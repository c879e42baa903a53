"""Rigid motions: supports that just prevent them, and the mechanisms left by supports that do not."""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem.assembly import Stiffness
from fe_pipeline.fem.basis import Bases
from fe_pipeline.fem.mesh import ContinuumMesh, Mesh, dofs_per_node, position
from fe_pipeline.fem.shell import cross_matrix
from fe_pipeline.units import Floats, Indices, Mask

_SHORTEST_LEVER = 1e-9
"""Supports whose lever arm is less than this share of a body's size do not stop it turning."""
_MOST_BODIES = 100
"""A connected mesh of more hinged bodies than this is a mesh whose cells were never properly joined."""


def rigid_modes(mesh: Mesh) -> Floats:
    """Unit translations, then unit rotations about the mean of the nodes: (nodes, dofs, 3 or 6)."""
    return _modes(mesh.points - mesh.points.mean(axis=0), dofs_per_node(mesh))


def minimal_supports(mesh: Mesh) -> Mask:
    """A statically determinate support (nodes, dofs), which takes no reaction from a self-balanced load.

    Pivoted QR picks the dofs on which the rigid modes are most independent, and so nodes far apart.
    """
    modes = _scaled_modes(mesh.points, dofs_per_node(mesh))
    modes[:, 3:] *= 1e-4  # hold a rotation only if the nodes lie on a line
    _, pivots = linalg.qr(modes.reshape(-1, modes.shape[2]).T, mode="r", pivoting=True)
    fixed = np.zeros(modes.shape[:2], bool)
    fixed.flat[pivots[: modes.shape[2]]] = True
    return fixed


def refuse_mechanisms(stiffness: Stiffness, fixed: Mask, frames: Floats | None) -> None:
    """Raise if the supports leave a motion that strains nothing.

    No element has a spurious mode, so such a motion is rigid in each body of well-joined cells. That makes it a matter
    of geometry, decided without regard to round-off in the pivots, thinness or grading. A rod counts as a joint here,
    so a part that hangs on rods alone is left for the factorisation to find.
    """
    mesh, blocks = stiffness.mesh, stiffness.blocks
    count = len(mesh.points)
    graph = sparse.csr_array((np.ones(len(blocks.indices), bool), blocks.indices, blocks.indptr), shape=(count, count))
    pieces, piece = connected_components(graph, directed=False)
    alone = np.bincount(piece)[piece] == 1
    stray = np.flatnonzero(alone & ~fixed.all(axis=1))
    if len(stray):
        raise mechanism_error(mesh, stray[0], "belongs to no cell; remove it")

    nodes = np.flatnonzero(~alone)
    _refuse_motion(mesh, fixed, frames, nodes, piece[nodes], piece)
    if isinstance(mesh, ContinuumMesh):
        bodies = _bodies(mesh)
        if bodies.max() + 1 > pieces - alone.sum():
            body, nodes = np.divmod(np.unique(bodies[:, None] * count + mesh.cells), count)
            _refuse_motion(mesh, fixed, frames, nodes, body, piece)


def mechanism_error(mesh: Mesh, node: int, fault: str) -> AnalysisError:
    """The error for a model that cannot carry load, naming a node that moves."""
    return AnalysisError(f"the model is a mechanism: node {node} at {position(mesh.points[node])} {fault}")


def _bodies(mesh: ContinuumMesh) -> Indices:
    """A label for each cell, shared by cells that are joined through whole facets. Less than a facet is a hinge."""
    first, second = Bases.of(mesh).neighbours
    touching = sparse.csr_array((np.ones(len(first)), (first, second)), shape=(len(mesh.cells),) * 2)
    return connected_components(touching, directed=False)[1].astype(np.int64)


def _refuse_motion(
    mesh: Mesh, fixed: Mask, frames: Floats | None, nodes: Indices, body: Indices, piece: Indices
) -> None:
    """Look in each connected piece for rigid motions of its bodies that agree at shared nodes and meet the supports.

    `nodes` and `body` list the members of the bodies: a node on a hinge is listed once for each.
    """
    order = np.lexsort((nodes, piece[nodes]))
    for members in np.split(order, np.flatnonzero(np.diff(piece[nodes[order]])) + 1):
        own, label = nodes[members], np.unique(body[members], return_inverse=True)[1]
        shared = np.flatnonzero(own[1:] == own[:-1])
        if label.max() >= _MOST_BODIES:
            raise mechanism_error(mesh, own[shared[0]], "joins cells that share no facet; merge the coincident nodes")
        modes = _scaled_modes(mesh.points[own], fixed.shape[1])
        held, direction = np.nonzero(fixed[own])
        axes = np.eye(fixed.shape[1])[direction] if frames is None else frames[own[held], direction]
        eye = np.eye(label.max() + 1)
        width = len(eye) * modes.shape[2]
        supports = np.einsum("hb,hi,him->hbm", eye[label[held]], axes, modes[held])
        hinges = np.einsum("sb,sim->sibm", eye[label[shared]] - eye[label[shared + 1]], modes[shared])
        conditions = np.vstack([supports.reshape(-1, width), hinges.reshape(-1, width), np.zeros((width, width))])
        _, levers, motions = np.linalg.svd(conditions, full_matrices=False)
        if levers[-1] < _SHORTEST_LEVER:
            motion = np.einsum("nim,nm->ni", modes, motions[-1].reshape(len(eye), -1)[label])
            node = own[np.linalg.norm(motion, axis=1).argmax()]
            raise mechanism_error(mesh, node, "can move without strain; support its part, or join it to the rest")


def _scaled_modes(points: Floats, size: int) -> Floats:
    """Rigid modes of the points, shrunk to a unit radius so that translations and rotations compare."""
    arms = points - points.mean(axis=0)
    return _modes(arms / np.linalg.norm(arms, axis=1).max(), size)


def _modes(arms: Floats, size: int) -> Floats:
    modes = np.tile(np.eye(6), (len(arms), 1, 1))
    modes[:, :3, 3:] = -cross_matrix(np.pad(arms, ((0, 0), (0, 3 - arms.shape[1]))))
    return modes[:, :2][:, :, [0, 1, 5]] if size == 2 else modes[:, :size]
