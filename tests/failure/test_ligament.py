"""Lr from the whole stress on the ligament, against closed forms and the limit analysis of a plate."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from fe_pipeline.failure import Assessment, assess, critical_loads, flaws_of, reference_stress
from fe_pipeline.failure.ligament import LoadPath
from fe_pipeline.materials import Material
from fe_pipeline.sif.handbook import InfinitePlate

STEEL = Material(youngs_modulus=2e5, yield_strength=315, tensile_strength=440)
STRESSES = arrays(float, (2, 3), elements=st.integers(-100, 100).map(float))


def small_crack(**ligaments):
    """A 2 mm crack with a load case for each of these ligament stresses."""
    plain = InfinitePlate().transfer_function([2.0], {name: each[0][0] for name, each in ligaments.items()})
    return replace(plain, ligament_stress=[list(ligaments.values())])


@pytest.mark.parametrize(
    ("membrane", "bending", "exact"),
    [
        ([50, 50, 50], [0, 0, 0], 100),  # Tension at 45°.
        ([0, 100, 0], [0, 0, 0], 100),  # Tension along the crack.
        ([0, 0, 100], [0, 0, 0], 100 * 3**0.5),
        ([0, 0, 0], [150, 0, 0], 100),  # A plastic hinge.
        ([-80, 0, 0], [90, 0, 0], (90 + np.hypot(90, 240)) / 3),
        ([100, 50, 0], [0, 0, 0], 100),  # Von Mises alone would give 86.6.
        ([100, 50, 0], [60, 30, 0], (60 + np.hypot(60, 300)) / 3),
    ],
)
def test_closed_forms(membrane, bending, exact):
    assert reference_stress([membrane, bending]) == pytest.approx(exact)


def test_it_is_safe_and_within_5_per_cent_of_limit_analysis():
    """By the flow rule, any plastic stretching and curvature of a plate gives resultants that are at collapse."""
    stretch, curvature = np.random.default_rng(0).normal(size=(2, 2000, 1, 3))
    z = (np.arange(400)[:, None] + 0.5) / 400 - 0.5
    strain = 0.2 * stretch + z * curvature
    stress = strain @ np.linalg.inv([[1, -0.5, 0], [-0.5, 1, 0], [0, 0, 3]])
    stress /= np.sqrt((stress * strain).sum(axis=-1, keepdims=True))
    resultants = np.stack([stress.mean(axis=1), 6 * (stress * z).mean(axis=1)], axis=1)
    found = reference_stress(resultants)
    floored = np.isclose(found, reference_stress(resultants * [1, 0, 0]))
    assert found.min() > 0.9999
    assert 1.03 < found[~floored].max() < 1.05


@given(STRESSES, STRESSES, st.floats(1.001, 4))
@settings(max_examples=150, derandomize=True)
def test_the_load_at_a_reference_stress_is_its_root(unit, steady, factor):
    assert reference_stress(steady) >= abs(steady[0, 0]) * (1 - 1e-12)
    if unit.any():
        wanted, path = factor * reference_stress(steady) + 1, LoadPath.of(unit, steady)
        load = path.load_at(wanted)
        assert (reference_stress(steady + load * unit), path.stress(load)) == pytest.approx((wanted, wanted), rel=1e-10)


def test_steady_and_wave_stress_are_combined_before_von_mises():
    crack = small_crack(waves=[[1, 0, 0], [0, 0, 0]], shear=[[0, 0, 1], [0, 0, 0]], pressure=[[0, 0, 0], [1, 0, 0]])
    tough = Assessment(ctod=5.0)
    for steady, exact in (
        ({"shear": 100}, (315**2 - 3 * 100**2) ** 0.5),
        ({"pressure": 300}, 315 * (1 - 300 / 1.5 / 315) ** 0.5),
        ({"shear": 200}, 0.0),
    ):
        found = critical_loads(crack, STEEL, tough, {"waves": 1}, steady=steady)
        assert (found.load.item(), found.governs.item()) == (pytest.approx(exact), "collapse")


@pytest.mark.filterwarnings("ignore:the residual K")
@pytest.mark.parametrize(
    "options", [{}, {"curve": "option_1_plateau", "relief": "flow_stress"}, {"curve": "option_1", "interaction": "V"}]
)
def test_the_critical_load_is_the_first_that_fails(options):
    random, assessment = np.random.default_rng(1), Assessment(ctod=[0.005, 0.5], residual=[0, 200], **options)
    loads = np.linspace(0, 1500, 3001)
    for unit, steady in random.normal(size=(12, 2, 2, 3)):
        crack, shares = small_crack(waves=unit, steady=steady), ({"waves": 1}, {"steady": 70})
        found = critical_loads(crack, STEEL, assessment, shares[0], steady=shares[1]).load[0]
        flaws = flaws_of(crack, STEEL, assessment, shares[0], steady=shares[1])
        stands = assess(flaws, assessment.method(STEEL), loads.reshape(-1, 1, 1, 1, 1, 1)).acceptable.all(
            axis=(3, 4, 5)
        )
        assert found == pytest.approx(loads[stands.argmin(axis=0)], abs=0.5)
