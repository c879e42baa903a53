import numpy as np
import pytest
from scipy.stats import norm

from fe_pipeline.errors import AnalysisError, AnalysisWarning
from fe_pipeline.reliability import Lifetime
from fe_pipeline.reliability.decisions import probability_curve
from fe_pipeline.reliability.estimates import Estimate
from fe_pipeline.reliability.sampling import Sampling


def test_one_failure_of_form_costs_one_point_of_the_curve():
    def probability(cycles):
        if cycles in (1, 25):
            raise AnalysisError("no design point")
        return Estimate(cycles / 100)

    with pytest.warns(AnalysisWarning, match="1 of the curve's times, first at 25 cycles"):
        assert [point.cycles for point in probability_curve(probability, 0, 64, None, 8)] == [4, 9, 16, 36, 49, 64]


def test_a_year_that_starts_when_failure_is_too_rare_for_form_keeps_its_point():
    lifetime = Lifetime(lambda u: 100 * np.exp(0.3 * u[:, 0]), 1, Sampling(method="form"))
    curve = {point.cycles: point for point in probability_curve(lifetime.probability, 0, 64, 35, 8)}
    assert list(curve) == [9, 16, 25, 35, 36, 49, 64]
    assert curve[36].annual.probability == pytest.approx(norm.cdf(np.log(0.36) / 0.3), rel=0.01)
