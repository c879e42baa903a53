from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.failure import Flaws, Method, assess, critical_load, required_toughness
from fe_pipeline.failure.arrays import Curve

PLASTIC = (np.linspace(0, 1.3, 131), 0.002 * np.linspace(0, 1.3, 131) ** 10)
ONE = Flaws(
    K=10.0,
    K_residual=10.0,
    reference_stress=1.1,
    toughness=3000.0,
    yield_strength=315.0,
    tensile_strength=440.0,
    youngs_modulus=2e5,
)
methods = st.builds(
    Method,
    curve=st.sampled_from(get_args(Curve)),
    interaction=st.sampled_from(["rho", "V", "none"]),
    relief=st.sampled_from(["none", "flow_stress", "yield"]),
    plastic_strain=st.just(PLASTIC),
    option_3=st.just((np.array([0, 0.8, 1, 1.3]), np.array([1, 0.85, 0.5, 0.15]))),
)
seeds = st.integers(0, 10**6)


def sample(seed, count=60, steady=False):
    random = np.random.default_rng(seed)
    K = np.exp(random.uniform(0, 3.3, (count, 1)))
    held = random.uniform(-150, 150, (count, 1)) if steady else 0.0
    return replace(
        ONE,
        K=K,
        K_residual=K * random.uniform(0.5, 4, (count, 1)),
        residual=random.uniform(0, 315, (count, 1)),
        yield_strength=random.uniform(280, 380, (count, 1)),
        steady_K=held * K,
        steady_reference_stress=held * 1.1,
    )


@settings(max_examples=80)
@given(methods, seeds, st.booleans())
def test_critical_load_is_the_first_crossing(method, seed, steady):
    flaws = sample(seed, steady=steady)
    load, _ = critical_load(flaws, method)
    before = assess(flaws, method, load * np.linspace(0, 0.999999, 400))
    assert (before.Kr - before.limit)[load[:, 0] > 0].max(initial=0) < 1e-4
    assert not assess(flaws, method, load * (1 + 1e-7) + 1e-7).acceptable.any()


def test_a_path_that_leaves_the_curve_and_returns_fails_where_it_first_leaves():
    flaws = replace(ONE, K=1.0, reference_stress=1.0, K_residual=3.0, residual=300.0, toughness=1620.0)
    assert list(assess(flaws, Method(), np.array([0.1, 0.8, 0.99]) * 315).acceptable) == [True, False, True]
    load, collapse = critical_load(flaws, Method())
    assert 0 < load < 0.8 * 315
    assert not collapse


@given(methods, seeds)
def test_critical_load_follows_toughness_and_residual_stress(method, seed):
    flaws, rising = sample(seed, 20), np.linspace(0.2, 2, 12)
    assert np.diff(critical_load(replace(flaws, toughness=3000 * rising), method)[0]).min() > -1e-6
    assert np.diff(critical_load(replace(flaws, residual=160 * rising), method)[0]).max() < 1e-6


@given(methods, seeds, st.booleans())
def test_required_toughness_gives_a_margin_of_one(method, seed, steady):
    flaws = sample(seed, steady=steady)
    needed = required_toughness(flaws, method, 200.0)
    enough = np.where(np.isfinite(needed), needed * 1.0002 + 1e-6, 1e12)
    assert np.array_equal(critical_load(replace(flaws, toughness=enough), method)[0] >= 200, np.isfinite(needed))
    assert (critical_load(replace(flaws, toughness=enough * 0.999), method)[0] < 200)[needed > 1].all()


def test_blocks_give_what_single_flaws_do():
    flaws = sample(1, 40000)
    load, points = critical_load(flaws, Method())[0], assess(flaws, Method(), 100.0)
    for index in (0, 16383, 16384, 39999):
        assert critical_load(flaws.take(index), Method())[0] == pytest.approx(load[index])
        assert assess(flaws.take(index), Method(), 100.0).Kr == pytest.approx(points.Kr[index])


def test_closed_form_without_residual_stress():
    """(σk/Kmat)² (1 + (σr/σy)²/2) = 1 is a quadratic in σ²."""
    a, b = (10 / 3000) ** 2, (1.1 / 315) ** 2 / 2
    assert critical_load(ONE, Method())[0] == pytest.approx(np.sqrt((np.sqrt(1 + 4 * b / a) - 1) / (2 * b)), rel=1e-9)


def test_limits():
    assert critical_load(replace(ONE, toughness=1e6), Method()) == (pytest.approx(315 / 1.1), True)
    assert critical_load(replace(ONE, toughness=1e6), Method(curve="level_2a", cutoff=1.15))[0] == pytest.approx(
        1.15 * 315 / 1.1
    )
    assert critical_load(replace(ONE, toughness=6000.0), Method(curve="option_1_plateau")) == (
        pytest.approx(315 / 1.1),
        True,
    )
    assert critical_load(replace(ONE, residual=300.0), Method()) == (0, False)
    assert critical_load(replace(ONE, steady_reference_stress=-400.0), Method()) == (0, True)
    assert critical_load(replace(ONE, reference_stress=0.0), Method()) == (pytest.approx(300), False)
    assert critical_load(replace(ONE, K=0.0, reference_stress=0.0), Method()) == (np.inf, False)
    assert critical_load(replace(ONE, K=np.empty(0)), Method())[0].shape == (0,)


def test_mixed_mode_and_closure():
    mixed = replace(ONE, K=3.0, K_II=-4.0, K_III=12 * np.sqrt(0.7))
    assert assess(mixed, Method(), 100.0).Kr == pytest.approx(1300 / 3000)
    assert assess(replace(mixed, K=-3.0, K_III=0.0), Method(), 100.0).Kr == pytest.approx(400 / 3000)
    assert assess(replace(ONE, residual=-100.0), Method(), 100.0).Kr == pytest.approx(1000 / 3000)


def test_rho_keeps_its_limit_as_the_load_vanishes():
    flaws = replace(ONE, reference_stress=1.0, residual=157.5)
    assert assess(flaws, Method(), 0.0).Kr == pytest.approx(1575 / 3000 + 0.05921, abs=1e-5)


def test_relief_of_ssc430():
    points = assess(replace(ONE, residual=315.0), Method(relief="yield", interaction="none"), 0.9 * 315 / 1.1)
    assert points.Kr * 300 - 0.9 * 315 / 1.1 == pytest.approx((1.4 - 0.9 / 1.2) * 315)


def test_quadrature_warns():
    with pytest.warns(AnalysisWarning, match="quadrature"):
        assess(ONE, Method(combination="quadrature"))


@pytest.mark.parametrize("change", [{"toughness": np.array([1.0, -1.0])}, {"yield_strength": 0.0}, {"K": np.nan}])
def test_meaningless_samples_are_refused(change):
    with pytest.raises(InputError, match=next(iter(change))):
        critical_load(replace(ONE, **change), Method())
