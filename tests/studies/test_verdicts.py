"""The verdict of each kind: what it left out, the defaults that decide it, its loads, and what would turn it."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from fe_pipeline.errors import Note, Omission, ranked
from fe_pipeline.execution.records import pack, unpack
from fe_pipeline.sif.handbook import InfinitePlate
from fe_pipeline.studies.fatigue import FatigueCase
from fe_pipeline.studies.flaw import FlawCase
from fe_pipeline.studies.growth import GrowthCase
from fe_pipeline.studies.kinds import load_case
from fe_pipeline.studies.sweep import Sweep
from fe_pipeline.studies.sweep.changes import changed_case
from fe_pipeline.units import YEAR
from fe_pipeline.verdict import Variable, Verdict

# These tests read the warnings from the results.
pytestmark = pytest.mark.filterwarnings("ignore::fe_pipeline.errors.AnalysisWarning")

CASES = Path(__file__).parents[2] / "cases"
STEEL = {"youngs_modulus": 2e5, "yield_strength": 315, "tensile_strength": 440}
SHIP = {"length": "190 m", "breadth": "27.6 m", "draught": "10.9 m", "block_coefficient": 0.8}
PARIS = {"name": "paris", "C": 5.21e-13, "m": 3, "units": "mm"}
DECK, SIDE = 3000 / 2.952e12, 5000 / 5.9333e12
"""The box girder's stress for a unit vertical moment in its deck, and for a unit horizontal one in its side."""


def turns(result):
    return {each.variable.name: each.value for each in result.turning_points}


def shares(result):
    return {row["load"]: row["share_of_K"] for row in result.load_account().rows()}


def check_turns(case, keys):
    """Whole runs with each input 1 % to either side of its turning point. `keys` has the changes for each name."""
    result = case.run()
    found = {each.variable.name: each for each in result.turning_points}
    for name, changes in keys.items():
        step = 0.01 * np.sign(found[name].value - found[name].variable.given)
        short, beyond = (
            changed_case(case, changes(found[name].value * (1 + each))).analyse() for each in (-step, step)
        )
        assert short.meets_criterion() == result.meets_criterion() != beyond.meets_criterion(), name


# ---- The rule itself


@given(st.booleans(), st.sampled_from([True, False, None]), st.lists(st.just("a crack; a remedy"), max_size=5))
def test_nothing_passes_with_anything_left_out_and_a_failure_stands(has_criterion, met, left_out):
    verdict = Verdict.of("Figure.", has_criterion=has_criterion, met=met, left_out=left_out, provisos=[])
    assert (verdict.status == "passes") == (has_criterion and met is True and not left_out)
    assert (verdict.status == "fails") == (has_criterion and met is False)
    assert (verdict.status == "none") == (not has_criterion)
    assert ("a crack" in verdict.text) == bool(left_out)
    assert "remedy" not in verdict.text


def test_warnings_are_ranked_and_merged_and_keep_their_rank_in_the_cache():
    alike = [Omission(f"the {length} mm crack at 'deck' is lost") for length in (50, 100, 150)]
    found = ranked([Note("small"), "plain", *alike, "plain"])
    assert found == ("the 50 mm crack at 'deck' is lost (likewise for 100 | 150)", "plain", "small")
    assert [*map(type, unpack(pack(found)))] == [Omission, str, Note]


@given(st.floats(0.06, 19), st.floats(0.5, 4))
def test_both_searches_find_a_known_turn(turn, power):
    variable, met = Variable.about("x", "", 1.0), turn >= 1
    assert variable.turning(met, lambda x, _: power * np.log(x / turn)).value == pytest.approx(turn, rel=1e-3)
    assert variable.turning_of_batches(met, lambda x: power * np.log(x / turn)).value == pytest.approx(turn, rel=1e-3)


def test_the_search_follows_whichever_item_turns_first():
    point = Variable.about("x", "", 1.0).turning(True, lambda x, item: item[0] * (x - item[1]), [(0.1, 3), (5, 2)])
    assert point.value == pytest.approx(2, rel=1e-3)


