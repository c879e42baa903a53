"""A vessel under sea loads: phases, still water, local loads and the fatigue map, against sums written out here."""

from math import gamma
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.loads.mixes import by_mix
from fe_pipeline.studies.kinds import load_case

CASES = Path(__file__).parents[2] / "cases"
VERTICAL, HORIZONTAL = 3000 / 2.952e12, 2000 / 5.9333e12
LIFE = 25 * 0.85 * 365.25 * 86400
FREQUENCIES = np.linspace(0.2, 3, 20001)
SPECTRUM = (
    16 / (4 * np.pi) * (2 * np.pi / 8) ** 4 / FREQUENCIES**5 * np.exp(-((2 * np.pi / 8 / FREQUENCIES) ** 4) / np.pi)
)
VARIANCE = np.trapezoid(SPECTRUM, FREQUENCIES)
RATE = np.sqrt(np.trapezoid(SPECTRUM * FREQUENCIES**2, FREQUENCIES) / VARIANCE) / (2 * np.pi)


@pytest.fixture(scope="module")
def box():
    cracks = [{"type": "through", "lengths": [20], "panel_width": 10000}]
    case = load_case(CASES / "box_girder.toml")
    return case.replace(routes=["analytic"], cracks=cracks, mesh={"size": 1000}, assessment={"ctod": 0.01})


def sea(folder, loads, **more):
    """One sea state of 4 m, and RAOs that are flat in frequency: (amplitude, unit, phase) by load."""
    rows = [f"{w},180,{name},{unit},{size},{phase}" for name, (size, unit, phase) in loads.items() for w in (0.2, 3)]
    path = folder / "rao.csv"
    path.write_text("\n".join(["frequency [rad/s],heading [deg],load,unit,amplitude,phase [deg]", *rows]))
    waves = {"sea_states": [{"height": "4 m", "period": 8}], "period": "Tz", "spreading": "none"}
    return {"waves": waves, "profile": {"headings": [180], "voyage": "20 day"}, "response": {"rao": path}} | more


def hazard(critical, rao, seconds):
    return seconds * RATE * np.exp(-(critical**2) / (2 * VARIANCE * rao**2))


@pytest.mark.parametrize("phase", [0, 60, 180])
def test_probability_keeps_the_phase_between_the_moments(box, tmp_path, phase):
    loads = sea(tmp_path, {"vertical": (17, "MN*m/m", 0), "horizontal": (10, "MN*m/m", phase)})
    result = box.replace(loads=loads).run()
    rao = abs(17e9 * VERTICAL - 10e9 * HORIZONTAL * np.exp(1j * np.radians(phase)))
    assert result.fields()["long_term"][0]["stress"][-1] == pytest.approx(
        rao * np.sqrt(2 * VARIANCE * np.log(1e8)), 2e-3
    )
    (found,) = result.assessments
    expected = -np.expm1(-hazard(found.stress.item(), rao, LIFE))
    assert np.log(found.probability.item()) == pytest.approx(np.log(expected), abs=0.1)


def test_moments_that_cancel_do_not_fail_a_crack(box, tmp_path):
    loads = sea(tmp_path, {"vertical": (100, "MN*m/m", 0), "horizontal": (100 * VERTICAL / HORIZONTAL, "MN*m/m", 0)})
    assert box.replace(loads=loads).run().assessments[0].probability.item() < 1e-100


@pytest.mark.parametrize("moment", [30e9, -30e9])
def test_still_water_is_primary_stress_with_its_sign(box, tmp_path, moment):
    waves = {"vertical": (15, "MN*m/m", 0)}
    (alone,) = box.replace(loads=sea(tmp_path, waves)).run().assessments
    (found,) = box.replace(loads=sea(tmp_path, waves, still_water={"moment": moment})).run().assessments
    assert found.moment.item() == pytest.approx(alone.moment.item() - moment, rel=1e-6)
    assert found.stress.item() == pytest.approx(alone.stress.item(), rel=1e-6)


