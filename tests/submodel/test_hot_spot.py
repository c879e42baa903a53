"""Hot-spot stress against the weights of DNV and IIW, beam theory, Kirsch's hole, and a model that needs no cut."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from fe_pipeline import fem
from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.geometry.hull import Hull
from fe_pipeline.geometry.panel import Opening, Panel
from fe_pipeline.geometry.profiles import Profile
from fe_pipeline.geometry.space import Frame, X, Y, Z, rotation, unit
from fe_pipeline.geometry.structure import Stiffener, Structure
from fe_pipeline.inputs.case_file import read_toml
from fe_pipeline.materials import Material
from fe_pipeline.meshing.shell import mesh_shell
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.submodel.hot_spot import RULES, HotSpot, hot_spot_stress, hot_spot_stresses
from fe_pipeline.submodel.hull_model import solve_hull
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.submodel.shell_submodel import plate_stresses

STEEL = Material(youngs_modulus=206_000)
PLATE = Panel.rectangle("plate", [-1500, -200, 0], 3000 * X, 400 * Y, 10.0)
OWN = Frame.of([0, 0, 0])


def solved(structure, frame=OWN, sizing=None):
    """Under the stresses of beam theory: tension, bending out of the plate's plane, and a shear force in it."""
    mesh = mesh_shell(structure, sizing or Sizing(25))
    boundary = fem.BoundaryFacets.of(mesh)
    x, y, z = frame.to_local(boundary.points).T
    local = np.array([[x**0, z / 5, x * y / 200**2], [0 * x, 0 * x, (1 - (y / 200) ** 2) / 2]])
    forces = boundary.forces(np.einsum("icq,ij,q->qjc", local, frame.axes[:2], np.sign(x) * (abs(x) > 1499.99)))
    solver = fem.Solver(fem.assemble(mesh, STEEL), fem.minimal_supports(mesh))
    return GlobalModel(structure, STEEL, mesh, ("tension", "bending", "shear"), forces, solver.solve(forces), solver)


@pytest.fixture(scope="module")
def strip():
    return solved(Structure((PLATE,)))


@pytest.mark.parametrize(
    ("rule", "distances", "weights"),
    [
        ("dnv_a", [0.5, 1.5], [1.5, -0.5]),
        ("dnv_b", [0.5], [1.12]),
        ("iiw_linear", [0.4, 1.0], [1.67, -0.67]),
        ("iiw_quadratic", [0.4, 0.9, 1.4], [2.52, -2.24, 0.72]),
        ("iiw_edge_fine", [4, 8, 12], [3, -3, 1]),
        ("iiw_edge_coarse", [5, 15], [1.5, -0.5]),
        ("csr_edge", [5], [1.12]),
    ],
)
def test_the_weights_are_the_published_ones(rule, distances, weights):
    assert list(RULES[rule].distances) == distances
    assert RULES[rule].weights == pytest.approx(weights, abs=0.005)


@pytest.mark.parametrize("rule", RULES)
def test_every_rule_recovers_beam_theory_with_its_signs(strip, rule):
    found = hot_spot_stress(strip, HotSpot(name="edge", position=[400, -200, 0], direction=[1, 0, 0], rule=rule))
    factor, x = (1.12, 405) if rule in ("dnv_b", "csr_edge") else (1, 400)
    assert found.stress == pytest.approx(factor * np.array([[1, 1, -x / 200], [1, -1, -x / 200]]), rel=0.01)
    assert found.surfaces[:, 2] == pytest.approx([5, -5])

    mesh, cell = found.submodel.mesh, RULES[rule].cell * (1 if RULES[rule].edge else 10)
    corners = mesh.points[mesh.quads]
    on_path = corners[(abs(corners.mean(axis=1) - [405, -200, 0]) <= [5, 2 * cell, 0]).all(axis=1)]
    assert len(on_path) >= 2
    assert np.ptp(on_path, axis=1) == pytest.approx(np.tile([cell, cell, 0], (len(on_path), 1)))


def test_an_oblique_path_on_a_tilted_plate_reads_the_chosen_face():
    frame = Frame(np.array([90e3, -7e3, 12e3]), rotation(unit([1, 2, 3]), 40))
    tilted = replace(PLATE, frame=Frame(frame.to_outer(PLATE.frame.origin), frame.axes))
    way = np.array([np.cos(np.pi / 6), np.sin(np.pi / 6), 0]) @ frame.axes
    spot = HotSpot(
        name="a", position=tuple(frame.to_outer([0, 0, -5])), direction=way.tolist(), face=(-frame.axes[2]).tolist()
    )
    found = hot_spot_stress(solved(Structure((tilted,)), frame), spot)
    assert found.components[0, :, :2] == pytest.approx(np.outer([0.75, 0.25, 3**0.5 / 4], [1, -1]), abs=0.005)