def test_a_case_with_no_criterion_has_a_verdict_in_its_results(tmp_path):
    load_case(CASES / "paris_growth.toml").run().save(tmp_path, pictures=False)
    assert json.loads((tmp_path / "results.json").read_text())["verdict"]["status"] == "none"


# ---- A flaw


def toe(**assessment):
    return FlawCase(
        material={"grade": "AH36"},
        detail={"type": "surface_cracked_plate", "thickness": 25, "width": 850, "attachment_length": 40},
        crack={"length": 40, "depth": 6},
        load={"membrane": 180},
        assessment={"K": "70 MPa*sqrt(m)", "curve": "option_1_plateau"} | assessment,
    )


def test_a_weld_with_no_residual_stress_is_undecided_and_a_stated_zero_is_believed(tmp_path):
    absent, zero, welded = toe().run(), toe(residual=0).run(), toe(residual=355).run()
    assert [each.verdict.status for each in (absent, zero, welded)] == ["undecided", "passes", "fails"]
    assert f"{welded.worst.safety_margin:.3g}" in absent.verdict.text
    assert "residual" in absent.warnings[0]
    assert not zero.warnings
    assert "grow" in zero.verdict.text
    absent.save(tmp_path, pictures=False)
    saved = json.loads((tmp_path / "results.json").read_text())["verdict"]
    assert saved["status"] == "undecided"
    assert saved["defaults"][0]["decides"]
    assert 'class="verdict undecided"' in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert absent.overview()[0] == saved["text"]


def plate(load, **assessment):
    judged = {"K": 2500, "residual": 40} | assessment
    return FlawCase(
        material=STEEL, detail={"type": "infinite_plate"}, crack={"length": 100}, load=load, assessment=judged
    )


def test_a_wave_load_with_no_steady_load_is_tried_with_one():
    waves = {"membrane": 110, "both_signs": True}
    assert plate(waves).run().verdict.status == "undecided"
    assert plate(waves | {"steady": {"membrane": 0}}).run().verdict.status == "passes"
    assert plate(waves | {"steady": {"membrane": 0.65 * 110}}).run().verdict.status == "fails"


def test_a_flaws_loads_share_K_as_their_stresses_do_in_an_infinite_plate():
    result = plate({"membrane": 100, "steady": {"membrane": 60}}).run()
    assert [row["share_of_K"] for row in result.load_account().rows()] == pytest.approx([0.5, 0.3, 0.2])


@pytest.mark.parametrize("stress", [60, 125])
def test_a_flaws_verdict_turns_where_it_says(stress):
    keys = {
        "Crack length": lambda x: {"crack.length": x},
        "Toughness": lambda x: {"assessment.K": x},
        "Residual stress": lambda x: {"assessment.residual": x},
        "Factor on the load": lambda x: {"load.membrane": x * stress},
        "Factor on the steady load": lambda x: {"load.steady.membrane": x * 30},
    }
    check_turns(plate({"membrane": stress, "steady": {"membrane": 30}}), keys)


def saved(folder, stresses, factors=1.0):
    plain = InfinitePlate().transfer_function(np.linspace(100, 400, 31), stresses)
    replace(plain, K=plain.K * np.reshape(factors, (-1, 1, 1, 1))).save(folder / "K.json")
    return {"type": "transfer_function", "file": folder / "K.json"}


def in_ship(detail, length, **moments):
    tables = {"crack": {"length": length}, "load": {"moments": moments}, "assessment": {"K": 2200, "residual": 0}}
    return FlawCase(material=STEEL, detail=detail, **tables).run()


def test_a_crack_beyond_the_critical_length_fails_although_its_K_has_fallen(tmp_path):
    detail = saved(tmp_path, {"vertical": 1e-10}, np.interp(np.linspace(100, 400, 31), [300, 400], [1, 0.4]))
    result = in_ship(detail, 400, vertical=1.1e12)
    assert result.worst.safety_margin > 1
    assert result.worst.critical_length < 2 / np.pi * (2200 / 110) ** 2
    assert (result.verdict.status, result.fields()["acceptable"]) == ("fails", False)
    assert in_ship(detail, 150, vertical=1.1e12).verdict.status == "passes"


