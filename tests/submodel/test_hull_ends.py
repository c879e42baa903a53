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

STEEL, HOLD = Material(youngs_modulus=206000), 4000
BARS = {"profile": "flat_bar", "height": 150, "thickness": 12, "positions": [300]}
PLATES = [
    {"name": "bottom", "from": [0, 0], "to": [2000, 0], "thickness": 14},
    {"name": "side", "from": [2000, 0], "to": [2000, 2000], "thickness": 12},
    {"name": "deck", "from": [2000, 2000], "to": [0, 2000], "thickness": 14, "longitudinals": BARS},
]


def holds(count, loads=GIRDER_LOADS, *, plane_ends=True):
    """A bulkhead on an end is shared with the next hold, so it has half the thickness."""
    bulkheads = [{"name": "end", "thickness": 5, "positions": [0, count * HOLD]}]
    bulkheads += [{"name": "bulkhead", "thickness": 10, "spacing": HOLD}] * (count > 1)
    hatches = [{"centre": (n + 0.5) * HOLD, "length": 2400, "width": 2400, "corner_radius": 300} for n in range(count)]
    hull = Hull(length=count * HOLD, plates=PLATES, bulkheads=bulkheads, hatches=hatches)
    return GlobalModel.solve(hull.structure(), STEEL, Sizing(250), loads, plane_ends=plane_ends)


def deck_stress(model, ahead):
    """σx for each load case, so far ahead of the middle and beside the hatch."""
    point = [model.mesh.points[:, 0].max() / 2 + ahead, 1500, 2000]
    return fem.shell_stress_at(model.mesh, STEEL, model.displacements, point, "deck")[0][0, 0]


@pytest.fixture(scope="module")
def one_hold():
    return holds(1)


def test_one_hold_has_the_stress_of_the_middle_one_of_nine_with_free_ends(one_hold):
    """By Saint-Venant's principle, the long model does not feel how its ends are loaded."""
    long = holds(9, plane_ends=False)
    for ahead in (100, 900, 1850):
        assert deck_stress(one_hold, ahead)[:2] == approx(deck_stress(long, ahead)[:2], rel=0.006, abs=0)
    assert deck_stress(holds(1, plane_ends=False), 100)[0] > 1.1 * deck_stress(long, 100)[0]
    assert deck_stress(one_hold, 900)[2] == approx(deck_stress(long, 900)[2], rel=0.1, abs=0)


def test_each_case_keeps_its_resultants_and_its_forces_give_its_displacements(one_hold):
    mesh, x = one_hold.mesh, np.array([1000.0])
    given = np.stack([load(mesh) for load in GIRDER_LOADS.values()], axis=2)
    assert section_loads(mesh, one_hold.forces, x) == approx(section_loads(mesh, given, x), abs=1e-4)
    left = fem.assemble(mesh, STEEL) @ one_hold.displacements - one_hold.forces
    assert (abs(left).max(axis=(0, 1)) < 1e-4 * abs(one_hold.forces).max(axis=(0, 1))).all()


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


def test_a_deck_with_rigid_ends_and_turned_nodes_is_in_the_beams_state():
    read = DeckHull(deck=Path(__file__).parents[2] / "meshes" / "box_girder.inp").round([], 100, MeshOptions())
    model, mesh = read.deck.model, read.rebuilt.mesh
    c, s = np.cos(0.6), np.sin(0.6)
    aft, fore = (np.flatnonzero(end) for end in end_nodes(mesh))
    axes = np.tile([[c, s, 0], [-s, c, 0], [0, 0, 1]], (len(mesh.points), 1, 1))
    axes[fore] = [[0, c, s], [0, -s, c], [1, 0, 0]]
    ties = rigid_ties("end", model.points, axes, fore[0], fore[1:], np.arange(6))
    model, scales = replace(model, axes=axes), (np.ones((6, 1)), np.ones((6, 1)))
    supported = partial(SupportedDeck, model, assemble_model(model), ties, scales)
    moved = solve_with_plane_ends(mesh, supported, GIRDER_LOADS["vertical"](mesh)[..., None], ["vertical"])[1]
    areas, heights = np.array([84000, 84000, 96000, 12000]), np.array([0, 4000, 2000, 3893])
    axis = areas @ heights / areas.sum()
    expected = (4000 - axis) / (areas @ (heights - axis) ** 2 + 96000 * 4000**2 / 12)
    for x in (mesh.points[aft[0], 0] + 200, 12300):
        found = fem.shell_stress_at(mesh, STEEL, moved, (x, 500, 4000), "14 mm plating")[0][0, 0, 0]
        assert found == approx(expected, rel=0.005, abs=0)