def test_normal_still_water_is_drawn_for_each_voyage(box, tmp_path):
    waves, still = {"vertical": (11, "MN*m/m", 0)}, {"moment": 30e9, "variation": 0.4}
    critical = box.replace(loads=sea(tmp_path, waves)).run().assessments[0].moment.item()
    case = box.replace(loads=sea(tmp_path, waves, still_water=still), target={"probability": 1e-4, "span": "voyage"})
    result, voyage = case.run(), 20 * 86400
    one = quad(lambda u: -np.expm1(-hazard(max(critical - 30e9 - 12e9 * u, 0), 11e9, voyage)) * norm.pdf(u), -8, 8)[0]
    assert 1e-6 < one < 1e-2
    assert result.assessments[0].probabilities["voyage"].item() == pytest.approx(one, rel=0.03)
    assert result.assessments[0].probability.item() == pytest.approx(1 - (1 - one) ** (LIFE / voyage), rel=0.03)
    # The critical length allows for still water that departs either way, so it is safe by up to a factor of two.
    cracks = [dict(case.cracks[0]) | {"lengths": [result.critical_lengths[0].critical.length.item()]}]
    assert 0.45e-4 < case.replace(cracks=cracks).run().assessments[0].probabilities["voyage"].item() < 1.02e-4
    with pytest.raises(InputError, match="each voyage"):
        box.replace(loads=sea(tmp_path, waves, still_water=still, profile={"headings": [180]})).run()


def test_conditions_combine_by_their_shares(box, tmp_path):
    conditions = [{"name": "light", "share": 0.75}, {"name": "deep", "share": 0.25, "still_water": {"moment": 1e10}}]
    fields = box.replace(loads=sea(tmp_path, {"vertical": (15, "MN*m/m", 0)}, conditions=conditions)).run().fields()
    light, deep = (row["failure_probability"] for row in fields["assessments"])
    assert fields["overall"][0]["failure_probability"] == pytest.approx(1 - (1 - light) ** 0.75 * (1 - deep) ** 0.25)


def test_maps_match_a_sum_for_each_cell(box, tmp_path):
    loads = sea(tmp_path, {"vertical": (5, "MN*m/m", 0), "horizontal": (8, "MN*m/m", 70)})
    result = box.replace(loads=loads, fatigue={"curve": {"m": 3, "log_a": 12}, "concentration": 1.5}, map={}).run()
    _, y, z = result.fatigue_map.hull.centres.T
    rao = abs(5e9 * (z - 3000) / 2.952e12 + 8e9 * y / 5.9333e12 * np.exp(1j * np.radians(70)))
    damage = LIFE / 25 * RATE * (2 * np.sqrt(2 * VARIANCE) * 1.5 * rao) ** 3 * gamma(2.5) / 1e12
    inner = result.fatigue_map.valid
    assert result.fatigue_map.values[0, inner] == pytest.approx(1 / damage[inner], rel=0.02)
    peak = rao * np.sqrt(2 * VARIANCE * np.log(LIFE * RATE / -np.log(0.99)))
    assert result.flaw_map.stress[0, inner] == pytest.approx(peak[inner], rel=0.01)
    assert len(result.plot("K_response").axes) == 2


def test_the_flaw_map_counts_the_compression_along_a_crack_in_shear(box, tmp_path):
    """Under torsion the plating is in pure shear τ, and a tough panel collapses where n² + n τ + τ² = σy²."""
    loads = sea(tmp_path, {"vertical": (1e-6, "MN*m/m", 0), "torsion": (36, "MN*m/m", 0)})
    tables = {"load_cases": {"girder": ["torsion"]}, "map": {"panel_width": 100}, "assessment": {"ctod": 5}}
    found = box.replace(loads=loads, cracks=[], locations=[], **tables).run().flaw_map
    shear = found.stress[0, found.valid]
    assert shear.min() > 100
    net = np.sqrt(315**2 - 0.75 * shear**2) - shear / 2
    assert found.values[0, found.valid] == pytest.approx(np.maximum(100 * (1 - shear / net), 0), abs=1)


