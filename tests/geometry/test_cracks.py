import numpy as np
import pytest

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.geometry import (
    BulkCarrier,
    CornerCrack,
    EdgeCrack,
    EdgeCracks,
    EmbeddedCrack,
    FlatPlate,
    HatchCornerCracks,
    HoleCrack,
    Location,
    SurfaceCrack,
    ThroughCrack,
    ThroughCracks,
    WeldToeCracks,
)

PLATE = FlatPlate(width=200, height=400, thickness=20, model="solid")


@pytest.fixture(scope="module")
def ship():
    return BulkCarrier(breadth=27600, depth=15100, holds=1).hull().structure()


def at(x, y, z=15100):
    return Location(name="here", position=(x, y, z))


def tips(crack):
    return np.array([crack.frame.to_outer([front.tip[0], 0, front.tip[1]]) for front in crack.fronts])


def test_angle_turns_a_crack_anticlockwise():
    assert tips(ThroughCrack(length=20, angle=30).place(PLATE)) == pytest.approx(np.outer([-1, 1], [75**0.5, 5, 0]))


def test_edge_crack_starts_at_the_minus_x_edge():
    assert tips(EdgeCrack(length=30).place(PLATE)) == pytest.approx(np.array([[-70, 0, 0]]))


@pytest.mark.parametrize(
    ("crack", "words"),
    [
        (ThroughCrack(length=300), "does not fit"),
        (ThroughCrack(length=200), "does not fit"),
        (ThroughCrack(length=100, offset=50), "edge"),
        (EdgeCrack(length=199.9), "needs 1 mm clear"),
        (ThroughCrack(length=1e-4), "at least 0.004 mm"),
        (HoleCrack(length=5), "hole_diameter"),
        (SurfaceCrack(length=40, depth=17), "limit is 0.8"),
        (SurfaceCrack(length=100, depth=4), "from 0.1 to 2"),
        (SurfaceCrack(length=4, depth=5), "from 0.1 to 2"),
        (SurfaceCrack(length=100, depth=10, offset=60), "does not fit"),
        (CornerCrack(length=10, depth=19), "limit is 0.8"),
        (EmbeddedCrack(length=30, height=19), "a quarter of its smaller semi-axis"),
    ],
)
def test_a_crack_outside_its_range_is_refused_with_the_limit(crack, words):
    with pytest.raises(InputError, match=words):
        crack.place(PLATE)


def test_a_surface_crack_needs_a_solid():
    with pytest.raises(InputError, match='model = "solid"'):
        SurfaceCrack(length=10, depth=2).place(PLATE.replace(model="shell"))


def test_edge_crack_is_in_the_nearest_longitudinal(ship):
    crack = EdgeCracks(lengths=[270]).place(ship, at(14450, 8720), 270)
    assert tips(crack) == pytest.approx(np.array([[14450, 9125, 15100 - 9 - 320 + 270]]))


def test_a_crack_across_a_longitudinal_enters_or_severs_it(ship):
    with pytest.warns(AnalysisWarning, match="taken as intact"):
        intact = ThroughCracks(lengths=[200]).place(ship, at(14450, 9125), 200)
    assert tips(intact)[2] == pytest.approx([14450, 9125, 15100 - 9 - 12])
    broken = ThroughCracks(lengths=[200], stiffener="broken").place(ship, at(14450, 9125), 200)
    assert len(broken.fronts) == 2
    assert broken.bounds.low[2] < -329


def test_hatch_corner_crack_starts_on_the_arc(ship):
    # The opening ends at x = 22000 and y = 7750, with a radius of 900.
    crack = HatchCornerCracks(lengths=[40]).place(ship, at(21100 + 540, 8000), 40)
    assert crack.frame.origin == pytest.approx([21640, 6850 + 720, 15100])
    assert tips(crack)[0] == pytest.approx([21640, 7610, 15100])


def test_weld_toe_crack_is_beside_the_nearest_frame(ship):
    crack = WeldToeCracks(lengths=[30], depths=[5], weld_leg=7).place(ship, at(13500, 8700), 30)
    assert crack.frame.origin == pytest.approx([13600 - 6 - 7, 8700, 15100])
    assert crack.frame.axes[2] == pytest.approx([0, 0, -1])


@pytest.mark.parametrize(
    ("cracks", "location", "words"),
    [
        (ThroughCracks(lengths=[50]), at(14450, 8720, 16000), "on no plate"),
        (ThroughCracks(lengths=[50]), at(14450, 0), "on no plate"),
        (ThroughCracks(lengths=[50]), at(13600, 8720), "plane of 'topside web'"),
        (ThroughCracks(lengths=[850]), at(14450, 8700), "has a tip at"),
        (ThroughCracks(lengths=[600]), at(14450, 8000), "plating's edge"),
        (EdgeCracks(lengths=[330]), at(14450, 8720), "to 320 mm"),
        (EdgeCracks(lengths=[30]), at(14450, 13800, 7000), "has none there"),
        (HatchCornerCracks(lengths=[30]), at(2000, 8720), "no hatch inboard"),
        (WeldToeCracks(lengths=[30], depths=[16]), at(13500, 8700), "limit is 0.8"),
    ],
)
def test_a_crack_that_does_not_fit_the_ship_is_refused(ship, cracks, location, words):
    with pytest.raises(InputError, match=words):
        cracks.place(ship, location, cracks.lengths[0])
