"""The keys of elastic-plastic J, and its curve in an assessment."""

from pathlib import Path

import numpy as np
import pytest

from fe_pipeline.errors import InputError, collecting_warnings
from fe_pipeline.materials import Material
from fe_pipeline.studies.flaw import FlawCase
from fe_pipeline.studies.kinds import load_case

CASE = Path(__file__).parents[2] / "cases" / "plastic_centre_crack.toml"


def flaw(folder, assessment, **material):
    tables = {"detail": {"type": "infinite_plate"}, "crack": {"length": 20}, "load": {"membrane": 100}}
    steel = {"youngs_modulus": 2e5, "yield_strength": 300, "tensile_strength": 480} | material
    with collecting_warnings():
        return FlawCase.parse({"material": steel, "assessment": assessment} | tables, folder).run()


def test_a_flaw_fails_where_the_details_own_curve_puts_it(tmp_path):
    (tmp_path / "option_3.csv").write_text("Lr,Kr\n0,1\n0.8,0.9\n1.0,0.4\n1.2,0.1\n", encoding="utf-8")
    toughness = 270 * np.sqrt(10 * np.pi) / 0.6  # 0.6 is the geometric mean of 0.9 and 0.4.
    result = flaw(tmp_path, {"curve": "option_3", "option_3": {"file": "option_3.csv"}, "K": toughness, "residual": 0})
    assert result.fields()["critical_stress"] == pytest.approx(270, rel=1e-3)
    assert any("ends at Lr = 1.2, short of 1.3" in each for each in result.warnings)


def test_ramberg_and_osgoods_curve_serves_option_2(tmp_path):
    toughness = 300 * np.sqrt(10 * np.pi) * (3 + 1 / 6) ** 0.5
    assessment, curve = {"curve": "option_2", "K": toughness, "residual": 0}, {"alpha": 2, "n": 8}
    assert flaw(tmp_path, assessment, ramberg_osgood=curve).fields()["critical_stress"] == pytest.approx(300, rel=1e-3)


@pytest.mark.parametrize(
    ("assessment", "said"),
    [
        ({"curve": "option_3"}, "plastic = true"),
        ({"option_3": {"Lr": [0, 1], "Kr": [1, 0.5]}}, "needs curve"),
        ({"curve": "option_3", "option_3": {"Lr": [0, 1, 2], "Kr": [1, 0.5, 0.6]}}, "never rise"),
    ],
)
def test_a_curve_that_cannot_be_used_is_refused(assessment, said, tmp_path):
    with pytest.raises(InputError, match=said):
        flaw(tmp_path, assessment | {"K": 3000})


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"material": Material.of_grade("AH36")}, "material.stress_strain: .* ramberg_osgood"),
        ({"body": {"shape": "plate", "width": 200, "height": 800, "thickness": 10, "model": "shell"}}, "body.model"),
        ({"plastic": {"residual": 300}}, "cannot balance"),
        ({"plastic": {"residual": 30, "residual_width": 50}}, "must cover the crack"),
        ({"plastic": {"residual": {"position": [0, 60], "stress": [50, 0]}}}, "must cover x = -50 to 50"),
    ],
)
def test_what_plasticity_cannot_solve_is_refused_before_any_solve(changes, said):
    with pytest.raises(InputError, match=said):
        load_case(CASE).replace(**changes)
