"""scikit-fem's quadratic meshes and their mapping, made fit for cracks. Importing this module imports scikit-fem.

Its own meshes know an edge by its corners, which would close a crack that is one cell long. These know it by its
mid-side node. Its own mapping finds a facet's points in the cell by Newton's method, from a start at which a
quarter-point tetrahedron is singular. This one is told where they are.
"""

from functools import cached_property
from typing import Any

import numpy as np
from skfem import MappingIsoparametric, MeshTet2, MeshTri2

from fe_pipeline.fem.mesh import EDGES, FACETS
from fe_pipeline.units import Floats, Indices


def skfem_mesh(points: Floats, cells: Indices) -> Any:
    """A `MeshTri2` or `MeshTet2` of the same cells in the same order, each with its nodes in the same order."""
    return (_Triangles if points.shape[1] == 2 else _Tetrahedra)(np.ascontiguousarray(points.T), cells.T)


class _ByMiddles:
    """The topology under scikit-fem's names, in which the cells, edges and facets run along the last axis."""

    t: Indices

    def __init__(self, points: Floats, cells: Indices) -> None:
        self._dimension = len(points)
        corners, middles = np.split(cells, [self._dimension + 1])
        vertices, t = np.unique(corners, return_inverse=True)
        edges, t2e = np.unique(middles, return_inverse=True)
        self._cell_edges = t2e.reshape(middles.shape)
        # Its dofs are the vertices and then the edges, in the order of their numbers.
        doflocs = np.ascontiguousarray(points[:, np.concatenate([vertices, edges])])
        super().__init__(doflocs, t.reshape(corners.shape))  # type: ignore[call-arg]

    @property
    def t2e(self) -> Indices:
        return self._cell_edges

    @cached_property
    def edges(self) -> Indices:
        return _gathered(self.t2e, self.t[np.transpose(EDGES[self._dimension])])

    @cached_property
    def t2f(self) -> Indices:
        own = self._facet_edges.astype(np.int64)  # Two of its edges fix a facet.
        keys = own.min(axis=0) * (own.max() + 1) + own.max(axis=0)
        return np.unique(keys, return_inverse=True)[1].reshape(keys.shape)

    @cached_property
    def facets(self) -> Indices:
        return _gathered(self.t2f, self.t[FACETS[self._dimension][:, : self._dimension].T])

    @cached_property
    def f2e(self) -> Indices:
        return _gathered(self.t2f, self._facet_edges)

    @property
    def _facet_edges(self) -> Indices:
        """(edge, side, cell)."""
        return self.t2e[FACETS[self._dimension][:, self._dimension :].T - self._dimension - 1]


def _gathered(numbers: Indices, members: Indices) -> Indices:
    """Each entity's members (k, entities), from where it first occurs in `numbers` (local, cells)."""
    return members.reshape(len(members), -1)[:, np.unique(numbers, return_index=True)[1]]


class _Triangles(_ByMiddles, MeshTri2):
    pass


class _Tetrahedra(_ByMiddles, MeshTet2):
    pass


class BasisMapping(MappingIsoparametric):
    """For one basis, whose points never change. `natural` (dimension, facets, q) are those of a facet basis."""

    def __init__(self, mesh: Any, natural: Floats | None = None) -> None:
        super().__init__(mesh, mesh.elem(), mesh.bndelem)
        self._natural, self._inverse = natural, None
        self._jacobians: Floats | None = None
        self._tangents: dict[tuple[int, int], Floats] = {}

    def J(self, i: int, j: int, X: Floats, tind: Indices | None = None) -> Floats:
        """∂x_i/∂ξ_j (cells, q). All its entries come from one batched product."""
        if self._jacobians is None:
            nodes = self.mesh.doflocs[:, self.mesh.dofs.element_dofs[:, tind].T]  # (i, cells, a)
            gradients = np.stack([self.elem.lbasis(X, a)[1] for a in range(nodes.shape[2])], axis=-2)  # (j, ..., a, q)
            relative = (nodes - nodes[..., :1])[:, None]
            self._jacobians = relative @ gradients if X.ndim == 2 else (relative[..., None, :] @ gradients)[..., 0, :]
        return self._jacobians[i, j]

    def detDF(self, X: Floats, tind: Indices | None = None, J: Any = None) -> Floats:
        """scikit-fem's own refuses a zero, which every node of a crack's front has."""
        a = [[self.J(i, j, X, tind) for j in range(self.dim)] for i in range(self.dim)]
        if self.dim == 2:
            return a[0][0] * a[1][1] - a[0][1] * a[1][0]
        return np.sum([a[0][j] * (a[1][j - 2] * a[2][j - 1] - a[1][j - 1] * a[2][j - 2]) for j in range(3)], axis=0)

    def bndJ(self, i: int, j: int, X: Floats, find: Indices | None = None) -> Floats:
        if (i, j) not in self._tangents:
            self._tangents[i, j] = super().bndJ(i, j, X, find)
        return self._tangents[i, j]

    def invF(self, x: Floats, tind: Indices | None = None) -> Floats | None:
        return self._natural

    def invDF(self, X: Floats, tind: Indices | None = None) -> Any:
        """A basis asks for the same one for each of its functions."""
        if self._inverse is None:
            self._inverse = super().invDF(X, tind)
        return self._inverse
