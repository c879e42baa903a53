"""Weld metal and partial factors, against the same flaw with its numbers changed by hand."""

import numpy as np
import pytest

from fe_pipeline.errors import InputError
from fe_pipeline.failure import Assessment, Flaws, Method, assess, critical_load, required_toughness
from fe_pipeline.failure.ligament import ligament_fields
from fe_pipeline.materials import Material

PLATE = Material.of_grade("EH47")


def flaws(stress=1.0, Lr=1.0, toughness=1.0):
    unit, steady = np.diag([1.1, 0.0, 0.0]) + np.eye(3, k=1) * 0.2, np.diag([30.0, 0.0, 0.0]) + np.eye(3, k=-1) * 20
    return Flaws(
        **ligament_fields(stress * Lr * unit, stress * Lr * steady),
        K=8.0 * stress,
        K_II=1.0 * stress,
        steady_K=200.0 * stress,
        K_residual=7.0,
        residual=200.0,
        toughness=5000 / toughness,
        yield_strength=460,
        tensile_strength=570,
        youngs_modulus=2e5,
    )


def test_partial_factors_act_on_primary_stress_toughness_and_lr():
    plain = Method(curve="option_1")
    factored = Method(curve="option_1", stress_factor=1.2, yield_factor=1.1, toughness_factor=1.3)
    by_hand = flaws(1.2, 1.1, 1.3)
    assert assess(flaws(), factored, 150.0).Kr == pytest.approx(assess(by_hand, plain, 150.0).Kr)
    assert critical_load(flaws(), factored)[0] == pytest.approx(critical_load(by_hand, plain)[0])
    assert required_toughness(flaws(), factored, 150.0) == pytest.approx(
        1.3 * required_toughness(by_hand, plain, 150.0)
    )


def test_the_circle():
    flaw = Flaws(K=3.0, reference_stress=4.0, toughness=100.0, yield_strength=100.0, youngs_modulus=2e5)
    assert critical_load(flaw, Method(curve="circle"))[0] == pytest.approx(20)


@pytest.mark.parametrize(
    ("strength", "ctod", "K"), [(520, 0.1, 520 * 0.1), (520, 0.4, 460 * 0.3), (400, 0.4, 460 * 0.3)]
)
def test_the_lesser_of_plate_and_weld_metal_counts(strength, ctod, K):
    metal = {"yield_strength": strength, "tensile_strength": strength + 100, "ctod": ctod}
    assessment = Assessment(ctod=0.3, residual_ratio=1, weld_metal=metal)
    found = assessment.resistance(PLATE)
    assert found.K.tolist() == pytest.approx([np.sqrt(2e5 * K)])
    assert (found.yield_strength[0], found.tensile_strength[0]) == (min(strength, 460), min(strength + 100, 570))
    assert assessment.residuals(PLATE) == [min(strength, 460)]


def test_a_factor_on_size_is_sent_to_the_crack():
    with pytest.raises(InputError, match=r"partial_factors\.size.*sizing_error"):
        Assessment(ctod=0.3, partial_factors={"size": 1.2})