def test_a_local_load_case_that_a_flaw_does_not_drive_is_left_out(tmp_path):
    detail = saved(tmp_path, {"vertical": 1e-10, "pressure": 300.0})
    result = in_ship(detail, 100, vertical=5e11)
    assert result.verdict.status == "undecided"
    assert {row["load"]: row["use"] for row in result.load_account().rows()}["pressure"] == "undriven"
    assert in_ship(detail, 100, vertical=5e11, pressure=0).verdict.status == "passes"


def test_a_sweep_has_each_runs_verdict_and_the_worst_as_its_own():
    result = Sweep(case=toe(), over={"load.membrane": [20, 180, 300]}).run()
    assert [run.results["verdict"]["status"] for run in result.runs] == ["passes", "undecided", "fails"]
    assert [replace(result, runs=result.runs[:n], warnings=()).verdict.status for n in (3, 2, 1)] == [
        "fails",
        "undecided",
        "passes",
    ]


# ---- A vessel


def sea(folder, **amplitudes):
    """One sea state, and RAOs in MN m/m that are flat in frequency. The horizontal one is a quarter of a cycle late."""
    rows = [
        f"{w},180,{name},MN*m/m,{size},{90 * (name == 'horizontal')}"
        for name, size in amplitudes.items()
        for w in (0.2, 3)
    ]
    path = folder / f"{'_'.join(amplitudes)}.csv"
    path.write_text("\n".join(["frequency [rad/s],heading [deg],load,unit,amplitude,phase [deg]", *rows]))
    waves = {"sea_states": [{"height": "4 m", "period": 8}], "period": "Tz", "spreading": "none"}
    return {"waves": waves, "profile": {"headings": [180]}, "response": {"rao": path}}


def box(loads, position=(30000, 0, 6000), lengths=(100,), **more):
    tables = {
        "routes": ["analytic"],
        "locations": [{"name": "here", "position": position}],
        "cracks": [{"type": "through", "lengths": lengths, "panel_width": 4000}],
        "assessment": {"K": 2500, "residual": 40},
    }
    return load_case(CASES / "box_girder.toml").replace(**tables | more, loads=loads)


CALM = {"still_water": {"moment": 0}}


def test_a_missing_horizontal_moment_does_not_pass_a_crack_in_the_side(tmp_path):
    def run(loads):
        return box(loads | CALM, (30000, 5000, 3000)).run()

    absent, usual = run(sea(tmp_path, vertical=52)), run(sea(tmp_path, vertical=52, horizontal=26))
    assert (absent.verdict.status, usual.verdict.status) == ("undecided", "fails")
    assert "horizontal" in absent.warnings[0]
    assert absent.trials[0].usual.text == f"a probability of {usual.assessments[0].probability.item():.2g}"
    by_ratio = run(sea(tmp_path, vertical=52) | {"horizontal_ratio": 0.5})
    assert by_ratio.assessments[0].probability == pytest.approx(usual.assessments[0].probability, rel=1e-6)
    for stated in (sea(tmp_path, vertical=52) | {"horizontal_ratio": 0}, sea(tmp_path, vertical=52, horizontal=0)):
        assert run(stated).verdict.status == "passes"


@pytest.mark.parametrize("height", [0, 6000])
def test_missing_still_water_is_tried_in_the_sense_that_opens_the_crack(tmp_path, height):
    loads, position = sea(tmp_path, vertical=15, horizontal=0), (30000, 0, height)
    absent, zero = box(loads, position).run(), box(loads | CALM, position).run()
    assert (absent.verdict.status, zero.verdict.status) == ("undecided", "passes")
    assert "still-water" in absent.warnings[0]
    assert not zero.trials
    assert "grow" in zero.verdict.text


