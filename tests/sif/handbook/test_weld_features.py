"""Embedded flaws at any depth, misalignment and shapes of residual stress, against samples worked by hand."""

import numpy as np
import pytest
from pytest import approx

from fe_pipeline.errors import InputError
from fe_pipeline.sif import handbook as h
from fe_pipeline.sif.handbook.ellipse_weights import effective_stress
from fe_pipeline.units import MPA_SQRT_M

SAMPLE = h.EmbeddedCrackedPlate(thickness=25, width=5000, ligament=5)


def K(detail, membrane=1.0, bending=0.0, length=20, depth=5):
    return detail.transfer_function(length, {"load": membrane}, {"load": bending}, depths=depth).K[0, 0]


def test_the_sample_of_bs_7910s_embedded_flaw():
    """Its fit for bending gives Mb = 0.4821, which the weight function is 1.1 % above."""
    root = np.sqrt(np.pi * 2.5)
    assert K(SAMPLE)[0, :2] / root == approx([0.4781, 0.9645], rel=1e-3)
    assert K(SAMPLE, 0, 1)[0, 1] / root == approx(0.4821, rel=0.012)
    found = SAMPLE.transfer_function(20, {"load": 150}, {"load": 50}, depths=5)
    assert found.K.max() / MPA_SQRT_M == approx(14.96, rel=2e-3)
    assert found.reference_stress.item() == approx(184.49, abs=0.01)


def test_a_flaw_is_the_same_from_either_face():
    features = {"misalignment": {"offset": 2}, "residual_shape": "t_butt"}
    front = SAMPLE.replace(ligament=16, **features).transfer_function(20, {"load": 90}, {"load": 30}, depths=5)
    back = SAMPLE.replace(ligament=4, face="back", **features).transfer_function(
        20, {"load": 90}, {"load": 30}, depths=5
    )
    assert front.K[:, :, ::-1] == approx(back.K)
    assert front.K_residual[:, ::-1] == approx(back.K_residual)
    assert front.reference_stress == approx(back.reference_stress)


@pytest.mark.parametrize(
    ("power", "penny", "tunnel"), [(1, [2 / 3, 0], 1 / 2), (2, [3 / 5, 1 / 15], 1 / 2), (3, [18 / 35, 0], 3 / 8)]
)
def test_the_weight_function_of_an_ellipse_in_its_limits(power, penny, tunnel):
    """Under sⁿ: a circle by the harmonics of Sneddon's solution, and a long flaw by the plane weight function."""
    depth = np.linspace(0, 2, 401)
    profile = h.StressProfile(position=depth.tolist(), stress=((1 - depth) ** power).tolist())
    circle, long = effective_stress([2, 2000], 2, 0, [90, 0], profile)
    assert circle == approx(penny, abs=1e-4)
    assert long[0] == approx(tunnel, abs=1e-4)


def test_linear_stress_on_an_ellipse_is_shah_and_kobayashis():
    from scipy.special import ellipe, ellipk

    m = 1 - 0.4**2
    exact = m * ellipe(m) / ((1 + m) * ellipe(m) - (1 - m) * ellipk(m))
    found = effective_stress(5, 2, 0, [90, 30], h.StressProfile(position=[0, 2], stress=[1, -1]))
    assert found[0] == approx([exact, exact / 2])


@pytest.mark.parametrize(
    ("keys", "ratio"),
    [
        ({"offset": 2}, 0.3),
        ({"offset": 2, "lengths": [100, 300]}, 0.45),
        ({"offset": 2, "other_thickness": 80}, 0.6 / 9),
        ({"angle": np.degrees(0.01), "span": 1000, "tension": 150, "ends": "fixed"}, 0.26473),
        ({"angle": np.degrees(0.01), "span": 1000, "tension": 150}, 0.31570),
        ({"angle": np.degrees(0.01), "span": 1000, "offset": 2}, 0.75 + 0.3),
    ],
)
def test_misalignment(keys, ratio):
    assert h.Misalignment(**keys).bending_ratio(20) == approx(ratio, abs=1e-5)


@pytest.mark.parametrize(
    ("plate", "depth"),
    [
        (SAMPLE, 5),
        (h.SurfaceCrackedPlate(thickness=25, attachment_length=30), 5),
        (h.CentreCrackedPanel(thickness=25, width=500), None),
    ],
)
def test_misalignment_is_bending_in_proportion(plate, depth):
    bent = plate.transfer_function(20, {"load": -100}, {"load": -20 - 24}, depths=depth)
    found = plate.replace(misalignment={"offset": 2}).transfer_function(20, {"load": -100}, {"load": -20}, depths=depth)
    assert approx(bent.K) == found.K
    assert found.reference_stress == approx(bent.reference_stress)


@pytest.mark.parametrize(
    ("name", "quarters", "mean"),
    [
        ("butt_cubic", [0.94, 0.55, -0.08, -0.12, 1.23], 0.311),
        ("butt", [1.00, 0.53, -0.04, -0.18, 1.02], 0.314),
        ("t_butt", [0.97, 0.63, 0.09, 0.40, 0.57], 0.496),
    ],
)
def test_the_named_shapes(name, quarters, mean):
    panel = h.CentreCrackedPanel(thickness=20, width=1e5, residual_shape=name)
    assert panel.residual_through(20).stress[::20] == approx(quarters, abs=0.0051)
    assert panel.transfer_function(2 / np.pi, {"load": 1}).K_residual[0, 0, 1] == approx(mean, abs=1e-3)


@pytest.mark.parametrize("plate", [SAMPLE, h.SurfaceCrackedPlate(thickness=25, face="back")])
def test_a_linear_shape_is_membrane_and_bending_stress(plate):
    shaped = plate.replace(residual_shape={"depth": [0, 0.5, 1], "factor": [1, 0.7, 0.4]})
    assert shaped.transfer_function(20, {"load": 1}, depths=5).K_residual[0] == approx(K(plate, 0.7, 0.3))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"misalignment": {"angle": 1}}, r"misalignment\.span"),
        ({"misalignment": {"offset": 1, "ends": "fixed"}}, r"misalignment\.ends.*angle"),
        ({"misalignment": {"offset": 25}}, r"misalignment\.offset"),
        ({"residual_shape": {"depth": [0, 25], "factor": [1, 1]}}, r"residual_shape\.depth.*share"),
        ({"ligament": 30}, "ligament.*outside"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(InputError, match=message):
        SAMPLE.replace(**keys)
