"""The numeric route of a vessel, from the command line."""

import csv
import json
import shutil
from pathlib import Path

import meshio
import numpy as np
import pytest
from typer.testing import CliRunner

from fe_pipeline import AnalysisError, TransferFunction, load_case
from fe_pipeline.cli import app
from fe_pipeline.errors import collecting_warnings
from fe_pipeline.sif import handbook, numeric

CASES = Path(__file__).parents[2] / "cases"


def run(tmp_path, edits=(), *options):
    text = (CASES / "box_girder.toml").read_text()
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "case.toml").write_text(text)
    shutil.copy(CASES / "box_girder_moments.csv", tmp_path)
    return CliRunner().invoke(app, ["run", str(tmp_path / "case.toml"), "--out", str(tmp_path / "out"), *options])


def test_box_girder_follows_beam_theory_and_the_infinite_plate(tmp_path):
    done = run(tmp_path, [('name = "deck"\nposition', 'name = "=1+1 ../[red]x"\nposition')])
    assert done.exit_code == 0, done.output
    assert "Solving the 600 mm through crack" in done.stderr
    assert "=1+1 ../[red]x" in done.stdout
    out = tmp_path / "out"
    results = json.loads((out / "results.json").read_text())
    beam = {"vertical": 3000 / 2.952e12, "horizontal": -2000 / 5.9333e12}
    for row in results["transfer_functions"]:
        stress, root = beam[row["load_case"]], np.sqrt(np.pi * row["length"] / 2)
        gradient = row["length"] / 8000 * (row["load_case"] == "horizontal")
        assert row["stress_per_moment"] == pytest.approx(stress, rel=0.002)
        assert row["K_per_moment"] == pytest.approx(stress * root * (1 + np.array([-1, 1]) * gradient), rel=0.01)
        assert row["K_per_residual"] == pytest.approx([root, root], rel=0.01)
    assert len(results["assessments"]) == 4
    assert all(row["force_mismatch"] > 0 for row in results["submodels"])
    (saved,) = (out / "transfer_functions").iterdir()
    assert TransferFunction.load(saved).at(300).K_residual[0, 0, 1] == pytest.approx(np.sqrt(np.pi * 150), rel=0.01)
    assert next(csv.DictReader((out / "assessments.csv").open()))["location"].startswith("'=1+1")
    solid = meshio.read(next((out / "meshes").glob("*600_solid.vtu")))
    assert solid.points.mean(axis=0) == pytest.approx([30000, -2000, 6000], abs=20)
    for picture in ("hull", "submodel_*", "crack_*"):
        assert next(out.glob(f"{picture}.png")).stat().st_size > 10000


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("-2000, 6000]", "-2000, 9000]", "locations[1].position"),
        ("[150, 600]", "[150, 40000]", "cracks[1].lengths"),
        ("from = [5000, 6000]", "from = [4960, 6000]", "does not meet"),
        ("[30000, -2000", "[100, -2000", "loaded end"),
        ('"box_girder_moments.csv"', '"none.csv"', "loads.exceedance"),
        ("thickness = 12", "thicknes = 12", "did you mean 'thickness'"),
        ("yield_strength = 315", "", "yield_strength"),
        ("kind =", "kind", "line 2"),
    ],
)
def test_bad_input_is_one_message_before_any_solve(tmp_path, old, new, words):
    done = run(tmp_path, [(old, new)])
    assert done.exit_code == 2
    assert done.stderr.startswith(f"error: {tmp_path / 'case.toml'}")
    assert words in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_late_failure_keeps_what_was_finished(tmp_path, monkeypatch):
    solve = numeric.solve_local

    def fail_on_the_long_crack(parent, crack, *rest):
        if crack.bounds.size > 500:
            raise AnalysisError("the mesher gave up")
        return solve(parent, crack, *rest)

    monkeypatch.setattr(numeric, "solve_local", fail_on_the_long_crack)
    done = run(tmp_path, (), "--no-pictures")
    results = json.loads((tmp_path / "out" / "results.json").read_text())
    assert done.exit_code == 1
    assert "the mesher gave up" in done.stderr
    assert {row["length"] for row in results["assessments"]} == {150}
    assert "600 mm" in results["failures"][0]


def test_weld_toe_hatch_corner_and_crossing_cracks_give_transfer_functions():
    # Near the start of its arc the corner's edge is square to the crack, as the half-plane's solution needs.
    case = load_case(CASES / "ship_details.toml", ["locations[2].position=[48370, 7800, 15100]"])
    case = case.replace(cracks=[each.replace(lengths=each.lengths[:1]) for each in case.cracks])
    with collecting_warnings():
        toe, corner, crossing = case.run().transfer_functions
    # The weld stiffens the plate as well as raising its stress, so Newman and Raju's plain plate is only near.
    assert toe.K[0, 0, 0, 1] / toe.stress[0, 0] == pytest.approx(handbook.surface_crack(15, 3, 18), rel=0.12)
    uniform = handbook.surface_crack(15, 3, 18, np.inf, np.arange(91))
    assert toe.K_residual_between.min() > 0.85 * uniform.min()
    assert toe.K_residual_between.max() == pytest.approx(toe.K_residual[0, 0, 1], rel=0.02)
    assert corner.K_residual[0, 0, 1] == pytest.approx(1.1215 * np.sqrt(np.pi * 20), rel=0.03)
    assert corner.stress[0, 0] > 1.5 * crossing.stress[0, 0]
    assert crossing.K.shape[2] == 3
    assert 0.7 < crossing.K_residual[0, 0, 1] / np.sqrt(np.pi * 50) < 0.97


def test_the_bulk_carrier_has_the_reports_grid():
    case = load_case(CASES / "bulk_carrier.toml")
    assert len(case.sites()) * len(case.loadings()) * len(case.assessment.ctod) * len(case.assessment.residual) == 1440


def test_a_hot_spot_in_plain_plating_has_the_beams_stress():
    spot = {"name": "butt", "position": [30000, -2000, 6000], "direction": [1, 0, 0], "face": [0, 0, 1]}
    case = load_case(CASES / "box_girder.toml").replace(cracks=(), locations=(), hot_spots=[spot], mesh={"size": 1000})
    result = case.run()
    assert result.transfers.hot_spots[0].stress[0] == pytest.approx([3007 / 2.952e12, -2000 / 5.9333e12], rel=0.005)
    assert result.summary()[0].rows[0][0] == result.fields()["hot_spots"][0]["name"] == "butt"


def test_a_crack_in_a_deck_runs_to_a_probability():
    """Turned 26.6° from square to the ship, it has K_I = σ cos²β √(πa), and its own stress is σ cos²β."""
    case = load_case(CASES / "deck_hull.toml")
    with collecting_warnings():
        result = case.replace(cracks=case.cracks[1:], routes=["numeric"]).run()
    (transfer,) = result.transfer_functions
    assert transfer.K[0, 0, :, 1] / transfer.stress[0, 0] == pytest.approx(np.sqrt(np.pi * 75), rel=0.02)
    assert abs(transfer.K_II[0, 0, :, 1] / transfer.K[0, 0, :, 1]) == pytest.approx(0.5, rel=0.03)
    assert all(0 <= row["failure_probability"] <= 1 for row in result.fields()["assessments"])
