import os
import pickle
import subprocess
import sys
import weakref
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from fe_pipeline.errors import AnalysisError, AnalysisWarning
from fe_pipeline.fem import (
    Backend,
    BoundaryFacets,
    Solver,
    assemble,
    continuum_stresses,
    factorisation,
    minimal_supports,
    rigid_modes,
)
from fe_pipeline.fem.assembly import symmetric_product
from fe_pipeline.fem.pardiso import PardisoError


@pytest.fixture(params=list(Backend))
def backend(request):
    if factorisation._library(request.param) is None:
        pytest.skip(f"{request.param} is not installed")
    return request.param


@pytest.fixture
def box(build):
    return build.block([0, 2, 5], [0, 1], [0, 1, 2])


def held(mesh, nodes, dofs):
    fixed = np.zeros((len(mesh.points), dofs), bool)
    fixed[nodes] = True
    return fixed


@pytest.mark.parametrize("axes", ["global", "permuted", "oblique"])
def test_solution_meets_supports_and_equilibrium_in_each_node_s_axes(axes, backend, box, steel):
    random, count = np.random.default_rng(1), len(box.points)
    frames = np.tile(np.eye(3), (count, 1, 1))
    if axes != "global":
        frames[::2] = -np.roll(np.eye(3), 1, axis=0)
    if axes == "oblique":
        frames[::3] = Rotation.from_rotvec(random.normal(size=(len(frames[::3]), 3))).as_matrix()
    fixed = random.random((count, 3)) < 0.3
    forces, prescribed = 1e4 * random.normal(size=(count, 3, 2)), random.normal(size=(count, 3, 2))
    stiffness = assemble(box, steel)
    solver = Solver(stiffness, fixed, None if axes == "global" else frames, backend=backend)

    found = solver.solve(forces, prescribed)

    assert solver.backend == backend
    assert np.abs(frames @ (found - prescribed))[fixed].max() < 1e-12
    assert np.abs(frames @ (stiffness @ found - forces))[~fixed].max() < 1e-6
    assert solver.solve(forces) + solver.solve(prescribed=prescribed) == pytest.approx(found, abs=1e-10)
    assert not solver.solve(0 * forces).any()


def test_a_wholly_prescribed_model_needs_no_factor(box, steel):
    prescribed = box.points[..., None]
    solver = Solver(assemble(box, steel), held(box, slice(None), 3))
    assert np.array_equal(solver.solve(prescribed=prescribed), prescribed)


def test_solvers_live_side_by_side_and_free_their_factors(box, steel):
    fixed, forces = held(box, box.points[:, 0] == 0, 3), np.ones((len(box.points), 3, 1))
    solvers = [Solver(assemble(box, steel.replace(youngs_modulus=modulus)), fixed) for modulus in (1, 2, 4)]
    first, factor = solvers[0].solve(forces), weakref.ref(solvers[1]._substitute)
    del solvers[1]
    assert factor() is None
    assert 4 * solvers[1].solve(forces) == pytest.approx(first)


def test_falling_back_on_superlu_is_not_silent(box, steel, monkeypatch):
    library = factorisation._library
    monkeypatch.setattr(factorisation, "_library", lambda name: library(name) if name == "superlu" else None)
    with pytest.warns(AnalysisWarning, match="SuperLU"):
        assert Solver(assemble(box, steel), minimal_supports(box)).backend == "superlu"


@given(st.tuples(*3 * [st.floats(-3, 3)]), st.sampled_from(["plane", "solid", "shell"]))
def test_minimal_supports_are_just_enough_in_any_orientation(build, steel, rotation, kind):
    mesh = {
        "plane": lambda: build.block([0, 50, 100], [0, 10]),
        "solid": lambda: build.block([0, 50, 100], [0, 10], [0, 2]),
        "shell": lambda: build.plate([0, 50, 100], [0, 10]),
    }[kind]()
    size = mesh.points.shape[1]
    turn = Rotation.from_rotvec(rotation if size == 3 else (0, 0, rotation[2])).as_matrix()[:size, :size]
    mesh = replace(mesh, points=mesh.points @ turn + 1000)
    fixed, modes, stiffness = minimal_supports(mesh), rigid_modes(mesh), assemble(mesh, steel)
    assert fixed.sum() == np.linalg.matrix_rank(modes[fixed]) == modes.shape[2]
    assert np.abs(stiffness @ modes).max() < 1e-11 * stiffness.upper.max()
    assert np.linalg.norm(np.ptp(mesh.points[fixed.any(axis=1)], axis=0)) > 90
    fixed.flat[fixed.argmax()] = False
    with pytest.raises(AnalysisError, match=r"mechanism: node \d+ at \("):
        Solver(stiffness, fixed)


