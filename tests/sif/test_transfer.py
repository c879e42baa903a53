import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fe_pipeline.errors import InputError
from fe_pipeline.sif import TransferFunction
from fe_pipeline.sif.load_mixing import mixed


def secant(lengths):
    return np.sqrt(np.pi * np.asarray(lengths) / 2 / np.cos(np.pi * np.asarray(lengths) / 2000))


def transfer(lengths=(50, 150, 300, 450, 600)):
    K = secant(lengths)[:, None, None] * np.ones((2, 3))
    stress = np.tile([1.0, -2.0], (len(lengths), 1))
    signed = stress[..., None, None] * K[:, None]
    names = {"route": "numeric", "location": "deck", "crack": "through", "load_cases": ("vertical", "horizontal")}
    return TransferFunction(**names, lengths=lengths, stress=stress, reference_stress=stress, K=signed, K_residual=K)


@given(st.floats(50, 600))
def test_interpolation_keeps_signs_and_follows_the_secant_formula(length):
    assert transfer().at(length).K[0, :, 0, 1] == pytest.approx(np.array([1, -2]) * secant(length), rel=0.004)


def test_it_never_extrapolates():
    with pytest.raises(InputError, match="outside the computed range, 50 to 600"):
        transfer().at([100, 601])


def test_it_reloads_whole(tmp_path):
    transfer().save(tmp_path / "deck.json")
    loaded = TransferFunction.load(tmp_path / "deck.json")
    assert np.array_equal(loaded.K, transfer().K)
    assert (loaded.load_cases, loaded.K_II) == (("vertical", "horizontal"), None)


def test_the_member_the_ligament_and_the_parts_of_the_error_pass_through(tmp_path):
    plain = transfer((100, 200, 300))
    ligament = plain.stress[..., None, None] * np.array([[1, 2, 3], [4, 5, 6]])
    parts = np.array([[0.01, 0.03, 0.0], [0.02, 0.02, 0.0], [0.03, 0.01, 0.0]])[:, None].repeat(2, axis=1)
    replace(plain, member="deck", ligament_stress=ligament, error_parts=parts).save(tmp_path / "deck.json")
    found = mixed(TransferFunction.load(tmp_path / "deck.json"), ("both",), np.ones((2, 1))).at(150)
    (row,) = found.rows()
    # K of the two load cases is as 1 to -2, so their sum is a third of the sum of their sizes.
    assert (row["member"], row["error_estimate"]) == ("deck", pytest.approx(3 * 0.04))
    assert row["error_parts"] == pytest.approx({"crack_mesh": 0.045, "submodel": 0.075, "global_mesh": 0.0})
    assert found.ligament_stress[0, 0] == pytest.approx(-np.array([[1, 2, 3], [4, 5, 6], [0, 0, 0]]))
    assert replace(found, reference_stress=[[7.0]]).ligament_stress[0, 0, 0] == pytest.approx([7, -2, -3])


@pytest.mark.parametrize(
    ("change", "words"),
    [({"format": 99}, "newer release"), ({"K": [1]}, "not a transfer"), ({"format": None}, "no format")],
)
def test_a_file_that_is_not_one_is_refused(tmp_path, change, words):
    path = tmp_path / "deck.json"
    transfer().save(path)
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=words):
        TransferFunction.load(path)
