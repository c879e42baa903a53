import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.geometry import (
    DoubleEdgeCrack,
    EdgeCrack,
    FlatPlate,
    HoleCrack,
    Panel,
    PathCrack,
    StiffenedPanel,
    Structure,
    ThroughCrack,
)
from fe_pipeline.geometry.doubler import Doubled
from fe_pipeline.geometry.paths import lay_path, traced
from fe_pipeline.geometry.plating import Plating, length_of
from fe_pipeline.geometry.weld_field import ResidualField
from fe_pipeline.meshing.shell import mesh_cracked_shell
from fe_pipeline.meshing.sizing import Resolution, Sizing

PLATE = FlatPlate(width=200, height=200, thickness=10, model="shell", holes=[{"centre": [50, 50], "diameter": 20}])


def folded(degrees):
    """Two plates that meet on the y axis."""
    way = np.array([np.cos(np.radians(degrees)), 0, np.sin(np.radians(degrees))])
    flat = Panel.rectangle("flat", [-500, -500, 0], [500, 0, 0], [0, 1000, 0], 10)
    structure = Structure((flat, Panel.rectangle("sloping", [0, -500, 0], [0, 1000, 0], 500 * way, 12)))
    return Plating.round(structure, structure.vertices, 1), way


@pytest.mark.parametrize(
    ("points", "key", "words"),
    [
        ([[0, 0], [20, 0], [20, 10], [10, -10]], "points[4]", "cross or touch itself, at [15, 0]"),
        ([[0, 0], [20, 0], [10, 0]], "points[3]", "cross or touch itself"),
        ([[0, 0], [120, 0]], "points[2]", "[120, 0] is not on the plating, whose nearest point is [100, 0]"),
        ([[0, 50], [80, 50]], "points[2]", "leaves the plating at [40, 50]"),
        ([[0, 0], [0, 0], [5, 0]], "points[2]", "repeats"),
        ([[-100, 0], [0, 5], [100, 0]], "points", "no tip"),
    ],
)
def test_a_bad_path_is_refused_by_its_point(points, key, words):
    with pytest.raises(InputError) as error:
        PathCrack(points=points).place(PLATE)
    assert error.value.key == key
    assert words in error.value.message


def test_an_end_near_an_edge_is_its_mouth_or_else_is_remarked():
    for start in (-100.2, -99.8):
        assert len(PathCrack(points=[[start, 0], [-50, 10]]).place(PLATE).fronts) == 1
    with pytest.warns(AnalysisWarning, match="1 mm short of an edge"):
        assert len(PathCrack(points=[[-99, 0], [-50, 0]]).place(PLATE).fronts) == 2


@pytest.mark.parametrize("centre", [[95, 0], [300, 0], [50, 38]])
def test_a_hole_must_lie_in_clear_metal(centre):
    with pytest.raises(InputError) as error:
        PLATE.replace(holes=[*PLATE.holes, {"centre": centre, "diameter": 10}])
    assert error.value.key == "holes[2]"


def test_a_stop_hole_that_does_not_fit_names_the_largest_that_would():
    with pytest.raises(InputError, match="the most that fits is 10 mm"):
        ThroughCrack(length=188, stop_hole_diameter=20).place(PLATE)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(-120, 120), st.floats(5, 300), st.floats(5, 300), st.floats(-300, 300))
def test_a_path_is_straight_on_the_unfolded_plating(degrees, before, after, aside):
    plating, way = folded(degrees)
    corners = traced(plating, np.array([[-before, 0, 0], after * way + [0, aside, 0]]))
    assert length_of(corners) == pytest.approx(np.hypot(before + after, aside), rel=1e-5)


def free_length(cracked):
    """Of the mesh's edges that only one cell has, on the crack."""
    cells = cracked.mesh.corners
    edges = np.sort(np.stack([cells, np.roll(cells, -1, axis=1)], axis=2).reshape(-1, 2))
    edges, counts = np.unique(edges[edges[:, 0] != edges[:, 1]], axis=0, return_counts=True)
    ends = cracked.mesh.points[edges[(counts == 1) & cracked.on_crack[edges].all(axis=1)]]
    return np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).sum()


def meshed(structure, crack):
    return mesh_cracked_shell(structure.seen_from(crack.frame), crack, Sizing(200, 0.5), Resolution(12, 3, 1.5, 0.5))


