import json
import tomllib
from pathlib import Path

import numpy as np
import pytest

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.failure import critical_load, sizes
from fe_pipeline.sif.handbook import CentreCrackedPanel
from fe_pipeline.studies.flaw import FlawCase
from fe_pipeline.studies.kinds import load_case

CASES = Path(__file__).parents[2] / "cases"
BASE = {
    "material": {"grade": "AH32"},
    "detail": {"type": "centre_cracked_panel", "width": 830},
    "crack": {"length": 100},
    "load": {"membrane": 100},
    "assessment": {"ctod": 0.18, "residual": 63},
}


def run(folder=None, **tables):
    return FlawCase.parse(BASE | tables, folder).run()


def test_the_panel_of_table_4_1(tmp_path):
    result = load_case(CASES / "deck_panel.toml").run()
    result.save(tmp_path)
    saved = json.loads((tmp_path / "results.json").read_text())
    assert saved["critical_length"] == pytest.approx(1.51 * 25.4, rel=0.009)
    assert (saved["acceptable"], saved["governs"], saved["warnings"]) == (True, "fracture", [])
    assert {path.name for path in tmp_path.iterdir()} >= {"diagram.png", "safety_margin.png", "assessments.csv"}


def test_the_longitudinal_of_table_4_5():
    verdict = load_case(CASES / "deck_longitudinal.toml").run().worst
    assert (verdict.critical_stress, 100 * verdict.safety_margin) == pytest.approx((164.3, 164.3), abs=0.15)


@pytest.mark.parametrize("name", ["deck_longitudinal", "weld_toe_flaw", "butt_weld_flaw"])
def test_each_critical_value_has_a_margin_of_one(name):
    data = tomllib.loads((CASES / f"{name}.toml").read_text())
    result = FlawCase.parse(data, CASES).run()
    verdict = result.worst
    assert verdict.critical_length == min(each.critical_length for each in result.verdicts.values())
    crack = {"length": verdict.critical_length} | ({"depth": verdict.critical_depth} if verdict.critical_depth else {})
    assert FlawCase.parse(data | {"crack": crack}, CASES).run().worst.safety_margin == pytest.approx(1, abs=1e-3)
    kept = {
        key: value
        for key, value in data["assessment"].items()
        if key in ("curve", "relief", "residual", "residual_ratio")
    }
    weakest = FlawCase.parse(data | {"assessment": kept | {"ctod": verdict.required_ctod}}, CASES).run().worst
    assert weakest.safety_margin == pytest.approx(1, abs=1e-6)


def test_above_the_collapse_load_no_crack_is_tolerable():
    result = run(load={"membrane": 320}, assessment={"ctod": 5})
    verdict = result.worst
    assert (verdict.acceptable, verdict.governs, verdict.critical_length) == (False, "collapse", 0)
    assert verdict.required_toughness == np.inf
    assert "NOT acceptable" in result.summary()[0]
    assert result.plot().axes[0].get_xlim()[1] > verdict.Lr


def test_a_length_beyond_the_solution_is_called_a_bound():
    with pytest.warns(AnalysisWarning, match="lower bound"):
        result = run(detail={"type": "surface_cracked_plate", "thickness": 20}, crack={"length": 10, "depth": 4})
    assert (result.worst.critical_depth, result.worst.critical_length_bound) == (pytest.approx(16), "at least")


def test_compression_warns_unless_it_is_an_amplitude():
    with pytest.warns(AnalysisWarning, match="only closes"):
        run(load={"membrane": -100})
    assert run(load={"membrane": -100, "both_signs": True}).worst.Kr == pytest.approx(run().worst.Kr)


def test_concentration():
    tabulated = run(load={"membrane": 50, "concentration": {"attachment": "flange", "length": 120}})
    assert tabulated.worst.Kr == pytest.approx(run().worst.Kr)


def test_a_saved_transfer_function(tmp_path):
    panel = CentreCrackedPanel(width=830)
    panel.transfer_function([50, 100, 200, 400], {"vertical": 1e-10, "horizontal": -5e-11}).save(tmp_path / "deck.json")
    saved = {"detail": {"type": "transfer_function", "file": "deck.json"}}
    found = run(tmp_path, **saved, load={"moments": {"vertical": "1200 MN*m", "horizontal": "400 MN*m"}}).worst
    assert found.critical_stress == pytest.approx(run().worst.critical_stress)
    assert found.critical_length == pytest.approx(run().worst.critical_length, rel=0.005)
    with pytest.warns(AnalysisWarning, match="shortest"):
        short = run(tmp_path, **saved, load={"moments": {"vertical": 2.9e12}}).worst
    assert (short.critical_length, short.critical_length_bound) == (0, "under")
    with pytest.raises(InputError, match=r"crack\.length.*outside the computed range"):
        run(tmp_path, **saved, load={"moments": {"vertical": 1e12}}, crack={"length": 20})
    with pytest.raises(InputError, match=r"load\.moments.*did you mean 'vertical'"):
        run(tmp_path, **saved, load={"moments": {"verticle": 1e12}})


