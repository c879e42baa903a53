"""Limits, scatter and rules that decide an answer, each against a value from outside the code."""

import numpy as np
import pytest

from fe_pipeline.errors import InputError, collecting_warnings
from fe_pipeline.fatigue import FatigueTests
from fe_pipeline.sif.factors import FrontFactors
from fe_pipeline.sif.handbook import (
    CornerCrackedPlate,
    SurfaceCrackedPlate,
    corner_crack,
    embedded_reference_stress,
    surface_crack,
)
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.kinds import case_class
from fe_pipeline.studies.sweep.changes import changed_case

AH36 = {"grade": "AH36"}
PARIS = {"name": "paris", "C": 5.21e-13, "m": 3, "units": "mm"}
TWO_STAGE = {"name": "bs7910_two_stage", "environment": "air"}
PLATE = {"type": "surface_cracked_plate", "thickness": 20}


def run(kind, folder=None, **tables):
    with collecting_warnings():
        return case_class(kind).parse(tables, folder).run()


def flaw(detail, crack, load, assessment, material=AH36):
    return run("flaw", material=material, detail=detail, crack=crack, load=load, assessment=assessment)


def growth(detail, crack, load, law=PARIS, **tables):
    return run("growth", detail=detail, crack=crack, load=load, law=law, **tables)


def said(result):
    return " ".join(result.warnings)


def test_a_cutoff_is_never_above_the_flow_strength():
    steel = {"youngs_modulus": 2e5, "yield_strength": 800, "tensile_strength": 862}
    given = {"type": "centre_cracked_panel", "width": 850}, {"length": 2}, {"membrane": 880}
    result = flaw(*given, {"ctod": 3, "curve": "level_2a", "cutoff": 1.25}, steel)
    assert result.worst.critical_stress == pytest.approx(831 * (1 - 2 / 850))
    assert "cut-off" in said(result)
    lower = flaw(*given, {"ctod": 3, "curve": "level_2a", "cutoff": 1.02}, steel)
    assert (lower.worst.critical_stress, said(lower)) == (pytest.approx(816 * (1 - 2 / 850)), "")


def test_the_reference_stress_of_an_embedded_flaw():
    """A numerical limit analysis of the first section gives 184.52 MPa."""
    assert embedded_reference_stress(20, 5, 25, np.inf, 150, 50, ligament=5) == pytest.approx(184.52, abs=0.05)
    detail = {"type": "embedded_cracked_plate", "thickness": 25, "width": 850}
    result = flaw(detail, {"length": 30, "height": 15}, {"membrane": 260}, {"ctod": 0.3})
    assert result.worst.Lr == pytest.approx(1.066, abs=0.001)


@pytest.mark.parametrize(
    ("detail", "formula", "flattest"),
    [(SurfaceCrackedPlate, surface_crack, 0.02), (CornerCrackedPlate, corner_crack, 0.2)],
)
def test_the_points_of_a_front_hold_its_peak(detail, formula, flattest):
    random, count = np.random.default_rng(0), 2000
    depths, aspects = random.uniform(0.2, 16, count), flattest * (2 / flattest) ** random.uniform(size=count)
    lengths, bending = depths / aspects * (1 + (formula is surface_crack)), random.uniform(size=(count, 1))
    transfer = detail(thickness=20).transfer_function(lengths, {"m": 1, "b": 0}, {"b": 1}, depths=depths)
    membrane, bent = transfer.along_fronts("K")[:, :, 0].swapaxes(0, 1)
    whole = formula(lengths[:, None], depths[:, None], 20, 2e5, np.linspace(0, 90, 361), 1 - bending, bending)
    ratios = ((1 - bending) * membrane + bending * bent).max(axis=1) / whole.max(axis=1)
    assert 0.99 < ratios.min() <= ratios.max() < 1.001


def test_the_peak_between_the_points_governs_a_flaw_a_profile_and_a_saved_function(tmp_path):
    crack, peak = {"length": 192, "depth": 12}, surface_crack(192, 12, 20, 2e5, np.arange(91), 0, 100).max()
    result = flaw(PLATE, crack, {"bending": 100}, {"K": 1000})
    assert result.worst.Kr == pytest.approx(peak / 1000, rel=0.01)
    linear = {"bending": 100, "profile": {"position": [0, 20], "stress": [100, -100]}}
    assert flaw(PLATE, crack, linear, {"K": 1000}).worst.Kr == pytest.approx(result.worst.Kr, rel=1e-3)
    result.crack.present.save(tmp_path / "saved.json")
    assert TransferFunction.load(tmp_path / "saved.json").along_fronts("K").max() == pytest.approx(peak, rel=0.01)


