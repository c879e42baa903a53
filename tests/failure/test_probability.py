"""One loading on transfer functions that hold more, or fewer, load cases than it drives."""

from dataclasses import replace

import numpy as np
import pytest

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.failure import Assessment, Criteria, FailureProbabilities, Target, TolerableLengths
from fe_pipeline.loads import Exceedance, StillWaterLoad, TableLoading
from fe_pipeline.loads.loading import Exposure
from fe_pipeline.materials import Material
from fe_pipeline.sif.handbook import InfinitePlate

TOUGH = Criteria(Material(youngs_modulus=2e5, yield_strength=315, tensile_strength=440), Assessment(ctod=5.0))


def table(load_cases=("vertical", "horizontal"), steady=0.0, **at_1e_8):
    """Exponential amplitudes."""
    curves = {name: Exceedance([0, size, 4 * size], [1, 1e-8, 1e-32]) for name, size in at_1e_8.items()}
    still, life = StillWaterLoad(steady), {"life": Exposure(1e8)}
    return TableLoading(load_cases=load_cases, curves=curves, exposures=life, still_water=still)


def in_a_life(critical, at_1e_8):
    return -np.expm1(-1e8 * 1e-8 ** (critical / at_1e_8))


def test_a_loading_knows_what_is_left_out_on_either_side():
    loading = table(("horizontal", "torsion"), steady=5.0, vertical=200, horizontal=100)
    assert (loading.unused, loading.undriven) == (("vertical",), ("torsion",))
    assert loading.amplitudes(np.array([-2.0, 9.0]), np.array([1e-4])) == pytest.approx([100])
    assert (loading.size(np.eye(2)) == loading.standard_deviation(np.eye(2))).all()
    assert (loading.spread(np.eye(2)) == loading.covariance(np.eye(2))).all()


@pytest.mark.parametrize(("held", "lost"), [("vertical", "horizontal"), ("horizontal", "vertical")])
def test_a_load_that_a_transfer_function_lacks_is_named(held, lost):
    crack, loadings = InfinitePlate().transfer_function([1, 2], {held: 1.0}), [table(vertical=250, horizontal=250)]
    with pytest.warns(AnalysisWarning, match=f"no load case for '{lost}'"):
        found = FailureProbabilities.of(crack, TOUGH, loadings)
    assert found.probability.ravel() == pytest.approx([in_a_life(315, 250)] * 2)
    with pytest.warns(AnalysisWarning, match=f"no load case for '{lost}'"):
        TolerableLengths.of(crack, TOUGH, loadings, Target())
    alone = FailureProbabilities.of(crack, TOUGH, [table((held,), vertical=250, horizontal=250)])
    assert alone.probability == pytest.approx(found.probability)
    with pytest.raises(InputError, match="drive none"):
        FailureProbabilities.of(crack, TOUGH, [table(("torsion",), vertical=250)])


@pytest.mark.parametrize(
    ("stress", "von_mises"),
    [([[0, 0, 1], [0, 0, 0]], 3**0.5), ([[0, 1, 0], [0, 0, 0]], 1), ([[0, 0, 0], [3, 0, 0]], 2)],
)
def test_a_load_that_gives_no_K_can_still_collapse_the_ligament(stress, von_mises):
    crack = InfinitePlate().transfer_function([2], {"vertical": 1.0, "horizontal": 0.0})
    crack = replace(crack, ligament_stress=[[np.zeros((2, 3)), stress]])
    found = FailureProbabilities.of(crack, TOUGH, [table(vertical=1, horizontal=250 / von_mises)])
    assert found.probability.item() == pytest.approx(in_a_life(315, 250), rel=1e-3)


def test_the_smaller_wave_stress_governs_beside_a_steady_one():
    """Shear varies more, but only the normal stress adds in full to still water: 315 − 250 against √(315² − 250²)."""
    crack = InfinitePlate().transfer_function([2], {"vertical": 0.0, "horizontal": 0.0})
    crack = replace(crack, ligament_stress=[[[[0, 1, 0], [0, 0, 0]], [[0, 0, 3**-0.5], [0, 0, 0]]]])
    found = FailureProbabilities.of(crack, TOUGH, [table(steady=250.0, vertical=50, horizontal=60)])
    assert found.probability.item() == pytest.approx(in_a_life(65, 50), rel=0.01)
