"""The `growth` kind, where a crack is grown along its path."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
import shapely

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.studies.growth import GrowthCase

CASES = Path(__file__).parents[2] / "cases"
STRIP = {
    "kind": "growth",
    "material": {"youngs_modulus": 200_000},
    "detail": {
        "type": "specimen",
        "path": "free",
        "body": {"shape": "plate", "width": 100, "height": 300, "thickness": 10, "model": "plane_stress"},
        "crack": {"type": "edge", "length": 20},
        "load": {"tension": 2},
    },
    "crack": {"final_length": 60},
    "load": {"factor_range": 25},
    "law": {"name": "paris", "C": 5e-13, "m": 3, "units": "mm"},
}


def strip(detail=(), **tables):
    return GrowthCase.parse(STRIP | {"detail": STRIP["detail"] | dict(detail)} | tables)


def test_wagners_crack_curves_into_the_hole_as_it_was_measured_to():
    """Wagner (2018), PhD thesis, University of Texas at San Antonio."""
    fields = GrowthCase.parse(tomllib.loads((CASES / "three_holes.toml").read_text())).run().fields()
    (path,) = fields["paths"]
    measured = shapely.points([(-10, 1.66), (-6, 2.07), (-2, 3.31)])
    assert shapely.distance(shapely.LineString(path["points"][:, :2]), measured).max() < 1
    assert np.linalg.norm(path["points"][-1] - [-2, 10, 0]) == pytest.approx(4, abs=0.01)
    assert (fields["ending"], path["cycles"][-1]) == ("hole", pytest.approx(fields["life"]))


def test_a_specimen_is_assessed_and_sampled_as_the_handbooks_strip_is():
    tables = {
        "material": {"youngs_modulus": 200_000, "yield_strength": 355, "tensile_strength": 490},
        "assessment": {"K": 1500, "residual": 0},
        "model_error": {"waves": {"distribution": "lognormal", "median": 1, "cov": 0.1}},
        "reliability": {"cycles": [15_000], "method": "form"},
        "crack": {"final_length": 45},
    }
    handbook = {"detail": {"type": "edge_cracked_plate", "width": 100}, "load": {"stress_range": 50}}
    known = GrowthCase.parse(STRIP | tables | handbook | {"crack": {"length": 20, "final_length": 45}}).run()
    found = strip(**tables).run()
    assert found.life.ending == known.life.ending == "fracture"
    assert found.life.cycles == pytest.approx(known.life.cycles, rel=0.01)
    assert found.life.lengths[-1] == pytest.approx(known.life.lengths[-1], rel=0.01)
    betas = [each.reliability.asked[0].cumulative.reliability_index for each in (found, known)]
    assert betas[0] == pytest.approx(betas[1], abs=0.04)


def test_a_path_that_cannot_be_followed_gives_a_lower_bound_and_no_verdict():
    with pytest.warns(AnalysisWarning, match="could not be followed"):
        result = strip({"most_solutions": 3}, load={"factor_range": 25, "design_cycles": 100}).run()
    assert (result.life.ending, result.verdict.status) == ("end_of_solution", "undecided")
    assert "lower bound" in result.verdict.text
    assert len(result.fields()["paths"][0]["points"]) == 3


def test_a_crack_below_the_threshold_is_solved_once():
    result = strip(law=STRIP["law"] | {"threshold": 600}).run()
    assert (result.life.ending, len(result.growing.path.grown.solutions)) == ("below_threshold", 1)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"crack": {"length": 20, "final_length": 60}}, "crack.length"),
        ({"crack": {"final_length": 10}}, "crack.final_length"),
        ({"load": {"moment_range": 1e6}}, "load"),
        ({"detail": {"crack": {"type": "path", "points": [[0, 0], [70, 0]]}}}, "detail.crack.points[2]"),
        ({"detail": {"body": STRIP["detail"]["body"] | {"model": "solid"}}}, "detail.body.model"),
    ],
)
def test_bad_input_names_its_key(changes, key):
    with pytest.raises(InputError) as error:
        strip(**changes)
    assert error.value.key == key


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"crack": "path", "points": [[30000, -2000, 6000], [30000, -5200, 6000]]}, "detail.points[2]"),
        ({"crack": "through", "points": [[0, 0, 0], [1, 0, 0]]}, "detail.points"),
        ({"crack": "through", "position": [30000, -2000, 6000], "residual_field": {}}, "detail.residual_field"),
    ],
)
def test_a_bad_path_in_a_hull_is_refused_before_any_solve(keys, key):
    case = tomllib.loads((CASES / "box_girder_growth.toml").read_text())
    with pytest.raises(InputError) as error:
        GrowthCase.parse(case | {"detail": {"type": "hull", **keys}, "crack": {"final_length": 4000}}).rehearse()
    assert error.value.key == key


def test_a_closer_tolerance_takes_more_steps_to_the_same_life():
    coarse, fine = (strip({"tolerance": each}, crack={"final_length": 40}).run().fields() for each in (0.1, 0.005))
    assert len(fine["paths"][0]["points"]) > len(coarse["paths"][0]["points"])
    assert coarse["life"] == pytest.approx(fine["life"], rel=0.02)
