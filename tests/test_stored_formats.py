"""Files that a release wrote, or was given, must open in every later one. The samples are never edited."""

import json
import math
from pathlib import Path

import pytest

from fe_pipeline import InputError, SifCase, TransferFunction, load_case
from fe_pipeline.report.saved import SavedResult
from fe_pipeline.storage import plain

FIRST = Path(__file__).parent / "stored" / "format_1"
DECK_STRESS = 3000 / 2.952e12


def test_a_transfer_function_opens_whole(tmp_path):
    transfer = TransferFunction.load(FIRST / "transfer_function.json")
    assert transfer.K[0, 0] == pytest.approx(DECK_STRESS * math.sqrt(75 * math.pi), rel=0.01)
    transfer.save(tmp_path / "again.json")
    stored, again = (
        json.loads(path.read_text()) for path in (FIRST / "transfer_function.json", tmp_path / "again.json")
    )
    assert all(again[key] == value for key, value in stored.items() if key != "format")
    assert (stored["format"], again["format"]) == (1, 2)
    assert (transfer.member, transfer.ligament_stress, transfer.error_parts) == (None, None, None)


@pytest.mark.filterwarnings("ignore:no crack fails up to 600 mm")
def test_a_case_file_runs():
    found = load_case(FIRST / "flaw.toml").run().fields()
    toughness = math.sqrt(315 * 200000 * 0.18)
    assert found["Kr"] == pytest.approx(1e11 * DECK_STRESS * math.sqrt(150 * math.pi) / toughness, rel=0.01)


def test_a_result_opens_in_the_viewer():
    saved = SavedResult.open(FIRST / "result")
    assert (saved.kind, len(saved.cracks[0].fronts)) == ("sif", 2)
    assert saved.mesh(saved.whole).bounds[:4] == pytest.approx((-100, 100, -400, 400))


def test_results_keep_their_keys():
    def keys(node, path=""):
        if isinstance(node, dict):
            return {each for key, value in node.items() for each in {f"{path}.{key}"} | keys(value, f"{path}.{key}")}
        return {each for item in node for each in keys(item, path)} if isinstance(node, list) else set()

    stored = json.loads((FIRST / "result" / "results.json").read_text())
    found = plain(SifCase.parse(stored.pop("inputs")).run().fields())
    assert keys(stored) - keys(found) == {".format", ".kind", ".version", ".warnings"}


def test_a_later_format_is_refused(tmp_path):
    for name, old, new, opener in (
        ("transfer_function.json", '"format": 1', '"format": 99', TransferFunction.load),
        ("flaw.toml", "format = 1", "format = 99", load_case),
    ):
        (tmp_path / name).write_text((FIRST / name).read_text().replace(old, new))
        with pytest.raises(InputError, match="format"):
            opener(tmp_path / name)
