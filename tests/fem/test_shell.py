from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem import (
    Beams,
    BoundaryFacets,
    Solver,
    assemble,
    minimal_supports,
    rigid_modes,
    shell_stress_at,
    shell_stresses,
)

SQUARE = np.array([(0.0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)])


def dense(mesh, material):
    size = 6 * len(mesh.points)
    return (assemble(mesh, material) @ np.eye(size).reshape(-1, 6, size)).reshape(size, size)


def assert_six_rigid_modes(mesh, material):
    matrix = dense(mesh, material)
    scale = np.diag(matrix) ** -0.5
    energies = np.linalg.eigvalsh(scale[:, None] * matrix * scale)
    assert np.abs(energies[:6]).max() < 1e-13
    assert energies[6] > 1e-10
    assert np.abs(matrix @ rigid_modes(mesh).reshape(-1, 6)).max() < 1e-12 * matrix.max()


def angle_bars(nodes, up=(0, 0, 1), offset=(0, 0, 0)):
    section = {"up": up, "offset": offset, "area": 1500, "inertia": (3e6, 1e6, 8e5), "torsion": 5e4}
    section["shear_area"] = (400, 900)
    columns = {name: np.array([value] * len(nodes), float) for name, value in section.items()}
    return Beams(nodes=np.array(nodes), part=np.zeros(len(nodes), int), **columns)


def loaded_by(stress, mesh, material):
    """The displacements when the edges carry the tractions of a stress field (q, 3, 3)."""
    boundary = BoundaryFacets.of(mesh)
    tractions = stress(boundary.points) @ boundary.normals[..., None]
    return Solver(assemble(mesh, material), minimal_supports(mesh)).solve(boundary.forces(tractions))


@given(st.lists(st.floats(-0.2, 0.2), min_size=12, max_size=12), st.floats(-3, 3), st.sampled_from([3, 4]))
def test_any_cell_warped_or_not_has_exactly_six_rigid_modes(build, steel, turn, shifts, exponent, corners):
    points = (SQUARE + np.reshape(shifts, (4, 3)))[:corners] @ turn
    cells = {"quads" if corners == 4 else "triangles": [range(corners)]}
    assert_six_rigid_modes(build.shell(points, thickness=10**exponent, **cells), steel)


@pytest.mark.parametrize("order", [[1, 2, 3, 0], [3, 2, 1, 0], [1, 2, 0], [2, 1, 0]])
def test_stiffness_does_not_depend_on_the_order_of_the_corners(order, build, steel):
    points = (SQUARE + np.random.default_rng(0).uniform(-0.2, 0.2, (4, 3)))[: len(order)]
    shape = "quads" if len(order) == 4 else "triangles"
    first, second = (dense(build.shell(points, thickness=0.1, **{shape: [o]}), steel) for o in (order, sorted(order)))
    assert first == pytest.approx(second, abs=1e-7)


def test_an_offset_beam_has_exactly_six_rigid_modes(build, steel):
    beams = angle_bars([(1, 0)], up=(0.3, 0, 1), offset=(5, 40, -90))
    assert_six_rigid_modes(build.shell([(0, 0, 0), (300, 400, 100)], beams=beams), steel)


def test_an_unsymmetrical_cantilever_deflects_along_its_principal_axes(build, steel, turn):
    length, force = 900, np.array([500, 200, -300])
    points = np.outer([0, 0.4, 1], [length, 0, 0]) @ turn
    mesh = build.shell(points, beams=angle_bars([(0, 1), (1, 2)], up=turn[2]))
    fixed, forces = np.zeros((3, 6), bool), np.zeros((3, 6, 1))
    fixed[0], forces[2, :3, 0], forces[2, 3:, 0] = True, force @ turn, 7e4 * turn[0]
    tip = Solver(assemble(mesh, steel), fixed).solve(forces)[2, :, 0]

    inertias, axes = np.linalg.eigh([[1e6, 8e5], [8e5, 3e6]])
    bending = axes @ (force[1:] @ axes * length**3 / (3 * 200_000 * inertias))
    shear = force[1:] * length / (steel.shear_modulus * np.array([400, 900]))
    assert turn @ tip[:3] == pytest.approx([force[0] * length / (200_000 * 1500), *(bending + shear)])
    assert turn[0] @ tip[3:] == pytest.approx(7e4 * length / (steel.shear_modulus * 5e4))


