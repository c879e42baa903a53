import json
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.inputs import read_moment_exceedance
from fe_pipeline.inputs.sea import SeaLoads
from fe_pipeline.studies.kinds import load_case
from fe_pipeline.studies.loads import LoadsCase

CASES = Path(__file__).parents[2] / "cases"
SHIP = {"length": "200 m", "breadth": "32 m", "draught": "12 m", "block_coefficient": 0.8}
SEA = {"sea_states": [{"height": "4 m", "period": 10}], "period": "Tp", "spreading": "none"}


def test_a_tabulated_response_against_direct_integration():
    result = load_case(CASES / "long_term_moment.toml").run().fields()
    scatter, rao = (np.genfromtxt(CASES / name, delimiter=",") for name in ("scatter.csv", "moment_rao.csv"))
    states = []
    for heading in (135, 180):
        frequencies, _, amplitudes, _ = rao[rao[:, 1] == heading].T
        for (row, column), count in np.ndenumerate(scatter[1:, 1:]):

            def density(
                w,
                order,
                height=scatter[row + 1, 0],
                b=(2 * np.pi / scatter[0, column + 1]) ** 4,
                table=(frequencies, amplitudes),
                angle=heading,
            ):
                met = w - w * w * 10 * 1852 / 3600 * np.cos(np.radians(angle)) / 9.81
                return (
                    height**2
                    / (4 * np.pi)
                    * b
                    / w**5
                    * np.exp(-b / np.pi / w**4)
                    * np.interp(w, *table) ** 2
                    * met**order
                )

            zeroth, second = (quad(density, 0.2, 1, (order,), points=frequencies)[0] for order in (0, 2))
            states.append((count / 2000 * np.sqrt(second / zeroth) / (2 * np.pi), zeroth))
    rates, variances = np.array(states).T
    assert result["mean_period"] == pytest.approx(1 / rates.sum(), rel=1e-5)
    for row in result["long_term"]:
        exceedance = rates @ np.exp(-((row["amplitude"] / 1e9) ** 2) / (2 * variances)) / rates.sum()
        assert exceedance == pytest.approx(row["exceedance"], rel=1e-3, abs=0)


def test_the_bulk_carrier_saves_its_results_pictures_and_a_moment_table(tmp_path):
    with pytest.warns(AnalysisWarning, match=r"no data for 9\.82 % of the time"):
        result = load_case(CASES / "bulk_carrier_loads.toml").run()
    result.save(tmp_path)
    saved = json.loads((tmp_path / "results.json").read_text())
    assert (saved["response"], saved["segment"], len(saved["envelopes"])) == ("vertical", 3, 10)
    pictures = {"exceedance", "spectra", "rao", "contributions", "envelope", "along_hull", "input_files"}
    assert {path.stem for path in tmp_path.glob("*.png")} == pictures
    for row, loads in zip(read_moment_exceedance(tmp_path / "moment_exceedance.csv"), result.loads, strict=True):
        assert (row.condition, row.segment) == (loads.condition, loads.segment)
        assert row.horizontal.amplitude(3e-9) == pytest.approx(loads.horizontal.amplitude(3e-9), rel=0.002)
    assert sum(loads.cycles() for loads in result.loads if loads.segment == 3) == pytest.approx(
        20 * 365.25 * 86400 * 0.85 / saved["mean_period"]
    )
    assert "vertical moment in segment 3" in result.summary()[0]


def test_the_barge_s_still_water_moment():
    """20 t/m of net load over half of 100 m: q L²/16."""
    (loads,) = load_case(CASES / "barge_route.toml").compute()
    assert loads.still_water.moment == pytest.approx(-20 * 9.80665 * 1e10 / 16)
    assert loads.cycles("voyage") == pytest.approx(loads.cycles("year") * 12 / (365.25 * 0.85))


def test_still_water_from_a_rule_as_a_normal_variable_enters_the_stress():
    still = {"rule": "sagging", "mean_ratio": 0.5, "variation": 0.4}
    stress = {"name": "deck", "coefficients": {"vertical_moment": "0.05 MPa/(MN*m)"}}
    result = LoadsCase(ship=SHIP, waves=SEA, still_water=still, stresses=[stress], output={"response": "deck"}).run()
    (loads,) = result.loads
    assert (loads.still_water.moment, loads.still_water.deviation) == pytest.approx((-608.4e9, 243.36e9))
    assert result.governing.fields()["still_water"] == pytest.approx(-30.42)
    assert result.governing.design_amplitude == pytest.approx(0.05e-9 * loads.vertical.amplitude(1e-8), rel=1e-4)


