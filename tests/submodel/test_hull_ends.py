"""The ends of a hull model: its stress must not depend on its length, nor on how a deck describes it."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from fe_pipeline import fem
from fe_pipeline.errors import AnalysisError
from fe_pipeline.fem.imported.constraints import rigid_ties
from fe_pipeline.fem.imported.solution import assemble_model
from fe_pipeline.geometry.hull import Hull
from fe_pipeline.inputs.decks import DeckHull
from fe_pipeline.materials import Material
from fe_pipeline.meshing.sizing import Sizing
from fe_pipeline.submodel import GlobalModel, MeshOptions
from fe_pipeline.submodel.girder_loads import GIRDER_LOADS, end_nodes, section_loads
from fe_pipeline.submodel.hull_ends import solve_with_plane_ends
from fe_pipeline.submodel.imported import SupportedDeck
from fe_pipeline.submodel.surface_loads import Pressure

STEEL, HOLD = Material(youngs_modulus=206000), 4000
BARS = {"profile": "flat_bar", "height": 150, "thickness": 12, "positions": [300]}
PLATES = [
    {"name": "bottom", "from": [0, 0], "to": [2000, 0], "thickness": 14},
    {"name": "side", "from": [2000, 0], "to": [2000, 2000], "thickness": 12},
    {"name": "deck", "from": [2000, 2000], "to": [0, 2000], "thickness": 14, "longitudinals": BARS},
]
PRESSURES = [Pressure(name="bottom", plates=["bottom"]), Pressure(name="port", plates=["side"], y=[0, 2000])]


def holds(count, loads=None, *, plane_ends=True):
    """A bulkhead on an end is shared with the next hold, so it has half the thickness."""
    bulkheads = [{"name": "end", "thickness": 5, "positions": [0, count * HOLD]}]
    bulkheads += [{"name": "bulkhead", "thickness": 10, "spacing": HOLD}] * (count > 1)
    hatches = [{"centre": (n + 0.5) * HOLD, "length": 2400, "width": 2400, "corner_radius": 300} for n in range(count)]
    hull = Hull(length=count * HOLD, plates=PLATES, bulkheads=bulkheads, hatches=hatches)
    structure = hull.structure()
    loads = loads or GIRDER_LOADS | {each.name: each.on(structure) for each in PRESSURES}
    return GlobalModel.solve(structure, STEEL, Sizing(250), loads, plane_ends=plane_ends)


def stress(model, ahead, y=1500, z=2000, part="deck"):
    """The membrane and the bending σx (2, load cases) so far ahead of the middle, with no girder load counted twice."""
    x = model.mesh.points[:, 0].max() / 2 + ahead
    found = fem.shell_stress_at(model.mesh, STEEL, model.displacements, [x, y, z], part)
    return np.array(found)[:, 0, 0] @ model.separation(np.array([x]))[0]


@pytest.fixture(scope="module")
def one_hold():
    return holds(1)


@pytest.fixture(scope="module")
def long_ship():
    """By Saint-Venant's principle, the middle one of nine holds does not feel how the ends are loaded."""
    return holds(9, plane_ends=False)


def along_the_deck(model):
    """σx (points, load cases) beside the hatch's middle, at its corner and beside the bulkhead."""
    return np.array([stress(model, ahead)[0] for ahead in (100, 900, 1850)])


def test_one_hold_has_the_stress_of_a_long_ship_under_each_girder_load(one_hold, long_ship):
    found, expected = along_the_deck(one_hold), along_the_deck(long_ship)
    assert found[:, :2] == approx(expected[:, :2], rel=0.006, abs=0)
    for case in (2, 4):  # Torsion and horizontal shear bend the deck strip, most at the corner.
        assert found[:, case] == approx(expected[:, case], abs=0.015 * abs(expected[:, case]).max())
    mean_shear_stress = 1 / (2 * 2000 * 12)
    assert found[:, 3] == approx(expected[:, 3], abs=0.005 * mean_shear_stress)


def test_the_next_hold_clamps_plating_under_pressure(one_hold, long_ship):
    for ahead in (100, 900, 1850):
        for case, point in ((5, (100, 0, "bottom")), (6, (2000, 1100, "side"))):
            expected = stress(long_ship, ahead, *point)[1, case]
            assert stress(one_hold, ahead, *point)[1, case] == approx(expected, rel=0.04 if ahead > 1000 else 0.001)
    # Pressure on one side twists the hull, whose ends must stay free to warp with that.
    assert along_the_deck(one_hold)[:2, 6] == approx(along_the_deck(long_ship)[:2, 6], rel=0.015)


def test_free_ends_would_miss_that_by_far(long_ship):
    free = holds(1, plane_ends=False)
    assert stress(free, 100)[0, 0] > 1.5 * stress(long_ship, 100)[0, 0]
    assert stress(free, 100, 100, 0, "bottom")[1, 5] > 1.2 * stress(long_ship, 100, 100, 0, "bottom")[1, 5]


