"""The flat shell element, of three or four nodes with six dofs each. See docs/elements.md.

Strains are linear operators on a cell's dofs, of shape (cells, q, components, 6 × corners).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from fe_pipeline.fem.mesh import ShellMesh
from fe_pipeline.fem.quadrature import inverse_jacobians, refuse_cells
from fe_pipeline.fem.reference import ReferenceCell
from fe_pipeline.materials import Material
from fe_pipeline.units import Floats, Indices

SHEAR_FACTOR = 5 / 6
DRILLING_SPAN = 10.0
"""The drilling modulus is G / (1 + area / (DRILLING_SPAN t²))."""
DRILLING_VARIATION = 0.1
"""The share of that modulus which acts on the drilling strain's departure from its mean over the cell."""


def cross_matrix(vectors: Floats) -> Floats:
    """The matrices (..., 3, 3) that take w to v × w."""
    return np.cross(np.eye(3), vectors[..., None, :])


def plane_stress_law(material: Material) -> Floats:
    """The matrix from (εx, εy, γxy) to (σx, σy, τxy), in MPa."""
    ratio = material.poisson_ratio
    law = np.array([[1, ratio, 0], [ratio, 1, 0], [0, 0, (1 - ratio) / 2]])
    return material.youngs_modulus / (1 - ratio**2) * law


@dataclass(frozen=True)
class FlatCells:
    """Cells of one shape, each projected on its mid-surface: the mean plane of its corners, moved by any offset.

    `centres` (c, 3); `axes` (c, 3, 3), whose rows are the local x, y and normal; the corners' local `plan` (c, a, 2)
    and their `heights` (c, a) above the plane.
    """

    centres: Floats
    axes: Floats
    plan: Floats
    heights: Floats

    @classmethod
    def of(cls, corners: Floats, offset: Floats | float = 0.0) -> Self:
        """From corners (c, a, 3) and an `offset` (c) along the normal. Refuses a folded, concave or empty cell."""
        centres = corners.mean(axis=1)
        relative = corners - centres[:, None]
        along, across = relative[:, 2] - relative[:, 0], relative[:, -1] - relative[:, 1]
        normals = np.cross(along, across)
        edges = np.roll(relative, -1, axis=1) - relative
        turns = np.einsum("cai,ci->ca", np.cross(np.roll(edges, 1, axis=1), edges), normals)
        sizes, squares = np.linalg.norm(normals, axis=1), np.einsum("cai,cai->ca", edges, edges)
        sound = (sizes > 1e-12 * squares.max(axis=1)) & (squares.min(axis=1) > 1e-20 * squares.max(axis=1))
        refuse_cells(corners, ~(sound & (turns.min(axis=1) > -1e-6 * sizes**2)))
        normals /= sizes[:, None]
        along /= np.linalg.norm(along, axis=1, keepdims=True)
        axes = np.stack([along, np.cross(normals, along), normals], axis=1)
        local = relative @ axes.transpose(0, 2, 1)
        rise = np.reshape(offset, (-1, 1))
        return cls(centres + rise * normals, axes, local[..., :2], local[..., 2] - rise)

    @property
    def normals(self) -> Floats:
        return self.axes[:, 2]

    @property
    def reference(self) -> ReferenceCell:
        return ReferenceCell(2, self.plan.shape[1])


