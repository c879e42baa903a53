"""A load, a scatter or a limit that one kind of case minds is minded by the others too, and in either sense."""

import numpy as np
import pytest
from scipy.stats import norm

from fe_pipeline.errors import collecting_warnings
from fe_pipeline.sif.handbook import EmbeddedCrackedPlate
from fe_pipeline.slips import warn_of_slips
from fe_pipeline.studies.fatigue import FatigueCase
from fe_pipeline.studies.flaw import FlawCase
from fe_pipeline.studies.growth import GrowthCase
from fe_pipeline.studies.kinds import load_case
from tests.studies.test_verdicts import CASES, PARIS, SHIP, STEEL, box, growing

pytestmark = pytest.mark.filterwarnings("ignore::fe_pipeline.errors.AnalysisWarning")

WALL = {"type": "surface_cracked_plate", "thickness": 25}
CURVE = {"m": 3, "log_a": 12}
SEA = {"ship": SHIP, "waves": {"period": "Tz", "sea_states": [{"height": "4 m", "period": 8}]}}


def flaw(load, detail=WALL, **more):
    crack = {"length": 30} | ({"depth": 5} if detail is WALL else {})
    tables = {"material": STEEL, "crack": crack, "assessment": {"K": 9000, "residual": 0}}
    return FlawCase(**tables | more, detail=detail, load=load).run()


def says(result, words):
    return any(words in each for each in result.warnings)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_wave_load_with_bending_is_tried_with_still_water(sign):
    """Collapse governs, so a steady 0.65 of the load takes 0.65 from its margin."""
    result = flaw({"membrane": sign * 180, "bending": sign * 60, "both_signs": True})
    margin = result.fields()["safety_margin"]
    assert result.verdict.status == "undecided"
    assert np.exp(-result.trials[0].usual.excess) == pytest.approx(margin - 0.65, rel=1e-3)


@pytest.mark.parametrize(
    ("detail", "profile", "honest"),
    [
        (WALL, {"position": [0, 25], "stress": [700, -700]}, {"bending": 700}),
        (WALL, {"position": [0, 20], "stress": [-500, -500]}, {"membrane": -500}),
        (
            {"type": "centre_cracked_panel", "width": 800},
            {"position": [0, 400], "stress": [500, 500], "symmetric": True},
            {"membrane": 500},
        ),
        (
            {"type": "edge_cracked_plate", "width": 300},
            {"position": [0, 300], "stress": [400, 200]},
            {"membrane": 300},
        ),
    ],
)
def test_a_profile_must_not_carry_more_than_collapse_is_checked_for(detail, profile, honest):
    assert says(flaw({"membrane": 10, "profile": profile}, detail), "Lr")
    assert not says(flaw(honest | {"profile": profile}, detail), "Lr")


@pytest.mark.parametrize(
    ("model", "key"),
    [
        ({"type": "charpy", "energy": 100, "test_temperature": -20}, "thickness"),
        ({"type": "master_curve", "T0": -20}, "front_length"),
    ],
)
@pytest.mark.parametrize("size", [10, 50])
def test_a_toughness_must_not_be_for_a_thinner_section(model, key, size):
    tube = {"type": "cracked_cylinder", "radius": 900, "thickness": 50, "orientation": "axial"}
    assessment = {"residual": 0, "temperature": -10, "toughness": model | {key: size}}
    grown = growing({"stress_range": 50}, detail=tube, material=STEEL, assessment=assessment).run()
    for result in (flaw({"membrane": 50}, tube, assessment=assessment), grown):
        assert says(result, f"is 50 mm, more than assessment.toughness.{key}") == (size == 10)


def test_a_cutoff_beyond_yield_needs_a_tensile_strength():
    assessment = {"K": 9000, "residual": 0, "curve": "level_2a", "cutoff": 1.15}
    steel = {"youngs_modulus": 2e5, "yield_strength": 790}
    assert says(flaw({"membrane": 100}, assessment=assessment, material=steel), "material.tensile_strength")
    assert not says(flaw({"membrane": 100}, assessment=assessment), "cut-off")


def test_a_database_from_which_no_grade_is_taken_is_named():
    database = {"database": CASES.parent / "fe_pipeline" / "materials" / "steels.toml"}
    assert says(flaw({"membrane": 100}, material=STEEL | database), "material.database has no effect")
    assert not says(flaw({"membrane": 100}, material={"grade": "AH36"} | database), "database")


@pytest.mark.parametrize("more", [{"model_error": {"K": 0.01}}, {"law": PARIS | {"factor": 1e-3}}])
def test_a_factor_far_from_one_is_named(more):
    assert says(growing({"stress_range": 60}, **more).run(), "it is a factor")


