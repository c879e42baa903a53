import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fe_pipeline import fem
from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.fem.plastic import Hardening, PlasticModel
from fe_pipeline.fem.plastic.sections import equivalent_stress
from fe_pipeline.fem.plastic.von_mises import HISTORY, VonMises
from fe_pipeline.materials import Material

E = 200_000.0
STEEL = Material(youngs_modulus=E)
CURVE = {"stress": (200, 300, 350), "plastic_strain": (0.0, 0.002, 0.01)}
strains = st.tuples(*3 * [st.floats(-0.02, 0.02)]).map(lambda values: np.array([values]))


def patch(hardening, **options):
    """A distorted 10 mm plate of quadrilaterals and triangles; the load is 1 MPa along x."""
    plan = np.array([[0, 0], [45, 0], [100, 0], [0, 55], [60, 40], [100, 45], [0, 100], [50, 100], [100, 100]], float)
    quads, triangles = np.array([[0, 1, 4, 3], [1, 2, 5, 4], [3, 4, 7, 6]]), np.array([[4, 5, 8], [4, 8, 7]])
    mesh = fem.ShellMesh(np.pad(plan, ((0, 0), (0, 1))), quads, triangles, np.full(5, 10.0), np.zeros(5, int), ("p",))
    boundary = fem.BoundaryFacets.of(mesh)
    forces = boundary.forces((boundary.normals * [1, 0, 0])[..., None])
    return PlasticModel(mesh, STEEL, hardening, fem.minimal_supports(mesh), forces, **options)


def stretch(model, state):
    return (state.displacements[2, 0] - state.displacements[0, 0]) / 100


def on_curve(stress):
    return stress / E + np.interp(stress, CURVE["stress"], CURVE["plastic_strain"])


@pytest.mark.parametrize("kinematic", [0.0, 0.4, 1.0])
def test_a_distorted_patch_follows_the_curve_in_tension(kinematic):
    model, loads = patch(Hardening(**CURVE, kinematic=kinematic)), [150, 260, 340]
    for load, state in zip(loads, model.follow(loads), strict=True):
        assert stretch(model, state) == pytest.approx(on_curve(load), rel=1e-6)
        assert equivalent_stress(model.stresses(state)) == pytest.approx(load, rel=1e-6)


def test_kinematic_hardening_follows_masing_and_closes_its_loop():
    model = patch(Hardening(**CURVE))
    top, bottom, again = (stretch(model, state) for state in model.follow([340, -280, 340]))
    assert top - bottom == pytest.approx(2 * on_curve(310), rel=1e-6)
    assert again == pytest.approx(top, rel=1e-6)


def test_isotropic_hardening_is_elastic_until_the_highest_stress_is_passed():
    model = patch(Hardening(**CURVE, kinematic=0.0))
    top, elastic, beyond = (stretch(model, state) for state in model.follow([320, -319, -340]))
    assert top - elastic == pytest.approx(639 / E, rel=1e-6)
    assert top - beyond == pytest.approx(660 / E + 20 / 50 * 0.008, rel=1e-6)


def test_a_state_can_be_left_twice():
    model = patch(Hardening(**CURVE))
    (top,) = model.follow([330])
    first, _, second = (model.advance(top, load) for load in (-300, 345, -300))
    assert np.array_equal(first.displacements, second.displacements)


@given(strains, strains, st.sampled_from([0.0, 0.5, 1.0]), st.sampled_from([0.0, 0.3, 0.49]))
def test_the_tangent_is_the_derivative_of_the_stress(first, second, kinematic, ratio):
    law = VonMises(STEEL.replace(poisson_ratio=ratio), Hardening(**CURVE, kinematic=kinematic))
    history = law.update(first, np.zeros((1, len(law.shares), HISTORY)))[2]
    strain = second + np.array([1.1e-5, -2.3e-5, 0.7e-5])  # off the corner that no change of strain would sit on
    stress, tangent, after = law.update(strain, history)
    ahead, behind = (law.update(strain + step * np.eye(3), history.repeat(3, axis=0))[0] for step in (1e-8, -1e-8))
    assert tangent[0] == pytest.approx((ahead - behind) / 2e-8, abs=1e-5 * E)
    assert equivalent_stress(stress) <= 350 * (1 + 1e-9)
    elastic = fem.shell.plane_stress_law(law.material)
    assert stress == pytest.approx((strain - law.plastic_strain(after)) @ elastic, abs=1e-6)


def test_the_power_law_is_followed_within_two_per_cent():
    hardening, strain = Hardening.power_law(900, 0.16), np.geomspace(1e-4, 0.1, 200)
    assert np.interp(strain, hardening.plastic_strain, hardening.stress) == pytest.approx(900 * strain**0.16, rel=0.02)


def test_large_strain_is_warned_of():
    with pytest.warns(AnalysisWarning, match="small-strain"):
        patch(Hardening.linear(200, 1000)).follow([300])


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"stress": (200, 300)}, "one for each"),
        ({"stress": (200, 300), "plastic_strain": (0.001, 0.1)}, "start at 0"),
        ({"stress": (200, 300), "plastic_strain": (0, 20)}, "per cent"),
        ({"stress": (300, 200), "plastic_strain": (0, 0.1)}, "falls"),
        ({"stress": (300, 300, 400), "plastic_strain": (0, 0.02, 0.1)}, "plateau"),
    ],
)
def test_a_bad_curve_is_refused(fields, words):
    with pytest.raises(InputError, match=words):
        Hardening(**fields)


def test_bad_settings_are_refused():
    with pytest.raises(InputError, match="5, 9, 13"):
        patch(Hardening(**CURVE), layers=7)
    with pytest.raises(InputError, match="one finite factor"):
        patch(Hardening(**CURVE)).follow([[1, 2]])
