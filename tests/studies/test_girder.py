import json
from math import gamma
from pathlib import Path

import numpy as np
import pytest

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.inputs.case_file import read_toml
from fe_pipeline.loads import ClosedFormResponses, Ship
from fe_pipeline.loads.bottom_pressure import WithBottomPressures
from fe_pipeline.studies.girder import GirderCase
from fe_pipeline.studies.kinds import load_case
from fe_pipeline.units import YEAR

CASE = Path(__file__).parents[2] / "cases" / "bottom_girder.toml"


@pytest.fixture(scope="module")
def result():
    return load_case(CASE).run()


def test_the_case_shows_what_huss_and_lidvall_found(result):
    """The hole's edge is worst, then the rat hole; the Weibull shape varies over the depth most at a bulkhead."""
    order = [each.name.split(":")[0] for each in sorted(result.details, key=lambda each: each.life)]
    assert (set(order[:2]), order[2]) == ({"2", "3"}, "11")
    spread = np.ptp(result.statistics.shape, axis=0)
    assert spread[0] > 2 * spread[len(spread) // 2]


def test_mean_life_over_design_life_is_that_of_each_detail_s_class(result):
    """10^(2 log s) of Huss and Lidvall's classes C, C, D, E, F and C."""
    ratios = [each.mean_life / each.life for each in result.details]
    assert ratios == pytest.approx([2.560, 2.560, 2.624, 3.175, 2.733, 2.560], abs=0.001)


def test_a_manhole_s_own_stress_is_close_to_its_factors_times_the_nominal_stress(result):
    """Under sea pressure less cargo, which does not squeeze the web at mid-height as each does alone."""
    (edge, _), loads = result.manholes[0], np.array([0, 0, 0, 1, 1, 1, 1, 1, -1])
    normal, shear = result.models.nominal(np.array([3000.0]), np.array([0.0, 1050.0, 2100.0]))
    nominal = np.array([normal[1, 0], (normal[2, 0] - normal[0, 0]) / 2, shear[1, 0]]) @ loads
    own = edge.stress @ loads
    assert edge.stress[:, :3] @ nominal == pytest.approx(own, abs=0.08 * abs(own).max())


def test_results_and_figures_are_written(result, tmp_path):
    result.save(tmp_path, pictures=False)
    saved = json.loads((tmp_path / "results.json").read_text())
    assert np.shape(saved["maps"]["damage"]) == (len(saved["maps"]["z"]), len(saved["maps"]["x"]))
    detail = saved["details"][0]
    assert detail["life"] == pytest.approx(20 * YEAR / detail["damage"])
    assert max(saved["manholes"][0]["scf_shear"]) > 4
    assert saved["hot_spots"][0]["faces"][0]["stress"][0] == pytest.approx(1, abs=0.1)
    assert {"girder.vtu", "influence.csv", "manholes.csv", "maps.csv"} <= {path.name for path in tmp_path.iterdir()}
    assert result.summary()[0].startswith("The shortest life is")
    for name in ("maps", "damage", "concentration"):
        result.plot(name).savefig(tmp_path / f"{name}.png", dpi=30)
    assert result.plot("manhole").layers[0].values.max() > 4


def tabulated(folder, raos, **changes):
    """A simply supported girder in one head sea, with RAOs that are level: (amplitude, unit, phase) by load."""
    rows = [
        f"{name},{unit},{frequency},180,{size},{phase}"
        for name, (size, unit, phase) in raos.items()
        for frequency in (0.05, 30)
    ]
    (folder / "rao.csv").write_text(
        "\n".join(["load,unit,frequency [rad/s],heading [deg],amplitude,phase [deg]", *rows])
    )
    girder = {"length": 9000, "height": 900, "thickness": 15, "spacing": 300, "outer_bottom": 20, "inner_bottom": 20}
    data = {
        "waves": {"sea_states": [{"height": "4 m", "period": 8, "share": 1}], "period": "Tz", "spreading": "none"},
        "profile": {"headings": [180], "life": "1 year", "at_sea": 1.0},
        "response": {"rao": "rao.csv"},
        "girder": girder | {"end_fixity": 0.0},
        "material": {"youngs_modulus": 206_000},
        "section": {"inertia": "100 m^4", "neutral_axis": "5 m"},
        "curve": {"m": 3, "log_a": 12},
        "pressure_patches": 2,
    }
    return GirderCase.parse(data | changes, folder)


@pytest.mark.parametrize("phase", [0, 90, 180])
def test_loads_add_with_their_phases(tmp_path, phase):
    """Rayleigh's closed forms at the bottom at midspan, which both hogging and sea pressure compress."""
    pressure = (10, "kPa/m", phase)
    found = tabulated(tmp_path, {"vertical": (200, "MN*m/m", 0), "pressure_1": pressure, "pressure_2": pressure}).run()
    local = 0.01 * 300 * 9000**2 / 8 * 450 / (15 * 900**3 / 12 + 2 * 300 * 20 * 450**2)
    deviation = abs(10 + local * np.exp(1j * np.radians(phase)))
    assert found.statistics.extreme[0, 12] == pytest.approx(2 * deviation * np.sqrt(2 * np.log(1e8)), rel=0.01)
    assert found.statistics.shape[0, 12] == pytest.approx(2, rel=1e-3)
    damage = YEAR / 8 * (8**0.5 * deviation) ** 3 * gamma(2.5) / 1e12
    assert (found.damage.mixed[0, 12], found.statistics.weibull_damage[0, 12]) == pytest.approx(
        (damage, damage), rel=0.03
    )


def test_cargo_that_the_sea_accelerates_leaves_no_local_stress_and_other_loads_add(tmp_path):
    raos = {"vertical": (0, "MN*m/m", 0), "vertical_acceleration": (1, "m/s^2/m", 0), "torsion": (50, "MN*m/m", 0)}
    raos |= dict.fromkeys(["pressure_1", "pressure_2"], (10, "kPa/m", 0))
    section = {"inertia": "100 m^4", "neutral_axis": "5 m", "shear": {"torsion": "0.1 MPa/(MN*m)"}}
    found = tabulated(tmp_path, raos, conditions=[{"name": "full", "cargo": "10 t/m^2"}], section=section).run()
    assert found.statistics.extreme[:, 2:-2].max() < 0.5
    assert found.extreme_shear[1:-1, 2:-2] == pytest.approx(2 * 5 * np.sqrt(2 * np.log(1e8)), rel=0.01)


def test_missing_and_unused_raos_are_reported(tmp_path):
    moment, pressure = (200, "MN*m/m", 0), (10, "kPa/m", 0)
    with pytest.warns(AnalysisWarning) as given:
        tabulated(tmp_path, {"vertical": moment, "presure": pressure}).stresses()
    assert ["left out" in str(each.message) for each in given] == [True, False]
    assert "'presure' do not stress" in str(given[1].message)
    with pytest.raises(InputError, match="no pressure 'pressure_2'"):
        tabulated(tmp_path, {"vertical": moment, "pressure_1": pressure}).stresses()


def test_the_estimated_pressure_carries_the_box_and_bends_it():
    """Less the box's inertia it integrates to the closed-form moment, whose speed and form factors are 1 here."""
    ship = Ship(length="200 m", breadth="30 m", draught="10 m", block_coefficient=1.0)
    x, frequencies, head = np.arange(250.0, 100e3, 500), np.array([0.1, 0.4, 0.55, 0.8]), np.array([180.0])
    hull = ClosedFormResponses(ship, 100e3)
    pressure = WithBottomPressures(hull, {str(each): each for each in x}).at(0.0, head, frequencies)[-len(x) :, 0]
    inertia = (
        1.025e-9 * 10e3 * np.array([ClosedFormResponses(ship, each).at(0.0, head, frequencies)[-1, 0] for each in x])
    )
    moment = -(100e3 - x) @ (pressure - inertia) * 30e3 * 500
    assert moment == pytest.approx(hull.at(0.0, head, frequencies)[0, 0], rel=1e-3)
    assert abs(pressure[:, 0]).max() < 0.02 * 1.025e-2  # it rides a long wave


@pytest.mark.parametrize(
    ("table", "changes", "words"),
    [
        ("girder", {"length": 18}, "girder.length: 18 mm is not from"),
        ("girder", {"manholes": {"positions": [5100], "length": 800, "height": 600}}, "x = 5100 mm is not 75 mm clear"),
        ("girder", {"manholes": {"positions": [3000], "length": 800, "height": 600, "radius": 400}}, "manholes.radius"),
        ("girder", {"stiffeners": {"height": 100, "thickness": 10, "longitudinal": [2500]}}, "stiffeners.longitudinal"),
        ("section", {"inertia": 198.1}, "section.inertia: is too small"),
        ("section", {"horizontal_inertia": None}, "off the centreline"),
        (None, {"conditions": [{"name": "oil", "cargo": 13}]}, r"conditions\[1\].cargo"),
        (None, {"details": [{"name": "a", "level": "3 m"}]}, r"details\[1\].level"),
        (None, {"segments": [{"position": "5 m"}]}, "beyond an end"),
    ],
)
def test_bad_input_is_refused(table, changes, words):
    data = read_toml(CASE)
    (data[table] if table else data).update(changes)
    with pytest.raises(InputError, match=words):
        GirderCase.parse(data)