def test_a_load_that_drives_nothing_is_named(box, tmp_path):
    loads = {"vertical": (1, "MN*m/m", 0), "vertical_shear": (1, "MN/m", 0), "heave": (1, "m/m", 0)}
    with pytest.warns(AnalysisWarning, match="takes the loads 'vertical_shear', so they drive nothing"):
        result = box.replace(loads=sea(tmp_path, loads)).run()
    assert "No load drives the load case 'horizontal'." in result.assumptions()
    with pytest.warns(AnalysisWarning, match="(analytic route has no load case for|assessed without) 'vertical_shear'"):
        box.replace(loads=sea(tmp_path, loads), load_cases={"girder": ["vertical_shear"]}).run()


@pytest.mark.filterwarnings("ignore:.*has no data for")
def test_interpolation_between_mixes_of_three_loads_meets_its_tolerance():
    loading = load_case(CASES / "bulk_carrier_sea.toml").loadings()[7]
    drivers = np.random.default_rng(0).normal(size=(2000, 3)) / loading.scales

    def logarithm(driver):
        return np.log(loading.response.amplitudes(loading.influence(driver), 1e-8) / loading.standard_deviation(driver))

    assert by_mix(loading, drivers, logarithm, 0.01)[:50] == pytest.approx(
        np.array([*map(logarithm, drivers[:50])]), abs=0.01
    )


@pytest.fixture(scope="module")
def pressed(box):
    plates = [
        {"name": "bottom", "from": [0, 0], "to": [200, 0], "thickness": 14},
        {"name": "side", "from": [200, 0], "to": [200, 400], "thickness": 14},
        {"name": "deck", "from": [200, 400], "to": [0, 400], "thickness": 14},
    ]
    case = box.replace(
        routes=["hybrid", "numeric"],
        hull={"length": 3000, "plates": plates},
        locations=[{"name": "deck", "position": [1300, 0, 400]}],
        cracks=[{"type": "through", "lengths": [30]}],
        load_cases={"girder": ["torsion"], "local": [{"type": "pressure", "name": "green sea", "plates": ["deck"]}]},
        mesh={"size": 20, "submodel_size": 260},
    )
    return case, case.transfers(case.global_model())


def test_pressure_and_torsion_reach_the_submodels(pressed):
    """A square frame's deck has 7 p b²/96 midway, and ν times that along the ship. Reissner's K is 0.63 to 1 of it."""
    bending = 0.3 * 6 * 7 / 96 * (400 / 14) ** 2 * np.sqrt(15 * np.pi)
    sliding = np.sqrt(15 * np.pi) / (2 * 400**2 * 14)
    hybrid, numeric = (series.asked for series in pressed[1].series)
    pressure, torsion = map(hybrid.load_cases.index, ("green sea", "torsion"))
    shares = [(each.K[0, pressure, :, 0] - each.K[0, pressure, :, 2]) / 2 / bending for each in (hybrid, numeric)]
    assert shares[0] == pytest.approx([1, 1], abs=0.03)
    assert shares[1] == pytest.approx([0.77, 0.77], abs=0.08)
    for each in (hybrid, numeric):
        assert each.K_II[0, torsion, :, 1] / sliding == pytest.approx([1, 1], abs=0.03)
    assert pressed[1].solutions[0].local.force_mismatch[pressure] < 0.1


def test_local_loads_are_driven_by_their_raos_and_keep_their_units(pressed, tmp_path):
    case, transfers = pressed
    loads = {"vertical": (1e-6, "MN*m/m", 0), "torsion": (1e-6, "MN*m/m", 0), "green sea": (10, "kPa/m", 0)}
    result = case.replace(loads=sea(tmp_path, loads)).assess(transfers)
    K = abs(result.transfer_functions[0].K[0, -1]).max() * 0.01 * np.sqrt(2 * VARIANCE * np.log(1e8))
    assert result.fields()["long_term"][0]["K"][-1] == pytest.approx(K, rel=0.01)
    headings = {key for row in result.tables()["transfer_functions"] for key in row}
    assert {"stress_per_moment [MPa/(N*mm)]", "stress_per_load [MPa/(N)]", "stress_per_load [MPa/(MPa)]"} <= headings
    with pytest.raises(InputError, match="no RAO 'green sea'"):
        case.replace(loads=sea(tmp_path, {"vertical": (1, "MN*m/m", 0)})).loadings()
    with pytest.warns(AnalysisWarning, match="do not drive 'torsion', 'green sea'"):
        case.loadings()
