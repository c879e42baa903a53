"""Elastic-plastic J, CTOD and limit loads of plane and solid models.

Sources: h1 of Kumar, German and Shih (1981, EPRI NP-1931), within 6 % to n = 5 and 10 % at n = 10, whose compact values
are recalled; Dugdale's strip yield; and the slip-line limit load of a centre crack.
"""

from dataclasses import replace

import numpy as np
import pytest

from fe_pipeline.errors import collecting_warnings
from fe_pipeline.fem.plastic import Hardening, NotConverged, PlasticContinuum
from fe_pipeline.meshing.sizing import Resolution
from fe_pipeline.results import Unfinished
from fe_pipeline.sif import plastic
from fe_pipeline.sif.j_integral import front_integrals
from fe_pipeline.studies.sif import SifCase

E, YIELD = 2e5, 300
FLOWING = {"measure": "true", "strain": [0, YIELD / E, 0.2], "stress": [0, YIELD, YIELD]}
COARSE = replace(plastic._PLANE, rings=11)
CRACK = {"type": "through", "length": 100}


def steel(alpha=None, n=None, strength=YIELD):
    curve = {"ramberg_osgood": {"alpha": alpha, "n": n}} if n else {"stress_strain": FLOWING}
    return {"youngs_modulus": E, "yield_strength": strength} | curve


def plate(model, width=200):
    return {"shape": "plate", "width": width, "height": 3 * width, "thickness": 10, "model": model}


def meshed(resolution, **keys):
    case = SifCase(**keys)
    specimen = replace(case.specimen(), resolution=resolution)
    cracked, hardening = specimen.mesh(), Hardening.of_material(case.material)
    forces, plane_strain = specimen.forces(cracked)[..., 0], case.body.model == "plane_strain"
    return PlasticContinuum(cracked.mesh, case.material, hardening, forces, plane_strain=plane_strain), cracked.fronts


def loaded(model, fronts, factor=1.0):
    state = model.advance(model.unloaded, np.array([factor, 0.0]))
    return state, front_integrals(model, state, fronts, None)[0]


@pytest.mark.parametrize(
    ("shape", "model", "n", "h1"),
    [
        ("centre", "plane_stress", 5, 1.81),
        ("centre", "plane_strain", 10, 1.52),
        ("compact", "plane_stress", 3, 0.901),
        ("compact", "plane_strain", 5, 0.919),
    ],
)
def test_fully_plastic_j_meets_the_handbook(shape, model, n, h1):
    """At a/b = 0.5 and the limit load, with 2000 times as much plastic strain as elastic, to show any locking."""
    strained = model == "plane_strain"
    keys = {"body": plate(model), "crack": CRACK, "load": {"tension": 3**-0.5 if strained else 0.5}}
    if shape == "compact":
        force = 500 * (10**0.5 - 3) * (1.455 if strained else 1.072)
        keys = {"body": {"shape": "compact_tension", "width": 100, "thickness": 10, "model": model}}
        keys |= {"crack": {"type": "edge", "length": 50}, "load": {"force": force}}
    state, front = loaded(*meshed(COARSE, material=steel(2000, n, 1), **keys))
    assert front.J[0] / (2000 / E * (50 if shape == "compact" else 25)) == pytest.approx(h1, rel=0.1 if n > 5 else 0.06)
    assert front.spread[0] < 0.01 * front.J[0]
    assert [step.converged for step in state.steps] == [True]


def test_newtons_method_converges_quadratically_and_low_load_is_elastic():
    model, fronts = meshed(COARSE, material=steel(1, 5), body=plate("plane_strain"), crack=CRACK, load={"tension": 300})
    assert loaded(model, fronts, 0.03)[1].J[0] == pytest.approx(0.91 * (1.1867 * 9) ** 2 * np.pi * 50 / E, rel=0.005)
    model.tolerance = 1e-11
    residuals = np.array(loaded(model, fronts)[0].steps[-1].residuals)
    last = np.log(residuals[residuals > 1e-12][-3:])
    assert (last[2] - last[1]) / (last[1] - last[0]) > 1.7