def test_a_table_is_tried_with_still_water_unless_it_is_said_to_hold_it(tmp_path):
    rows = ["condition,segment,exceedance,vertical_moment [MN m]", "all,1,1,0", "all,1,1e-8,90"]
    (tmp_path / "moments.csv").write_text("\n".join(rows))
    table = {"exceedance": tmp_path / "moments.csv"}
    found = [box(table | each).run().verdict.status for each in ({}, {"wave_only": True}, {"wave_only": False})]
    assert found == ["undecided", "undecided", "passes"]


def test_a_crack_that_no_route_assesses_is_left_out(tmp_path):
    loads = sea(tmp_path, vertical=1, horizontal=0) | CALM
    case = box(loads, cracks=[{"type": "through", "lengths": [100, 700], "panel_width": 720}])
    result = case.run()
    assert result.meets_criterion()
    assert result.verdict.status == "undecided"
    assert "no route assessed the 700 mm through crack" in result.verdict.text


def test_a_loading_condition_of_the_raos_that_is_not_listed_is_left_out(tmp_path):
    loads = sea(tmp_path, vertical=1, horizontal=0) | CALM
    head, *rows = loads["response"]["rao"].read_text().splitlines()
    both = [f"condition,{head}", *(f"{name},{row}" for name in ("laden", "ballast") for row in rows)]
    loads["response"]["rao"].write_text("\n".join(both))
    result = box(loads | {"conditions": [{"name": "laden", "share": 1}]}).run()
    assert result.verdict.status == "undecided"
    assert "'ballast'" in result.verdict.text


def test_the_last_stage_alone_knows_what_it_left_out_and_a_bare_analysis_never_passes(tmp_path):
    case = box(sea(tmp_path, vertical=15, horizontal=0))
    assert case.assess(case.transfers(None)).verdict.status == "undecided"
    assert case.analyse().verdict.status == "undecided"


def test_a_column_of_loads_that_is_not_read_is_left_out_unless_it_is_set_aside(tmp_path):
    rows = ["condition,segment,exceedance,vertical_moment [MN m],torsion [MN m]", "all,1,1,0,0", "all,1,1e-8,9,7"]
    (path := tmp_path / "moments.csv").write_text("\n".join(rows))
    found = [box({"exceedance": each}).run().verdict.status for each in (path, {"path": path, "ignore": ["torsion"]})]
    assert found == ["undecided", "passes"]


def test_a_fatigue_map_must_last_a_stated_life_with_the_usual_horizontal_moment_too(tmp_path):
    def run(life, **amplitudes):
        loads = sea(tmp_path, **amplitudes)
        loads["profile"] |= {"life": life * YEAR}
        case = box(loads, cracks=[], locations=[], fatigue={"curve": {"m": 3, "log_a": 12}}, mesh={"size": 2500})
        return case.run()

    both = run(25, vertical=10, horizontal=5)
    # At a corner the stresses add in quadrature, which takes a fifth off the life.
    absent = run(1.1 * both.fatigue_map.least, vertical=10)
    assert absent.meets_criterion()
    assert absent.verdict.status == "undecided"
    assert f"fatigue life of {both.fatigue_map.least:.3g} years" in absent.verdict.text
    assert run(1.1 * both.fatigue_map.least, vertical=10, horizontal=5).verdict.status == "fails"


def test_a_flaw_map_is_tried_with_still_water(tmp_path):
    def run(**still):
        loads = sea(tmp_path, vertical=15, horizontal=0) | still
        return box(loads, cracks=[], locations=[], map={"panel_width": 4000}, mesh={"size": 2500}).run()

    stated = run(still_water={"moment": 0.65 * 15e9 * np.sqrt(2 * np.log(1e8))}).flaw_map.least
    assert float(run().trials[0].usual.text.split()[-2]) == pytest.approx(stated, rel=0.01)


