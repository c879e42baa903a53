"""Details as plain geometry: the steel that each adds or takes, its hot spots, and what does not fit."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fe_pipeline import load_case
from fe_pipeline.errors import InputError
from fe_pipeline.geometry import BulkCarrier, ContainerShip, EdgeCracks, Hull, Location, ThroughCracks, WeldToeCracks
from fe_pipeline.geometry.details import EndConnection, with_details
from fe_pipeline.geometry.space import Frame, rotation, unit
from fe_pipeline.sif.site import Site
from fe_pipeline.studies.checking import check_case
from fe_pipeline.studies.cracked.drawings import detail_drawing
from fe_pipeline.verification.random_details import host, random_detail

CASES = Path(__file__).parents[2] / "cases"
CONNECTION = {"type": "end_connection", "name": "a", "plate": "bottom", "frame": "floor", "position": [4000, 700, 0]}
KNUCKLE = {"type": "knuckle", "name": "a", "plates": ["inner bottom", "hopper"], "frame": "floor"}
KNUCKLE["position"] = [4100, 2100, 1200]
PLATE = {"length": 400, "height": 300, "thickness": 10}
BRACKET = {
    "type": "bracket",
    "name": "a",
    "members": ["inner bottom", "girder"],
    "position": [3000, 2100, 1200],
} | PLATE
SCALLOP = {"type": "scallop", "name": "a", "member": "girder", "plate": "bottom", "position": [3000, 2100, 0]}
SCALLOP["radius"] = 40
MANHOLE = {"type": "manhole", "name": "a", "member": "girder", "position": [3000, 2100, 600], "direction": [1, 0, 0]}
MANHOLE |= {"length": 800, "width": 600}
INSERT = {"thickness": 20, "length": 1200, "width": 900}
CORNER = {"type": "hatch_corner", "name": "a", "plates": ["deck"], "position": [5500, -1300, 3400], "insert": INSERT}
BUTT = {
    "type": "butt",
    "name": "a",
    "plate": "inner bottom",
    "position": [2500, 0, 1200],
    "direction": [1, 0, 0],
} | INSERT
BAR = {"width": 150, "thickness": 12}
SPANDREL = 1 - np.pi / 4
SLOT = 170 * 292 - 2 * SPANDREL * 35**2
"""The default slot's area, from the plating's mid-surface, for the host's tee."""
LUG = 85 * 0.6 * 236
TANGENT, ARM = 200 * np.tan(np.pi / 8), 300 * (1 - np.sqrt(0.5))


def steel(structure):
    return sum(panel.shape.area * panel.thickness for panel in structure.plated().faceted(degrees=0.5).panels)


def plain_bracket(length, height, first, second):
    """Its area, with noses that reach so far from its two arms."""
    return length * height - (length - second) * (height - first) / 2


@pytest.mark.parametrize(
    ("detail", "added"),
    [
        (CONNECTION, 11 * (LUG - SLOT)),
        (CONNECTION | {"support": "two_lugs", "lug": {"thickness": 14, "height": 100}}, 14 * 170 * 100 - 11 * SLOT),
        (
            CONNECTION | {"support": "collar", "lug": {"thickness": 15}, "slot": {"width": 200, "height": 300}},
            4 * 200 * 307,
        ),
        (CONNECTION | {"support": "none", "web_stiffener": BAR}, 12 * 150 * 950 - 11 * SLOT),
        (
            CONNECTION | {"web_stiffener": BAR | {"length": 500}, "next_frames": 1},
            3 * (12 * 150 * 500 + 11 * (LUG - SLOT)),
        ),
        (CONNECTION | {"next_longitudinals": 1}, 3 * 11 * (LUG - SLOT)),
        (CONNECTION | {"backing_bracket": PLATE}, 11 * (LUG - SLOT) + 10 * plain_bracket(400, 300, 22, 20.5)),
        (KNUCKLE | {"insert": INSERT}, 6 * 1200 * 900),
        (BRACKET | {"toe_height": 20}, 10 * plain_bracket(400, 300, 27, 26)),
        (SCALLOP | {"length": 100}, -12 * (100 * 47 - 2 * SPANDREL * 40**2)),
        (
            SCALLOP | {"member": "bottom longitudinal at y = 700, z = 0", "position": [3000, 700, 0]},
            -10 * (80 * 47 - 2 * SPANDREL * 40**2),
        ),
        (MANHOLE | {"radius": 100}, -12 * (800 * 600 - 4 * SPANDREL * 100**2)),
        (CORNER, 6 * (1200 * 900 - (600 + ARM) * (450 + ARM) + SPANDREL * 300**2)),
        (BUTT | {"flush": [0, 0, 1], "taper": 4}, 6 * 1200 * 900),
    ],
)
def test_the_steel_that_a_detail_adds_is_that_of_its_dimensions(detail, added):
    structure = host(detail).structure()
    assert steel(structure) - steel(structure.bare) == approx(added, rel=2e-3)
    assert steel(structure.bare) == approx(steel(host().structure()))


