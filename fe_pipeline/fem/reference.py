"""Shape functions and quadrature rules on scikit-fem's reference cells, whose node order is also VTK's."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from fe_pipeline.units import Floats

_ELEMENTS = {
    (1, 2): "ElementLineP1",
    (2, 3): "ElementTriP1",
    (2, 4): "ElementQuad1",
    (2, 6): "ElementTriP2",
    (2, 8): "ElementQuadS2",
    (3, 10): "ElementTetP2",
}


@dataclass(frozen=True)
class ReferenceCell:
    """The unit line, triangle, square or tetrahedron that has this many nodes."""

    dimension: int
    nodes: int

    @property
    def _element(self) -> Any:
        import skfem

        return getattr(skfem, _ELEMENTS[self.dimension, self.nodes])()

    @property
    def node_points(self) -> Floats:
        """The natural coordinates of the nodes, (nodes, dimension)."""
        return self._element.doflocs

    @property
    def centre(self) -> Floats:
        """The natural coordinates of the centroid, (1, dimension)."""
        return self.node_points.mean(axis=0, keepdims=True)

    def shapes(self, points: Floats) -> tuple[Floats, Floats]:
        """N (q, nodes) and ∂N/∂ξ (q, nodes, dimension) at natural coordinates (q, dimension)."""
        element = self._element
        values, gradients = zip(*(element.lbasis(points.T, node) for node in range(self.nodes)), strict=True)
        return np.stack(values, axis=1), np.ascontiguousarray(np.transpose(gradients, (2, 0, 1)))

    def quadrature(self, order: int) -> tuple[Floats, Floats]:
        """Points (q, dimension), all interior, and weights (q), all positive, exact for polynomials of this degree."""
        return _quadrature(self, order)


@cache
def _quadrature(cell: ReferenceCell, order: int) -> tuple[Floats, Floats]:
    from skfem.quadrature import get_quadrature

    if order == 0:
        return cell.centre, _quadrature(cell, 2)[1].sum(keepdims=True)
    if cell.dimension == 3 and order > 6:
        return _conical_quadrature(order)
    if cell.dimension == 3 and order > 2:
        # The only higher rule of scikit-fem that is positive and interior. Its degree is 6.
        order = 7
    elif cell.dimension == 2 and cell.nodes in (3, 6) and order in (3, 7):
        order += 1
    points, weights = get_quadrature(cell._element, order)
    return points.T, weights


def _conical_quadrature(order: int) -> tuple[Floats, Floats]:
    """Gauss points of the cube, collapsed onto the tetrahedron."""
    line, weights = ReferenceCell(1, 2).quadrature(order + 2)
    a, b, c = (grid.ravel() for grid in np.meshgrid(*3 * [line[:, 0]], indexing="ij"))
    product = np.einsum("i,j,k->ijk", weights, weights, weights).ravel()
    return np.column_stack([a, (1 - a) * b, (1 - a) * (1 - b) * c]), product * (1 - a) ** 2 * (1 - b)
