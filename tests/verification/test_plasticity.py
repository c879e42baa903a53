"""Elastic-plastic shells against the closed forms of a bent strip, and against CalculiX on a stiffened panel."""

import shutil
import subprocess
from itertools import pairwise

import numpy as np
import pytest

from fe_pipeline import fem
from fe_pipeline.fem.plastic import Hardening, NotConverged, PlasticModel
from fe_pipeline.materials import Material

E, YIELD = 206_000.0, 329.0
STEEL = Material(youngs_modulus=E)


def grids(*plates):
    """A mesh of rectangles, each given by its x, y and z (one of them a single value) and its thickness."""
    points, quads, thickness = [], [], []
    for *axes, each in plates:
        grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).squeeze()
        number = sum(map(len, points)) + np.arange(grid.size // 3).reshape(grid.shape[:2])
        points.append(grid.reshape(-1, 3))
        quads.append(np.stack([number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:]], -1).reshape(-1, 4))
        thickness += [each] * len(quads[-1])
    merged, index = np.unique(np.vstack(points).round(6), axis=0, return_inverse=True)
    cells = index.ravel()[np.vstack(quads)]
    return fem.ShellMesh(merged, cells, np.zeros((0, 3), int), np.array(thickness), np.zeros(len(cells), int), ("p",))


def strip(*, wide=False, material=STEEL, **options):
    """10 mm thick and 20 mm broad, under end moments whose unit is σy b t²/4. A wide one cannot curve across."""
    mesh = grids((np.linspace(0, 100, 5), [0, 20], 0, 10.0))
    forces, fixed = np.zeros((len(mesh.points), 6, 1)), np.zeros((len(mesh.points), 6), bool)
    root = mesh.points[:, 0] == 0
    forces[mesh.points[:, 0] == 100, 4] = YIELD * 20 * 10**2 / 4 / 2
    fixed[np.ix_(root, [0, 4])] = fixed[0, 1:3] = fixed[1, 2] = True
    fixed[:, 3] = wide
    return PlasticModel(mesh, material, Hardening(stress=[YIELD]), fixed, forces, **options)


@pytest.mark.parametrize(("wide", "collapse"), [(False, 1.0), (True, 2 / 3**0.5)])
def test_the_collapse_moment_is_found_by_cutting_back_and_is_reported(wide, collapse):
    """Mp = σy b t²/4, and 2/√3 of that in plane strain (Hill, "The Mathematical Theory of Plasticity"), within 2 %."""
    with pytest.raises(NotConverged, match="no equilibrium was found beyond the load factor") as caught:
        strip(wide=wide).follow([1.5])
    state = caught.value.state
    assert state.factors[0] == pytest.approx(collapse, rel=0.002)
    assert f"{state.factors[0]:.5g}" in str(caught.value)
    assert caught.value.share == pytest.approx(collapse / 1.5, rel=0.002)
    outcomes = [step.converged for step in state.steps]
    assert (False, True) in pairwise(outcomes)
    assert -state.reactions[:, 4].sum() == pytest.approx(state.factors[0] * YIELD * 500)


def residual_stress(moment, heights):
    """The loaded stress, whose elastic core is √(3 (1 − M/Mp)) deep, less the elastic 1.5 (M/Mp) σy 2z/t."""
    return YIELD * (np.clip(heights / np.sqrt(3 * (1 - moment)), -1, 1) - 1.5 * moment * heights)


@pytest.mark.parametrize("moment", [0.8, 0.9, 0.97])
@pytest.mark.parametrize("layers", [9, 33])
def test_the_residual_stress_of_a_strip_bent_out_of_its_plane(moment, layers):
    """Within 2 %. Beam theory is exact for a plate only at ν = ½, where all its layers contract alike across it."""
    model = strip(material=STEEL.replace(poisson_ratio=0.499), layers=layers)
    _, unloaded = model.follow([moment, 0])
    along = model.sections.tensors(model.stresses(unloaded))[..., 0, 0]
    expected = residual_stress(moment, np.linspace(-1, 1, layers))
    assert along[:, :, -1] == pytest.approx(expected[-1], rel=0.02)
    if layers == 33:
        assert abs(along - expected).max() < 0.02 * abs(expected).max()
        set_curvature = 2 * YIELD / (E * 10) * ((3 * (1 - moment)) ** -0.5 - 1.5 * moment)
        assert unloaded.displacements[-1, 4] == pytest.approx(100 * set_curvature, rel=0.02)


