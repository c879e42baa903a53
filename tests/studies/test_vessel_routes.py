"""The routes, sections, critical lengths and flaw map of the vessel kind, against beam theory and the handbook."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.distance import pdist

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.inputs.section_table import read_frame_types
from fe_pipeline.studies.kinds import load_case
from fe_pipeline.studies.vessel import VesselCase

CASES = Path(__file__).parents[2] / "cases"
INERTIA = 2.952e12
pytestmark = pytest.mark.filterwarnings("ignore:Some loads lie outside")


@pytest.fixture(scope="module")
def box():
    return load_case(CASES / "box_girder.toml").replace(routes=["analytic"], mesh={"size": 1000})


def stiffened(box, profile=None):
    plates = [plate.model_dump(by_alias=True) for plate in box.hull.plates]
    plates[2]["longitudinals"] = {"spacing": 850, "height": 320, "thickness": 12} | (profile or {})
    frames = [{"name": "web", "thickness": 12, "spacing": 1700, "plates": ["deck"], "depth": 700}]
    location = {"name": "deck", "position": [9350, 2000, 6000]}
    return box.replace(hull={"length": 18700, "plates": plates, "frames": frames}, locations=[location])


def critical_stress(length, ctod=0.18, width=10000):
    """The simplified curve with no residual stress, for an infinite plate's K."""
    Kr, Lr = np.sqrt(np.pi * length / 2 / (315 * 2e5 * ctod)), 1 / (315 * (1 - length / width))
    return min(1 / Lr, brentq(lambda stress: Kr * stress - (1 + (Lr * stress) ** 2 / 2) ** -0.5, 0, 1e6))


def table_moment(probability, cycles=1e8):
    return -np.log10(-np.expm1(np.log1p(-probability) / cycles)) / 4 * 45e9


def test_analytic_route_is_beam_theory_and_the_handbook(box):
    result = box.run()
    (transfer,) = result.transfer_functions
    assert result.parent is None
    assert transfer.stress[0] == pytest.approx([3000 / INERTIA, -2000 / 5.9333e12], rel=1e-4)
    K = np.sqrt(np.pi * 75) * transfer.stress[0, 1] * (1 + np.array([-1, 1]) * 150 / 4 / 2000)
    assert sorted(transfer.K[0, 1, :, 1]) == pytest.approx(sorted(K), rel=1e-3)
    assert result.assessments[0].stress[0, 0, 0, 0] == pytest.approx(critical_stress(150), rel=1e-3)


@pytest.mark.parametrize("angle", [20, 45, 70])
@pytest.mark.parametrize("route", ["analytic", "hybrid"])
def test_a_turned_crack_does_not_let_the_deck_stand_more_than_yield(box, route, angle):
    """A short crack in tough steel collapses when the deck's stress is 315 MPa, and cos² of that is normal to it."""
    turn = np.radians(angle)
    cracks = [{"type": "directed", "direction": [np.sin(turn), np.cos(turn), 0], "lengths": [10], "panel_width": 5000}]
    (found,) = box.replace(routes=[route], cracks=cracks, assessment={"ctod": 2.0}).run().assessments
    assert found.collapse.all()
    assert found.stress.ravel() == pytest.approx([315 * np.cos(turn) ** 2], rel=0.005)
    assert found.moment.ravel() == pytest.approx([315 * INERTIA / 3000], rel=0.01)


def test_a_deck_needs_no_horizontal_load_case_and_says_what_that_leaves_out(tmp_path):
    case = load_case(CASES / "deck_hull.toml")
    hull = case.hull.replace(load_cases={"vertical": {"case": "vertical", "moment": "100 MN m"}})
    case = case.replace(hull=hull, routes=["hybrid"], cracks=case.cracks[:1])
    alone = case.run()
    assert alone.transfer_functions[0].load_cases == ("vertical",)
    (tmp_path / "both.csv").write_text(
        "condition,segment,exceedance,vertical_moment [MN*m],horizontal_moment [MN*m]\n"
        "loaded,1,1e-4,45,20\nloaded,1,1e-8,90,40\n"
    )
    with pytest.warns(AnalysisWarning, match="takes the loads 'horizontal', so they drive nothing"):
        both = case.replace(loads={"exceedance": tmp_path / "both.csv"}).assess(alone.transfers)
    assert both.assessments[0].stress == pytest.approx(alone.assessments[0].stress)
    both.save(tmp_path, pictures=False)


