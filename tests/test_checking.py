"""`check` refuses what `run` refuses, in the same words, and neither solves anything first."""

from pathlib import Path

import pytest

from fe_pipeline import load_case
from fe_pipeline.errors import InputError, blaming, collecting_warnings
from fe_pipeline.studies.checking import check_case

CASES = Path(__file__).parents[1] / "cases"
SPOT = 'hot_spots=[{name = "toe", position = %s, direction = %s%s}]'
LOCAL = 'load_cases.local=[{type = "pressure", name = "sea", plates = [%s]%s}]'
UNCERTAIN = ['model_error.stress={distribution = "lognormal", median = 1, cov = 0.1}', 'load.period="8 s"']
LATE = [
    'reliability.times=["2 year"]',
    'inspection={detection = "visual_easy", repair = "as_new", plans = [{name = "a", times = ["3 year"]}]}',
]
REFUSED = [
    ("box_girder", [SPOT % ([30000, 0, 3000], [1, 0, 0], "")], "hot_spots[1].position"),
    ("box_girder", [SPOT % ([30000, 2000, 6000], [0, 0, 1], "")], "hot_spots[1].direction"),
    ("box_girder", [SPOT % ([30000, 2000, 6000], [1, 0, 0], ', rule = "csr_edge"')], "hot_spots[1].rule"),
    ("box_girder", [SPOT % ([30000, 2000, 6000], [1, 0, 0], ", submodel_size = 50")], "hot_spots[1].submodel_size"),
    ("barge", ["hot_spots[1].position=[0, 4000, 1500]"], "hot_spots[1].position"),
    ("bottom_girder", ["hot_spots[1].position=[9000, 700, 900]"], "hot_spots[1].position"),
    ("box_girder", [LOCAL % ('"botom"', "")], "did you mean 'bottom'"),
    ("box_girder", [LOCAL % ('"bottom"', ", x = [70000, 80000]")], "hold no part"),
    ("box_girder", ["mesh.size=1"], "mesh.size"),
    ("box_girder_growth", ["mesh.size=1"], "mesh.size"),
    ("model_abaqus", ['load_cases=["vertcal"]'], "vertcal"),
    ("deck_hull", ['routes=["analytic", "numeric"]'], "hull.deck"),
    ("side_frame", ['trends={ship_lengths = ["2 m"]}'], "trends.ship_lengths"),
    ("weld_toe_inspection", ['inspection.findings[1].time="15 year"'], "reliability.times"),
    ("weld_toe_inspection", ['inspection.plans[2].every="1 day"'], "inspection.plans[2].every"),
    ("weld_toe_inspection", ['inspection.step="1 day"'], "inspection.step"),
    ("weld_toe_inspection", ['reliability.shared=["law.c"]'], "reliability.shared"),
    ("box_girder_growth", [*UNCERTAIN, *LATE], "inspection.plans[1].times"),
]


@pytest.fixture(autouse=True)
def _no_solves(monkeypatch):
    monkeypatch.setattr("fe_pipeline.fem.factorisation._explained", lambda *_: pytest.fail("it began to solve"))


@pytest.mark.parametrize(("name", "settings", "said"), REFUSED)
def test_check_and_run_refuse_alike(name, settings, said):
    path = CASES / f"{name}.toml"
    with collecting_warnings():
        _, errors = check_case(path, settings)
        with pytest.raises(InputError) as caught, blaming(file=path):
            load_case(path, settings).run()
    assert [str(error) for error in errors] == [str(caught.value)]
    assert said in str(caught.value)


@pytest.mark.parametrize("name", ["centre_crack", "weld_toe_inspection", "model_nastran"])
def test_a_right_case_is_checked_without_a_solve(name):
    case, errors = check_case(CASES / f"{name}.toml")
    assert (case is not None, errors) == (True, [])
