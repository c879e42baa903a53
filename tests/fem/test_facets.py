from dataclasses import replace

import numpy as np
import pytest

from fe_pipeline.fem import BoundaryFacets, rigid_modes


@pytest.mark.parametrize("kind", ["shell", "solid"])
def test_a_plate_has_the_same_skin_as_a_shell_and_as_a_solid(kind, build, turn):
    xs, ys = [-20, 0, 20], [-5, 0, 5]
    mesh = build.plate(xs, ys, 2.0, split=slice(1)) if kind == "shell" else build.block(xs, ys, [-1, 1])
    mesh = replace(mesh, points=mesh.points @ turn)
    boundary = BoundaryFacets.of(mesh)
    assert boundary.weights.sum() == pytest.approx(2 * (400 + 80 + 20))
    assert boundary.weights[boundary.broad].sum() == pytest.approx(800 if kind == "shell" else 0)
    assert (boundary.points.T * boundary.weights) @ boundary.normals == pytest.approx(800 * np.eye(3), abs=1e-9)

    # A uniform stress σ puts the force ∫ div σ dV = 0 on the plate, and the moment −ε:σ V.
    stress = np.array([[0.0, 3, 0], [0, 0, 1], [2, 0, 0]])
    forces = boundary.forces((boundary.normals @ stress.T)[..., None])
    resultant = np.einsum("nim,ni->m", rigid_modes(mesh), forces[..., 0])
    assert resultant == pytest.approx(-800 * np.array([0, 0, 0, 1, 2, 3]), abs=1e-8)


def test_an_edge_at_a_junction_is_not_free(build):
    points = [(x, y, z) for y, z in [(0, 0), (-3, 0), (3, 0), (0, 5)] for x in (0, 10)]
    boundary = BoundaryFacets.of(build.shell(points, [(0, 1, 3, 2), (0, 1, 5, 4), (0, 1, 7, 6)]))
    assert boundary.weights[~boundary.broad].sum() == pytest.approx(3 * 10 + 2 * (3 + 3 + 5))


@pytest.mark.parametrize("kind", ["plane", "shell"])
def test_the_faces_of_a_crack_are_told_apart(kind, build):
    points = [(0, 0), (-4, 0), (-4, 0), (0, 3), (0, -3), (4, 0)]
    cells = [(0, 3, 1), (0, 2, 4), (0, 5, 3), (0, 4, 5)]
    mesh = build.quadratic(points, cells) if kind == "plane" else build.shell([(*p, 0) for p in points], [], cells)
    boundary = BoundaryFacets.of(mesh, within=mesh.points[:, 1] == 0)
    assert boundary.weights.sum() == pytest.approx(8)
    assert boundary.normals[:, 1] == pytest.approx(-np.sign(boundary.centres[:, 1]))
    assert not mesh.points[boundary.nodes, 1].any()
    assert boundary.forces(-boundary.normals[..., None])[1, 1, 0] == pytest.approx(4 / 6 if kind == "plane" else 2)

    nothing = BoundaryFacets.of(mesh, within=np.zeros(len(mesh.points), bool))
    assert not nothing.forces(np.zeros((0, 3, 2))).any()
