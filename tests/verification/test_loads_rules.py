"""Rule loads against the worked cases of three papers, and against the formulas of IACS UR S11."""

import numpy as np
import pytest

from fe_pipeline.errors import AnalysisWarning
from fe_pipeline.loads import Dnv1988, Dnv2015, IacsS11, IacsS11A, Ship, TurkishLloyd2013, critical_wave_height

KN, KN_M, MN_M, M3 = 1e3, 1e6, 1e9, 1e9


def ship(length, breadth, block):
    return Ship(length=1000 * length, breadth=1000 * breadth, draught=7100, block_coefficient=block)


def moments(loads):
    return np.concatenate(
        [loads.wave_hogging, loads.wave_sagging, loads.still_water_hogging, loads.still_water_sagging]
    )


@pytest.mark.parametrize(
    ("dimensions", "coefficient", "expected", "shear", "modulus", "inertia"),
    [
        ((100, 16, 0.70), 7.9216, (168_571, -195_188, 141_955, -115_338), 5323, 1.7744, 5.323),
        ((200, 32, 0.80), 9.7500, (1_896_960, -2_059_200, 1_379_040, -1_216_800), 28_080, 18.720, 112.32),
        ((320, 58, 0.82), 10.750, (9_947_269, -10_675_118, 7_035_873, -6_308_024), 90_981, 97.047, 931.65),
        ((400, 59, 0.70), 10.5575, (13_255_215, -15_348_144, 11_162_286, -9_069_358), 104_646, 139.529, 1674.34),
    ],
)
def test_iacs_s11(dimensions, coefficient, expected, shear, modulus, inertia):
    """The formulas of UR S11 and S7, evaluated separately; to the digits given, 0.01 %."""
    loads = IacsS11().loads(ship(*dimensions), 500 * dimensions[0])
    assert moments(loads) / KN_M == pytest.approx(expected, abs=1)
    found = (
        loads.wave_coefficient,
        loads.positive_shear[0] / KN,
        loads.minimum_modulus / M3,
        loads.minimum_inertia / 1e12,
    )
    assert found == pytest.approx((coefficient, 0.7 * shear, modulus, inertia), rel=1e-4)


def test_iacs_s11_along_the_hull():
    """The distribution factors M, F1 and F2 of UR S11."""
    loads = IacsS11().loads(ship(200, 32, 0.8), 2e5 * np.array([0, 0.2, 0.65, 0.825, 1]))
    assert loads.wave_hogging / (1_896_960 * KN_M) == pytest.approx([0, 0.5, 1, 0.5, 0])
    assert loads.positive_shear / (28_080 * KN) == pytest.approx([0, 1.59 * 0.8 / 1.5, 0.85, 1, 0])
    aft, fore = 0.92, 1.73 * 0.8 / 1.5
    assert loads.negative_shear / (28_080 * KN) == pytest.approx([0, -aft, -(0.7 + fore) / 2, -fore, 0])


@pytest.mark.parametrize(
    ("rule", "stress"), [(IacsS11(material_factor=0.78), 175 / 0.78), (Dnv2015(f1=1.39), 175 * 1.39)]
)
def test_rule_moments_on_the_least_modulus_give_the_permissible_stress(rule, stress):
    loads = rule.loads(ship(200, 32, 0.8), 1e5)
    assert moments(loads).reshape(2, 2).sum(axis=0) / loads.minimum_modulus == pytest.approx([stress, -stress])


def test_schneider_soares_and_al_qureshi():
    """The JRS Merkus in "Cracking Propagation Prediction Methodology Applied for a Bulk Carrier" (2017): 0.01 kN m."""
    merkus = ship(103.8, 18.2, 0.83)
    loads = Dnv2015().loads(merkus, 51_900)
    assert moments(loads) / KN_M == pytest.approx([247_448.84, -264_081.419, 172_680.69, -156_048.111], abs=0.01)
    assert Dnv2015(harbour=True).loads(merkus, 51_900).wave_hogging == pytest.approx(loads.wave_hogging / 2)
    with pytest.warns(AnalysisWarning, match="from 220 to 305 m"):
        assert critical_wave_height(merkus) == pytest.approx(4.9, abs=0.05)