def test_a_vessels_account_has_each_loads_part_of_K(tmp_path):
    loads = sea(tmp_path, vertical=10, horizontal=12) | {"still_water": {"moment": "30 MN*m"}}
    result = box(loads, (30000, 2500, 6000), lengths=[20]).run()
    rows = {row["load"]: row for row in result.load_account().rows()}
    # Rayleigh amplitudes at 1e-8, in a sea whose standard deviation is 1 m. Uncorrelated stresses add in quadrature.
    amplitudes = np.array([10e9, 12e9]) * np.sqrt(2 * np.log(1e8))
    stresses = amplitudes * [DECK, SIDE / 2]
    parts = np.r_[stresses**2 / np.hypot(*stresses) + [30e9 * DECK, 0], 40]
    assert [rows[name]["cyclic"] for name in ("vertical", "horizontal")] == pytest.approx(amplitudes, rel=0.005)
    assert rows["vertical"]["steady"] == 30e9
    assert "vertical_horizontal.csv" in rows["vertical"]["source"]
    assert [*shares(result).values()] == pytest.approx(parts / parts.sum(), rel=0.01)


@pytest.mark.parametrize("wave", [8, 17])
def test_a_vessels_verdict_turns_where_it_says(tmp_path, wave):
    loads = sea(tmp_path, vertical=wave, horizontal=0) | {"still_water": {"moment": "35 MN*m"}}
    (tmp_path / "other").mkdir()
    keys = {
        "Length of the through crack at 'here'": lambda x: {"cracks[1].lengths": [x]},
        "Toughness": lambda x: {"assessment.K": x},
        "Residual stress": lambda x: {"assessment.residual": x},
        "Factor on the still-water loads": lambda x: {"loads.still_water.moment": x * 35e9},
        "Factor on the wave loads": lambda x: {
            "loads.response": sea(tmp_path / "other", vertical=x * wave, horizontal=0)["response"]
        },
    }
    check_turns(box(loads), keys)


def test_where_several_cracks_fail_it_is_the_longest_of_all_that_must_shorten(tmp_path):
    loads = sea(tmp_path, vertical=17, horizontal=0) | {"still_water": {"moment": "35 MN*m"}}
    keys = {"Length of the longest crack": lambda x: {"cracks[1].lengths": [x]}}
    check_turns(box(loads, lengths=[100, 200]), keys)


# ---- Growth


def growing(load, **more):
    tables = {"detail": {"type": "infinite_plate"}, "crack": {"length": 20, "final_length": 200}, "law": PARIS}
    return GrowthCase(**tables | more, load=load)


PARIS_LIFE = 2 * (10**-0.5 - 100**-0.5) / (PARIS["C"] * (50 * np.sqrt(np.pi)) ** 3)


@pytest.mark.parametrize(("ratio", "status"), [(0.5, "passes"), (2, "fails")])
def test_a_design_life_is_a_criterion_and_turns_as_paris_law_says(ratio, status):
    result = growing({"stress_range": 50, "period": 8, "design_life": 8 * ratio * PARIS_LIFE}).run()
    assert result.verdict.status == status
    assert growing({"stress_range": 50, "design_cycles": ratio * PARIS_LIFE}).run().verdict.status == status
    half_length = (100**-0.5 + ratio * (10**-0.5 - 100**-0.5)) ** -2
    exact = {"Factor on the cyclic load": ratio ** (-1 / 3), "Factor on the rate of growth": 1 / ratio}
    assert turns(result) == pytest.approx(exact | {"Initial length": 2 * half_length}, rel=0.003)


def test_the_life_of_a_seas_profile_is_a_criterion_only_where_it_is_stated(tmp_path):
    def status(**profile):
        waves = sea(tmp_path, vertical=15)
        waves["profile"] |= profile
        load = {"sea": waves | {"horizontal_ratio": 0}, "section_modulus": "1 m**3"}
        return growing(load).run().verdict.status

    assert [status(), status(life="25 year"), status(life="30 day")] == ["none", "fails", "passes"]


def test_a_growing_cracks_verdict_turns_where_it_says():
    load = {"stress_range": 50, "steady": 60, "design_cycles": 0.9 * PARIS_LIFE}
    case = growing(load, crack={"length": 20}, material=STEEL, assessment={"ctod": 0.1, "residual": 40})
    keys = {
        "CTOD": lambda x: {"assessment.ctod": x},
        "Residual stress": lambda x: {"assessment.residual": x},
        "Factor on the steady load": lambda x: {"load.steady": 60 * x},
    }
    check_turns(case, keys)
    assert shares(case.run()) == pytest.approx({"stress": 0.2, "steady stress": 0.48, "residual stress": 0.32})


