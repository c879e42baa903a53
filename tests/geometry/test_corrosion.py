"""Corrosion in generated hulls and in decks, against sections worked by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import TypeAdapter
from pytest import approx

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.fem.sections import Section
from fe_pipeline.geometry import BulkCarrier, Hull
from fe_pipeline.geometry.corrosion import WastageLaw
from fe_pipeline.geometry.location import panels_at
from fe_pipeline.inputs.decks import DeckHull
from fe_pipeline.inputs.gauging_table import read_gaugings
from fe_pipeline.studies.cracked.hulls import AnyHull, HullModel
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.units import YEAR

TEE = {"profile": "tee", "height": 300, "thickness": 10, "flange_width": 100, "flange_thickness": 16}


def box(*corrosion, longitudinals=None):
    deck = {"longitudinals": longitudinals | {"spacing": 1000}} if longitudinals else {}
    plates = [
        {"name": "bottom", "from": [0, 0], "to": [4000, 0], "thickness": 14},
        {"name": "side", "from": [4000, 0], "to": [4000, 5000], "thickness": 12},
        {"name": "deck", "from": [0, 5000], "to": [4000, 5000], "thickness": 14, **deck},
    ]
    frames = [{"name": "frame", "thickness": 10, "spacing": 3000, "plates": ["side", "deck"], "depth": 600}]
    return {"length": 12000, "plates": plates, "frames": frames, "corrosion": list(corrosion)}


def thickness(hull, *point):
    return panels_at(hull.structure().plated(), np.array(point, float))[0].thickness


def steel(structure):
    return sum(panel.shape.area * panel.thickness for panel in structure.panels)


def test_a_loss_by_plate_is_a_thinner_plate():
    thinner = box()
    thinner["plates"][2]["thickness"] = 11.5
    for loss in ({"loss": 2.5}, {"share": 2.5 / 14}, {"loss": 2, "allowance": 0.5}):
        found = Hull.parse(box({"plates": ["deck"], **loss})).girder_section()
        assert vars(found) == approx(vars(Hull.parse(thinner).girder_section()), abs=1e-2)


def test_longitudinals_lose_from_both_faces_and_keep_their_mid_surfaces():
    built, wasted = (Hull.parse(box(*each, longitudinals=TEE)) for each in ((), [{"loss": 2}]))
    before, after = (hull.structure().stiffeners[0] for hull in (built, wasted))
    assert (after.profile.thickness, after.profile.flange, after.plate_thickness) == (8, (100, 14), 12)
    assert after.profile.section().area == approx(100 * 14 + 8 * (284 + 2))
    for old, new in zip(before.panels(), after.panels(), strict=True):
        assert new.vertices == approx(old.vertices)
    assert thickness(wasted, 3000, 3700, 2000) == 8


def test_a_region_is_not_mirrored_and_a_later_table_replaces_an_earlier():
    patch = {"plates": ["deck"], "longitudinals": ["deck"], "x": [3020, 7000], "y": [500, 2500], "loss": 4}
    hull = Hull.parse(box({"plates": ["deck"], "loss": 1}, patch, longitudinals=TEE))
    places = [(5000, 1500), (5000, -1500), (8000, 1500), (3015, 1500)]  # Its limit is drawn onto the frame.
    assert [thickness(hull, x, y, 5000) for x, y in places] == [10, 13, 13, 10]
    assert [thickness(hull, x, y, 4850) for x, y in ((5000, 1000), (8000, 1000), (5000, 3000))] == [6, 10, 10]
    lost = 2000 * 3 + 2 * (10 * 284.5 + 100 * 16 - 6 * 288 - 100 * 12)
    assert hull.girder_section(x=5000).area == approx(hull.girder_section(x=8000).area - lost)


def test_a_section_that_has_corroded_on_one_side_bends_obliquely():
    section = Hull.parse(box({"plates": ["deck"], "y": [0, 4000], "loss": 7})).girder_section()
    share = (np.arange(2000) + 0.5) / 2000
    walls = [
        ((-4, 0), (4, 0), 14),
        ((4, 0), (4, 5), 12),
        ((-4, 0), (-4, 5), 12),
        ((-4, 5), (0, 5), 14),
        ((0, 5), (4, 5), 7),
    ]
    carried = np.zeros((3, 2))
    for start, end, wall in walls:
        y, z = 1000 * (start + np.outer(share, np.subtract(end, start))).T
        area = wall * 1000 * np.linalg.norm(np.subtract(end, start)) / 2000
        carried += area * np.array([1e3 + 0 * y, z, y]) @ section.stress_per_moment(np.column_stack([0 * y, y, z]))
    assert carried == approx(np.array([[0, 0], [1, 0], [0, 1]]), abs=1e-5)


@settings(max_examples=8)
@given(st.tuples(st.integers(1, 28), st.integers(1, 28), st.integers(-15, 14), st.integers(1, 10)))
def test_a_region_takes_the_steel_that_it_holds(sizes):
    aft, length, edge, width = sizes
    x, y = [400 * aft, 400 * (aft + length)], [250 * edge, 250 * (edge + width)]
    area = (min(x[1], 12000) - x[0]) * (min(y[1], 4000) - y[0])
    built, wasted = (Hull.parse(box(*each)) for each in ((), [{"plates": ["bottom"], "x": x, "y": y, "loss": 3}]))
    assert steel(built.structure()) - steel(wasted.structure()) == approx(3 * area)


def test_each_gauging_stands_for_its_member_halfway_to_the_next(tmp_path):
    (tmp_path / "utm.csv").write_text(
        "Member,Part,x [m],y [m],z [m],Gauged thickness [mm]\n"
        "deck,plating,2,2,5,13.0\ndeck,plating,2.2,2.1,5,12.6\ndeck,plating,2,-2,5,13.5\ndeck,plating,9,0,5,11\n"
        "deck,web,2,1,4.8,9\nside,plating,6,4,1,11\nside,plating,6,4,4,10\n"
    )
    data = box({"gaugings": "utm.csv"}, longitudinals=TEE)
    hull = TypeAdapter(AnyHull).validate_python(data, context={"folder": tmp_path})
    assert [thickness(hull, x, y, 5000) for x, y in ((500, 3500), (5500, -500), (5700, 500))] == approx(
        [12.8, 13.5, 11]
    )
    assert [thickness(hull, 500, y, z) for y, z in ((4000, 2400), (-4000, 2600), (0, 0))] == [11, 10, 14]
    assert (thickness(hull, 10000, -2000, 4850), thickness(hull, 10000, -1970, 4701)) == (9, 16)


def test_gaugings_may_be_losses_with_no_member(tmp_path):
    (tmp_path / "utm.csv").write_text("loss [in]\n0.05\n0.15\n")
    hull = Hull.parse(box({"plates": ["side"], "gaugings": read_gaugings(tmp_path / "utm.csv")}))
    assert thickness(hull, 500, 4000, 2000) == approx(12 - 2.54)


def test_the_law_of_wastage_meets_its_worked_values_and_owns_up_to_its_constants():
    for name, losses in {"ballast_tank": (0.61, 1.06, 1.34), "cargo_tank": (0.51, 1.01, 1.34)}.items():
        law = WastageLaw(name=name, age="15 year")
        assert [law.loss(years * YEAR) for years in (0, 5, 10)] == approx(losses, abs=0.005)
    with pytest.warns(AnalysisWarning, match=r"recalled and unverified \(coating_life = 11.49 years, transition"):
        law.replace(limit=3).warn_of_slips("law")
    own = {"age": "4 year", "limit": 3, "coating_life": "5 year", "transition": "2 year"}
    hull = Hull.parse(box({"plates": ["deck"], "law": own}, {"plates": ["side"], "loss": 1, "rate": "0.2 mm/year"}))
    assert thickness(hull, 500, 500, 5000) == 14
    later = hull.aged(3 * YEAR)
    assert [thickness(later, 500, 500, 5000), thickness(later, 500, 4000, 500)] == approx([11 + 3 / np.e, 10.4])


def test_a_generated_ship_corrodes_beside_its_hatches():
    ship = BulkCarrier(breadth="27.6 m", depth="15.1 m", holds=1)
    wasted = ship.replace(corrosion=[{"plates": ["deck", "coaming"], "x": [0, 12000], "share": 0.15}]).hull()
    assert [thickness(wasted, x, 10500, 15100) for x in (11000, 13000)] == approx([15.3, 18])
    assert not panels_at(wasted.structure(), np.array([11000.0, 0, 15100]))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"plates": ["dek"], "loss": 1}, r"corrosion\[1\].plates: .*did you mean 'deck'"),
        ({"longitudinals": ["side"], "loss": 1}, "no longitudinals of 'side'"),
        ({"plates": ["deck"], "loss": 12}, "leaves 2 mm of the 14 mm plating"),
        ({"plates": ["deck"], "z": [0, 15], "loss": 1}, "hold no part"),
        ({"plates": ["deck"]}, "loss: this is required"),
        ({"loss": 1, "share": 0.1}, "keep one"),
        ({"rate": 0.1}, "0.1 mm/year"),
        ({"law": {"age": 15, "name": "cargo_tank"}}, "15 year"),
        ({"gaugings": [{"thickness": 12}]}, "do not name their members"),
        ({"gaugings": [{"member": "side", "thickness": 19}]}, "leaves 19 mm of the 12 mm"),
    ],
)
def test_what_cannot_be_meant_is_refused(table, words):
    with pytest.raises(InputError, match=words):
        Hull.parse(box(table))


def strip(folder, beam):
    """In metres and with y up: a plate of 14 mm with a beam along its middle."""
    cards = ["MAT1,1,2.06E11,,0.3", "PSHELL,7,1,0.014,1,,1", beam]
    cards += [f"GRID,{1 + 3 * i + j},,{i}.,0.,{j - 1}." for i in range(7) for j in range(3)]
    cards += [f"CQUAD4,{n},7,{n},{n + 1},{n + 4},{n + 3}" for n in range(1, 18) if n % 3]
    cards += [f"CBAR,{n + 50},8,{n},{n + 3},0.,1.,0.\n,,,0.,0.107,0.,0.,0.107,0." for n in range(2, 18, 3)]
    (folder / "strip.bdf").write_text("\n".join(["BEGIN BULK", *cards, "ENDDATA"]))
    return DeckHull(deck=folder / "strip.bdf", length_unit="m", axes={"up": "y"})


def test_a_deck_corrodes_by_section_and_region_in_the_ships_axes(tmp_path):
    tables = [
        {"plates": ["PSHELL 7"], "y": [0, 1000], "loss": 2},
        {"longitudinals": ["PBARL 8"], "x": [0, 3000], "share": 0.25},
    ]
    hull = strip(tmp_path, "PBARL,8,1,,BAR\n,0.012,0.2").replace(corrosion=tables)
    model = HullModel.of(hull, [], 100, MeshOptions())
    assert [panels_at(model.structure, np.array([500.0, y, 0]))[0].thickness for y in (500, -500)] == [12, 14]
    assert model.source.rebuilt.mesh.beams.area == approx([1800] * 3 + [2400] * 3)
    assert sorted(each.profile.thickness for each in model.structure.stiffeners) == [9, 12]
    with pytest.raises(InputError, match="constants alone"):
        HullModel.of(
            strip(tmp_path, "PBAR,8,1,2.4E-3,8.E-6,2.9E-8,1.E-7").replace(corrosion=[{"loss": 1}]),
            [],
            100,
            MeshOptions(),
        )


def test_a_decks_tee_stays_in_one_piece():
    from fe_pipeline.inputs.decks.corroded import _thinned

    tee = Section.of_plates([(0, 142, 10, 284), (0, 292, 100, 16)])
    assert np.array(_thinned(tee, np.array([2.0, 4.0])).plates) == approx(
        np.array([(0, 143, 8, 286), (0, 292, 100, 12)])
    )
