import json
from pathlib import Path

import meshio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fe_pipeline import SifCase, load_case
from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.sif import equivalent_intensity, kink_angle

CASES = Path(__file__).parents[2] / "cases"


@pytest.fixture(scope="module")
def centre():
    return load_case(CASES / "centre_crack.toml")


def test_results_hold_both_methods_the_handbook_and_the_mesh(centre, tmp_path):
    centre.run().save(tmp_path)
    results = json.loads((tmp_path / "results.json").read_text())
    exact = 1.1867 * 100 * np.sqrt(np.pi * 50)
    assert (results["format"], results["kind"], results["warnings"]) == (2, "sif", [])
    assert [front["points"] for front in results["fronts"]] == [[[-50, 0, 0]], [[50, 0, 0]]]
    for front in results["fronts"]:
        for source in ("displacement_correlation", "interaction_integral", "handbook"):
            assert front[source]["K_I"] == pytest.approx([exact], rel=0.001)
    assert (tmp_path / "crack.png").stat().st_size > 10000
    stress = meshio.read(tmp_path / "crack.vtu").cell_data["stress load"][0][:, 1]
    assert np.median(stress) > 100


def test_tolerance_refines_until_the_estimate_meets_it(centre):
    result = centre.replace(tolerance=3e-4).run()
    assert result.refinement > 0
    assert result.error <= 3e-4
    assert result.fronts[0].K()[0, 0, 0] == pytest.approx(1.18666 * 100 * np.sqrt(np.pi * 50), rel=3e-4)


def test_a_tolerance_that_cannot_be_met_is_said(centre, monkeypatch):
    monkeypatch.setattr("fe_pipeline.sif.refinement.MOST_UNKNOWNS", 1000)
    with pytest.warns(AnalysisWarning, match="could not be met"):
        assert "could not be met" in centre.replace(tolerance=1e-4).run().warnings[0]


@pytest.mark.parametrize(
    ("load", "where"),
    [
        ({"tension": -100}, "2 of the 2 points"),
        ({"crack_face": {"position": [0, 30, 50], "stress": [-30, -30, 100], "symmetric": True}}, "behind its fronts"),
    ],
)
def test_closing_faces_give_a_warning(centre, load, where):
    with pytest.warns(AnalysisWarning, match=where):
        centre.replace(load=load).run()


def test_pressure_bends_a_plate_as_a_beam():
    """A strip on two supports has the stress 0.75 p (L/t)², so K is that of the same plate bending."""
    case = {"material": {"youngs_modulus": 2e5, "poisson_ratio": 0}, "crack": {"type": "through", "length": 20}}
    case["body"] = {"shape": "plate", "width": 200, "height": 800, "thickness": 10, "model": "shell"}
    with pytest.warns(AnalysisWarning, match="pass through"):
        pressed, bent = (SifCase(**case, load=load).run() for load in ({"pressure": 1}, {"plate_bending": -4800}))
    assert pressed.fronts[0].K()[:, 0, 0] == pytest.approx(bent.fronts[0].K()[:, 0, 0], rel=0.005, abs=1)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"load": {}}, "load"),
        ({"load": {"plate_bending": 1}}, "load.plate_bending"),
        ({"load": {"force": 1}}, "load.force"),
        ({"load": {"crack_face": {"axis": "z", "position": [-5, 5], "stress": [0, 1]}}}, "load.crack_face.axis"),
        ({"crack": {"type": "throug", "length": 1}}, "crack.type"),
        ({"crack": {"type": "through", "length": 300}}, "crack.length"),
        ({"crack": {"type": "through", "length": 30, "depth": 3}}, "crack.depth"),
    ],
)
def test_bad_input_names_its_key(centre, changes, key):
    with pytest.raises(InputError) as caught:
        centre.replace(**changes)
    assert caught.value.key == key


def test_a_profile_must_cover_the_crack(centre):
    with pytest.raises(InputError, match="must cover the crack"):
        centre.replace(load={"crack_face": {"position": [-10, 10], "stress": [1, 1]}}).run()


def test_kink_angles_of_erdogan_and_sih():
    assert kink_angle([1, 0, 1, 1], [0, 1, 1, -1]) == pytest.approx([0, -70.53, -53.13, 53.13], abs=0.01)


@given(st.floats(0.01, 100), st.floats(-100, 100))
def test_the_kink_has_no_shear_and_the_equivalent_k_is_the_largest(opening, sliding):
    angle = np.radians(kink_angle(opening, sliding))
    assert opening * np.sin(angle) + sliding * (3 * np.cos(angle) - 1) == pytest.approx(0, abs=1e-9)
    assert equivalent_intensity(opening, sliding, 0, 0.3) >= max(opening, abs(sliding))
