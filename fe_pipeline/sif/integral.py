"""The domain interaction integral, for K, T and J.

With the actual field (σ, H = ∇u), an auxiliary one (σᵃ, G) and a virtual advance q e1,

    I ∫q ds = ∫ [P_1j q,j + h q (P_33 + D)] dV − ∫ P_1j n_j q dS,    P_kj = σ_ij G_ik + σᵃ_ij H_ik − σᵃ:H δ_kj,

where h = κ/(1 + κ x1) on a front of curvature κ, and D is what the auxiliary field lacks of equilibrium and
compatibility when its frame turns along the front (Gosz and Moran). S is the crack's faces and any free ends. The
integrand is linear in q, so it is gathered at the nodes once and every domain is a weighted sum of those.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fe_pipeline.fem.basis import Bases
from fe_pipeline.fem.mesh import FACETS, ContinuumMesh
from fe_pipeline.fem.quadrature import CellQuadrature, plan_quadrature
from fe_pipeline.geometry.space import unit
from fe_pipeline.sif.near_tip import auxiliary_gradients
from fe_pipeline.sif.tip_field import TipField
from fe_pipeline.submodel.crack_faces import FacePressure
from fe_pipeline.units import Floats, Indices

_CHUNK, _BASIS = 128, 1024
"""The cells of one batch of products, and of one basis, which costs more to start."""


@dataclass(frozen=True)
class Integrals:
    """`K` (stations, 3, cases), with its range over the domains as `spread`; `T` and `J` (stations, cases)."""

    K: Floats
    spread: Floats
    T: Floats
    J: Floats


def integrate(field: TipField, pressure: FacePressure | None = None) -> Integrals:
    """K in MPa √mm, T in MPa and J in N/mm, from the `field` round a front and any `pressure` on the crack's faces."""
    line = FrontLine(field)
    nodes = np.unique(field.cells)
    nodal = np.zeros((len(field.points), 5, field.displacements.shape[2]))
    for cells, quadrature in _quadratures(field, line):
        np.add.at(nodal, cells, _volume_terms(field, line, cells, quadrature))
    if field.solid and not field.front.closed:
        _add_end_terms(nodal, field, line)

    values = []
    for inner, outer in domains(field):
        weight = np.clip((outer - field.front.ring[nodes]) / (outer - inner), 0, 1)
        total = np.tensordot(line.hats[:, field.front.place[nodes]] * weight, nodal[nodes], 1)  # (stations, 5, cases)
        if pressure is not None:
            total += np.tensordot(line.overlaps, face_terms(field, line, pressure, inner, outer), 1)
        values.append(line.pointwise(total))

    elasticity = field.elasticity
    factors = np.array(values)[:, :, :3] * np.array([[elasticity.modulus / 2]] * 2 + [[elasticity.shear]])
    t_stress = elasticity.modulus * (values[0][:, 3] + elasticity.poisson_ratio * line.strain())
    if pressure is not None:
        t_stress -= pressure(field.stations)
    return Integrals(factors[0], np.ptp(factors, axis=0), t_stress, values[0][:, 4])


