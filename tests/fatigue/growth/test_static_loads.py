"""How far apart two tables are, when one of their static loads is slight."""

import numpy as np
from pytest import approx

from fe_pipeline.fatigue.growth.combination import proportional_values
from fe_pipeline.fatigue.growth.tables import difference
from fe_pipeline.sif.handbook import InfinitePlate


def test_a_slight_steady_pressure_is_measured_against_a_working_stress():
    """0.2 MPa in place of 0.1 is twice as much, and 0.2 % of 50 MPa."""
    first, second = (
        proportional_values(
            InfinitePlate().transfer_function([20], {"cycled": 1, "sea": each}), "cycled", 1.0, [{"sea": 0.1}]
        )
        for each in (2.0, 1.0)
    )
    assert np.array([difference(first, second), difference(first, second, whole_loads=1)]) == approx([1, 0.002])