@pytest.mark.parametrize("moment", [0.8, 0.9, 0.97])
def test_the_residual_stress_of_a_strip_bent_in_its_plane(moment):
    """Within 2 % of its peak, at ν = 0.3: here each fibre is free to contract."""
    mesh = grids((np.linspace(0, 300, 13), np.linspace(-50, 50, 21), 0, 10.0))
    boundary, fixed = fem.BoundaryFacets.of(mesh), np.zeros((len(mesh.points), 6), bool)
    fixed[:, 2:5] = fixed[mesh.points[:, 0] == 0, 0] = fixed[10, 1] = True
    heights = boundary.points[:, 1] / 50
    loaded = residual_stress(moment, heights) + 1.5 * moment * YIELD * heights
    forces = boundary.forces(np.outer(loaded * (boundary.normals[:, 0] > 0.5), [1, 0, 0])[..., None])
    model = PlasticModel(mesh, STEEL, Hardening(stress=[YIELD]), fixed, forces, layers=5)
    _, unloaded = model.follow([1, 0])
    places, along = model.sections.points, model.sections.tensors(model.stresses(unloaded))[:, :, 0, 0, 0]
    clear = places[..., 0] < 100
    expected = residual_stress(moment, places[clear, 1] / 50)
    assert abs(along[clear] - expected).max() < 0.02 * abs(expected).max()


def test_collapse_in_the_plane_of_a_web():
    """σy t h²/4 again, within 2 %, which the incompatible modes must not undercut."""
    mesh = grids((np.linspace(0, 200, 5), np.linspace(-50, 50, 9), 0, 10.0))
    fixed, moved = np.zeros((len(mesh.points), 6), bool), np.zeros((len(mesh.points), 6, 1))
    x, y, _ = mesh.points.T
    fixed[:, 2:5] = fixed[x % 200 == 0, 0] = fixed[(x == 0) & (y == 0), 1] = True
    moved[:, 0, 0] = x * y * YIELD / E / 50
    (state,) = PlasticModel(mesh, STEEL, Hardening(stress=[YIELD]), fixed, prescribed=moved).follow([15])
    assert (state.reactions[:, 0] * y)[x == 200].sum() == pytest.approx(YIELD * 10 * 100**2 / 4, rel=0.02)


CURVE = {"stress": (YIELD, 400.0, 480.0), "plastic_strain": (0.0, 0.01, 0.1)}
PRESSURE = 0.18
CALCULIX = (27.053, 18.893)
"""CalculiX 2.20, S8R, on `panel(24)`: the deflection in mm at the middle of the stiffener, loaded and then unloaded."""