@dataclass(frozen=True)
class ShellElements:
    """Shell elements of one shape, with a `thickness` (c) each."""

    cells: FlatCells
    thickness: Floats
    material: Material

    def stiffness(self) -> Floats:
        """The stiffness matrices in global axes, (c, 6a, 6a)."""
        points, _ = self._quadrature
        thickness, weights = self.thickness[:, None], self._weights
        root = np.linalg.cholesky(plane_stress_law(self.material)).T
        bending = _energy(
            _weighted(root @ self._curvature(points), weights * thickness**3 / 12),
            _weighted(self._shear(points), weights * thickness * SHEAR_FACTOR * self.material.shear_modulus),
        )
        in_plane, out_of_plane = self._to_local
        return _congruent(self._membrane[0], in_plane) + _congruent(bending, out_of_plane)

    def stresses(self, displacements: Floats, points: Floats) -> tuple[Floats, Floats]:
        """Membrane and surface bending stress (c, q, 3, 3, cases) in global axes, for displacements (c, 6a, cases)."""
        in_plane, out_of_plane = (matrix @ displacements for matrix in self._to_local)
        stretch = self._stretch(points)[:, :, :3]
        if np.allclose(points, self.cells.reference.centre):
            stretch = stretch[..., : in_plane.shape[1]]  # the incompatible modes strain nothing there
        else:
            in_plane = np.concatenate([in_plane, self._membrane[1] @ in_plane], axis=1)
        law = plane_stress_law(self.material)
        membrane = law @ stretch @ in_plane[:, None]
        bending = law @ self._curvature(points) @ out_of_plane[:, None] * self.thickness[:, None, None, None] / 2
        x, y = self.cells.axes[:, 0, :, None], self.cells.axes[:, 1, :, None]
        dyads = np.stack([x * x.mT, y * y.mT, x * y.mT + y * x.mT], axis=-1).reshape(-1, 1, 9, 3)
        shape = (len(x), len(points), 3, 3, displacements.shape[-1])
        return (dyads @ membrane).reshape(shape), (dyads @ bending).reshape(shape)

    def section_strains(self) -> tuple[Floats, Floats, Floats, Floats]:
        """What another material law needs of the element, at its q integration points.

        Their points (c, q, 3) and areas (c, q); the operator (c, q, 6, 6a + m) that gives the local membrane strains
        and curvatures from the global dofs and from the m incompatible modes' departure from their elastic values;
        and the elastic stiffness of that departure, (c, m, m).
        """
        points, kept = self._quadrature[0], 3 * self._corners
        (in_plane, out_of_plane), (_, modes, own) = self._to_local, self._membrane
        stretch, incompatible = np.split(self._stretch(points)[:, :, :3], [kept], axis=3)
        membrane = (stretch + incompatible @ modes[:, None]) @ in_plane[:, None]
        bending = self._curvature(points) @ out_of_plane[:, None]
        operator = np.block([[membrane, incompatible], [bending, np.zeros_like(incompatible)]])
        plan = self.cells.reference.shapes(points)[0] @ self.cells.plan
        return plan @ self.cells.axes[:, :2] + self.cells.centres[:, None], self._weights, operator, own

    @property
    def _corners(self) -> int:
        return self.cells.plan.shape[1]

    @property
    def _quadrature(self) -> tuple[Floats, Floats]:
        return self.cells.reference.quadrature(2)

    @cached_property
    def _weights(self) -> Floats:
        points, weights = self._quadrature
        return self._mapping(points)[1] * weights

    def _mapping(self, points: Floats) -> tuple[Floats, Floats]:
        return inverse_jacobians(self.cells.plan, self.cells.reference.shapes(points)[1])

    def _bubble_gradients(self, points: Floats) -> Floats:
        """∂P/∂ξ (q, a, 2) of the quadratic function of each edge."""
        return ReferenceCell(2, 2 * self._corners).shapes(points)[1][:, self._corners :]

    @cached_property
    def _to_local(self) -> tuple[Floats, Floats]:
        """From global dofs to (u, v, θz) and to (w, βx, βy) of the corners in turn, each (c, 3a, 6a).

        β = (θy, −θx) is the tilt of the normal. A rigid link joins a warped or offset corner to its projection.
        """
        x, y, normal = self.cells.axes.transpose(1, 0, 2)
        count = self._corners
        matrix = np.zeros((2, len(x), 3, count, count, 2, 3))
        for corner in range(count):
            height = self.cells.heights[:, corner, None]
            stretch, bend = matrix[:, :, :, corner, corner]
            stretch[:, 0, 0], stretch[:, 0, 1] = x, -height * y
            stretch[:, 1, 0], stretch[:, 1, 1] = y, height * x
            stretch[:, 2, 1] = normal
            bend[:, 0, 0], bend[:, 1, 1], bend[:, 2, 1] = normal, y, -x
        in_plane, out_of_plane = matrix.reshape(2, len(x), 3 * count, 6 * count)
        return in_plane, out_of_plane

    def _stretch(self, points: Floats) -> Floats:
        """εx, εy, γxy and the drilling strain θz − ½(∂v/∂x − ∂u/∂y), from (u, v, θz) and the incompatible modes."""
        values, gradients = self.cells.reference.shapes(points)
        inverses, determinants = self._mapping(points)
        drilling = np.zeros((*determinants.shape, 4, self._corners))
        drilling[:, :, 3] = values
        columns = [_gradient_strains(gradients @ inverses), drilling]
        if self._corners == 4:
            # Taylor's form, mapped at the centre, integrates to zero over any shape, as the patch test demands.
            bubbles = self._bubble_gradients(points)
            central, size = self._mapping(self.cells.reference.centre)
            modes = (bubbles[:, :2] + bubbles[:, 2:]) @ central * (size / determinants)[..., None, None]
            columns.append(_gradient_strains(modes))
        return np.concatenate(columns, axis=-1)

    @cached_property
    def _membrane(self) -> tuple[Floats, Floats, Floats]:
        """The stiffness in (u, v, θz), the matrix that gives the incompatible modes from them, and the modes' own."""
        strains, thickness = self._stretch(self._quadrature[0]), self.thickness[:, None]
        areas = self._weights.sum(axis=1, keepdims=True)
        mean = (self._weights / areas)[:, None] @ strains[:, :, 3]
        drilling = mean + np.sqrt(DRILLING_VARIATION) * (strains[:, :, 3] - mean)
        modulus = self.material.shear_modulus / (1 + areas / (DRILLING_SPAN * thickness**2))
        root = np.linalg.cholesky(plane_stress_law(self.material)).T
        matrix = _energy(
            _weighted(root @ strains[:, :, :3], self._weights * thickness),
            _weighted(drilling[:, :, None], self._weights * thickness * modulus),
        )
        kept = 3 * self._corners
        modes = -np.linalg.solve(matrix[:, kept:, kept:], matrix[:, kept:, :kept]).astype(float, copy=False)
        return matrix[:, :kept, :kept] + matrix[:, :kept, kept:] @ modes, modes, matrix[:, kept:, kept:]

    @cached_property
    def _edges(self) -> tuple[Floats, Floats]:
        """From (w, βx, βy): each edge's rotation bubble (c, 2, edge, 3a), and its shear times length (c, edge, 3a).

        With g = w₂ − w₁ + ½ (β₁ + β₂)·(x₂ − x₁) and φ = 12 D / (k G t L²), an edge behaves as a Timoshenko beam:
        γ L = g φ / (1 + φ), and the bubble along it is −1.5 g / (L (1 + φ)).
        """
        chords = np.roll(self.cells.plan, -1, axis=1) - self.cells.plan
        squares = (chords**2).sum(axis=2)
        start = np.eye(self._corners)
        end = np.roll(start, 1, axis=1)
        rise = np.broadcast_to(end - start, (len(chords), *start.shape))
        gaps = np.concatenate([rise, *(chords[..., i, None] * (start + end) / 2 for i in range(2))], axis=2)
        phi = 2 / (SHEAR_FACTOR * (1 - self.material.poisson_ratio)) * self.thickness[:, None] ** 2 / squares
        bubbles = -1.5 * chords.mT / (squares * (1 + phi))[:, None]
        return bubbles[..., None] * gaps[:, None], (phi / (1 + phi))[..., None] * gaps

    def _curvature(self, points: Floats) -> Floats:
        """∂βx/∂x, ∂βy/∂y and ∂βx/∂y + ∂βy/∂x, from (w, βx, βy)."""
        inverses, _ = self._mapping(points)
        count, q = inverses.shape[:2]
        bubbles = _gradient_strains(self._bubble_gradients(points) @ inverses)[:, :, :3].reshape(count, 3 * q, -1)
        amplitudes = self._edges[0].reshape(count, 2 * self._corners, -1)
        curvature = (bubbles @ amplitudes).reshape(count, q, 3, -1)
        linear = self.cells.reference.shapes(points)[1] @ inverses
        curvature[..., self._corners :] += _gradient_strains(linear)[:, :, :3]
        return curvature

    def _shear(self, points: Floats) -> Floats:
        """γxz and γyz from (w, βx, βy), interpolated from their values along the edges."""
        xi, eta = points.T
        if self._corners == 4:
            covariant = [[1 - eta, 0 * xi, -eta, 0 * xi], [0 * xi, xi, 0 * xi, xi - 1]]
        else:
            covariant = [[1 - eta, -eta, -eta], [xi, xi, xi - 1]]
        return self._mapping(points)[0].mT @ np.transpose(covariant, (2, 0, 1)) @ self._edges[1][:, None]