def test_a_meshed_front_keeps_the_peak_between_its_three_points():
    angles = np.linspace(0, 180, 49)
    points = np.column_stack([96 * np.cos(np.radians(angles)), 12 * np.sin(np.radians(angles)), 0 * angles])
    K = np.zeros((len(angles), 3, 1))
    K[:, 0, 0] = surface_crack(192, 12, 20, 2e5, angles, 0, 100)
    front = FrontFactors(points, K, K, K[:, 0], K[:, 0], K[:, 0], "solid", False, False, 0.3, 24)
    assert front.three_points().max() < 0.96 * K.max()
    assert front.between().max() == pytest.approx(K.max(), rel=0.005)


def test_a_profile_says_that_it_takes_no_mk():
    load = {"membrane": 180, "profile": {"position": [0, 20], "stress": [180, 180]}}
    assert "Mk" in said(flaw(PLATE | {"attachment_length": 40}, {"length": 20, "depth": 2}, load, {"K": 1400}))


def test_a_longer_front_has_less_toughness():
    def assessed(length, front):
        toughness = {"type": "master_curve", "T0": -20, "front_length": front}
        assessment = {"temperature": -20, "residual": 100, "toughness": toughness}
        plate = PLATE | {"thickness": 40, "width": 2000}
        return flaw(plate, {"length": length, "depth": length / 5}, {"membrane": 200}, assessment)

    critical = assessed(10, 10).worst.critical_length
    assert 40 < critical < 50
    assert assessed(critical, critical).worst.safety_margin == pytest.approx(1, abs=1e-3)
    short = assessed(50, 10)
    assert short.worst.toughness == pytest.approx((20 + 88 * (0.05129 * 25 / 50) ** 0.25) * 1000**0.5, rel=1e-4)
    assert "front_length" in said(short)


@pytest.mark.parametrize(
    ("toughness", "scale"),
    [
        ({"type": "master_curve", "T0": -20, "front_length": 25}, 88),
        ({"type": "charpy", "energy": 40, "test_temperature": -21, "thickness": 25, "upper_shelf_energy": 200}, 88),
    ],
)
def test_the_scatter_of_a_toughness_is_sampled(toughness, scale):
    """The crack hardly grows, so it fails where the toughness is under K/f(Lr): by Weibull's distribution."""
    result = growth(
        {"type": "infinite_plate"},
        {"length": 100},
        {"stress_range": 100},
        material=AH36,
        assessment={"temperature": -20, "toughness": toughness},
        reliability={"cycles": [1]},
    )
    needed = 100 * np.sqrt(np.pi * 0.05 * (1 + 0.5 * (100 / 355) ** 2))
    expected = -np.expm1(-(((needed - 20) / scale) ** 4))
    assert result.fields()["reliability"][0]["failure_probability"] == pytest.approx(expected, rel=0.06)


def test_a_characteristic_value_in_a_reliability_run_is_named():
    crack = {"length": {"distribution": "lognormal", "median": 5, "log_sd": 0.3}, "final_length": 50}
    given = {"type": "infinite_plate"}, crack, {"stress_range": 80}
    assert "law.factor" in said(growth(*given, TWO_STAGE, reliability={"method": "form"}))
    assert not said(growth(*given, TWO_STAGE | {"deviations": 0}, reliability={"method": "form"}))


def test_nothing_under_uncertain_is_ignored():
    scatter = {"distribution": "lognormal", "median": 5.21e-13, "log_sd": 0.4}
    tables = {"detail": {"type": "infinite_plate"}, "crack": {"length": 2, "final_length": 40}, "law": PARIS}
    tables |= {"load": {"stress_range": 100}}
    with pytest.raises(InputError, match=r"uncertain\.law\.m.*not a distribution"):
        case_class("growth").parse(tables | {"uncertain": {"law": {"C": scatter, "m": 3.2}}})
    case = case_class("growth").parse(tables | {"uncertain": {"law.C": scatter}})
    assert changed_case(case, {"uncertain.law.C.log_sd": 0.6}).uncertain["law.C"].log_sd == 0.6


def test_a_surface_method_sees_no_buried_flaw():
    def probability(detection):
        result = growth(
            {"type": "embedded_cracked_plate", "thickness": 25, "width": 850},
            {"height": 3, "aspect_ratio": 0.3, "final_depth": 20},
            {"stress_range": 80},
            PARIS | {"C": {"distribution": "lognormal", "median": 1.83e-13, "log_sd": 0.5}},
            reliability={"cycles": [median / 2], "samples": 4000},
            inspection={"detection": detection, "findings": [{"cycles": median / 10, "found": "nothing"}]},
        )
        return result.fields()["reliability"][0]["failure_probability"]

    detail, crack = {"type": "embedded_cracked_plate", "thickness": 25, "width": 850}, {"height": 3, "length": 10}
    median = growth(detail, crack | {"final_depth": 20}, {"stress_range": 80}, PARIS | {"C": 1.83e-13}).life.cycles
    blind = 0.0828  # Φ(ln ½ / 0.5)
    assert probability("magnetic_good") == pytest.approx(blind, rel=0.05)
    assert probability({"name": "magnetic_good", "surface_only": False}) < 0.9 * blind


