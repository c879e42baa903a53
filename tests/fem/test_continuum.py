from math import factorial, prod

import numpy as np
import pytest
import skfem
from scipy import sparse
from skfem.models.elasticity import lame_parameters, linear_elasticity

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem import (
    BoundaryFacets,
    ContinuumMesh,
    Solver,
    assemble,
    assembly,
    continuum_stresses,
    minimal_supports,
    von_mises,
)
from fe_pipeline.fem.basis import Bases
from fe_pipeline.fem.quadrature import plan_quadrature
from fe_pipeline.fem.reference import ReferenceCell

TICKS = ([-2, 0, 1, 3], [-1, 0, 2], [0, 1, 3])
STRESS = np.array([[100.0, 30, -20], [30, -50, 10], [-20, 10, 70]])


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("curved", [False, True])
def test_stiffness_equals_stock_scikit_fem(dimension, curved, steel, monkeypatch):
    monkeypatch.setattr(assembly, "CHUNK", 5)
    linear = (skfem.MeshTri if dimension == 2 else skfem.MeshTet).init_tensor(*map(np.array, TICKS[:dimension]))
    stock = (skfem.MeshTri2 if dimension == 2 else skfem.MeshTet2).from_mesh(linear)
    stock.doflocs[0] += 0.05 * curved * stock.doflocs[1] ** 2
    basis = skfem.Basis(stock, skfem.ElementVector(stock.elem()), intorder=dimension + 4)
    expected = linear_elasticity(*lame_parameters(200_000, 0.3)).assemble(basis)

    points, cells = stock.doflocs.T, stock.dofs.element_dofs.T.copy()
    flipped = np.linalg.det(points[cells[:, 1 : dimension + 1]] - points[cells[:, :1]]) < 0
    cells[flipped] = cells[flipped][:, [1, 0, 2, 3, 5, 4] if dimension == 2 else [1, 0, 2, 3, 4, 6, 5, 8, 7, 9]]
    stiffness = assemble(ContinuumMesh(points, cells), steel, plane_strain=True)

    assert abs(stiffness.upper - sparse.triu(expected)).max() < 1e-10 * expected.max()
    assert sparse.tril(stiffness.upper, -1).nnz == 0
    motion = np.random.default_rng(0).normal(size=(len(points), dimension, 2))
    assert (stiffness @ motion).reshape(-1, 2) == pytest.approx(expected @ motion.reshape(-1, 2), abs=1e-4)


@pytest.mark.parametrize(("dimension", "plane_strain"), [(2, False), (2, True), (3, False)])
@pytest.mark.parametrize("distance", [0, 1e5])
def test_quarter_point_cells_pass_the_patch_test(dimension, plane_strain, distance, build, steel):
    mesh = build.block(*TICKS[:dimension], quarter_points=True)
    mesh.points[:] += distance
    stress = STRESS.copy()
    if dimension == 2:
        stress[2] = stress[:, 2] = 0
        stress[2, 2] = plane_strain * 0.3 * stress.trace()
    boundary = BoundaryFacets.of(mesh)
    solver = Solver(assemble(mesh, steel, plane_strain=plane_strain), minimal_supports(mesh))
    displacements = solver.solve(boundary.forces((boundary.normals @ stress)[..., None]))
    found = continuum_stresses(mesh, steel, displacements, plane_strain=plane_strain)[..., 0]
    assert found == pytest.approx(np.broadcast_to(stress, found.shape), abs=1e-7)
    hooke = (1.3 * stress - 0.3 * stress.trace() * np.eye(3)) / 200_000
    slope = np.linalg.lstsq(mesh.points - mesh.points[0], (displacements - displacements[0])[..., 0])[0]
    assert (slope + slope.T) / 2 == pytest.approx(hooke[:dimension, :dimension], abs=1e-12)


@pytest.mark.parametrize("cell", [ReferenceCell(1, 2), ReferenceCell(2, 6), ReferenceCell(3, 10)])
@pytest.mark.parametrize("order", range(1, 10))
def test_rules_are_positive_interior_and_exact(cell, order):
    points, weights = cell.quadrature(order)
    assert min(weights.min(), points.min(), 1 - points.sum(axis=1).max()) > 0
    for powers in np.ndindex((order + 1,) * cell.dimension):
        if sum(powers) <= order:
            exact = prod(map(factorial, powers)) / factorial(sum(powers) + cell.dimension)
            assert weights @ (points ** np.array(powers)).prod(axis=1) == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("distance", [0, 1e5])
