"""Cracks that turn, and holes, against solutions by other methods. docs/paths.md has the same figures."""

import numpy as np
import pytest

from fe_pipeline.studies.sif import SifCase

WIDE = {"shape": "plate", "width": 1000, "height": 1000, "thickness": 10, "model": "plane_stress"}
KINKED = [[-10, 0], [10, 0], [10 + 50**0.5, 50**0.5]]


def solved(crack, body=WIDE, load=None):
    tables = {"material": {"youngs_modulus": 200_000}, "body": body, "crack": crack, "load": load or {"tension": 100}}
    return SifCase.parse(tables).run()


def path(points, **keys):
    return {"type": "path", "points": np.asarray(points, float).tolist(), **keys}


def factors(result, tip):
    """K_I and K_II at the front that is nearest to a point."""
    front = min(result.fronts, key=lambda each: np.linalg.norm(each.points.mean(axis=0)[:2] - tip))
    return front.three_points("interaction_integral")[1, :2, 0]


@pytest.mark.parametrize(
    ("model", "thickness", "mirror", "within"),
    [("plane_stress", 10, 1, 0.002), ("plane_strain", 10, -1, 0.002)],
)
def test_a_kinked_crack(model, thickness, mirror, within):
    """A branch of half the length at 45°, by boundary elements: 0.570 and 0.620 of σ√(πc)."""
    points = np.multiply(KINKED, [1, mirror])[::mirror]
    result = solved(path(points), WIDE | {"model": model, "thickness": thickness})
    found = factors(result, np.multiply(KINKED[-1], [1, mirror])) / (100 * np.sqrt(np.pi * (20 + 50**0.5) / 2))
    assert found == pytest.approx([0.570, 0.620 * mirror], abs=within)
    assert not result.warnings


def test_a_solid_agrees_with_the_plane_on_a_crack_that_turns_from_a_hole():
    body = WIDE | {"width": 120, "height": 120, "thickness": 4, "holes": [{"centre": [-20, 5], "diameter": 20}]}
    crack = path([[-20 + 10 * np.cos(0.3), 5 + 10 * np.sin(0.3)], [0, 12], [15, 9]])
    plane, solid = (solved(crack, body | {"model": model}) for model in ("plane_stress", "solid"))
    assert len(solid.fronts) == 1
    assert factors(solid, [15, 9])[0] == pytest.approx(factors(plane, [15, 9])[0], rel=0.015)


def test_a_circular_arc():
    """Cotterell and Rice's, under equal stress both ways, which is pressure on the faces."""
    half, angles = np.radians(45), np.radians(45) * np.sin(np.linspace(-1, 1, 41) * np.pi / 2)
    points = 20 * np.column_stack([np.sin(angles), np.cos(angles) - 1])
    found = factors(solved(path(points), load={"crack_face": 100}), points[-1])
    exact = np.array([np.cos(half / 2), np.sin(half / 2)]) / (1 + np.sin(half / 2) ** 2)
    assert abs(found) / (100 * np.sqrt(np.pi * 20 * np.sin(half))) == pytest.approx(exact, abs=0.003)


@pytest.mark.parametrize(("distance", "near", "far"), [(2.1, 2.177, 1.230)])
def test_a_crack_near_a_hole(distance, near, far):
    """With a = R, by an integral equation with the hole's exact kernel."""
    body = WIDE | {"holes": [{"centre": [-5 * distance, 0], "diameter": 10}]}
    result = solved({"type": "through", "length": 10}, body)
    found = [factors(result, [x, 0])[0] / (100 * np.sqrt(5 * np.pi)) for x in (-5, 5)]
    assert found == pytest.approx([near, far], rel=0.003)
    assert result.handbook == (None, None)


def test_stop_holes():
    """Two holes and a slit with ρ/a = 0.1, by another finite-element code, which is good to 1 %."""
    body = WIDE | {"width": 4000, "height": 4000, "model": "plane_strain"}
    holes = solved({"type": "through", "length": 180, "stop_hole_diameter": 20}, body).fields()["stop_holes"]
    assert [hole["peak_stress"] for hole in holes] == pytest.approx([765, 765], rel=0.012)
    assert [hole["at"][0] for hole in holes] == pytest.approx([-100, 100], abs=0.1)


def test_a_straight_path_is_the_straight_crack():
    straight = solved({"type": "edge", "length": 100, "angle": 30})
    tip = np.array([-500 + 100 * np.cos(np.pi / 6), 50])
    bent = solved(path(np.linspace([-500, 0], tip, 4)))
    assert factors(bent, tip) == pytest.approx(factors(straight, tip), rel=5e-4)