def test_a_plate_on_a_hinge_line_is_a_mechanism_whatever_its_load(build, steel, turn):
    mesh = build.plate([0, 10, 20], [0, 10, 20])
    fixed = held(mesh, (mesh.points[:, 0] == 0, slice(3)), 6)
    with pytest.raises(AnalysisError, match=r"mechanism: node [678] "):
        Solver(assemble(replace(mesh, points=mesh.points @ turn), steel), fixed)


def test_a_plate_that_meets_nothing_is_named(build, steel):
    square = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)])
    mesh = build.shell([*square, *square + 500], [range(4), range(4, 8)])
    with pytest.raises(AnalysisError, match=r"node [4-7] at \(50[01], 50[01], 500\) mm"):
        Solver(assemble(mesh, steel), held(mesh, [0, 1], 6))


def test_a_node_of_no_cell_is_named(build, steel):
    mesh = build.shell([(0, 0, 0), (1, 0, 0), (1, 1, 0), (7, 8, 9)], triangles=[range(3)])
    with pytest.raises(AnalysisError, match=r"node 3 at \(7, 8, 9\) mm belongs to no cell"):
        Solver(assemble(mesh, steel), held(mesh, [0], 6))


def test_solids_joined_along_an_edge_hinge_until_both_are_held(build, steel):
    corners = [(0, 0, 0), (0, 0, 1), (1, 0, 0), (0, 1, 0), (-3, 0, 0), (0, -1, 0)]
    mesh = build.quadratic(corners, [(0, 1, 2, 3), (0, 1, 4, 5)])
    stiffness, fixed = assemble(mesh, steel), held(mesh, [0, 2, 3], 3)
    with pytest.raises(AnalysisError, match=r"node 4 at \(-3, 0, 0\)"):
        Solver(stiffness, fixed)
    fixed[4, 1] = True
    assert np.abs(Solver(stiffness, fixed).solve(np.ones((len(fixed), 3, 1)))).max() < 0.1


@pytest.mark.parametrize("lever", [1e-7, 2e-7, 3e-7, 1e-6])
def test_a_hinge_held_only_by_rounded_coordinates_gives_no_number(lever, backend, build, steel, turn):
    mesh = build.plate([0, 10, 20], [0, 10, 20])
    fixed = held(mesh, (mesh.points[:, 0] == 0, slice(3)), 6)
    mesh.points[1, 0] = lever
    forces = np.ones((9, 6, 1))
    with pytest.raises(AnalysisError, match=r"mechanism: node [678] .* so weakly"):
        Solver(assemble(replace(mesh, points=mesh.points @ turn), steel), fixed, backend=backend).solve(forces)


def test_a_very_thin_oblique_shell_is_no_mechanism(backend, build, steel, turn):
    material = steel.replace(poisson_ratio=0)
    mesh = build.plate(np.linspace(0, 20_000, 21), [0, 1000, 2000])
    fixed, forces = held(mesh, [0, 1, 2], 6), np.zeros((63, 6, 1))
    forces[-3:, :3, 0] = np.outer([0.25, 0.5, 0.25], turn[2])
    found = Solver(assemble(replace(mesh, points=mesh.points @ turn), material), fixed, backend=backend).solve(forces)
    assert found[-2, :3, 0] @ turn[2] == pytest.approx(20_000**3 / (3 * 200_000 * 2000 / 12), rel=1e-3)


def test_round_off_that_matters_is_reported(build, steel, turn):
    mesh = build.plate(np.linspace(0, 100_000, 101), [0, 1000, 2000])
    solver = Solver(assemble(replace(mesh, points=mesh.points @ turn), steel), held(mesh, [0, 1, 2], 6))
    with pytest.warns(AnalysisWarning, match="round-off may put the displacements out"):
        solver.solve(np.ones((303, 6, 1)))