def test_a_saved_transfer_function_that_collapses_at_its_shortest_crack_gives_only_a_bound(tmp_path):
    CentreCrackedPanel(width=830).transfer_function([100, 200], {"vertical": 1e-9}).save(tmp_path / "deck.json")
    with pytest.warns(AnalysisWarning, match="shortest"):
        detail = {"type": "transfer_function", "file": "deck.json"}
        found = run(tmp_path, detail=detail, load={"moments": {"vertical": 3e11}}, assessment={"ctod": 5}).worst
    assert found.critical_length_bound == "under"


def test_tables_from_files(tmp_path):
    (tmp_path / "tensile.csv").write_text("True strain [%];True stress [ksi]\n0;0\n0,16;45,69\n2;46\n15;75\n")
    (tmp_path / "ctod.csv").write_text("Temperature [°F],CTOD [in]\n-22,0.002\n50,0.008\n", encoding="utf-8")
    (tmp_path / "stress.csv").write_text("x [m],stress [MPa]\n-1,100\n1,100\n")
    material = {"grade": "AH32", "stress_strain": {"file": "tensile.csv", "measure": "true"}}
    assessment = {"curve": "option_2", "toughness": {"type": "transition", "file": "ctod.csv"}, "temperature": -10}
    found = run(
        tmp_path, material=material, assessment=assessment, load={"membrane": 100, "profile": {"file": "stress.csv"}}
    )
    expected = run(assessment={"ctod": "0.004 in"})
    assert found.worst.safety_margin == pytest.approx(expected.worst.safety_margin, rel=0.005)
    material["stress_strain"]["measure"] = "engineering"
    with pytest.raises(InputError, match=r"tensile\.csv"):
        run(tmp_path, material=material)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"crack": {"length": 900}}, "crack: length/width is 1.08"),
        ({"crack": {"length": 10, "depth": 2}}, r"crack\.depth.*remove"),
        ({"detail": {"type": "embedded_cracked_plate", "thickness": 20}}, r"crack\.height.*add"),
        ({"detail": {"type": "center_cracked_panel", "width": 9}}, "did you mean 'centre_cracked_panel'"),
        ({"detail": {"type": "centre_cracked_panel", "widht": 9}}, "did you mean 'width'"),
        ({"load": {}}, "load: give a membrane"),
        ({"load": {"moments": {"vertical": 1}}}, r"load\.moments"),
        ({"load": {"membrane": 1, "concentration": -1}}, r"load\.concentration"),
        ({"material": {"youngs_modulus": 2e5}}, r"material\.yield_strength"),
        ({"material": {"grade": "AH32", "yield_strength": 500}}, r"material\.tensile_strength"),
        ({"residual_profile": {"position": [-99, 99], "stress": [1, 1]}}, r"assessment\.residual"),
        ({"residual_profile": {"file": "absent.csv"}}, r"absent\.csv"),
    ],
)
def test_bad_input(tables, words):
    with pytest.raises(InputError, match=words):
        run(**tables)


def test_each_entry_of_a_grid_costs_and_gives_what_it_does_alone(monkeypatch):
    assessed = []
    monkeypatch.setattr(
        sizes, "critical_load", lambda flaws, method: assessed.append(flaws.shape[0]) or critical_load(flaws, method)
    )

    def run(ctod, residual):
        assessed.clear()
        changes = [f"assessment.ctod={ctod}", f"assessment.residual={residual}"]
        return load_case(Path(__file__).parents[2] / "cases" / "deck_panel.toml", changes).run(), sum(assessed)

    (alone, work), (grid, more) = run([0.05], [100]), run(np.linspace(0.05, 0.5, 50).tolist(), [0, 50, 100, 150])
    assert more < 1.5 * 200 * work
    assert grid.verdicts[0, 2].critical_length == pytest.approx(alone.worst.critical_length, rel=1e-9)
    lengths = np.array([each.critical_length for each in grid.verdicts.values()])
    assert np.diagonal(grid.crack.margins(lengths).reshape(200, 200)) == pytest.approx(1, abs=1e-5)
    assert len(grid.plot("safety_margin").axes[0].lines) == 22