def panel(divisions):
    """Half of one stiffener's bay: 10 mm plating 500 mm wide, and a 120 × 10 flat bar, simply supported over 1.6 m.

    Returns the mesh, its supports and the node at the middle of the stiffener's foot.
    """
    along = np.linspace(0, 800, divisions + 1)
    across, up = np.linspace(-250, 250, 2 * (divisions // 2) + 1), np.linspace(0, 120, divisions // 3 + 1)
    mesh = grids((along, across, 0, 10.0), (along, 0, up, 10.0))
    x, y, z = mesh.points.T
    fixed = np.zeros((len(x), 6), bool)
    fixed[np.ix_(x == 0, [1, 2])] = fixed[x == 800, 0] = True
    fixed[(x == 800) & (z == 0), 4] = fixed[(x == 800) & (z > 0), 5] = True
    return mesh, fixed, np.flatnonzero((x == 800) & (y == 0) & (z == 0))[0]


@pytest.fixture(scope="module")
def solved_panel():
    mesh, fixed, middle = panel(18)
    boundary = fem.BoundaryFacets.of(mesh)
    forces = boundary.forces(np.outer(boundary.broad & (boundary.normals[:, 2] < -0.5), [0, 0, 1.0])[..., None])
    model = PlasticModel(mesh, STEEL, Hardening(**CURVE, kinematic=0.0), fixed, forces, tolerance=1e-10)
    loaded = model.advance(model.unloaded, PRESSURE, 6)
    unloaded = model.advance(loaded, 0, 2)
    return loaded, [state.displacements[middle, 2] for state in (loaded, unloaded)]


def test_newton_converges_quadratically(solved_panel):
    """Once the yielded points are settled, each residual is about the square of the last."""
    orders = []
    for step in solved_panel[0].steps:
        assert step.converged
        assert len(step.residuals) <= 10
        tail = np.log([value for value in step.residuals if value > 1e-11][-3:])
        if len(tail) == 3:
            orders.append((tail[2] - tail[1]) / (tail[1] - tail[0]))
    assert len(orders) >= 3
    assert np.median(orders) > 1.8


def test_a_stiffened_panel_matches_the_recorded_answer_of_calculix(solved_panel):
    """Within 3 %, both under load and in its permanent set."""
    assert solved_panel[1] == pytest.approx(CALCULIX, rel=0.03)


def calculix_deck(divisions):
    """Eight-node shells on every second node of the panel's mesh."""
    mesh, fixed, middle = panel(divisions)
    number = {tuple(point): index for index, point in enumerate(mesh.points.round(3).tolist(), 1)}
    cells = []
    for quad in mesh.points[mesh.quads]:
        sides = quad[[1, 3]] - quad[0]
        if not (np.round(sides @ (quad[0] - [0, -250 * (not sides[1, 2]), 0]) / (sides**2).sum(axis=1)) % 2).any():
            nodes = quad[0] + [[0, 0], [2, 0], [2, 2], [0, 2], [1, 0], [2, 1], [1, 2], [0, 1]] @ sides
            cells.append(([number[tuple(node)] for node in nodes.round(3).tolist()], not sides[1, 2]))
    used = sorted({node for nodes, _ in cells for node in nodes})
    lines = ["*NODE", *(f"{node}, " + ", ".join(f"{x:.6f}" for x in mesh.points[node - 1]) for node in used)]
    lines += ["*ELEMENT, TYPE=S8R, ELSET=ALL", *(str([i, *nodes])[1:-1] for i, (nodes, _) in enumerate(cells, 1))]
    lines += ["*NSET, NSET=MIDDLE", f"{middle + 1}", "*MATERIAL, NAME=STEEL", "*ELASTIC", f"{E}, 0.3", "*PLASTIC"]
    lines += [f"{stress}, {strain}" for stress, strain in zip(*CURVE.values(), strict=True)]
    lines += ["*SHELL SECTION, ELSET=ALL, MATERIAL=STEEL", "10.", "*BOUNDARY"]
    lines += [f"{node}, {way + 1}" for node in used for way in np.flatnonzero(fixed[node - 1])]
    for pressure in (PRESSURE, 0.0):
        lines += ["*STEP, NLGEOM=NO", "*STATIC", "0.2, 1., 1e-4, 0.2", "*DLOAD"]
        lines += [f"{i}, P, {pressure}" for i, (_, plating) in enumerate(cells, 1) if plating]
        lines += ["*NODE PRINT, NSET=MIDDLE, FREQUENCY=1000", "U", "*END STEP"]
    return "\n".join(lines) + "\n"


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
def test_a_stiffened_panel_matches_calculix(solved_panel, tmp_path):
    (tmp_path / "panel.inp").write_text(calculix_deck(24))
    subprocess.run(["ccx", "panel"], cwd=tmp_path, check=True, capture_output=True, timeout=300)
    rows = [line.split() for line in (tmp_path / "panel.dat").read_text().splitlines()]
    theirs = [float(row[3]) for row in rows if len(row) == 4]
    assert solved_panel[1] == pytest.approx(theirs, rel=0.03)
    assert theirs == pytest.approx(CALCULIX, rel=0.005)