def test_a_law_with_closure_is_tried_with_a_steady_stress():
    """With no mean stress half of each range is closed, and the life is 2³ times that of a crack held open."""
    load = {"weibull": {"shape": 1, "extreme_range": 200, "cycles": 1e8}}
    held_open = growing(load).run().life.cycles
    result = growing(load | {"design_cycles": 2 * held_open}, law=PARIS | {"closure": True}).run()
    assert result.life.cycles == pytest.approx(8 * held_open, rel=0.01)
    assert np.exp(-result.trials[0].usual.excess) == pytest.approx(held_open, rel=0.01)
    assert result.verdict.status == "undecided"


@pytest.mark.parametrize(
    ("asked", "target", "said"),
    [
        ([0.05], {}, "is found only for"),
        ([0.05], {"target": 1e-3}, "is found only for"),
        ([0.05, 3], {}, f"reaches {norm.cdf(np.log(0.7) / 0.5):.2g}"),
    ],
)
def test_the_probability_in_the_design_life_counts_whatever_times_are_asked(asked, target, said):
    """The life is lognormal, as C is, and the design life is 0.7 of its median."""
    median = growing({"stress_range": 60}).run().life.cycles
    law = PARIS | {"C": {"distribution": "lognormal", "median": PARIS["C"], "log_sd": 0.5}}
    reliability = {"cycles": [median * each for each in asked], "method": "form"} | target
    verdict = (
        growing({"stress_range": 60, "design_cycles": 0.7 * median}, law=law, reliability=reliability).run().verdict
    )
    assert verdict.status == "undecided"
    assert said in verdict.text


def test_a_pass_for_one_detail_gives_the_chance_for_all_of_them():
    settings = "reliability={target=0.01, samples=2000, details=[{name='a', count=100, stress_factor=1.5}]}"
    result = load_case(CASES / "uncertain_growth.toml", ["load.design_cycles=1.5e5", settings]).run()
    assert result.verdict.status == "passes"
    assert f"any of the ship's fails is {result.reliability.ship.probability.probability:.2g}" in result.verdict.text


def test_a_surface_method_sees_nothing_of_a_saved_buried_flaw(tmp_path):
    """To find nothing then tells only that it has not failed, as with a method that sees nothing at all."""
    lengths = np.geomspace(8, 60, 8)
    saved = EmbeddedCrackedPlate(thickness=40).transfer_function(lengths, {"vertical": 1e-10}, depths=lengths / 3)
    saved.save(tmp_path / "flaw.json")

    def probability(detection):
        case = GrowthCase(
            detail={"type": "transfer_function", "file": tmp_path / "flaw.json"},
            crack={"length": 10, "final_length": 50},
            load={"stress_range": 100},
            law=PARIS | {"C": {"distribution": "lognormal", "median": PARIS["C"], "log_sd": 0.5}},
            reliability={"cycles": [8e5], "method": "monte_carlo", "samples": 2000},
            inspection={"detection": detection, "findings": [{"cycles": 5e5, "found": "nothing"}]},
        )
        return case.run().reliability.asked[-1].cumulative.probability

    blind = probability({"X0": 1e4, "b": 5, "size": "length"})
    assert blind > 0.01
    assert probability("visual_easy") == pytest.approx(blind, rel=1e-6)


@pytest.mark.parametrize(
    ("mean", "tables", "status"),
    [
        (-450, {"curve": CURVE, "mean_stress": {"method": "goodman", "tensile_strength": 490}}, "fails"),
        (-400, {"curve": CURVE, "mean_stress": {"method": "goodman", "tensile_strength": 490}}, "passes"),
        (300, {"curve": CURVE, "mean_stress": {"method": "soderberg", "yield_strength": 315}}, "undecided"),
        (250, {"curve": CURVE, "mean_stress": {"method": "soderberg", "yield_strength": 315}}, "passes"),
        (1500, {"strain_life": {"constants": {"youngs_modulus": 2e5, "hardness": 160}}}, "undecided"),
        (250, {"strain_life": {"constants": {"youngs_modulus": 2e5, "hardness": 160}}}, "passes"),
    ],
)
def test_a_peak_that_the_section_cannot_bear_never_passes(mean, tables, status):
    factor = 1.2 if "strain_life" in tables else 1.0
    case = FatigueCase(
        histogram={"ranges": [100], "counts": [1], "means": [mean]}, stress_concentration=factor, **tables
    )
    assert case.run().verdict.status == status


def test_a_fatigue_sum_is_tried_with_a_horizontal_moment():
    """With half the vertical moment, uncorrelated, on 1.5 times the modulus, the variance is 1 + 1/9 times as great."""
    sea = SEA | {"coefficients": {"vertical": "0.1 MPa/(MN*m)"}, "horizontal_ratio": 0.5}
    none = FatigueCase(sea=sea | {"horizontal_ratio": 0}, curve=CURVE).run()
    assert not none.trials
    scaled = {"m": 3, "log_a": 12 + np.log10(1.1 * none.damage)}
    result = FatigueCase(sea=sea, curve=scaled).run()
    assert np.exp(result.trials[0].usual.excess) == pytest.approx((10 / 9) ** 1.5 / 1.1, rel=1e-6)
    assert result.verdict.status == "undecided"