def test_a_slender_part_is_checked_however_late_it_is_first_loaded(build, steel, turn):
    mesh = build.plate(np.linspace(0, 100_000, 101), [0, 1000, 2000])
    solver = Solver(assemble(replace(mesh, points=mesh.points @ turn), steel), held(mesh, [0, 1, 2], 6))
    for _ in range(5):
        solver.solve(np.zeros((303, 6, 1)))
    with pytest.warns(AnalysisWarning, match="round-off may put the displacements out"):
        solver.solve(np.ones((303, 6, 1)))


def test_a_sound_factor_is_not_checked_at_every_solve(box, steel):
    solver, forces = Solver(assemble(box, steel), minimal_supports(box)), np.ones((len(box.points), 3, 1))
    with patch("fe_pipeline.fem.solver.symmetric_product", wraps=symmetric_product) as product:
        found = [solver.solve(forces) for _ in range(10)]
    assert product.call_count == 3
    assert np.array_equal(found[0], found[-1])


@pytest.mark.parametrize(("code", "attempts", "said"), [(-2, 1, "ran out of memory"), (-13, 2, "code -13")])
def test_pardiso_is_tried_again_only_where_its_blocks_may_be_at_fault(code, attempts, said, box, steel):
    factorisation._library(Backend.PARDISO) or pytest.skip("PARDISO is not installed")
    with (
        patch.object(factorisation, "Pardiso", side_effect=PardisoError(code)) as attempt,
        pytest.raises(AnalysisError, match=said),
    ):
        Solver(assemble(box, steel), minimal_supports(box))
    assert attempt.call_count == attempts


def test_cells_joined_only_at_their_corners_are_refused(build, steel):
    mesh = build.block(range(9), range(9))
    cells = np.hstack([mesh.cells[:, :3], 81 + np.arange(3 * 128).reshape(-1, 3)])
    mesh = replace(mesh, points=np.vstack([mesh.points[:81], *mesh.points[mesh.cells[:, 3:]]]), cells=cells)
    with pytest.raises(AnalysisError, match="merge the coincident nodes"):
        Solver(assemble(mesh, steel), minimal_supports(mesh))


def test_grading_over_six_orders_of_size_is_no_mechanism(backend, build, steel):
    ticks = np.concatenate([[0], np.logspace(-3, 3, 13)])
    mesh = build.block(ticks, ticks, quarter_points=True)
    boundary = BoundaryFacets.of(mesh)
    solver = Solver(assemble(mesh, steel), minimal_supports(mesh), backend=backend)
    stress = continuum_stresses(mesh, steel, solver.solve(boundary.forces(boundary.normals[..., None])))
    assert stress[:, 0, 0, 0] == pytest.approx(1, rel=1e-3)


def test_a_load_that_is_not_a_number_is_refused(box, steel):
    with pytest.raises(AnalysisError, match="not a finite number"):
        Solver(assemble(box, steel), minimal_supports(box)).solve(np.full((len(box.points), 3, 1), np.nan))


THREADED = """
import pickle, sys
from concurrent.futures import ThreadPoolExecutor
from fe_pipeline.fem import Solver
stiffness, fixed, forces, backend = pickle.load(sys.stdin.buffer)
with ThreadPoolExecutor(3) as threads:
    solvers = list(threads.map(lambda _: Solver(stiffness, fixed, backend=backend), range(3)))
    pickle.dump(list(threads.map(lambda solver: solver.solve(forces), solvers * 2)), sys.stdout.buffer)
"""


@pytest.mark.parametrize("backend", [Backend.PARDISO, Backend.CHOLMOD], indirect=True)
def test_several_solvers_at_once_each_with_threads_give_the_displacements_that_made_the_load(backend, build, steel):
    mesh = build.block(range(9), range(7), range(5))
    stiffness, fixed = assemble(mesh, steel), minimal_supports(mesh)
    moved = np.random.default_rng(0).standard_normal((*fixed.shape, 3)) * ~fixed[..., None]
    threads = dict.fromkeys(("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "2")
    done = subprocess.run(
        [sys.executable, "-c", THREADED],
        input=pickle.dumps((stiffness, fixed, stiffness @ moved, backend)),
        env=os.environ | threads | {"MKL_DYNAMIC": "false"},
        stdout=subprocess.PIPE,
        check=True,
    )
    assert abs(np.array(pickle.loads(done.stdout)) - moved).max() < 1e-7
