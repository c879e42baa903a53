"""Where a crack is laid, and its ligament. Expected places come from the dimensions of the hull below."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.spatial.transform import Rotation

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.geometry import (
    EdgeCracks,
    HatchCornerCracks,
    Hull,
    Location,
    Panel,
    Profile,
    Structure,
    ThroughCracks,
    WeldToeCracks,
)
from fe_pipeline.geometry.space import Frame, X, Y, Z
from fe_pipeline.geometry.structure import Stiffener
from fe_pipeline.sif import Site

TEES = {"profile": "tee", "height": 300, "thickness": 10, "flange_width": 120, "flange_thickness": 16, "spacing": 800}
BARS = {"profile": "flat_bar", "height": 200, "thickness": 12}
SHIP = Hull.parse(
    {
        "length": 12000,
        "plates": [
            {"name": "bottom", "from": [0, 0], "to": [4000, 0], "thickness": 16, "longitudinals": TEES},
            {"name": "bilge", "from": [4000, 0], "to": [4300, 400], "thickness": 14},
            {
                "name": "side",
                "from": [4300, 400],
                "to": [4300, 9000],
                "thickness": 12,
                "longitudinals": BARS | {"positions": [7000, 7800]},
            },
            {"name": "deck", "from": [0, 9215], "to": [4300, 9000], "thickness": 15},
        ],
        "frames": [
            {
                "name": "floor",
                "thickness": 11,
                "spacing": 3000,
                "outline": [[0, 0], [4000, 0], [4300, 400], [4300, 2000], [0, 2000]],
                "holes": [[[1000, 800], [2000, 800], [2000, 1400], [1000, 1400]]],
            }
        ],
    }
).structure()


def site(cracks, *position, structure=SHIP, member=None, axis=X):
    location = Location(name="here", position=position, member=member)
    return Site.of(structure, location, cracks, cracks.lengths[0], axis=axis)


def tips(found):
    """The middle of each front, in the structure's axes."""
    middles = np.array([front.trace(np.array([0.5]))[0][0] for front in found.placed.fronts])
    return found.placed.frame.to_outer(np.insert(middles, 1, 0, axis=1))


def edge(length=50, **keys):
    return EdgeCracks(lengths=[length], **keys)


def through(length=100, **keys):
    return ThroughCracks(lengths=[length], **keys)


def surface(**keys):
    return WeldToeCracks(lengths=[30], depths=[4], **keys)


@pytest.mark.parametrize(
    ("cracks", "position", "member", "expected"),
    [
        (through(direction=(0, 3, 4)), (6000, 2800, 1000), "floor", [[6000, 2770, 960], [6000, 2830, 1040]]),
        (through(direction=(1, 0, 0)), (4500, 4150, 200), "bilge", [[4450, 4150, 200], [4550, 4150, 200]]),
        (through(), (4500, 4150, 200), "bilge", [[4500, 4180, 240], [4500, 4120, 160]]),
        (through(direction=(1, 0, 0)), (4500, 800, 150), "y = 800", [[4450, 800, 150], [4550, 800, 150]]),
        (edge(), (6000, 1500, 1400), "floor", [[6000, 1500, 1450]]),
        (edge(50 * 2**0.5), (6000, 2000, 800), "floor", [[6000, 2050, 750]]),
        (edge(direction=(0, 3, 4)), (6000, 2060, 1180), "floor", [[6000, 2030, 1140]]),
        (edge(direction=(0, 0, 1)), (6000, 3000, 1900), "floor", [[6000, 3000, 1950]]),
        (edge(30, direction=(0, 1, 0)), (4500, 860, 300), "y = 800", [[4500, 830, 300]]),
        (edge(), (4500, 800, 300), "y = 800", [[4500, 800, 258]]),
        (edge(), (4500, 1100, 0), "y = 800", [[4500, 800, 258]]),
        (surface(direction=(0, 1, 1), face=(1, 0, 0)), (6000, 2800, 1000), "floor", [[6001.5, 2800, 1000]]),
        (surface(), (5900, 1200, 0), "bottom", [[5988.5, 1200, 4]]),
        (surface(direction=(1, 0, 0), at_toe=True), (4500, 900, 0), "bottom", [[4500, 811, 4]]),
    ],
)
def test_a_crack_lies_in_any_member_and_names_it(cracks, position, member, expected):
    found = site(cracks, *position)
    assert member in found.member
    assert tips(found) == approx(np.array(expected), abs=1e-3)


def test_a_crack_in_cambered_plating_takes_the_part_of_its_direction_that_lies_in_it():
    along = np.array([0, 20, -1]) / 401**0.5
    found = site(through(direction=(0, 1, 0)), 4500, 2000, 9115)
    assert tips(found) == approx(np.add([4500, 2000, 9115], np.outer([-50, 50], along)))