@pytest.mark.parametrize(("modulus", "moments"), [(12, 1056.5 + 1453.3), (-12, 932.2 + 1577.6)])
def test_a_rules_still_water_moment_joins_its_wave_moment_unless_another_is_stated(modulus, moments):
    """By UR S11, whose still-water and wave moments add up to the same in hogging and in sagging."""
    load = {"section_modulus": f"{modulus} m**3", "rule": {"ship": SHIP, "edition": {"name": "iacs_s11"}}}
    judged = {"material": STEEL, "assessment": {"ctod": 0.2, "residual": 0}}
    assert growing(load, **judged).run().life.peak == pytest.approx(moments / 12, rel=1e-3)
    calm = growing(load | {"still_water": 0}, **judged).run().life.peak
    assert calm == pytest.approx((1453.3 if modulus > 0 else 1577.6) / 12, rel=1e-3)


def test_growth_at_a_weld_is_tried_with_its_residual_stress():
    def run(**residual):
        tables = {"detail": toe().detail, "crack": {"length": 20, "depth": 3}, "material": STEEL}
        load = {"stress_range": 80, "design_cycles": 1e5}
        return growing(load, **tables, assessment={"K": 1500} | residual).run()

    absent, welded = run(), run(residual=315)
    assert (absent.verdict.status, welded.verdict.status) == ("undecided", "fails")
    assert run(residual=0).verdict.status == "passes"


def test_a_median_life_that_lasts_does_not_pass_beside_a_likely_failure():
    def status(**reliability):
        law = PARIS | {"C": {"distribution": "lognormal", "median": PARIS["C"], "log_sd": 0.5}}
        load = {"stress_range": 50, "design_cycles": PARIS_LIFE * np.exp(-0.5)}  # One deviation short: 16 % fail.
        return growing(load, law=law, reliability={"method": "form"} | reliability).run().verdict.status

    assert [status(), status(target=0.1), status(target=0.2)] == ["undecided", "fails", "passes"]


def test_a_target_turns_where_a_lognormal_life_says():
    law = PARIS | {"C": {"distribution": "lognormal", "median": PARIS["C"], "log_sd": 0.5}}
    reliability = {"method": "form", "cycles": [0.1 * PARIS_LIFE], "target": norm.sf(3)}
    found = turns(growing({"stress_range": 50}, law=law, reliability=reliability).run())
    assert found["Factor on the rate of growth, to first order"] == pytest.approx(10 * np.exp(-1.5), rel=0.005)
    assert found["Factor on the cyclic load, to first order"] ** 3 == pytest.approx(10 * np.exp(-1.5), rel=0.005)


# ---- Fatigue


@pytest.mark.parametrize(
    "source",
    [{"weibull": {"shape": 1, "cycles": 1e8, "extreme_range": 250}}, {"histogram": {"ranges": [90], "counts": [1e6]}}],
)
def test_miners_sum_turns_at_the_cube_root_of_its_damage(source):
    result = FatigueCase(curve={"m": 3, "log_a": 12}, **source).run()
    exact = {
        "Factor on the stress ranges": result.damage ** (-1 / 3),
        "Factor on the number of cycles": 1 / result.damage,
    }
    assert turns(result) == pytest.approx(exact, rel=1e-3)


def test_an_rao_with_no_coefficient_is_left_out_of_a_fatigue_sum(tmp_path):
    def status(**coefficients):
        stress = sea(tmp_path, vertical=1, horizontal=1) | {"coefficients": {"vertical": DECK} | coefficients}
        return FatigueCase(curve={"m": 3, "log_a": 12}, sea=stress).run().verdict.status

    assert [status(), status(horizontal=0.0)] == ["undecided", "passes"]
