"""A voyage whose seas are followed in time, against a simulation that shares none of its code for growth or waves."""

import numpy as np
import pytest
from scipy.special import gamma, ndtr

from fe_pipeline.errors import InputError, collecting_warnings
from fe_pipeline.studies.growth import GrowthCase

MODULUS, LIMIT, C, START, HOURS = 6.8e9, 3000, 1e-12, 100, 96
STATES = [(3, 8, 0.6), (6, 9, 0.3), (9, 10, 0.08), (12, 11, 0.02)]


def case(states, voyage, **reliability):
    seas = [{"height": f"{height} m", "period": period, "share": share} for height, period, share in states]
    sea = {
        "ship": {"length": "190 m", "breadth": "27.6 m", "draught": "10.9 m", "block_coefficient": 0.8},
        "waves": {"sea_states": seas, "period": "Tz"},
        "profile": {"headings": [180], "voyage": f"{HOURS} hour"},
        "horizontal_ratio": 0,
    }
    return GrowthCase.parse(
        {
            "detail": {"type": "centre_cracked_panel", "width": 1e5},
            "crack": {"length": START},
            "law": {"name": "paris", "C": C, "m": 3, "units": "mm"},
            "material": {"youngs_modulus": 200_000, "yield_strength": 1500, "tensile_strength": 1600},
            "assessment": {"curve": "option_1", "K": LIMIT, "residual": 0},
            "load": {"sea": sea, "section_modulus": MODULUS, "steady": 0},
            "model_error": {"waves": {"distribution": "lognormal", "median": 1, "log_sd": 0.1}},
            "reliability": {"target": 0.5, "samples": 3000, "precision": 0.02, "voyage": voyage} | reliability,
        }
    )


def found(given):
    with collecting_warnings():
        result = given.analyse()
    (sea,) = given.load.sea.compute()
    states = sea.response.long_term("vertical")
    return result.reliability, np.sqrt(states.variances) / MODULUS, states.rates


def simulated(sequences, deviations, rates, random):
    """The share of voyages, each a row of three-hour states, on which a crack in a wide plate breaks.

    Each hour's largest wave is drawn and assessed, and all its waves grow the crack.
    """
    half, failed = np.full(len(sequences), START / 2), np.zeros(len(sequences), bool)
    factor = np.exp(0.1 * random.standard_normal(len(sequences)))
    for state in np.repeat(sequences, 3, axis=1).T:
        K, waves = deviations[state] * factor * np.sqrt(np.pi * half), 3600 * rates[state]
        largest = K * np.sqrt(-2 * np.log(-np.expm1(np.log(random.random(len(half))) / waves)))
        failed |= largest * np.sqrt(1 + (largest / np.sqrt(np.pi * half) / 1500) ** 2 / 2) >= LIMIT
        rate = C * (np.sqrt(8 * np.pi) * deviations[state] * factor) ** 3 * gamma(2.5)
        half = np.where(failed, half, (half**-0.5 - waves * rate / 2).clip(1e-3) ** -2)
    return failed.mean()


def test_a_seasons_storms_agree_with_a_simulation():
    reliability, deviations, rates = found(case(STATES, {"persistence": "12 hour"}))
    random, link = np.random.default_rng(1), np.exp(-3 / 12)
    scores = random.standard_normal((40_000, HOURS // 3))
    for step in range(1, HOURS // 3):
        scores[:, step] = link * scores[:, step - 1] + np.sqrt(1 - link**2) * scores[:, step]
    sequences = np.searchsorted(np.cumsum([share for *_, share in STATES])[:-1], ndtr(scores))
    exact = simulated(sequences, deviations, rates, random)
    assert reliability.decision.voyage.probability == pytest.approx(exact, rel=0.07)
    assert reliability.voyage_on_average.probability != pytest.approx(exact, rel=0.2)


def test_a_forecasts_storm_is_worse_at_the_end_than_at_the_start():
    random, chances = np.random.default_rng(2), []
    for order in (1, -1):
        states = [(11, 11, 0.125), (6, 9, 0.875)][::order]
        reliability, deviations, rates = found(case(states, {"in_order": True}))
        steps = np.repeat([0, 1], [round(share * HOURS / 3) for *_, share in states])
        exact = simulated(np.tile(steps, (30_000, 1)), deviations, rates, random)
        chances.append(reliability.decision.voyage.probability)
        assert chances[-1] == pytest.approx(exact, rel=0.07)
    assert chances[1] > 1.2 * chances[0]


def test_it_needs_samples():
    with pytest.raises(InputError, match="needs a method that takes samples"):
        case(STATES, {}, method="form")
