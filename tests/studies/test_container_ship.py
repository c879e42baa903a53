"""A rule's long-term loads with torsion and whipping, in a `vessel` and in a `growth` case, against sums by hand."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

from fe_pipeline.errors import InputError, collecting_warnings
from fe_pipeline.inputs.sea import SeaLoads
from fe_pipeline.loads import MixedLoading, RuleWaves, Whipping
from fe_pipeline.sif.handbook import InfinitePlate
from fe_pipeline.studies.growth import GrowthCase
from fe_pipeline.studies.vessel import VesselCase

CASES = Path(__file__).parents[2] / "cases"
SHIP = {"length": "300 m", "breadth": "48.2 m", "draught": "14.5 m", "depth": "25 m", "block_coefficient": 0.68}
EDITION = {"name": "iacs_s11a", "waterplane_coefficient": 0.85, "bow_flare": 1.0}
WAVES = {"ship": SHIP, "edition": EDITION, "sense": "hogging", "horizontal": 2e12, "torsion": 1e12}
WHIPPING = Whipping(extreme=1.3, cycles=1.1)
HOGGING, SAGGING, LINEAR = 6_102_720e6, 9_294_204e6, 6_677_720e6
NAMES, LEVELS = ("vertical", "horizontal", "torsion"), np.array([1e-2, 1e-8])


def test_the_rule_is_met_at_its_exceedance_and_whipping_acts_on_the_vertical_moment_alone():
    loading, driver = RuleWaves(**WAVES).loading(NAMES).with_factors(WHIPPING.factors), np.array([1.0, 0.5, -3])
    for found, vertical in ((loading, 1.3 * HOGGING), (loading.fatigue, 1.1 * LINEAR)):
        expected = np.hypot(vertical, 0.5 * 2e12 + 3 * 1e12) * np.array([0.25, 1])
        assert found.amplitudes(driver, LEVELS) == pytest.approx(expected)
    larger = RuleWaves(**WAVES | {"sense": None, "shape": 2.0}).loading(NAMES)
    assert larger.amplitudes(np.eye(3)[0], LEVELS) == pytest.approx(SAGGING * np.array([0.5, 1]), rel=1e-3)


def test_whipping_in_a_sea_is_a_factor_on_the_response():
    (sea,) = SeaLoads(
        ship=SHIP, waves={"sea_states": [{"height": "6 m", "period": 10, "share": 1}], "period": "Tz"}
    ).compute()
    rigid, driver = MixedLoading.of([sea.loading(NAMES[:2])]), np.array([1.0, 2.0])
    flexible = rigid.with_factors(WHIPPING.factors)
    for found, factor in ((flexible, 1.3), (flexible.fatigue, 1.1)):
        assert found.amplitudes(driver, LEVELS) == pytest.approx(rigid.amplitudes(driver * [factor, 1], LEVELS))
        assert found.scales == pytest.approx(rigid.scales * [factor, 1])


def test_what_a_rule_leaves_open_is_asked_for():
    with pytest.raises(InputError, match="shear_centre"):
        RuleWaves(ship=SHIP, edition=EDITION).loading(NAMES)
    with collecting_warnings() as said:
        RuleWaves(**WAVES).name_gaps("loads", None, [-1.0])
    assert "asks for whipping" in said[0] and "opens in sagging, whose wave moment is 1.52 times" in said[1]


def test_a_vessel_takes_the_shear_centre_from_its_hull_and_torsion_on_the_analytic_route():
    data = tomllib.loads((CASES / "container_ship.toml").read_text(encoding="utf-8"))
    case = VesselCase.parse(data | {"locations": data["locations"][:1], "hull": data["hull"] | {"holds": 1}})
    (loading,), centre = case.loadings(), case.plated_hull().girder_section(torsion=True).shear_centre
    torsion = 0.85 * 350 * 51 * 10.75 * 15.5 * 0.695 * (1 - centre / 30000) * 0.6e6
    assert -15000 < centre < -9000 and loading.scales[2] == pytest.approx(torsion)
    (series,) = case.transfers(None).series
    assert series.asked.load_cases == NAMES
    assert series.asked.K[0, :, 0, 1] == pytest.approx(series.asked.stress[0] * np.sqrt(np.pi * 10), rel=0.01)


def grown(detail, **load):
    law = {"name": "paris", "C": 5e-13, "m": 3, "units": "mm"}
    load = {"rule_waves": WAVES, "whipping": WHIPPING, "still_water": 0} | load
    return GrowthCase(detail=detail, crack={"length": 10, "final_length": 40}, load=load, law=law).run()


@pytest.mark.parametrize("saved", [False, True])
def test_a_crack_grows_by_the_factor_on_the_cycles_and_fails_under_that_on_the_extreme(saved, tmp_path):
    influence = {"vertical": 1 / 70e9, "horizontal": 1 / 140e9, "torsion": -1 / 20e9}
    detail, moduli = {"type": "infinite_plate"}, {"section_modulus": 70e9, "horizontal_modulus": 140e9}
    moduli["torsion_modulus"] = -20e9
    if saved:
        InfinitePlate().transfer_function([5, 10, 20, 40, 80], influence).save(tmp_path / "crack.json")
        detail, moduli = {"type": "transfer_function", "file": tmp_path / "crack.json"}, {}
    life, oblique = grown(detail, **moduli).life, 2e12 / 140e9 + 1e12 / 20e9
    assert life.peak == pytest.approx(np.hypot(1.3 * HOGGING / 70e9, oblique), rel=1e-4)
    scale = 2 * np.hypot(1.1 * LINEAR / 70e9, oblique) / np.log(1e8)
    assert life.cycles == pytest.approx(2 * (5**-0.5 - 20**-0.5) / (5e-13 * np.pi**1.5 * 6 * scale**3), rel=2e-3)