def domains(field: TipField) -> list[tuple[int, int]]:
    """The rings between which q falls from 1 to 0. The first is reported, and the others check it."""
    rings = int(field.front.ring.max())
    if field.band:
        inner, outer = field.band
        return [(inner + shift, outer + shift) for shift in (0, inner - outer, outer - inner)]
    return [(rings // 2, rings), (rings // 2 - 1, rings - 1), (rings - 1, rings)]


class FrontLine:
    """The front as a curve: its curvature, and the hat function of each station."""

    def __init__(self, field: TipField) -> None:
        self.field, front = field, field.front
        count, stations = len(front.nodes), len(field.stations)
        self.curvature, self.overlaps, self.hats = np.zeros(count), np.ones((1, 1)), np.ones((1, 1))
        origin = field.points[front.nodes[front.place]]
        self.local = np.einsum("nij,nj->ni", front.frames[front.place], field.points - origin)
        if not field.solid:
            return
        along = np.einsum("pi,pi->p", self._change(field.points[front.nodes]), front.frames[:, 2])
        self.curvature = np.einsum("pi,pi->p", self._change(front.frames[:, 0]), front.frames[:, 2]) / along
        self._along = along
        apart = abs(2 * np.arange(stations)[:, None] - np.arange(count))
        self.hats = np.maximum(1 - (np.minimum(apart, count - apart) if front.closed else apart) / 2, 0)
        first = np.arange(count // 2)
        start, middle, end = (field.points[front.nodes[(2 * first + k) % count]] for k in range(3))
        chords = np.linalg.norm(middle - start, axis=1) + np.linalg.norm(end - middle, axis=1)
        lengths = (4 * chords - np.linalg.norm(end - start, axis=1)) / 3
        ends = np.array([first, (first + 1) % stations])
        entries = np.outer([2, 1, 1, 2], lengths / 6).ravel()
        self.overlaps = sparse.coo_array((entries, (ends[[0, 0, 1, 1]].ravel(), ends[[0, 1, 0, 1]].ravel()))).toarray()

    def _change(self, values: Floats) -> Floats:
        if self.field.front.closed:
            return (np.roll(values, -1, axis=0) - np.roll(values, 1, axis=0)) / 2
        return np.gradient(values, axis=0)

    def pointwise(self, totals: Floats) -> Floats:
        """Values at the stations, from their integrals against the hats.

        Dividing by each hat's length flattens the peaks, and solving with the hats' overlaps sharpens them by as
        much. On a curved front, where K has peaks, the mean of the two matrices is used.
        """
        lumped = np.diag(self.overlaps.sum(axis=1))
        matrix = (lumped + self.overlaps) / 2 if abs(self.curvature).max() * lumped.sum() > 1 else lumped
        return np.tensordot(np.linalg.inv(matrix), totals, 1)

    def strain(self) -> Floats:
        """ε33 at the stations, (stations, load cases)."""
        front, u = self.field.front, self.field.displacements
        if not self.field.solid:
            return np.zeros((1, u.shape[2]))
        return (np.einsum("pic,pi->pc", self._change(u[front.nodes]), front.frames[:, 2]) / self._along[:, None])[::2]


def _quadratures(field: TipField, line: FrontLine) -> Iterator[tuple[Indices, CellQuadrature]]:
    """The tube's cells in batches, each with its quadrature. The gradients are in the mesh's axes."""
    for start in range(0, len(field.cells), _BASIS):
        cells = field.cells[start : start + _BASIS]
        if isinstance(field.mesh, ContinuumMesh):
            whole = Bases.of(field.mesh).cells(field.inside[start : start + _BASIS], 4)
            axes = np.eye(field.mesh.dimension, 3)
        else:  # A shell's cells are seen in the tip's tangent plane, from the side on which they run anticlockwise.
            plan = line.local[cells, :2]
            flip = np.array([1, np.sign(np.linalg.det(plan[0, 1:3] - plan[0, :1]))])
            whole, axes = plan_quadrature(plan * flip, 2), field.front.frames[0, :2] * flip[:, None]
        for first in range(0, len(cells), _CHUNK):
            rows = slice(first, first + _CHUNK)
            gradients = whole.gradients[rows] if field.solid else whole.gradients[rows] @ axes
            yield cells[rows], CellQuadrature(whole.values, gradients, whole.weights[rows])


def _volume_terms(field: TipField, line: FrontLine, cells: Indices, quadrature: CellQuadrature) -> Floats:
    """For each node of each cell, the four interaction integrals and J: (cells, nodes, 5, load cases)."""
    front, elasticity = field.front, field.elasticity
    frames = front.frames[:1, None]
    if field.solid:
        advance, normal = (quadrature.values @ front.frames[front.place[cells], axis] for axis in (0, 1))
        tangent, normal = unit(np.cross(advance, normal)), unit(normal)
        frames = np.stack([np.cross(normal, tangent), normal, tangent], axis=2)
    gradients = quadrature.gradients @ frames.swapaxes(2, 3)  # (cells, q, a, 3), in the front's frame
    local = quadrature.values @ line.local[cells]  # (cells, q, 3)
    curvature = line.curvature[front.place[cells]] @ quadrature.values.T  # (cells, q)
    turning = curvature / (1 + curvature * local[..., 0])

    u, shape = field.displacements[cells], turning.shape
    # From here on the points come last, as sums over long rows are far quicker than many products of small matrices.
    slanted = u.reshape(*cells.shape, -1).mT @ gradients.swapaxes(1, 2).reshape(*cells.shape, -1)
    slanted = slanted.reshape(len(cells), 3, -1, shape[1], 3).transpose(2, 1, 4, 0, 3).copy()
    frames = np.broadcast_to(frames, (*shape, 3, 3)).transpose(2, 3, 0, 1).copy()
    actual = np.einsum("ik...,ckj...->cij...", frames, slanted)  # (cases, 3, 3, cells, q)
    helper = np.moveaxis(auxiliary_gradients(local, elasticity), (0, 1), (3, 4))  # (4, 3, 3, cells, q)
    stress, helper_stress = (
        np.moveaxis(elasticity.stress(np.moveaxis(each, (1, 2), (3, 4))), (3, 4), (1, 2)) for each in (actual, helper)
    )
    terms = np.empty((4, 5, len(actual), *shape))
    flux, source = terms[:3], terms[3]  # P_1j (j, integral, cases, cells, q), and the factor of q without the j

    work = np.einsum("mij...,cij...->mc...", helper_stress, actual)
    flux[:, :4] = np.einsum("mi...,cij...->jmc...", helper[:, :, 0], stress)
    flux[:, :4] += np.einsum("mij...,ci...->jmc...", helper_stress, actual[:, :, 0])
    flux[0, :4] -= work
    pull = helper_stress[:, :, 0].copy()
    pull[:, 0] -= helper_stress[:, 2, 2]
    pull[:, 2] *= 2
    source[:4] = np.einsum("mi...,ci...->mc...", helper_stress[:, :, 2], actual[:, :, 2]) - work
    source[:4] += np.einsum("mi...,ci...->mc...", pull, actual[:, :, 0])
    source[:4] += helper[:, None, 0, 0] * stress[:, 2, 2] - helper[:, None, 2, 0] * stress[:, 0, 2]

    energy = np.einsum("cij...,cij...->c...", stress, actual) / 2
    flux[:, 4] = np.einsum("cij...,ci...->jc...", stress, actual[:, :, 0])
    flux[0, 4] -= energy
    source[4] = (stress[:, :, 2] * actual[:, :, 2]).sum(axis=1) - energy
    source *= turning

    terms = (terms * quadrature.weights).transpose(3, 4, 0, 1, 2)  # (cells, q, 4, integral, cases)
    values = np.broadcast_to(quadrature.values[..., None], (*gradients.shape[:3], 1))
    tests = np.concatenate([gradients, values], axis=3)  # (cells, q, a, 4): each node's q,j and q
    gathered = tests.swapaxes(1, 2).reshape(*cells.shape, -1) @ terms.reshape(len(cells), -1, 5 * u.shape[3])
    return gathered.reshape(*cells.shape, 5, -1)


def _add_end_terms(nodal: Floats, field: TipField, line: FrontLine) -> None:
    """Where the front meets a free surface, the auxiliary fields still have a traction on it."""
    assert isinstance(field.mesh, ContinuumMesh)
    front, on_sides = field.front, field.front.place[field.cells[:, FACETS[3]]]  # (cells, side, node)
    owners, sides = np.nonzero((on_sides == 0).all(axis=2) | (on_sides == len(front.nodes) - 1).all(axis=2))
    facets = Bases.of(field.mesh).facets(field.inside[owners], sides, 4)
    frames = front.frames[front.place[facets.nodes[:, 0]]]
    normals = facets.normals @ frames.mT  # (facets, q, 3), in the front's frame
    # The advance follows the surface, which need not be square to the front.
    advance = frames[:, None, 0] - normals[..., :1] / normals[..., 2:] * frames[:, None, 2]
    moved = frames[:, None] @ field.displacements[facets.nodes]  # (facets, nodes, 3, cases)
    first = np.einsum("fqa,faic->fqic", np.einsum("fqaj,fqj->fqa", facets.gradients, advance), moved)
    stress = field.elasticity.stress(auxiliary_gradients(facets.values @ line.local[facets.nodes], field.elasticity))
    work = np.einsum("fqmij,fqj,fq->fqmi", stress, normals, facets.weights) @ first  # (facets, q, 4, cases)
    np.add.at(nodal[:, :4], facets.nodes, -np.einsum("fqa,fqmc->famc", facets.values, work))


def face_terms(field: TipField, line: FrontLine, pressure: FacePressure, inner: int, outer: int) -> Floats:
    """∫ p q dΔu2 along the ray behind each station, for the mode I field and for J: (stations, 5, load cases)."""
    rings = field.front.ring[field.front.faces[0, 0]]
    roots = np.sqrt(np.pad(field.radii, ((0, 0), (1, 0))))
    # Two Gauss points between each pair of nodes, in √r, in which the opening is smooth.
    share = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
    radii = (roots[:, :-1, None] + np.diff(roots)[..., None] * share) ** 2  # (stations, nodes, 2)
    weights = np.clip((outer - np.concatenate([[0], rings])) / (outer - inner), 0, 1)
    q = (
        weights[:-1, None]
        + np.diff(weights)[:, None] * (radii - roots[:, :-1, None] ** 2) / np.diff(roots**2)[..., None]
    )
    points = field.stations[:, None, None] - radii[..., None] * field.front.frames[::2, None, None, 0]
    load = pressure(points.reshape(-1, 3)).reshape(*radii.shape, -1)
    load = (load * (q * (1 - line.curvature[::2, None, None] * radii))[..., None]).mean(axis=2)
    terms = np.zeros((len(radii), 5, load.shape[2]))
    terms[:, 0] = 8 / (field.elasticity.modulus * np.sqrt(2 * np.pi)) * np.einsum("snc,sn->sc", load, np.diff(roots))
    terms[:, 4] = (load * np.diff(field.opening[:, :, 1], axis=1, prepend=0)).sum(axis=1)
    return terms