def test_the_read_outs_beside_a_hole_are_those_of_kirsch():
    """σθθ = 1 + ρ²/2 + 3ρ⁴/2 across the load, within 2 %, for a hole a tenth of the strip's width."""
    hole = Opening(OWN, 40, 40, 20)
    model = solved(Structure((replace(PLATE, openings=(hole,)),)), sizing=Sizing(25).finer(hole.outline(), 3))
    found = hot_spot_stress(model, HotSpot(name="a", position=[0, 20, 0], direction=[0, 1, 0], rule="iiw_quadratic"))
    ratio = 20 / (20 + found.distances)
    assert found.read_outs[0, :, 1, 0] == pytest.approx(1 + ratio**2 / 2 + 1.5 * ratio**4, rel=0.02)


@pytest.fixture(scope="module")
def gussets():
    """Flat bars 200 mm long on both faces."""
    bar = Profile(height=60, thickness=10)
    bars = [Stiffener("gusset", Frame.of(-100 * X, X, side * Y), 200.0, bar, 10.0) for side in (1, -1)]
    return Structure((PLATE,), tuple(bars))


def test_a_parent_with_beams_gives_the_toe_stress_of_a_fine_parent_of_shells(gussets):
    spot = HotSpot(name="toe", position=[100, 0, 5], direction=[1, 0, 0], face=[0, 0, 1])
    coarse = hot_spot_stress(solved(gussets, sizing=Sizing(100)), spot).stress[0, 0]
    fine = solved(gussets.plated(), sizing=Sizing(25).finer([[100, 0, 0], [-100, 0, 0]], 10))
    assert coarse == pytest.approx(hot_spot_stress(fine, spot).stress[0, 0], rel=0.01)


def test_the_fine_rules_read_the_stress_of_a_converged_mesh(gussets):
    """Within 3 % of one model whose cells are a twenty-fifth of the thickness."""
    converged = solved(gussets.plated(), sizing=Sizing(25, 0.1).finer([[100, 0, 0], [110, 0, 0]], 0.4))
    coarse = solved(gussets, sizing=Sizing(100))
    for rule in ("iiw_linear", "iiw_quadratic"):
        found = hot_spot_stress(coarse, HotSpot(name="a", position=[100, 0, 5], direction=[1, 0, 0], rule=rule))
        expected = plate_stresses(converged, np.outer(100 + found.distances, X), Z)[0][:, 0, 0, 0]
        assert found.read_outs[0, :, 0, 0] == pytest.approx(expected, rel=0.03)


def test_a_hull_has_the_stress_of_its_section_moduli():
    """The box girder's deck, 2 m to starboard, within 0.5 %."""
    hull = Hull.parse(read_toml(Path(__file__).parents[2] / "cases" / "box_girder.toml")["hull"])
    spot = HotSpot(name="deck", position=["30 m", "-2 m", "6 m"], direction=[-1, 0, 0], face=[0, 0, 1])
    found = hot_spot_stress(solve_hull(hull, STEEL), spot)
    vertical = 2 * (10_000 * 14 * 3000**2 + 12 * 6000**3 / 12)
    horizontal = 2 * (14 * 10_000**3 / 12 + 6000 * 12 * 5000**2)
    assert found.part == "deck"
    assert found.stress[0] == pytest.approx([3007 / vertical, -2000 / horizontal], rel=0.005)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"position": [500, 0, 40]}, r"hot_spots\[1\].position: .* the nearest is 'plate', 40 mm away"),
        ({"direction": [0, 0, 1]}, "direction: leads along no plate"),
        ({"position": [500, 190, 0], "direction": [0, 1, 0]}, "leaves 'plate' before the last read-out"),
        ({"rule": "iiw_edge_fine"}, "not on an edge"),
        (
            {"position": [1450, 0, 0]},
            r"hot_spots\[1\].position: is 0 mm from a load or a support of the model, at \(1500, 0, 0\)",
        ),
        ({"position": [0, 0, 0]}, "face: the path runs where"),
        ({"submodel_size": 50}, "under 20 thicknesses"),
        ({"direction": [0, 0, 0]}, "not a direction"),
    ],
)
def test_a_bad_spot_is_refused(gussets, changes, words):
    model = solved(gussets, sizing=Sizing(200))
    with pytest.raises(InputError, match=words):
        hot_spot_stresses(model, [HotSpot(**{"name": "a", "position": [500, 0, 0], "direction": [1, 0, 0]} | changes)])


def test_a_path_through_another_member_is_warned_of(gussets):
    spot = HotSpot(name="a", position=[0, -8, 0], direction=[0, 1, 0], face=Z.tolist())
    with pytest.warns(AnalysisWarning, match="crosses 'gusset'"):
        hot_spot_stress(solved(gussets, sizing=Sizing(200)), spot)