def test_a_table_gives_each_condition_and_segment_its_own_raos(tmp_path):
    factors = {("full", 1): 1, ("full", 2): 2, ("light", 1): 3, ("light", 2): 4}
    rows = [f"{c},{s},{w},180,{factor}" for (c, s), factor in factors.items() for w in (0.1, 6)]
    (tmp_path / "rao.csv").write_text(
        "\n".join(["condition,segment,frequency [rad/s],heading,amplitude [Nmm/m]", *rows])
    )
    data = {"waves": SEA, "profile": {"headings": [180]}, "response": {"rao": "rao.csv"}}
    with pytest.warns(AnalysisWarning, match="equal time"):
        found = SeaLoads.parse(data, tmp_path).compute()
    deviations = {(each.condition, each.segment): each.response.moments("vertical")[0, 0] ** 0.5 for each in found}
    assert deviations == pytest.approx(factors, rel=1e-3)
    with pytest.raises(InputError, match="no RAOs of the condition 'ful'; add them, or did you mean 'full'"):
        SeaLoads.parse(data | {"conditions": [{"name": "ful"}]}, tmp_path).compute()


def test_a_response_that_vanishes_is_a_result_with_a_warning(tmp_path):
    case = LoadsCase(ship=SHIP, waves=SEA, profile={"headings": [180]}, output={"response": "horizontal"})
    with pytest.warns(AnalysisWarning, match="zero in every sea state"):
        result = case.run()
    result.save(tmp_path)
    assert not result.governing.amplitudes.any()
    assert result.loads[0].horizontal is None
    assert "0 MN m" in result.summary()[0]


def test_a_case_can_be_copied_with_a_change():
    case = LoadsCase(ship=SHIP, waves={"scatter": "iacs_rec34_rev2"})
    climate = case.waves.replace(spreading="cos4").climate()
    assert (climate.gammas[0], climate.spreading, case.waves.climate().spreading) == (1.5, 4, 3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ship": None}, "ship: is required for the closed-form"),
        ({"waves": {"scatter": "iacs_rec34"}}, "waves.scatter: .*did you mean"),
        ({"waves": {"scatter": "waves.csv"}}, "waves.scatter: there is no file"),
        ({"waves": {"scatter": "iacs_rec34_rev2", "period": "Tz"}}, "is headed Te"),
        ({"waves": SEA | {"spreading": "wide"}}, "waves.spreading: 'wide' is not"),
        ({"waves": SEA | {"spectrum": "bretschneider", "gamma": 2}}, "waves.gamma"),
        ({"waves": {}}, "give one of"),
        ({"profile": {"speeds": [15]}}, "write '15 kn'"),
        ({"profile": {"life": 25}}, "profile.life: a bare time is in s"),
        ({"profile": {"headings": [0, 180, 360]}}, "one direction twice"),
        ({"profile": {"speeds": ["5 kn"], "speed_shares": [0.5, 0.5]}}, "profile.speed_shares: has 2 entries for 1"),
        ({"segments": [{"position": 95}]}, r"segments\[1\].position"),
        ({"response": {"phase": "lag"}}, "response.phase: applies only"),
        ({"response": {"rao": "missing.csv"}}, "response.rao: there is no file"),
        ({"still_water": {"moment": [1e9, 2e9]}}, "still_water.moment: has 2 entries for 1"),
        ({"still_water": {"moment": 500}}, "still_water.moment: 500 N mm is too small"),
        ({"stresses": [{"name": "s", "coefficients": {"torsion": 1}}]}, r"stresses\[1\].coefficients.torsion"),
        ({"rules": [{"name": "iacs"}]}, r"rules\[1\].name"),
        ({"output": {"exceedance": [2]}}, "output.exceedance"),
    ],
)
def test_bad_input_names_its_key(change, message):
    with pytest.raises(InputError, match=message):
        LoadsCase.parse({"ship": SHIP, "waves": SEA} | change).run()
