"""Growth under a stress that rises as the steel corrodes, against integrals in time."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from fe_pipeline.errors import InputError
from fe_pipeline.studies.growth import GrowthCase
from fe_pipeline.units import YEAR

C, PERIOD = 5.21e-13, 8.0
RATE = {"thickness": 15, "rate": "0.3 mm/year"}


def grown(corrosion, stress_range=10, threshold=0, crack=None, load=None, **more):
    return GrowthCase(
        detail={"type": "infinite_plate"},
        crack=crack or {"length": 20, "final_length": 200},
        load={"stress_range": stress_range, "period": PERIOD, "at_sea": 0.8} | (load or {}),
        law={"name": "paris", "C": C, "m": 3, "threshold": threshold, "units": "mm"},
        corrosion=corrosion,
        **more,
    ).run()


def years_to_grow(loss, stress_range=10, threshold=0):
    def rate(years, a):
        K = stress_range * 15 / (15 - loss(years)) * np.sqrt(np.pi * a)
        return C * K**3 * (threshold < K) * 0.8 * YEAR / PERIOD

    def done(years, a):
        return a[0] - 100

    done.terminal = True
    return solve_ivp(rate, (0, 40), [10.0], events=done, rtol=1e-7, max_step=0.5).t_events[0][0]


def years(result):
    return result.fields()["life_time"] / YEAR


@pytest.mark.parametrize("stress_range", [12, 30])
def test_a_steady_rate(stress_range):
    result = grown(RATE, stress_range)
    assert years(result) == approx(years_to_grow(lambda t: 0.3 * t, stress_range), rel=1e-3)
    assert result.fields()["corrosion"]["stress_factor"] == approx(15 / (15 - 0.3 * years(result)), rel=1e-4)


def test_a_law_whose_coating_has_yet_to_fail():
    law = {"age": "3 year", "coating_life": "7 year", "transition": "5 year", "limit": 4}
    wanted = years_to_grow(lambda t: 4 * (1 - np.exp(-max(t - 4, 0) / 5)), 12)
    assert years(grown({"thickness": 15, "law": law}, 12)) == approx(wanted, rel=1e-3)


def test_a_crack_below_its_threshold_waits_for_the_stress_to_rise():
    assert np.isinf(grown(None, 25, 160).life.cycles)
    assert years(grown(RATE, 25, 160)) == approx(years_to_grow(lambda t: 0.3 * t, 25, 160), rel=0.04)


def test_the_crack_is_assessed_in_the_steel_that_is_left_by_then():
    steel = {"material": {"grade": "AH32"}, "assessment": {"ctod": 0.05, "residual": 0}, "crack": {"length": 20}}
    result = grown(RATE, 15, load={"steady": 120}, **steel)
    rise = 15 / (15 - 0.3 * years(result))
    assert rise > 1.1
    assert result.life.peak == approx(127.5 * rise, rel=1e-3)
    assert result.life.lengths[-1] == approx(
        grown(None, 15 * rise, load={"steady": 120 * rise}, **steel).life.lengths[-1], rel=2e-3
    )


def test_samples_corrode_too():
    """A crack fails by ten years if its law's factor is above the one that gives that life."""
    from scipy.stats import norm

    left = 1 - 0.3 * 10 / 15
    damage = C * 12**3 * np.pi**1.5 * 0.8 * YEAR / PERIOD * 15 / 0.3 * (left**-2 - 1) / 2
    wanted = norm.sf(np.log(2 * (10**-0.5 - 100**-0.5) / damage) / 0.5)
    scatter = {"law.factor": {"distribution": "lognormal", "median": 1, "log_sd": 0.5}}
    result = grown(RATE, 12, uncertain=scatter, reliability={"times": ["10 year"], "method": "form"})
    assert result.reliability.asked[0].cumulative.probability == approx(wanted, rel=0.01)


def test_a_design_life_that_outlasts_the_steel_cannot_pass():
    with pytest.warns(UserWarning, match="corrosion is followed for only"):
        result = grown({"thickness": 15, "rate": "1 mm/year"}, 1, load={"design_life": "20 year"})
    assert result.verdict.status == "undecided"


def test_it_needs_a_clock():
    case = {"detail": {"type": "infinite_plate"}, "crack": {"length": 20, "final_length": 200}, "corrosion": RATE}
    with pytest.raises(InputError, match=r"load.period: is needed for corrosion"):
        GrowthCase(**case, load={"stress_range": 50}, law={"name": "bs7910_simple", "environment": "air"}).run()
