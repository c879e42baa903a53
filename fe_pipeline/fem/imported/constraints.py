"""Rigid and interpolation constraints, and the removal of tied and supported dofs from the unknowns."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem.imported.model import MultiPointConstraint
from fe_pipeline.fem.shell import cross_matrix
from fe_pipeline.units import Floats, Indices, Mask

_MOST_DENSE = 5 * 10**7


def rigid_motion(arms: Floats, axes: Floats) -> Floats:
    """From a point's global dofs to those, in their own `axes` (k, 3, 3), of nodes `arms` (k, 3) away from it."""
    motion = np.zeros((len(arms), 6, 6))
    motion[:, :3, :3] = motion[:, 3:, 3:] = axes
    motion[:, :3, 3:] = -axes @ cross_matrix(arms)
    return motion


def rigid_ties(
    name: str, points: Floats, axes: Floats, leader: int, followers: Indices, components: Indices
) -> list[MultiPointConstraint]:
    """The `components` of each follower move as one rigid body with the leader."""
    motion = rigid_motion(points[followers] - points[leader], axes[followers]) @ np.kron(np.eye(2), axes[leader].T)
    return [
        MultiPointConstraint(name, node, components, np.array([leader]), own[components, None])
        for node, own in zip(followers.tolist(), motion, strict=True)
    ]


def interpolation_tie(
    name: str, points: Floats, axes: Floats, node: int, components: Indices, sources: Indices, weights: Floats
) -> MultiPointConstraint | None:
    """The node follows the weighted least-squares rigid motion of the sources, so it spreads load without stiffness.

    `weights` are (k, 6); those of rotations are multiplied by the square of the sources' mean distance. None if the
    sources leave one of the components undetermined, as they do the turn about a line on which they all lie.
    """
    arms = points[sources] - points[node]
    scale = np.repeat([1.0, np.linalg.norm(arms, axis=1).mean() or 1.0], 3)
    roots = (np.sqrt(weights) * scale).ravel()
    motion = (rigid_motion(arms, axes[sources]) @ np.kron(np.eye(2), axes[node].T) / scale).reshape(-1, 6)
    fit = np.linalg.pinv(roots[:, None] * motion, rtol=1e-6) * roots
    if abs(fit @ motion - np.eye(6))[components].max() > 1e-5:
        return None
    return MultiPointConstraint(
        name, node, components, sources, (fit / scale[:, None])[components].reshape(len(components), -1, 6)
    )


class Reduction:
    """u = `basis` q + `lifted`(prescribed), which meets the ties and supports for any q. All is in nodal axes, flat.

    A tie removes its own dof. Where that is also supported, tied twice or part of a loop, the condition removes
    another one, chosen by pivoting. `free` lists the dofs that q stands for.
    """

    def __init__(self, ties: Sequence[MultiPointConstraint], held: Mask) -> None:
        size, held = held.size, held.ravel()
        tied, rows = _rows(ties, size)
        own = sparse.csr_array((np.ones(len(tied)), (np.arange(len(tied)), tied)), shape=rows.shape)
        loop = connected_components(own.T @ abs(rows), connection="strong")[1]
        plain = np.zeros(len(tied), bool)
        plain[np.unique(tied, return_index=True)[1]] = True
        plain &= (np.bincount(loop)[loop[tied]] == 1) & (own.multiply(rows).sum(axis=1) == 0)
        dependent = np.isin(np.arange(size), tied[plain])

        self._chain = sparse.csr_array(sparse.diags_array(1.0 * ~dependent) + own[plain].T @ rows[plain])
        while dependent[self._chain.indices].any():
            self._chain = self._chain @ self._chain
        self._direct, self._indirect = np.flatnonzero(held & ~dependent), np.flatnonzero(held & dependent)
        self._conditions = sparse.vstack([self._chain[self._indirect], (own - rows)[~plain] @ self._chain], "csr")

        open_ = ~held & ~dependent
        involved = np.intersect1d(self._conditions.indices, np.flatnonzero(open_))
        if self._conditions.shape[0] * len(involved) > _MOST_DENSE:
            raise AnalysisError(
                f"{self._conditions.shape[0]:,} tied dofs are also supported or tied again, which is too many to "
                "untangle; support the independent nodes instead"
            )
        dense = self._conditions[:, involved].toarray()
        triangle, order = linalg.qr(dense, mode="r", pivoting=True) if dense.size else (dense, involved[:0])
        pivots = order[: np.count_nonzero(abs(triangle.diagonal()) > 1e-10)]
        self._pivots, self._inverse = involved[pivots], np.linalg.pinv(dense[:, pivots])
        open_[self._pivots] = False
        self.free = np.flatnonzero(open_)
        followed = sparse.csr_array(self._inverse) @ self._conditions[:, self.free]
        self.basis = sparse.csr_array(self._chain[:, self.free] - self._chain[:, self._pivots] @ followed)

    def lifted(self, prescribed: Floats) -> Floats:
        """A displacement that meets the ties and takes the prescribed values."""
        known, wanted = np.zeros(len(prescribed)), np.zeros(self._conditions.shape[0])
        known[self._direct], wanted[: len(self._indirect)] = prescribed[self._direct], prescribed[self._indirect]
        known[self._pivots] = self._inverse @ (wanted - self._conditions @ known)
        if abs(self._conditions @ known - wanted).max(initial=0) > 1e-6 * abs(prescribed).max():
            raise AnalysisError(
                "prescribed displacements contradict a rigid element or an equation; remove one of them"
            )
        return self._chain @ known

    def reactions(self, unbalanced: Floats) -> Floats:
        """The supports' forces, from K u − f."""
        gathered, reactions = self._chain.T @ unbalanced, np.zeros(len(unbalanced))
        multipliers = self._inverse.T @ gathered[self._pivots]
        reactions[self._direct] = (gathered - self._conditions.T @ multipliers)[self._direct]
        reactions[self._indirect] = multipliers[: len(self._indirect)]
        return reactions


def _rows(ties: Sequence[MultiPointConstraint], size: int) -> tuple[Indices, sparse.csr_array]:
    """The tied dofs, and for each the row that gives it from all."""
    if not ties:
        return np.zeros(0, np.int64), sparse.csr_array((0, size))
    tied = np.concatenate([6 * tie.node + tie.components for tie in ties])
    columns = [np.tile((6 * tie.sources[:, None] + np.arange(6)).ravel(), len(tie.components)) for tie in ties]
    widths = np.repeat([6 * len(tie.sources) for tie in ties], [len(tie.components) for tie in ties])
    indices = (np.repeat(np.arange(len(tied)), widths), np.concatenate(columns))
    rows = sparse.csr_array((np.concatenate([tie.weights.ravel() for tie in ties]), indices), shape=(len(tied), size))
    rows.eliminate_zeros()
    return tied, rows