def test_each_case_keeps_its_resultants_and_is_in_equilibrium_between_the_ends(one_hold):
    mesh, x = one_hold.mesh, np.array([1000.0])
    given = np.stack([load(mesh) for load in (GIRDER_LOADS | one_hold.surface_loads).values()], axis=2)
    expected = section_loads(mesh, given, x)
    sizes = (abs(expected) * np.array([1, 1, 1, HOLD, HOLD])[:, None]).max(axis=(0, 1))
    internal = fem.assemble(mesh, STEEL) @ one_hold.displacements
    for forces in (one_hold.forces, internal):
        assert section_loads(mesh, forces, x) / sizes == approx(expected / sizes, abs=1e-7)
    left = (internal - one_hold.forces) / abs(one_hold.forces).max(axis=(0, 1))
    assert abs(left[~np.logical_or(*end_nodes(mesh))]).max() < 1e-5
    assert abs(left[..., :2]).max() < 1e-4


def test_under_feedback_the_ends_stay_plane_and_take_no_resultant(one_hold):
    mesh = one_hold.mesh
    aft, fore = (np.linalg.norm(mesh.points - [x, 2000, 2000], axis=1).argmin() for x in (1000, 2500))
    forces = np.zeros((len(mesh.points), 6, 1))
    forces[[aft, fore], 0, 0] = -1, 1
    moved = one_hold.solver.solve(forces)
    reactions = (fem.assemble(mesh, STEEL) @ moved - forces)[..., 0]
    for end in end_nodes(mesh):
        plane = np.column_stack([np.ones(end.sum()), mesh.points[end, 1:]])
        fitted = plane @ np.linalg.lstsq(plane, moved[end, 0, 0])[0]
        assert moved[end, 0, 0] == approx(fitted, abs=1e-9 * abs(moved).max())
        couple = np.cross(mesh.points[end], reactions[end, :3]) + reactions[end, 3:]
        assert np.r_[reactions[end, :3].sum(axis=0), couple.sum(axis=0) / HOLD] == approx(np.zeros(6), abs=1e-7)
    assert abs(reactions[:, 0]).max() > 1e-3


@pytest.mark.parametrize("plane_ends", [True, False])
def test_a_load_out_of_balance_is_refused(plane_ends):
    def lopsided(mesh):
        return GIRDER_LOADS["vertical"](mesh) * (1 + 0.1 * end_nodes(mesh)[1][:, None])

    with pytest.raises(AnalysisError, match=r"'lopsided' is .* out of balance"):
        holds(1, {"lopsided": lopsided}, plane_ends=plane_ends)


@pytest.mark.parametrize("rigid", [False, True])
def test_a_deck_with_turned_nodes_and_a_rigid_end_is_in_the_beams_state(rigid):
    """M z/I, Bredt's T/(2 A t) and V S/(I t) of the box girder."""
    read = DeckHull(deck=Path(__file__).parents[2] / "meshes" / "box_girder.inp").round([], 100, MeshOptions())
    model, mesh = read.deck.model, read.rebuilt.mesh
    c, s = np.cos(0.6), np.sin(0.6)
    aft, fore = (np.flatnonzero(end) for end in end_nodes(mesh))
    axes = np.tile([[c, s, 0], [-s, c, 0], [0, 0, 1]], (len(mesh.points), 1, 1))
    axes[fore] = [[0, c, s], [0, -s, c], [1, 0, 0]]
    ties = rigid_ties("end", model.points, axes, fore[0], fore[1:], np.arange(6)) if rigid else []
    model, scales = replace(model, axes=axes), (np.ones((6, 1)), np.ones((6, 1)))
    supported = partial(SupportedDeck, model, assemble_model(model), ties, scales)
    names = ["vertical", "torsion", "vertical_shear"]
    forces = np.stack([GIRDER_LOADS[name](mesh) for name in names], axis=2)
    moved = solve_with_plane_ends(mesh, supported, forces, names)[1]
    areas, heights = np.array([84000, 84000, 96000, 12000]), np.array([0, 4000, 2000, 3893])
    axis = areas @ heights / areas.sum()
    inertia = areas @ (heights - axis) ** 2 + 96000 * 4000**2 / 12
    for x in (mesh.points[aft[0], 0] + 200, 12300):
        deck = fem.shell_stress_at(mesh, STEEL, moved, (x, 500, 4000), "14 mm plating")[0]
        assert deck[0, 0, 0] == approx((4000 - axis) / inertia, rel=0.005, abs=0)
        assert abs(deck[0, 1, 1]) == approx(1 / (2 * 6000 * 4000 * 14), rel=0.01, abs=0)
        bottom = fem.shell_stress_at(mesh, STEEL, moved, (x, 1500, 0), "14 mm plating")[0]
        assert bottom[0, 1, 2] == approx(1500 * axis / inertia, rel=0.01, abs=0)