@dataclass(frozen=True)
class ShellGroup:
    """Some `cells` (c) of a mesh, of one shape and one `material`, and their `nodes` (c, a)."""

    mesh: ShellMesh
    cells: Indices
    nodes: Indices
    material: Material

    def elements(self, chunk: slice = slice(None)) -> ShellElements:
        """The elements of a slice of the cells."""
        mesh, cells = self.mesh, self.cells[chunk]
        flat = FlatCells.of(mesh.points[self.nodes[chunk]], 0.0 if mesh.offset is None else mesh.offset[cells])
        return ShellElements(flat, mesh.thickness[cells], self.material)


def shell_groups(mesh: ShellMesh, material: Material, chosen: Indices) -> Iterator[tuple[Indices, ShellGroup]]:
    """The `chosen` cells in groups of one shape and one material, each after its rows in `chosen`."""
    materials = mesh.part_materials(material)
    constants = [(each.youngs_modulus, each.poisson_ratio) for each in materials]
    first_alike = {key: number for number, key in reversed(list(enumerate(constants)))}
    kind = np.array([first_alike[key] for key in constants], np.int64)[mesh.part[chosen]]
    for start, nodes in ((0, mesh.quads), (len(mesh.quads), mesh.triangles)):
        shaped = (chosen >= start) & (chosen < start + len(nodes))
        for number in np.unique(kind[shaped]):
            rows = np.flatnonzero(shaped & (kind == number))
            yield rows, ShellGroup(mesh, chosen[rows], nodes[chosen[rows] - start], materials[number])


def _gradient_strains(gradients: Floats) -> Floats:
    """εx, εy, γxy and minus the spin, from the x and then the y amplitudes of functions with these gradients."""
    along_x, along_y = gradients[..., 0], gradients[..., 1]
    count = gradients.shape[2]
    strains = np.zeros((*gradients.shape[:2], 4, 2, count))
    strains[:, :, 0, 0] = strains[:, :, 2, 1] = along_x
    strains[:, :, 1, 1] = strains[:, :, 2, 0] = along_y
    strains[:, :, 3, 0], strains[:, :, 3, 1] = along_y / 2, -along_x / 2
    return strains.reshape(*gradients.shape[:2], 4, 2 * count)


def _weighted(strains: Floats, weights: Floats) -> Floats:
    return (strains * np.sqrt(weights)[..., None, None]).reshape(len(strains), -1, strains.shape[-1])


def _energy(*strains: Floats) -> Floats:
    rows = np.concatenate(strains, axis=1)
    return np.ascontiguousarray(rows.mT) @ rows


def _congruent(matrix: Floats, transformation: Floats) -> Floats:
    return transformation.mT @ (matrix @ transformation)