def test_a_final_depth_beyond_the_solution_ends_growth_at_breakthrough():
    plate, start = PLATE | {"thickness": 8, "width": 3000}, {"depth": 4, "length": 16}
    whole = growth(plate, start | {"final_length": 500}, {"stress_range": 60}).life
    result = growth(plate, start | {"final_depth": 8}, {"stress_range": 60})
    assert (result.life.cycles, result.life.ending) == (pytest.approx(whole.breakthrough), "final_size")
    assert "final_depth" in said(result)


def test_breaking_through_does_not_spare_a_crack_at_a_weld_toe():
    plate = PLATE | {"width": 900, "attachment_length": 30}
    lives = [
        growth(plate, {"depth": depth, "length": 4 * depth, "final_length": 400}, {"stress_range": 60}).life.cycles
        for depth in (12, 14, 15.9)
    ]
    assert lives == sorted(lives, reverse=True)


def test_a_welded_law_has_no_closure():
    given = {"type": "infinite_plate"}, {"length": 10, "final_length": 100}, {"stress_range": 60, "steady": -40}
    result = growth(*given, TWO_STAGE | {"closure": True})
    life = (5**-0.44 - 50**-0.44) / (0.44 * 1.29e-12 * (60 * np.sqrt(np.pi)) ** 2.88)
    assert result.life.cycles == pytest.approx(life, rel=1e-4)
    assert "closure" in said(result)
    assert growth(*given, TWO_STAGE | {"closure": True, "welded": False}).life.cycles == np.inf


def test_a_shallow_crack_has_not_a_long_cracks_threshold():
    given, law = (PLATE, {"depth": 0.5, "length": 5, "final_depth": 10}, {"stress_range": 120}), {"welded": False}
    capped = growth(*given, TWO_STAGE | law | {"threshold": 63}).life.cycles
    assert growth(*given, TWO_STAGE | law).life.cycles == pytest.approx(capped, rel=0.05)
    assert 6.5e6 < capped < 8.5e6
    stated = growth(*given, PARIS | {"threshold": 170})
    assert (stated.life.cycles, "short crack" in said(stated)) == (np.inf, True)


@pytest.mark.parametrize(
    "source",
    [
        {"histogram": {"ranges": [100], "counts": [100], "means": [450]}},
        {"weibull": {"shape": 1, "cycles": 100, "extreme_range": 100, "mean": 450}},
    ],
)
def test_a_peak_at_the_tensile_strength_fails_at_once(source):
    curve = {"standard": "DNV-RP-C203", "name": "D", "environment": "air"}
    results = [
        run("fatigue", **source, curve=curve, mean_stress={"method": "goodman", "tensile_strength": strength})
        for strength in (490, 510)
    ]
    assert [each.meets_criterion() for each in results] == [False, True]
    assert results[0].repeats_to_failure == 0


def test_tests_beyond_the_knee_are_fitted_on_the_second_slope(tmp_path):
    """The mean curve has m = 3 and 10^6.5 cycles at 100 MPa, and bends to m = 9 at 5e6 cycles."""
    ranges = np.repeat([240.0, 180, 130, 100, 75, 65], 3)
    line = 10**6.5 * (100 / ranges) ** 3
    cycles = np.maximum(line, 5e6 * (line / 5e6) ** 3) * 10 ** np.tile([-0.12, 0, 0.12], 6)
    rows = "".join(f"{stress},{life}\n" for stress, life in zip(ranges, cycles, strict=True))
    (tmp_path / "tests.csv").write_text(f"range [MPa],cycles\n{rows}")
    curve = {"tests": "tests.csv", "basis": "mean", "m2": 9, "knee_cycles": 5e6}
    result = run("fatigue", tmp_path, histogram={"ranges": [100, 70], "counts": [1e6, 1e6]}, curve=curve)
    assert result.damage == pytest.approx(10**-0.5 + 0.2 * (5e6 * 0.7**3 / 10**6.5) ** 3, rel=1e-4)
    mean = result.resistance.curve
    design = FatigueTests.of(ranges, cycles).fit(None, 9, 5e6 / 10 ** (2 * mean.scatter))
    assert (design.m, design.log_a) == pytest.approx((3, 12.5 - 2 * mean.scatter), rel=1e-3)
