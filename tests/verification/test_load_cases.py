"""Unit load cases on a box girder, against thin-walled beam theory and plate theory.

Sources: Bredt's q = T/2A and the shear flow q = V Q/I (Megson, Aircraft Structures, chapters 17 and 18), within 1 %;
a long plate's fixed-end moments by slope deflection, within 3 %.
"""

import numpy as np
import pytest

from fe_pipeline.errors import InputError
from fe_pipeline.fem import shell_stress_at
from fe_pipeline.geometry.hull import Hull
from fe_pipeline.geometry.space import Frame
from fe_pipeline.materials import Material
from fe_pipeline.submodel.girder_loads import GIRDER_LOADS, EndShear, section_loads
from fe_pipeline.submodel.hull_model import solve_hull
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.submodel.surface_loads import CargoInertia, Pressure

STEEL = Material(youngs_modulus=200000)
LENGTH, BREADTH, DEPTH, FLANGE, WEB = 8000, 1000, 600, 14, 12
VERTICAL = BREADTH * FLANGE * DEPTH**2 / 2 + WEB * DEPTH**3 / 6
HORIZONTAL = FLANGE * BREADTH**3 / 6 + DEPTH * WEB * BREADTH**2 / 2
PLATES = [
    {"name": "bottom", "from": [0, 0], "to": [500, 0], "thickness": FLANGE},
    {"name": "side", "from": [500, 0], "to": [500, 600], "thickness": WEB},
    {"name": "deck", "from": [500, 600], "to": [0, 600], "thickness": FLANGE},
]
BOX = Hull(length=LENGTH, plates=PLATES)


@pytest.fixture(scope="module")
def model():
    patches = [
        Pressure(name="deck", plates=["deck"]),
        Pressure(name="aft", plates=["deck"], x=[0, 0, 4100]),
        Pressure(name="middle", plates=["deck"], x=[0, 4100, 8000]),
        Pressure(name="fore", plates=["deck"], x=[4100, 8000, 8000]),
        Pressure(name="corner", plates=["side", "bottom"], x=[1030, 2270], y=[130, 500], side="inside"),
        CargoInertia(name="cargo", plates=["deck"], mass="4 t"),
        CargoInertia(name="sliding", plates=["bottom"], mass=3, direction="forward", x=[2000, 3000]),
    ]
    loads = GIRDER_LOADS | {each.name: each.on(BOX.structure()) for each in patches}
    loads["shear at the keel"] = EndShear(np.array([0.0, 1, 0]), height=0)
    return solve_hull(BOX, STEEL, options=MeshOptions(size=50), loads=loads)


def stress(model, case, point, part):
    """Membrane and bending tensors, with the girder's own loads taken out at that section."""
    mixing = model.separation(np.array(point[:1], float))[0][:, model.load_cases.index(case)]
    return [each @ mixing for each in shell_stress_at(model.mesh, STEEL, model.displacements, point, part)]


def test_every_load_is_self_balanced(model):
    forces, points = model.forces, model.mesh.points[..., None]
    size = abs(forces[:, :3]).sum(axis=(0, 1))
    assert (abs(forces[:, :3].sum(axis=0)) < 1e-10 * size).all()
    assert (abs((np.cross(points, forces[:, :3], axis=1) + forces[:, 3:]).sum(axis=0)) < 1e-10 * size * LENGTH).all()


def test_each_shear_is_the_slope_of_its_moment(model):
    aft, fore = section_loads(model.mesh, model.forces, np.array([3010.0, 5010.0]))
    assert (fore - aft)[:2, 3:5] == pytest.approx(2000 * np.eye(2), abs=1e-6)
    assert np.diag(aft[:, :5]) == pytest.approx(np.ones(5))


@pytest.mark.parametrize("x", [300, 4000])
def test_torsion_gives_bredts_flow(model, x):
    flow = 1 / (2 * BREADTH * DEPTH)
    assert stress(model, "torsion", [x, 200, 600], "deck")[0][0, 1] == pytest.approx(-flow / FLANGE, rel=0.01)
    assert stress(model, "torsion", [x, 500, 200], "side")[0][0, 2] == pytest.approx(flow / WEB, rel=0.01)