def test_a_frames_account_has_both_its_loads():
    alone = load_case(CASES / "side_frame.toml").replace(trends=None, moment_share=0).run()
    pressure, moment = alone.load_account().rows()
    assert (pressure["cyclic"], pressure["share_of_stress"]) == pytest.approx((alone.toe.extreme_range / 2, 1))
    assert (moment["cyclic"], moment["use"]) == (0, "acts")
    # The variances of the parts and of their sum give the covariance another way.
    result = alone.case.replace(moment_share=0.01).run()
    toe = result.toe
    first, second, whole = (
        toe.moments(each)[0] @ toe.climate.probabilities for each in (toe.pressure_rao, 0.01 * toe.moment_rao, toe.rao)
    )
    assert result.load_account().shares()[1] == pytest.approx((whole + second - first) / (2 * whole))


def test_a_girders_section_must_not_drop_a_load_that_decides():
    """The detail feels only shear, so the girder's offset does not matter to it."""
    case = load_case(CASES / "bottom_girder.toml").replace(
        conditions=(),
        hot_spots=(),
        waves=SEA["waves"],
        section={"inertia": "200 m^4", "neutral_axis": "7 m"},
        details=[{"name": "here", "level": 1050, "scf_normal": 0, "scf_shear": 1}],
    )
    case = case.replace(girder=case.girder.replace(manholes=None, stiffeners=None, length=4500))
    result = case.run()
    rows = {row["load"]: row for row in result.load_account().rows()}
    assert rows["vertical_shear"]["use"] == rows["horizontal"]["use"] == "unused"
    assert sum(row["share_of_stress"] or 0 for row in rows.values()) == pytest.approx(1)
    assert [each.what for each in result.trials[0].defaults] == ["hull-girder shear", "horizontal bending"]
    usual = case.replace(section=case.section.replace(shear_area=0.6 * 200e12 / 7000**2, offset=0)).run()
    assert not usual.trials
    assert np.exp(result.trials[0].usual.excess) == pytest.approx(usual.details[0].damage.mixed.max(), rel=0.01)
    assert usual.details[0].life < 0.9 * result.details[0].life


def test_a_vessel_does_not_pass_on_one_fractile_of_its_toughness():
    """The reference takes the Master Curve's K at 400 equal steps of probability, by Wallin's formula."""
    loads = {"exceedance": CASES / "box_girder_moments.csv", "wave_only": False, "horizontal_ratio": 0}
    shares = (np.arange(400) + 0.5) / 400
    K = 20 + (11 + 77 * np.exp(0.019 * 10)) * (25 / 28) ** 0.25 * (-np.log1p(-shares)) ** 0.25
    model = {"type": "master_curve", "T0": -20, "front_length": 28, "probability": 0.5}

    def run(**toughness):
        return box(loads, lengths=[200], assessment={"residual": 40, "temperature": -10, **toughness})

    expected = run(K=(K * 1000**0.5).tolist()).analyse().assessments[0].probability.mean()
    result = run(toughness=model).run()
    assert result.assessments[0].probability.max() < 0.01 < expected
    assert result.verdict.status == "undecided"
    (said,) = result.verdict.left_out
    assert float(said.split(";")[0].split()[-1]) == pytest.approx(expected, rel=0.1)


def test_a_vessels_plating_ship_and_steels_are_compared_with_its_other_tables():
    toughness = {"type": "charpy", "thickness": 6, "energy": 100, "test_temperature": -40}
    loads = {"exceedance": CASES / "box_girder_moments.csv", "ship": SHIP}
    case = box(loads, assessment={"residual": 0, "temperature": 0, "toughness": toughness})
    steel = STEEL | {"database": CASES.parent / "fe_pipeline" / "materials" / "steels.toml"}
    result = case.replace(material=steel, locations=[case.locations[0].replace(steel="AH36")]).run()
    assert says(result, "is 14 mm, more than assessment.toughness.thickness")
    assert says(result, "loads.ship.breadth is 27600 mm, but")
    assert not says(result, "database")
    tabulated = load_case(CASES / "bulk_carrier_sections.toml")
    for depth in (7000, 15200):
        with collecting_warnings() as said:
            ship = SHIP | {"depth": depth, "draught": 5000}
            warn_of_slips(tabulated.replace(loads=tabulated.loads.replace(ship=ship)))
        assert any("the depth of the components" in each for each in said) == (depth == 7000)
