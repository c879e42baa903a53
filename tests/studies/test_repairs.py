"""Repairs, compared in one table."""

import numpy as np
import pytest

from fe_pipeline.errors import InputError
from fe_pipeline.studies.growth import GrowthCase

CURVE = {"log_a": 12.0, "m": 3, "log_sd": 0.2}
PLATE = {
    "material": {"youngs_modulus": 200_000},
    "detail": {
        "type": "specimen",
        "body": {"shape": "plate", "width": 4000, "height": 4000, "thickness": 10, "model": "plane_stress"},
        "crack": {"type": "through", "length": 180},
        "load": {"tension": 1},
        "tolerance": 0.04,
    },
    "crack": {"final_length": 260},
    "load": {"stress_range": 40},
    "law": {"name": "paris", "C": 5e-13, "m": 3, "units": "mm"},
    "repairs": [
        {"type": "stop_holes", "diameter": 20, "new_crack": 5, "curve": CURVE},
        {"type": "insert", "curve": CURVE},
        {"type": "less_load", "name": "Slower", "load": {"stress_range": 20}},
    ],
}


def paris(start, end, stress):
    """In a wide plate, between two whole lengths."""
    return 2 * ((start / 2) ** -0.5 - (end / 2) ** -0.5) / (5e-13 * (stress * np.sqrt(np.pi)) ** 3)


def test_each_repair_has_the_life_of_its_closed_form():
    """The rim's stress is 7.65 times the remote one, and half a radius beyond it a crack has the K of its length."""
    nothing, drilled, insert, slower = GrowthCase.parse(PLATE).run().fields()["repairs"]
    assert nothing["life"] == pytest.approx(paris(180, 260, 40), rel=0.015)
    assert slower["life"] == pytest.approx(8 * nothing["life"])
    assert drilled["stress_concentration"] == pytest.approx(7.65, rel=0.015)
    assert drilled["life_to_new_crack"] == pytest.approx(1e12 / (7.65 * 40) ** 3, rel=0.045)
    assert drilled["life"] - drilled["life_to_new_crack"] == pytest.approx(paris(210, 260, 40), rel=0.02)
    assert insert["life"] == pytest.approx(1e12 / (40 / (1 - 180 / 4000)) ** 3, rel=0.01)


def test_a_new_crack_has_the_scatter_of_its_curve():
    """The mean curve lies two deviations above the design one, and the waves' scatter counts three times."""
    design = 1e11 / (40 / (1 - 180 / 4000)) ** 3
    tables = {
        "model_error": {"waves": {"distribution": "lognormal", "median": 1, "log_sd": 0.1}},
        "reliability": {"cycles": [design], "method": "form"},
        "repairs": [{"type": "insert", "curve": CURVE | {"log_a": 11.0}}],
    }
    insert = GrowthCase.parse(PLATE | tables).run().repairs[1]
    deviation = 0.2 * np.log(10)
    assert insert.probability.reliability_index == pytest.approx(2 * deviation / np.hypot(deviation, 0.3), abs=0.02)


@pytest.mark.parametrize(
    ("repair", "key"),
    [
        ({"type": "stop_holes", "diameter": 170}, "repairs[1].diameter"),
        ({"type": "doubler", "thickness": 10, "width": 300}, "repairs[1].type"),
        ({"type": "less_load", "load": {"stres_range": 20}}, "repairs[1].load.stres_range"),
    ],
)
def test_a_bad_repair_is_refused_before_any_solve(repair, key):
    with pytest.raises(InputError) as error:
        GrowthCase.parse(PLATE | {"repairs": [repair]}).rehearse()
    assert error.value.key == key