def test_analytic_route_imports_neither_gmsh_nor_the_elements():
    script = (
        "import sys, warnings; warnings.simplefilter('ignore'); from fe_pipeline.studies.kinds import load_case; "
        "load_case(sys.argv[1]).replace(routes=['analytic']).run(); "
        "sys.exit(bool({'gmsh', 'skfem'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script, CASES / "box_girder.toml"]).returncode == 0


@pytest.mark.parametrize(("given", "factor"), [(1.2, 1.2), ({"attachment": "flange", "length": 120}, 2.0)])
def test_concentration_raises_primary_stress_only(box, given, factor):
    location = dict(box.locations[0]) | {"concentration": given}
    (plain,), (raised,) = box.run().transfer_functions, box.replace(locations=[location]).run().transfer_functions
    for name in ("stress", "K", "reference_stress"):
        assert getattr(raised, name) == pytest.approx(factor * getattr(plain, name), rel=1e-9, abs=0)
    assert raised.K_residual == pytest.approx(plain.K_residual)


def test_hybrid_route_meets_beam_theory_in_a_stiffened_deck(box):
    cracks = [{"type": "through", "lengths": [100]}, {"type": "edge", "lengths": [25]}]
    result = stiffened(box).replace(routes=["analytic", "hybrid"], cracks=cracks).run()
    through, edge = result.fields()["routes"]
    for row in (through, edge):
        assert row["hybrid_K_per_moment"] / row["analytic_K_per_moment"] == pytest.approx(1, abs=0.02)
    # Tada's F at a/b = 0.078 is 1.17.
    assert edge["hybrid_K_per_moment"] / edge["hybrid_stress_per_moment"] == pytest.approx(
        1.17 * np.sqrt(25 * np.pi), rel=0.02
    )


@pytest.mark.parametrize(
    ("cracks", "profile", "said", "left"),
    [
        ({"type": "edge", "lengths": [25, 270]}, None, "far too low at 270", [25, 270]),
        ({"type": "through", "lengths": [100, 1000], "stiffener": "intact"}, None, "reaches a member", [100]),
        ({"type": "edge", "lengths": [40]}, {"profile": "tee", "flange_width": 90, "flange_thickness": 12}, "tee", []),
    ],
)
def test_doubtful_cracks_warn_and_those_without_a_solution_are_left_out(box, cracks, profile, said, left):
    with pytest.warns(AnalysisWarning) as caught:
        result = stiffened(box, profile).replace(cracks=[cracks]).run()
    assert any(said in str(each.message) for each in caught)
    assert [length for each in result.transfer_functions for length in each.lengths] == left


def test_hybrid_and_numeric_routes_agree_at_a_hatch_corner_whose_deck_changes_name(box):
    plates = [
        {"name": "bottom", "from": [0, 0], "to": [1500, 0], "thickness": 14},
        {"name": "side", "from": [1500, 0], "to": [1500, 1500], "thickness": 14},
        {"name": "stringer", "from": [1500, 1500], "to": [650, 1500], "thickness": 14},
        {"name": "deck", "from": [650, 1500], "to": [0, 1500], "thickness": 14},
    ]
    hatches = [{"centre": 3000, "length": 1500, "width": 1000, "corner_radius": 250}]
    case = box.replace(
        routes=["analytic", "hybrid", "numeric"],
        hull={"length": 6000, "plates": plates, "hatches": hatches},
        locations=[{"name": "corner", "position": [2450, 600, 1500]}],
        cracks=[{"type": "hatch_corner", "lengths": [15]}],
        mesh={"size": 300},
    )
    with pytest.warns(AnalysisWarning, match="beam theory knows no hatch corner"):
        hybrid, numeric = (each.asked for each in case.transfers(case.global_model()).series)
    assert hybrid.K[0, 0, 0, 1] / numeric.K[0, 0, 0, 1] == pytest.approx(1, abs=0.05)
    assert hybrid.reference_stress[0, 0] / numeric.reference_stress[0, 0] == pytest.approx(1, abs=0.02)


def test_spans_and_critical_length(box):
    loads = dict(box.loads) | {"life": "20 year", "voyage": "30 day", "at_sea": 0.8}
    result = box.replace(loads=loads, target={"probability": 1e-3, "span": "year"}).run()
    row = result.fields()["assessments"][0]
    assert row["failure_probability_year"] / row["failure_probability"] == pytest.approx(1 / 20)
    assert row["failure_probability_voyage"] / row["failure_probability"] == pytest.approx(30 / (20 * 365.25 * 0.8))
    stress = table_moment(1e-3, 5e6) * 3000 / INERTIA
    found = result.fields()["critical_lengths"][0]
    assert found["critical_length"] == pytest.approx(brentq(lambda a: critical_stress(a) - stress, 1, 5000), rel=0.02)
    assert (found["critical_length_bound"], found["governs"]) == ("exact", "fracture")


@pytest.mark.parametrize("correlation", [0, 1])
def test_horizontal_moments_of_a_table_act_on_the_envelope(box, tmp_path, correlation):
    rows = "".join(f"loaded,1,1e-{4 * n},{45 * n},{90 * n}\n" for n in range(1, 6))
    (tmp_path / "m.csv").write_text(
        f"condition,segment,exceedance,vertical_moment [MN*m],horizontal_moment [MN*m]\n{rows}"
    )
    cracks = [{"type": "through", "lengths": [150], "panel_width": 10000}]
    case = box.replace(loads={"exceedance": tmp_path / "m.csv", "correlation": correlation}, cracks=cracks)
    vertical, horizontal = 45e9 * 3000 / INERTIA, 90e9 * (2000 + 150 / 4) / 5.9333e12
    amplitude = vertical + horizontal if correlation else np.hypot(vertical, horizontal)
    per_cycle = 10 ** (-4 * critical_stress(150) / amplitude)
    assert case.run().assessments[0].probability[0, 0, 0, 0] == pytest.approx(-np.expm1(-1e8 * per_cycle), rel=0.06)


def test_flaw_map(box, tmp_path):
    case = box.replace(map={"residual": 0, "places": 12})
    transfers = case.transfers(case.global_model())
    result = case.assess(transfers)
    hull_map, stress = result.flaw_map, table_moment(0.01) * 3000 / INERTIA
    places = list(hull_map.rows())
    expected = brentq(lambda length: critical_stress(length) - stress, 1, 5000)
    assert [row["tolerable_length"] for row in places] == pytest.approx([expected] * 12, rel=0.02)
    assert pdist([[row[axis] for axis in "xyz"] for row in places]).min() > 1100
    sides = abs(hull_map.hull.centres[:, 2] - 3000) < 2000
    assert hull_map.values[0, sides].min() > 2 * expected

    tougher = case.replace(assessment={"ctod": 0.36}).assess(transfers).flaw_map
    assert (tougher.values >= hull_map.values).all()

    result.save(tmp_path, pictures=False)
    field = np.concatenate(meshio.read(tmp_path / "meshes" / "flaw_map.vtu").cell_data["Tolerable length [mm]"])
    assert np.nanmin(field) == pytest.approx(places[0]["tolerable_length"])
    assert len(json.loads((tmp_path / "results.json").read_text())["flaw_map"]["places"]) == 12
    assert result.plot("flaw_map").layers[0].grid().n_cells == len(field)
    assert result.plot("flaw_map_deck").axes[0].get_title() == "Segment 1"


def test_table_5_2_gives_the_inertias_worked_from_it(tmp_path):
    """7.12e13 mm⁴ without the deck between the hatches, and 8.98e13 if that is counted."""
    text = (CASES / "ssc430_components.csv").read_text()
    (tmp_path / "all.csv").write_text(text.replace(",no,", ",yes,"))
    for path, inertias in (
        (CASES / "ssc430_components.csv", [7.12e13] * 2),
        (tmp_path / "all.csv", [7.12e13, 8.98e13]),
    ):
        assert [each.section().vertical_inertia for each in read_frame_types(path)] == pytest.approx(inertias, rel=1e-3)


def test_every_component_of_the_shipped_table_is_assessed_where_it_occurs(tmp_path):
    result = load_case(CASES / "bulk_carrier_sections.toml").run()
    result.save(tmp_path, pictures=False)
    with (tmp_path / "critical_lengths.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len({row["location"] for row in rows}) == 27
    assert {row["segment"] for row in rows if row["location"] == "open, 7"} == set("1234")
    assert {row["temperature [degC]"] for row in rows if row["location"] in ("open, 7", "closed, 7")} == {"-30.0"}
    assert {row["ctod [mm]"] for row in rows if row["location"] == "open, 2b"} == {"0.18"}


def test_a_component_has_its_own_steel(box, tmp_path):
    head = "frame_type,component,z [m],y [m],plate_width [mm],plate_thickness [mm],web_height [mm],web_thickness [mm]"
    (tmp_path / "c.csv").write_text(f"{head},number,steel\nA,keel,0,2,1000,14,0,0,5,A\nA,deck,6,2,1000,14,0,0,5,AH36\n")
    cracks = [{"type": "through", "lengths": [1]}]
    case = box.replace(hull=None, locations=[], sections={"components": tmp_path / "c.csv"}, cracks=cracks)
    keel, deck = case.run().assessments
    assert deck.transfer.stress[0] == pytest.approx([1 / (280000 * 3000), 1 / (280000 * 2000)], rel=1e-9, abs=0)
    assert [each.stress[0, 0, 0, 0] for each in (keel, deck)] == pytest.approx([235, 355], rel=2e-3)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"target": {"span": "voyage"}}, "target.span"),
        ({"locations": [{"name": "a", "position": [30000, 0, 6000], "temperature": -20}]}, "locations[1].temperature"),
        ({"locations": [{"name": "a", "position": [30000, 0, 6000], "segments": [2]}]}, "locations[1].segments"),
        ({"locations": [{"name": "a", "frame_type": 1, "component": 1}]}, "locations[1]"),
        ({"fatigue": {"curve": {"m": 3, "log_a": 12}}}, "fatigue"),
        ({"hull": None}, "hull"),
        (
            {"loads": {"exceedance": CASES / "box_girder_moments.csv", "still_water": {"moment": 5e10}}},
            "loads.still_water",
        ),
    ],
)
def test_bad_input_names_its_key(box, changes, key):
    with pytest.raises(InputError) as caught:
        box.replace(**changes).run()
    assert caught.value.key == key


@pytest.mark.parametrize("name", ["bulk_carrier", "bulk_carrier_sea"])
def test_shipped_cases_load_and_their_cracks_fit(name):
    case = load_case(CASES / f"{name}.toml")
    assert isinstance(case, VesselCase)
    assert len({(site.location.name, site.cracks.label) for site in case.sites()}) == 4