def test_cells_and_outward_facets_obey_the_divergence_theorem(dimension, distance, build):
    mesh = build.block(*TICKS[:dimension], quarter_points=True)
    volume, bases = prod(np.ptp(ticks) for ticks in TICKS[:dimension]), Bases(mesh.points + distance, mesh.cells)
    cells = np.arange(len(mesh.cells))
    assert bases.cells(cells, 3).weights.sum() == pytest.approx(volume)
    for owners, sides in (bases.boundary, np.divmod(np.arange(len(cells) * (dimension + 1)), dimension + 1)):
        facets = bases.facets(owners, sides, 4)
        flux = np.einsum("fq,fqi,fqj->ij", facets.weights, facets.points - distance, facets.normals)
        assert flux == pytest.approx(volume * np.eye(dimension), abs=1e-8)
        assert all(set(facet) < set(mesh.cells[owner]) for facet, owner in zip(facets.nodes, owners, strict=True))


def test_a_crack_one_cell_long_stays_open(build, steel):
    """Its faces share their corners, and differ in their mid-side nodes alone."""
    mesh = build.block(range(4), range(3))
    (middle,) = np.flatnonzero((mesh.points == (1.5, 1)).all(axis=1))
    above = mesh.points[mesh.cells, 1].mean(axis=1, keepdims=True) > 1
    cells = np.where(above & (mesh.cells == middle), len(mesh.points), mesh.cells)
    mesh = ContinuumMesh(np.vstack([mesh.points, mesh.points[middle]]), cells)
    boundary = BoundaryFacets.of(mesh)
    assert boundary.weights.sum() == pytest.approx(10 + 2)
    pressure = -boundary.normals * (abs(boundary.points[:, :2] - (1.5, 1)) < 0.5).all(axis=1, keepdims=True)
    moved = Solver(assemble(mesh, steel), minimal_supports(mesh)).solve(boundary.forces(pressure[..., None]))
    assert moved[-1, 1] > moved[middle, 1]


def test_a_mesh_that_is_changed_in_place_gets_new_bases(build):
    mesh = build.block(*TICKS[:2])
    assert Bases.of(mesh) is Bases.of(ContinuumMesh(mesh.points.copy(), mesh.cells))
    mesh.points[:] *= 2
    assert BoundaryFacets.of(mesh).weights.sum() == pytest.approx(32)


@pytest.mark.parametrize(("cell", "area"), [([0, 1, 2, 3], 7), ([0, 1, 2], 4)])
def test_the_plan_of_a_shell_cell(cell, area):
    plan = np.array([(0.0, 0), (4, 0), (3, 2), (0, 2)])[cell]
    quadrature = plan_quadrature(plan[None], 2)
    assert quadrature.weights.sum() == pytest.approx(area)
    assert np.allclose(plan.T @ quadrature.gradients, np.eye(2))


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("fault", ["inverted", "flat", "past the quarter point", "folded", "not a number"])
def test_a_bad_cell_is_refused_with_its_position(dimension, fault, build, steel):
    mesh = build.quadratic(np.vstack([np.zeros(dimension), np.eye(dimension)]), [range(dimension + 1)])
    middle = mesh.cells[0, dimension + 1]
    if fault == "inverted":
        mesh.points[:, 1] *= -1
    elif fault == "flat":
        mesh.points[:, 1] = 0
    else:
        mesh.points[middle, :2] = {"past the quarter point": (0.2, 0), "folded": (0.5, 0.35)}.get(fault, (0.5, np.nan))
    mesh.points[:, 0] += 700
    with pytest.raises(AnalysisError, match=r"cell at \(700\.\d+, .* inverted, folded or of zero size"):
        assemble(mesh, steel)


def test_von_mises_of_tension_shear_and_pressure():
    tensors = np.array([np.diag([-7.0, 0, 0]), [[0, 2, 0], [2, 0, 0], [0, 0, 0]], 5 * np.eye(3)])
    assert von_mises(tensors) == pytest.approx([7, 2 * np.sqrt(3), 0])