def test_a_sheet_that_does_not_harden_opens_as_dugdale_has_it():
    """The strip is not von Mises's zone, but is near it once that is long and narrow."""
    body, crack = plate("plane_stress", 1000), {"type": "through", "length": 40}
    front = loaded(*meshed(plastic._PLANE, material=steel(), body=body, crack=crack, load={"tension": 240}))[1]
    assert (front.J[0] / YIELD, front.ctod[0]) == pytest.approx([2.99048 * YIELD * 20 / E] * 2, rel=0.1)


def test_a_step_beyond_the_limit_load_is_cut_back_and_reported():
    crude = Resolution(sectors=12, rings=4, ratio=1.7, growth=0.6)
    model, fronts = meshed(crude, material=steel(), body=plate("plane_strain"), crack=CRACK, load={"tension": 200})
    limit = model.limit_state(YIELD).factors[0]
    assert 200 * limit == pytest.approx(YIELD / 3**0.5, rel=0.04)
    with pytest.raises(NotConverged, match="no equilibrium was found beyond the load factor 0") as caught:
        loaded(model, fronts)
    assert caught.value.share == pytest.approx(limit, rel=0.01)


def test_a_solid_meets_sneddons_j_and_the_fully_plastic_penny():
    """He and Hutchinson (1981): J = (6/π) (1 + 3/n)^−½ σ ε a, which is within 1 % of their finite elements."""
    body = {"shape": "plate", "width": 200, "height": 200, "thickness": 200, "model": "solid"}
    keys = {"body": body, "crack": {"type": "embedded", "length": 20, "height": 20}, "load": {"tension": 1}}
    model, fronts = meshed(replace(plastic._SOLID, rings=3, sectors=12, growth=0.6), material=steel(100, 3, 1), **keys)
    model.tolerance = 1e-3
    elastic = front_integrals(model.elastic, model.elastic_state(np.eye(2)[0]), fronts, None)[0]
    assert elastic.J.mean() == pytest.approx(0.91 * 4 * 10 / np.pi / E, rel=0.03)
    expected = 6 / np.pi / 2**0.5 * 100 / E * 10 + elastic.J.mean()
    assert loaded(model, fronts)[1].J.mean() == pytest.approx(expected, rel=0.05)


@pytest.fixture
def coarse(monkeypatch):
    monkeypatch.setattr(plastic, "_PLANE", COARSE)


def test_residual_stress_counts_in_full_while_elastic_and_is_washed_out_by_yielding(coarse):
    keys = {"body": plate("plane_strain", 1000), "crack": {"type": "through", "length": 40}, "load": {"tension": 450}}
    options = {"steps": 2, "residual": 60, "residual_width": 120, "reference_stress": 480}
    case = SifCase(material=steel(1, 10), plastic=options, **keys)
    curve = plastic.solve_plastic(case.specimen(), case.material, case.plastic)
    assert pytest.approx(0.91 * 60**2 * np.pi * 20 / E, rel=0.025) == curve.points[0].J
    assert curve.points[-1].J_elastic == pytest.approx(0.91 * 510**2 * np.pi * 20 / E, rel=0.01)
    assert 1 < curve.points[-1].J.max() / curve.primary[-1].J.max() < 1.03
    assert max(each.spread for each in curve.points[:2]) < 0.01 and curve.option_3[0] == pytest.approx([0, 0.8, 1.6])


def test_a_load_beyond_collapse_keeps_the_curve_up_to_it(coarse):
    keys = {"body": plate("plane_strain"), "crack": CRACK, "load": {"tension": 200}}
    with collecting_warnings(), pytest.raises(Unfinished, match=r"collapses at a load factor of 0\.8") as caught:
        SifCase(material=steel(), plastic={"steps": 1}, **keys).analyse()
    assert caught.value.result.fields()["plastic"][-1]["Lr"] == pytest.approx(0.99)