def test_both_faces_are_free_round_a_knuckle():
    plating, way = folded(90)
    corners = traced(plating, np.array([[-150, 0, 0], [-80, 40, 0], 100 * way + [0, 90, 0]]))
    crack = lay_path(plating, corners)
    assert len(crack.fronts) == 2
    assert free_length(meshed(plating.whole, crack)) == pytest.approx(2 * length_of(corners))


@pytest.mark.parametrize(("stiffener", "fronts", "further"), [("intact", 3, 15), ("broken", 2, 105)])
def test_a_path_that_turns_on_a_stiffener_enters_it_once(stiffener, fronts, further):
    stiffeners = {"profile": "flat_bar", "height": 100, "thickness": 10, "positions": [0]}
    body = StiffenedPanel(width=800, height=800, thickness=10, stiffeners=stiffeners, model="shell")
    points = [[-100, 0], [0, 0], [80, 60]]
    crack = PathCrack(points=points, stiffener=stiffener).place(body)
    assert len(crack.fronts) == fronts
    assert free_length(meshed(body.structure(), crack)) == pytest.approx(2 * (200 + further))


def test_the_residual_field_is_faulkners_block_and_balances():
    """With b/t = 60 and η = 4, the compression is 2η/(b/t − 2η) of the tension."""
    stiffeners = {"profile": "tee", "height": 100, "thickness": 10, "flange_width": 60, "flange_thickness": 10}
    stiffeners["positions"] = [-900, -300, 300, 900]
    body = StiffenedPanel(width=2400, height=800, thickness=10, stiffeners=stiffeners, model="shell")
    x = np.linspace(-299.5, 299.5, 600)
    for angle, share in ((0, 1.0), (60, 0.25)):
        way = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
        crack = PathCrack(points=[(-100 * way).tolist(), (100 * way).tolist()]).place(body)
        stress = ResidualField().on_faces(body.structure(), crack)(crack.frame.to_local(np.outer(x, [1, 0, 0])))
        assert stress[[0, 150, 300]] == pytest.approx(share * np.array([1, -8 / 52, -8 / 52]))
        assert stress.mean() == pytest.approx(0, abs=1e-3)


def test_a_butt_has_a_block_of_its_own():
    crack, field = (
        PathCrack(points=[[-80, 0], [80, 0]]).place(PLATE),
        ResidualField(width_ratio=2, butts=[[[0, -99, 0], [0, 99, 0]]]),
    )
    stress = field.on_faces(PLATE.structure(), crack)(np.array([[10.0, 0, 0], [-60, 0, 0]]))
    assert stress == pytest.approx([1, -2 / 48])


def test_a_doubler_lies_on_the_free_face_and_is_cut_back_from_an_edge():
    stiffeners = {"profile": "flat_bar", "height": 100, "thickness": 10, "positions": [-250]}
    body = StiffenedPanel(width=800, height=800, thickness=10, stiffeners=stiffeners, model="shell")
    crack = PathCrack(points=[[-400, 0], [-300, 0]]).place(body)
    doubled = Doubled.over(body.structure(), crack, thickness=14, width=300, overlap=120)
    plate = next(each for each in doubled.structure.panels if each.name == "doubler")
    assert np.array([plate.bounds.low, plate.bounds.high]) == pytest.approx(
        np.array([[-380, -150, 12], [-180, 150, 12]])
    )
    with pytest.raises(InputError, match="does not cover every tip"):
        Doubled.over(body.structure(), crack, thickness=14, width=300, overlap=5)


@pytest.mark.parametrize(
    ("crack", "centres"),
    [
        (EdgeCrack(length=40, stop_hole_diameter=8), [-60]),
        (DoubleEdgeCrack(length=40, stop_hole_diameter=8), [-60, 60]),
        (HoleCrack(length=30, stop_hole_diameter=8), [40]),
        (PathCrack(points=[[-100, -50], [-70, -40]], stop_hole_diameter=8), [-70]),
    ],
)
def test_a_stop_hole_takes_the_place_of_each_tip(crack, centres):
    placed = crack.place(PLATE.replace(hole_diameter=20))
    assert not placed.fronts
    assert [placed.frame.to_outer(hole.frame.origin)[0] for hole in placed.stop_holes] == pytest.approx(centres)
