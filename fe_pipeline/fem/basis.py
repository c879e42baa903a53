"""scikit-fem's mesh, `Basis` and `FacetBasis` of a plane or solid mesh, laid out for batched products."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from fe_pipeline.fem.mesh import EDGES, FACETS, ContinuumMesh
from fe_pipeline.fem.quadrature import CellQuadrature, refuse_cells
from fe_pipeline.fem.reference import ReferenceCell
from fe_pipeline.units import Floats, Indices, Mask


@dataclass(frozen=True)
class FacetQuadrature:
    """For f facets of k `nodes` (f, k): those nodes' shape `values` (f, q, k) and `gradients` (f, q, k, dimension).

    `points` and outward unit `normals` are (f, q, dimension), and `weights` (f, q) are in mm or mm².
    """

    nodes: Indices
    values: Floats
    gradients: Floats
    points: Floats
    normals: Floats
    weights: Floats


class Bases:
    """The bases of one mesh. Making them refuses a cell that is inverted, folded or of no size.

    `curved` (cells) marks the cells that have a mid-side node away from the middle of its edge.
    """

    def __init__(self, points: Floats, cells: Indices) -> None:
        from fe_pipeline.fem.skfem_mesh import skfem_mesh

        self._points, self._cells, self._dimension = points, cells, points.shape[1]
        self._reference = ReferenceCell(self._dimension, cells.shape[1])
        self.curved = _curved_cells(points[cells])
        # Far from the origin, a small cell would lose its digits.
        self._origin = np.median(points, axis=0)
        self._mesh = skfem_mesh(points - self._origin, cells)
        self._refuse_folds(np.flatnonzero(self.curved))

    @staticmethod
    def of(mesh: ContinuumMesh) -> "Bases":
        """Those of the last mesh are kept, so that its assembly, loads and post-processing share them."""
        points, cells = np.asarray(mesh.points, float), np.asarray(mesh.cells, np.int64)
        return _remembered(points.tobytes(), cells.tobytes(), mesh.dimension)

    def cells(self, chosen: Indices, order: int) -> CellQuadrature:
        """A positive, interior quadrature of degree `order` on the `chosen` cells. That of degree 0 is the centroid."""
        from skfem import Basis, MappingAffine

        from fe_pipeline.fem.skfem_mesh import BasisMapping

        mesh, (points, weights) = self._mesh, self._reference.quadrature(order)
        mapping = BasisMapping(mesh) if self.curved[chosen].any() else MappingAffine(mesh, chosen)
        # scikit-fem drops the Jacobian's sign.
        self._refuse(chosen, ~(mapping.detDF(points.T, chosen).min(axis=1) > 0))
        basis = Basis(mesh, mesh.elem(), mapping, elements=chosen, quadrature=(points.T, weights), **self._dofs)
        return CellQuadrature(self._reference.shapes(points)[0], _gradients(basis), basis.dx)

    def facets(self, owners: Indices, sides: Indices, order: int) -> FacetQuadrature:
        """A quadrature of degree `order` on one side, a row of `FACETS`, of each of the cells `owners`."""
        from skfem import FacetBasis
        from skfem.generic_utils import OrientedBoundary

        from fe_pipeline.fem.skfem_mesh import BasisMapping

        mesh, local = self._mesh, FACETS[self._dimension][sides]
        shape = ReferenceCell(self._dimension - 1, self._dimension)
        points, weights = shape.quadrature(order)
        nodes = np.take_along_axis(self._cells[owners], local, axis=1)
        if not len(owners):
            values, vectors = np.zeros((0, len(weights), local.shape[1])), np.zeros((0, len(weights), self._dimension))
            return FacetQuadrature(
                nodes, values, values[..., None] * vectors[:, :, None], vectors, vectors, values[..., 0]
            )

        numbers = mesh.t2f[sides, owners]
        # Which corner of its cell each corner of a facet is, (f, facet's corner), and so where its points lie in it.
        corners = (mesh.facets[:, numbers].T[..., None] == mesh.t[:, owners].T[:, None]).argmax(axis=2)
        natural = np.einsum("qk,fki->ifq", shape.shapes(points)[0], self._reference.node_points[corners])
        mapping, facets = BasisMapping(mesh, natural), OrientedBoundary(numbers, mesh.f2t[0, numbers] != owners)
        basis = FacetBasis(mesh, mesh.elem(), mapping, facets=facets, quadrature=(points.T, weights), **self._dofs)
        values = np.take_along_axis(np.stack([np.asarray(each) for (each,) in basis.basis], axis=2), local[:, None], 2)
        # Beside a curved front the Jacobian can be a little below zero, and scikit-fem's normal then points inward.
        normals = np.asarray(basis.normals) * np.sign(mapping.detDF(natural, basis.tind))
        return FacetQuadrature(
            nodes,
            values,
            np.take_along_axis(_gradients(basis), local[:, None, :, None], axis=2),
            values @ self._points[nodes],
            np.moveaxis(normals, 0, -1),
            basis.dx,
        )

    @cached_property
    def boundary(self) -> tuple[Indices, Indices]:
        """The facets of exactly one cell: that cell, and which of its sides each is."""
        facets = self._mesh.boundary_facets()
        owners = self._mesh.f2t[0, facets]
        return owners, (self._mesh.t2f[:, owners] == facets).argmax(axis=0)

    @property
    def neighbours(self) -> Indices:
        """The pairs of cells that share a facet, (2, pairs)."""
        return self._mesh.f2t[:, self._mesh.f2t[1] >= 0]

    @property
    def _dofs(self) -> dict[str, Any]:
        return {"dofs": self._mesh.dofs, "disable_doflocs": True}

    def _refuse_folds(self, cells: Indices) -> None:
        """At a crack tip the Jacobian is zero, and on a curved front a little below, so nodes get some latitude."""
        from fe_pipeline.fem.skfem_mesh import BasisMapping

        sizes = BasisMapping(self._mesh).detDF(self._reference.node_points.T, cells)  # (cells, nodes)
        self._refuse(cells, sizes.min(axis=1) < -0.1 * np.abs(sizes).mean(axis=1))

    def _refuse(self, cells: Indices, bad: Mask) -> None:
        refuse_cells(self._points[self._cells[cells[bad]]], bad[bad])


@lru_cache(maxsize=1)
def _remembered(points: bytes, cells: bytes, dimension: int) -> Bases:
    nodes = dimension + 1 + len(EDGES[dimension])
    return Bases(np.frombuffer(points).reshape(-1, dimension), np.frombuffer(cells, np.int64).reshape(-1, nodes))


def _gradients(basis: Any) -> Floats:
    """(cells, q, a, dimension), from scikit-fem's list over a of (dimension, cells, q)."""
    return np.array([each.grad for (each,) in basis.basis]).transpose(2, 3, 0, 1)


def _curved_cells(nodes: Floats) -> Mask:
    """From `nodes` (cells, a, dimension). Refuses a cell that is flat, or has a mid-side node past a quarter point."""
    dimension = nodes.shape[2]
    first, second = np.transpose(EDGES[dimension])
    chords = nodes[:, second] - nodes[:, first]  # (cells, edges, dimension)
    shifts = nodes[:, dimension + 1 :] - nodes[:, first] - chords / 2
    squares = np.einsum("cei,cei->ce", chords, chords)
    volumes = np.linalg.det(nodes[:, 1 : dimension + 1] - nodes[:, :1])
    sound = np.abs(volumes) > 1e-12 * squares.max(axis=1) ** (dimension / 2)
    refuse_cells(nodes, ~(sound & (np.abs(np.einsum("cei,cei->ce", shifts, chords)) <= 0.28 * squares).all(axis=1)))
    return (np.einsum("cei,cei->ce", shifts, shifts) > 1e-14 * squares).any(axis=1)