@pytest.mark.parametrize("x", [1500, 4000])
def test_shear_flows_and_no_bending_at_any_section(model, x):
    first_moment = BREADTH / 2 * FLANGE * DEPTH / 2 + WEB * DEPTH**2 / 8
    peak = first_moment / VERTICAL / WEB
    assert stress(model, "vertical_shear", [x, 500, 300], "side")[0][0, 2] == pytest.approx(peak, rel=0.01)
    deck = stress(model, "vertical_shear", [x, 250, 600], "deck")[0]
    assert deck[0, 1] == pytest.approx(-250 * DEPTH / 2 / VERTICAL, rel=0.01)
    assert abs(deck[0, 0]) < 0.01 * peak
    first_moment = DEPTH / 2 * WEB * BREADTH / 2 + FLANGE * BREADTH**2 / 8
    found = stress(model, "horizontal_shear", [x, 0, 600], "deck")[0][0, 1]
    assert found == pytest.approx(first_moment / HORIZONTAL / FLANGE, rel=0.01)


def test_shear_off_the_shear_centre_also_twists(model):
    def flow(case):
        return stress(model, case, [4000, 0, 600], "deck")[0][0, 1]

    assert flow("shear at the keel") == pytest.approx(flow("horizontal_shear") + DEPTH / 2 * flow("torsion"), rel=1e-3)


def test_pressure_bends_the_deck_as_a_closed_frame(model):
    deck, side = FLANGE**3 / BREADTH, WEB**3 / DEPTH
    turns = np.linalg.solve([[2 * deck + 4 * side, 2 * side], [2 * side, 2 * deck + 4 * side]], [BREADTH**2 / 12, 0])
    corner = BREADTH**2 / 12 - 2 * deck * turns[0]
    membrane, bending = stress(model, "deck", [4000, 0, 600], "deck")
    assert abs(bending[1, 1]) == pytest.approx(6 * (BREADTH**2 / 8 - corner) / FLANGE**2, rel=0.03)
    # Left in, the girder's moment p B L²/8 would give this stress.
    assert abs(membrane[0, 0]) < 0.05 * BREADTH * LENGTH**2 / 8 * DEPTH / 2 / VERTICAL


def test_patches_have_their_resultants_and_triangles_sum_to_even_pressure(model):
    def applied(name):
        return model.surface_loads[name].forces(model.mesh, Frame.of([0, 0, 0]))[:, :3]

    assert applied("aft") + applied("middle") + applied("fore") == pytest.approx(applied("deck"), abs=1e-6)
    assert applied("corner").sum(axis=0) == pytest.approx([0, 1240 * 600, -1240 * 370], rel=0.01)
    assert applied("cargo") == pytest.approx(applied("deck") * 4 / (LENGTH * BREADTH), abs=1e-12)
    assert applied("sliding").sum(axis=0) == pytest.approx([-3, 0, 0], rel=0.005)


def test_two_cells_share_torsion_and_an_open_section_is_refused():
    middle = {"name": "tween deck", "from": [500, 200], "to": [0, 200], "thickness": 10}
    torsion = {"torsion": GIRDER_LOADS["torsion"]}
    found = solve_hull(Hull(length=3000, plates=[*PLATES, middle]), STEEL, options=MeshOptions(size=100), loads=torsion)
    areas, shared = np.array([200, 400]) * BREADTH, BREADTH / 10
    own = BREADTH / FLANGE + 2 * np.array([200, 400]) / WEB + shared
    flows = np.linalg.solve([[own[0], -shared], [-shared, own[1]]], areas)
    deck = stress(found, "torsion", [1500, 0, 600], "deck")[0][0, 1]
    assert -deck * FLANGE == pytest.approx(flows[1] / (2 * areas @ flows), rel=0.01)
    with pytest.raises(InputError, match="no closed cell"):
        solve_hull(Hull(length=3000, plates=PLATES[:2]), STEEL, options=MeshOptions(size=200), loads=torsion)


@pytest.mark.parametrize(
    ("given", "word"),
    [({"plates": ["dek"]}, "did you mean 'deck'"), ({"x": [9000, 9500]}, "no part"), ({"side": "aft"}, "no side")],
)
def test_a_patch_that_misses_is_refused(given, word):
    with pytest.raises(InputError, match=word):
        Pressure(**{"name": "patch", "plates": ["deck"]} | given).on(BOX.structure())
