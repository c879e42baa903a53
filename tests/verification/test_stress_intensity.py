"""K, T and J by finite elements against closed forms and published values. `verify` runs the slower ones too."""

import numpy as np
import pytest

from fe_pipeline.errors import collecting_warnings
from fe_pipeline.fem import Solver, assemble, minimal_supports
from fe_pipeline.geometry.space import Frame, X, Z, rotation
from fe_pipeline.sif.factors import METHODS, front_factors
from fe_pipeline.studies.sif import SifCase
from fe_pipeline.verification.cracks import KNOWN_CRACKS, KnownCrack, infinite_solid
from fe_pipeline.verification.random_cracks import random_case

SLOW = ("cylinder", "Circumferential", "face pressure", "Ellipse", "a/c = 0.2", "a/t = 0.8")
STEEL = {"youngs_modulus": 200000}


def plate(width, height, thickness, model):
    return {"shape": "plate", "width": width, "height": height, "thickness": thickness, "model": model}


def run(body, crack, load, **more):
    return SifCase(material=more.pop("material", STEEL), body=body, crack=crack, load=load, **more).run()


@pytest.mark.parametrize(
    "known",
    [each for each in KNOWN_CRACKS if not any(word in each.name for word in SLOW)],
    ids=lambda each: f"{each.group}: {each.name}",
)
def test_k_is_within_its_tolerance_and_its_estimate(known):
    result = known.solve()
    for method, tolerance in zip(METHODS, known.tolerances, strict=True):
        found = known.compare(result, method)
        assert abs(found.error) <= tolerance
        assert not known.exact or abs(found.error) <= found.estimate


def test_the_estimate_covers_a_sheared_ellipse_where_the_integral_is_the_worse_method():
    crack = {"type": "embedded", "length": 20, "height": 9.2, "tilt": 55, "angle": 35}
    case = {"body": plate(800, 800, 800, "solid"), "crack": crack, "load": {"tension": 1}}
    known = KnownCrack("embedded", "Sheared ellipse", "Kassir and Sih", case, infinite_solid, (0.02, 0.02))
    result = known.solve()
    for method in METHODS:
        found = known.compare(result, method)
        assert abs(found.error) <= found.estimate < 0.03


@pytest.mark.parametrize(
    ("body", "crack", "load", "expected"),
    [
        (plate(200, 800, 10, "plane_stress"), {"type": "through", "length": 100}, "tension", -1.257),
        (plate(200, 800, 10, "plane_strain"), {"type": "through", "length": 100}, "crack_face", -1.257),
        (plate(100, 800, 10, "plane_strain"), {"type": "edge", "length": 50}, "bending", 0.397),
        (plate(4000, 4000, 10, "plane_stress"), {"type": "through", "length": 20, "angle": 60}, "tension", 0.5),
    ],
)
def test_t_stress_within_half_a_per_cent(body, crack, load, expected):
    """Another FE code's values, and T = σ cos 2β. Face pressure differs from tension by a stress with no T."""
    assert run(body, crack, {load: 1}).fronts[0].T[0, 0] == pytest.approx(expected, rel=0.005)


def test_penny_crack_has_sneddons_j_and_wangs_t():
    """J = (1 − ν²) K²/E, and T = −(1 + 2ν) σ/2."""
    (front,) = run(
        plate(400, 400, 400, "solid"), {"type": "embedded", "length": 20, "height": 20}, {"crack_face": 1}
    ).fronts
    assert pytest.approx(0.91 * 40 / np.pi / 200000, rel=0.01) == front.J
    assert pytest.approx(-0.8, rel=0.01) == front.T


def test_stiffened_panel_agrees_between_shell_and_solid():
    """Two element families on an intact longitudinal, whose restraint puts K below that of the bare plate."""
    bars = {"positions": [0], "height": 120, "thickness": 12}
    panel = {"shape": "stiffened_panel", "width": 900, "height": 1200, "thickness": 16, "stiffeners": bars}
    with collecting_warnings():
        shell, solid = (
            run(panel | {"model": model}, {"type": "through", "length": 200}, {"tension": 1})
            for model in ("shell", "solid")
        )
    means = [result.fronts[0].three_points()[1, 0, 0] for result in (shell, solid)]
    assert len(solid.fronts) == 3
    assert means[0] == pytest.approx(means[1], rel=0.025)
    assert means[1] < 0.97 * np.sqrt(np.pi * 100 / np.cos(np.pi / 9))


@pytest.mark.parametrize("model", ["plane_stress", "solid"])
@pytest.mark.parametrize("scale", [1e-2, 25.4])
def test_k_does_not_change_with_the_units(model, scale):
    def solve(size):
        body, crack = plate(100 * size, 300 * size, 20 * size, model), {"type": "edge", "length": 30 * size}
        with collecting_warnings():  # The modulus looks like a slip.
            result = run(body, crack, {"tension": size**2}, material={"youngs_modulus": 200000 * size**2})
        return result.fronts[0].three_points()[1, 0, 0] / size**2.5

    assert solve(scale) == pytest.approx(solve(1.0), rel=1e-3)


def test_k_does_not_change_with_position_or_orientation():
    case = SifCase(
        material=STEEL,
        body=plate(60, 100, 15, "solid"),
        crack={"type": "corner", "length": 8, "depth": 6},
        load={"tension": 1, "shear": 1},
    )
    specimen = case.specimen()
    cracked = specimen.mesh()
    frame = Frame(np.array([1e5, -3e4, 2e4]), rotation(Z, 37) @ rotation(X, 111))
    moved, forces = cracked.mapped(frame.to_outer), specimen.forces(cracked)
    found = []
    for each, load in ((cracked, forces), (moved, frame.axes.T @ forces)):
        u = Solver(assemble(each.mesh, case.material), minimal_supports(each.mesh)).solve(load)
        (front,) = front_factors(each, u, case.material)
        found.append(np.array([front.correlation, front.integral]))
    assert found[1] == pytest.approx(found[0], abs=1e-4 * abs(found[0]).max())


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 6, 16, 20, 41])
def test_a_random_crack_meshes_and_its_two_methods_agree(seed):
    with collecting_warnings():
        result = random_case(seed).run()
    assert 0 < result.error < 0.05