def test_a_bent_knuckle_follows_its_radius_and_the_webs_and_girder_follow_it():
    structure = host(KNUCKLE | {"radius": 200}).structure()
    centre, added = np.array([2100 - TANGENT, 1400]), structure.details[0].added
    bend = np.vstack([each.vertices for each in added if each.name in KNUCKLE["plates"]])
    assert np.linalg.norm(bend[:, 1:] - centre, axis=1) == approx(200)
    rise = 200 - np.sqrt(200**2 - TANGENT**2)
    assert max(each.bounds.high[2] for each in structure.panels if each.name == "girder") == approx(1200 + rise)
    filled = sum(each.shape.area for each in added if each.name == "floor")
    assert filled == approx(3 * 200**2 * (np.tan(np.pi / 8) - np.pi / 8), rel=0.06)  # The facets are chords.


def test_a_soft_edge_has_its_radius():
    plate = host(BRACKET | {"toe": "soft", "radius": 600}).structure().details[0].added[0]
    edge = plate.vertices[2:-2]
    first, second = edge[len(edge) // 2] - edge[0], edge[-1] - edge[0]
    sides = np.linalg.norm([first, second, second - first], axis=1)
    assert sides.prod() / 2 / np.linalg.norm(np.cross(first, second)) == approx(600)
    assert plate.shape.area < plain_bracket(400, 300, 22, 21)


@pytest.mark.parametrize(
    ("detail", "spot", "cracks", "position", "along"),
    [
        (CONNECTION | {"web_stiffener": BAR, "weld_leg": 8}, "toe", WeldToeCracks, [4158, 700, 250], [0, 1, 0]),
        (CONNECTION | {"web_stiffener": BAR, "side": "aft"}, "heel", ThroughCracks, [4011.5, 700, 250], [0, 1, 0]),
        (CONNECTION | {"web_stiffener": BAR, "bracket": PLATE}, "toe", EdgeCracks, [4556, 700, 257], [0, 0, 1]),
        (CONNECTION | {"lug": {"side": [0, -1, 0]}}, "slot_corner", EdgeCracks, [4000, 774.75, 281.75], [0, 1, 1]),
        (KNUCKLE, "first_toe", WeldToeCracks, [4000, 2088, 1200], [1, 0, 0]),
        (BRACKET, "second_toe", WeldToeCracks, [3000, 2100, 894], [1, 0, 0]),
        (SCALLOP, "crown", EdgeCracks, [3000, 2100, 47], [0, 0, 1]),
        (MANHOLE, "edge_180", EdgeCracks, [2600, 2100, 600], [1, 0, 0]),
        (CORNER, "edge_30", EdgeCracks, [5350, -1000 - 150 * 3**0.5, 3400], [1, -(3**0.5), 0]),
        (BUTT, "toe", WeldToeCracks, [2491, 0, 1200], [0, 1, 0]),
    ],
)
def test_a_crack_is_put_at_a_hot_spot_by_name(detail, spot, cracks, position, along):
    series = cracks(lengths=[30], **({"depths": [4]} if cracks is WeldToeCracks else {}))
    structure = host(detail).structure()
    site = Site.of(structure, Location(name="here", hot_spot=f"a/{spot}"), series, 30)
    assert site.placed.frame.origin == approx(position, abs=0.05)
    assert abs(site.placed.frame.axes[0] @ unit(along)) == approx(1, abs=1e-5)
    assert site.detail == "a"
    assert bool(site.placed.fillets) == (cracks is WeldToeCracks)


def test_a_detail_turns_with_its_structure():
    frame, bare = Frame(np.array([100.0, -50, 9]), rotation(unit([1, 2, 3]), 25)), host().structure()
    keys = CONNECTION | {"web_stiffener": BAR, "bracket": PLATE | {"toe": "soft"}}
    moved = keys | {"position": frame.to_local(keys["position"]).tolist()}
    first, second = (
        with_details(each, [EndConnection(**own)]) for each, own in ((bare, keys), (bare.seen_from(frame), moved))
    )
    assert steel(second) == approx(steel(first), rel=1e-9)
    for ours, theirs in zip(first.details[0].spots, second.details[0].spots, strict=True):
        assert frame.to_outer(theirs.frame.origin) == approx(ours.frame.origin, abs=1e-6)


@pytest.mark.parametrize(
    ("details", "key"),
    [
        ([CONNECTION | {"slot": {"width": 104}}], "slot.width"),
        ([CONNECTION | {"slot": {"width": 1300}}], "slot.width"),
        ([CONNECTION | {"slot": {"height": 1180}}], "slot.height"),
        ([CONNECTION | {"slot": {"radius": 80, "width": 170, "height": 258}}], "slot.radius"),
        ([CONNECTION | {"lug": {"height": 230}}], "lug.height"),
        ([CONNECTION | {"web_stiffener": BAR | {"length": 1000}}], "web_stiffener.length"),
        ([CONNECTION | {"web_stiffener": BAR, "bracket": PLATE | {"height": 990}}], "bracket.height"),
        ([CONNECTION | {"backing_bracket": PLATE | {"length": 2300}}], "backing_bracket.length"),
        ([CONNECTION | {"support": "none"}], "support"),
        ([CONNECTION | {"support": "collar", "lug": {"height": 100}}], "lug.height"),
        ([CONNECTION | {"frame": "flor"}], "frame"),
        ([CONNECTION | {"position": [4000, 1050, 0]}], "position"),
        ([CONNECTION | {"position": [0, 700, 0]}], "position"),
        ([CONNECTION, CONNECTION | {"name": "b"}], "slot.height"),
        ([KNUCKLE | {"radius": 30}], "radius"),
        ([KNUCKLE | {"radius": 4000}], "radius"),
        ([KNUCKLE | {"plates": ["bottom", "girder"], "position": [4000, 2100, 0]}], "plates"),
        ([KNUCKLE | {"insert": INSERT | {"width": 4500}}], "insert.width"),
        ([BRACKET | {"height": 1300}], "height"),
        ([BRACKET | {"toe": "soft", "radius": 250}], "radius"),
        ([BRACKET | {"members": ["bottom", "girder"], "position": [3000, 2100, 0]}], "towards"),
        (
            [
                BRACKET
                | {"members": ["bottom", "girder"], "position": [3000, 2100, 0], "towards": [0, -1, 1], "length": 1000}
            ],
            "length",
        ),
        ([SCALLOP | {"position": [3950, 2100, 0]}], "radius"),
        ([MANHOLE | {"length": 2000}], "length"),
        ([MANHOLE | {"width": 1190}], "width"),
        ([MANHOLE, MANHOLE], "name"),
        ([CORNER | {"insert": INSERT | {"length": 400}}], "insert.length"),
        ([CORNER | {"insert": INSERT | {"width": 4000}}], "insert.width"),
        ([CORNER | {"position": [7500, 0, 3400]}], "position"),
        ([BUTT | {"thickness": 14}], "thickness"),
        ([BUTT | {"length": 6000}], "length"),
    ],
)
def test_what_does_not_fit_is_refused_by_its_dimension(details, key):
    with pytest.raises(InputError) as refusal:
        host(*details).structure()
    assert refusal.value.key == f"details[{len(details)}].{key}"


@pytest.mark.parametrize(
    ("change", "key", "words"),
    [
        ("hull.details[1].slot.width=110", "hull.details[1].slot.width", "does not clear"),
        ("detail.hot_spot='B14/slot_korner'", "detail.hot_spot", "did you mean 'B14/slot_corner'"),
        ("detail.position=[0, 0, 0]", "detail.position", "set by the hot_spot"),
    ],
)
def test_check_names_the_key(change, key, words):
    (error,) = check_case(CASES / "web_frame_cut_out.toml", [change], quick=True)[1]
    assert error.key == key
    assert words in error.message


@settings(max_examples=6, derandomize=True, deadline=None)
@given(st.integers(0, 10_000))
def test_every_hot_spot_of_a_seeded_detail_lies_on_its_member(seed):
    structure = random_detail(seed)[0].structure()
    for spot in structure.details[0].spots:
        panel, point = Location(name="here", hot_spot=spot.name).on(structure)
        assert panel.distance(point) < 0.3
        assert abs(panel.normal @ spot.frame.axes[2]) == approx(1)


def test_the_drawing_gives_the_dimensions_and_the_hot_spots():
    figure = detail_drawing(host(CONNECTION | {"web_stiffener": BAR}).structure(), "a")
    said = {text.get_text().replace("\n", " ").replace(". ", ".") for axes in figure.axes for text in axes.texts}
    assert {"slot.width 170", "slot.height 285", "slot.radius 35", "web_stiffener.width 150", "heel", "toe"} <= said


def test_generated_hulls_and_decks_take_details():
    corner = CORNER | {"plates": ["cross deck", "deck"], "position": [21740, 7490, 15100]}
    corner["insert"] = INSERT | {"length": 2600, "width": 2000}
    carrier = BulkCarrier(breadth=27600, depth=15100, holds=1, details=[corner]).hull().structure()
    assert {each.name for each in carrier.panels if each.thickness == 20 and each.bounds.low[2] > 15000} == {
        "cross deck",
        "deck",
    }
    assert ContainerShip(breadth=51000, depth=30000, details=[MANHOLE]).hull().details[0].width == 600
    scallop = SCALLOP | {"member": "stiffener of element 529", "plate": "14 mm plating", "position": [9000, 0, 4000]}
    case = load_case(CASES / "deck_hull.toml")
    case = case.replace(
        hull=case.hull.replace(details=[scallop]),
        locations=[{"name": "here", "hot_spot": "a/crown"}],
        cracks=[{"type": "edge", "lengths": [20]}],
    )
    (site,) = case.sites()
    assert site.placed.frame.to_outer(site.placed.tips[0]) == approx([9000, 0, 4000 - 47 - 20], abs=0.01)


def round_hull(**frame):
    plates = [
        {"name": "bottom", "from": [0, 0], "to": [2000, 0], "thickness": 10},
        {"name": "bilge", "from": [2000, 0], "to": [3000, 1000], "thickness": 10, "radius": 1000},
        {"name": "side", "from": [3000, 1000], "to": [3000, 3000], "thickness": 10},
        {"name": "deck", "from": [0, 3000], "to": [3000, 3000], "thickness": 10},
    ]
    frames = [{"name": "floor", "thickness": 10, "positions": [3000]} | frame] if frame else []
    return Hull(length=6000, plates=plates, frames=frames)


def test_a_round_bilge_has_the_section_of_its_arc():
    section, arc = round_hull().girder_section(), np.pi * 500
    assert section.area == approx(20 * (7000 + arc), rel=2e-4)
    assert section.neutral_axis == approx((arc * 1000 * (1 - 2 / np.pi) + 2000**2 + 3000**2) / (7000 + arc), rel=2e-4)


@pytest.mark.parametrize("bilge", [[[3000, 0]], [[2000, 0]]], ids=["a square corner", "the chord"])
def test_a_floor_follows_a_round_bilge(bilge):
    structure = round_hull(outline=[[0, 0], *bilge, [3000, 1000], [0, 1000]]).structure()
    area = sum(each.shape.area for each in structure.panels if each.name == "floor")
    assert area == approx(6000 * 1000 - 2 * SPANDREL * 1000**2, rel=1e-3)


def test_longitudinals_stand_square_to_a_round_bilge_at_their_distances_round_it():
    hull = round_hull()
    bilge = hull.plates[1].replace(longitudinals={"height": 150, "thickness": 10, "spacing": 500})
    bars = hull.replace(plates=(hull.plates[0], bilge, *hull.plates[2:])).structure().stiffeners
    ups = np.array([each.frame.axes[2] for each in bars if each.frame.origin[1] > 0])
    assert np.arctan2(-ups[:, 1], ups[:, 2]) == approx([0.5, 1.0, 1.5], abs=1e-6)
    assert "bilge" in {each.name for each in BulkCarrier(breadth=27600, depth=15100, bilge_radius=1500).hull().plates}


def test_a_floors_stiffeners_stop_at_what_is_in_line_and_serve_as_web_stiffeners():
    hull = host(CONNECTION)
    floor = hull.frames[0].replace(stiffeners={"height": 150, "thickness": 12, "spacing": 700, "side": "aft"})
    structure = hull.replace(frames=(floor,)).structure()
    own = {each.name: each for each in structure.stiffeners if each.name.startswith("floor stiffener at x = 4000")}
    lengths = {int(name.rpartition(" ")[2]): each.length for name, each in own.items()}
    assert lengths == approx({0: 1200, 700: 950, 1400: 950, 2800: 1900, -700: 950, -1400: 950, -2800: 1900})
    assert Location(name="here", hot_spot="a/heel").placed(structure).point == approx([4000 - 155.5 - 6, 700, 250])
    level = floor.replace(stiffeners={"height": 100, "thickness": 10, "positions": [600], "direction": "horizontal"})
    assert {each.length for each in hull.replace(frames=(level,)).structure().stiffeners} == {8000, 6200}