def test_an_edge_crack_is_not_moved_far_in_silence():
    with pytest.raises(InputError, match="z = 7400, 6400 mm away, where the spacing is 800 mm"):
        site(edge(), 4500, 4300, 1000)
    assert "z = 7400" in site(edge(), 4500, 4300, 6700).member
    with pytest.warns(AnalysisWarning, match="put 900 mm away, at the free edge of 'floor'"):
        site(edge(direction=(0, 0, 1)), 6000, 3000, 1100)
    with pytest.warns(AnalysisWarning, match="ends on another member, at y = 4000"):
        site(HatchCornerCracks(lengths=[50], stiffener="intact"), 4500, 4150, 200)


def test_member_chooses_among_those_that_meet():
    at_foot = (6000, 1200, 0)
    with pytest.raises(InputError, match="did you mean 'floor'"):
        site(through(), *at_foot, member="flor")
    on_bottom = Location(name="here", position=at_foot)
    assert [on_bottom.replace(member=name).on(SHIP)[0].name for name in (None, "floor")] == ["bottom", "floor"]
    with pytest.raises(InputError, match="name one as `member`"):
        on_bottom.on(SHIP, axis=None)


@pytest.mark.parametrize(
    ("cracks", "position", "key", "words"),
    [
        (through(), (6000, 2800, 1000), "direction", "'floor' is square to the ship"),
        (through(direction=(1, 0, 0)), (6000, 2800, 1000), "direction", "does not run along the plate"),
        (edge(), (6000, 2800, 1000), "position", "move it onto a free edge"),
        (edge(direction=(0, 1, 0)), (6000, 2800, 600), "direction", "no free edge of 'floor'"),
        (edge(stiffener="broken"), (4500, 800, 300), "stiffener", "is for a crack in plating"),
        (surface(direction=(0, 1, 0), face=(0, 0, 1)), (6000, 2800, 1000), "face", "does not point out"),
        (through(panel_width=90), (4500, 1200, 0), "panel_width", "no net section"),
    ],
)
def test_a_site_that_cannot_be_is_refused_at_its_key(cracks, position, key, words):
    with pytest.raises(InputError, match=words) as caught:
        site(cracks, *position)
    assert caught.value.key == key


def test_the_ligament_carries_the_force_of_the_section_that_is_lost():
    between = site(through(200), 4500, 1200, 0).section.factors
    assert between == approx(np.tile([800 / 600, 1, 800 / 600], (2, 1)))
    across = site(through(200, stiffener="broken"), 4500, 1600, 0).section.factors
    tee = 284 * 10 + 120 * 16
    assert across[0, 0] == approx((1600 * 16 + tee) / (1400 * 16))


def test_the_ligament_of_a_crack_that_turns_a_knuckle_lies_beyond_it():
    """The bilge is 500 mm wide. The next members are a tee 800 mm inboard of it, and a bar 7000 mm above it."""
    assert site(through(600), 4500, 4150, 200).section.factors[0, 0] == approx(8300 / 7700)


def test_a_stiffener_in_pieces_spans_from_frame_to_frame():
    plate = Panel.rectangle("plate", [0, -500, 0], 6000 * X, 1000 * Y, 10)
    frames = [Panel.rectangle("frame", [x, -500, 0], 1000 * Y, 400 * Z, 10) for x in (1500, 4200)]
    row = [Stiffener("bar", Frame.of(x * X), 1000, Profile.parse(BARS), 10) for x in range(0, 6000, 1000)]
    found = site(edge(), 2500, 0, 205, structure=Structure((plate, *frames), tuple(row)))
    assert found.surroundings.stiffener.span == approx(2700)


@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.integers(0, 10**6))
@pytest.mark.parametrize(
    ("cracks", "position"),
    [
        (through(300, direction=(0.4, 1, 0), stiffener="intact"), (4500, 830, 0)),
        (edge(), (4500, 1100, 0)),
        (edge(), (6000, 1500, 1400)),
        (surface(), (5900, 1200, 0)),
    ],
)
def test_a_site_turns_and_moves_with_its_structure(cracks, position, seed):
    rng = np.random.default_rng(seed)
    frame = Frame(rng.uniform(-2e4, 2e4, 3), Rotation.random(rng=rng).as_matrix())
    near = replace(SHIP, stiffeners=SHIP.stiffeners[:6])
    turned = cracks.replace(direction=tuple(frame.axes @ cracks.direction)) if cracks.direction else cracks
    first = site(cracks, *position, structure=near, axis=None)
    second = site(turned, *frame.to_local(position), structure=near.seen_from(frame), axis=None)
    assert np.sort(frame.to_outer(tips(second)).round(2), axis=0) == approx(np.sort(tips(first), axis=0), abs=0.01)
    assert second.section.factors == approx(first.section.factors)
    assert second.member == first.member