def test_huss_and_lidvall():
    """The OBO carrier in "Prediction of Combined Long-Term Wave Induced Stresses" (1990), to its printed digits."""
    loads = Dnv1988().loads(ship(200, 32.23, 0.8), 1e5)
    hogging, sagging, *_ = np.abs(moments(loads))
    share = (hogging + sagging) / np.abs(moments(loads)).sum()
    assert (sagging / MN_M, hogging / MN_M) == pytest.approx((1188, 1075), abs=0.5)
    assert 100 * share == pytest.approx(44.4, abs=0.05)
    assert 1.7 * (hogging + sagging) / 2 / loads.minimum_modulus == pytest.approx(102, abs=0.1)
    assert loads.minimum_modulus / M3 == pytest.approx(18.85, abs=0.01)
    assert 1.7 * (hogging + sagging) / (27.98 * M3) == pytest.approx(137.5, abs=0.05)


BARGE = ship(131.726, 42, 0.95)
STATIONS = 1000 * np.array([28.75, 42.5, 66, 85, 100, 118.75])


def test_ertas_and_yilmaz():
    """Table 6 of "Simulation-based fatigue life assessment of a mercantile vessel" (2014), within 0.02 kN.

    It needs CV = 0.907275. Its negative force at 85 m is a slip, outside the span of its own factors.
    """
    loads = TurkishLloyd2013(service="K50", speed_factor=0.907275).loads(BARGE, STATIONS)
    assert loads.wave_coefficient == pytest.approx(6.4253, abs=1e-4)
    positive = [16_099.47, 15_243.25, 12_317.46, 13_968.92, 15_964.76, 8617.30]
    assert loads.positive_shear / KN == pytest.approx(positive, abs=0.02)
    negative = [-16_188.67, -15_312.25, -12_317.46, -17_499.43, -11_492.17]
    assert np.delete(loads.negative_shear, 3) / KN == pytest.approx(negative, abs=0.02)
    assert -loads.positive_shear[0] / loads.negative_shear[0] == pytest.approx(0.9944, abs=1e-4)


def test_turkish_lloyd_is_continuous_and_vanishes_at_the_ends_of_a_slow_ship():
    rule = TurkishLloyd2013(service="K50", speed="3 kn")
    assert rule.loads(BARGE, STATIONS[3:]).positive_shear / KN == pytest.approx(
        [14_707.69, 17_596.38, 11_555.83], abs=0.02
    )
    loads = rule.loads(BARGE, np.linspace(0, BARGE.length, 2001))
    for shear in (loads.positive_shear, loads.negative_shear):
        assert shear[[0, -1]].tolist() == [0, 0]
        assert np.abs(np.diff(shear)).max() < 0.004 * np.abs(shear).max()


def test_a_ship_outside_a_rule_is_warned_of():
    with pytest.warns(AnalysisWarning, match="L from 90 to 500 m, and this ship has 60"):
        IacsS11().loads(ship(60, 10, 0.7), 3e4)


def test_ur_s11a_meets_a_worked_sample():
    """Worked by hand from the requirement's formulas, in kN m; and the Korean Register's lines with Cw = 10.75."""
    ship = Ship(length="300 m", breadth="48.2 m", draught="14.5 m", depth="25 m", block_coefficient=0.68)
    found = IacsS11A(waterplane_coefficient=0.85, bow_flare=1, shear_centre="-10 m").loads(ship, [150e3, 90e3])
    assert found.wave_coefficient == pytest.approx(0.98536, abs=1e-5)
    moments = np.array([found.wave_fatigue, found.wave_hogging, found.wave_sagging]) / 1e6
    assert moments[:, 0] == pytest.approx([6_677_720, 6_102_720, -9_294_204], abs=1)
    assert found.wave_horizontal[0] / 1e6 == pytest.approx(0.25 * 0.85 * 300**2 * 14.5 * 10.75 * 1.36)
    assert found.wave_torsion / 1e6 == pytest.approx(
        0.85 * 300 * 48.2 * 10.75 * 14.5 * 0.681 * 1.4 * np.array([0.6, 1])
    )
    assert found.positive_shear[0] / 1e3 == pytest.approx(4 * 6_677_720 / 450 * 0.98029 / 0.98536, rel=2e-3)