@pytest.mark.parametrize("split", [slice(0), slice(None)])
@pytest.mark.parametrize("size", [1e-3, 1, 1e3])
def test_a_cantilever_strip_is_timoshenko_s_at_any_cell_size(size, split, build, steel):
    length, width = 16 * size, 2 * size
    mesh = build.plate(np.linspace(0, length, 17), [0, size, width], split=split)
    fixed, forces = np.zeros((51, 6), bool), np.zeros((51, 6, 1))
    fixed[:3], forces[-3:, 2, 0] = True, (0.25, 0.5, 0.25)
    tip = Solver(assemble(mesh, steel.replace(poisson_ratio=0)), fixed).solve(forces)[-2, 2, 0]
    assert tip == pytest.approx((4 * length**3 / 200_000 + 1.2 * length / 100_000) / width, rel=2e-3)


@pytest.mark.parametrize("rows", [1, 3])
@pytest.mark.parametrize("thickness", [0.1, 10, 1e4])
def test_in_plane_bending_is_exact_out_to_the_free_edge(rows, thickness, build, steel):
    mesh = build.plate([0, 150, 400, 500], np.linspace(-30, 30, rows + 1), thickness)
    displacements = loaded_by(lambda x: x[:, 1, None, None] * np.diag([1.0, 0, 0]), mesh, steel)
    for point in [(170, 30, 0), (500, -30, 0), (20, 7, 0)]:
        membrane, bending = shell_stress_at(mesh, steel, displacements, point, "plate")
        assert membrane[..., 0] == pytest.approx(np.diag([point[1], 0, 0]), abs=1e-4)
        assert np.abs(bending).max() < 1e-6


def test_bending_stress_is_on_the_side_of_each_cell_s_normal(build, steel, turn):
    mesh = build.plate([0, 15, 40, 50], [0, 10, 30], 4.0, split=slice(1, 3))
    mesh.quads[-1] = mesh.quads[-1, ::-1]
    mesh, tension = replace(mesh, points=mesh.points @ turn), np.outer(turn[0], turn[0])
    displacements = loaded_by(lambda x: (70 + 25 * x @ turn[2])[:, None, None] * tension, mesh, steel)

    found = shell_stresses(mesh, steel, displacements, np.array([5, 3, 0]))
    assert found.normals @ turn[2] == pytest.approx([1, -1, 1])
    assert found.centres[2] == pytest.approx(np.array([7.5, 5, 0]) @ turn)
    assert np.allclose(found.membrane[..., 0], 70 * tension)
    assert np.allclose(found.bending[..., 0], np.multiply.outer([50, -50, 50], tension))
    at_point = shell_stress_at(mesh, steel, displacements, np.array([45, 2, 0]) @ turn, "plate")
    assert np.allclose(np.array(at_point)[..., 0], [70 * tension, 50 * tension])


@pytest.mark.parametrize(
    ("point", "part", "message"), [((9, 0, 0), "plate", "lies on no"), ((0, 0, 0), "plat", "mean")]
)
def test_stress_off_the_part_is_refused(point, part, message, build, steel):
    with pytest.raises(AnalysisError, match=message):
        shell_stress_at(build.shell(SQUARE, [range(4)]), steel, np.zeros((4, 6, 1)), point, part)


@pytest.mark.parametrize("corner", [(0.2, 0.2, 0), (1, 0, 0), (-1, 1, 0), (np.nan, 1, 0)])
def test_a_concave_collapsed_or_folded_cell_is_refused(corner, build, steel):
    points = SQUARE.copy()
    points[2] = corner
    with pytest.raises(AnalysisError, match=r"cell at \(.*, 70\) mm is inverted"):
        assemble(build.shell(points + np.array([0, 0, 70]), [range(4)]), steel)


@pytest.mark.parametrize(
    ("change", "message"), [({"torsion": -np.ones(1)}, "negative"), ({"up": np.eye(3)[:1]}, "along its axis")]
)
def test_an_impossible_beam_is_refused(change, message, build, steel):
    with pytest.raises(AnalysisError, match=rf"beam at \(0.5, 0, 0\) mm .*{message}"):
        assemble(build.shell(SQUARE[:2], beams=replace(angle_bars([(0, 1)]), **change)), steel)
