import numpy as np
import pytest

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.failure import Assessment, Flaws, assess
from fe_pipeline.materials import Material, StressStrain, correlations, steels
from fe_pipeline.units import MPA_SQRT_M

STEEL = Material.of_grade("AH32")
CURVE = {"type": "transition", "temperature": [10, -30, -70], "ctod": [0.18, 0.06, 0.02]}


def ctod(**keys):
    return Assessment(**keys).resistance(STEEL).ctod


def test_grades():
    assert (STEEL.yield_strength, STEEL.tensile_strength, STEEL.shear_modulus) == (315, 440, 2e5 / 2.6)
    assert Material.of_grade("eh 40").yield_strength == 390
    assert Material.of_grade("SSC-430 EH36").plateau_strain == 0.027
    assert "Table 3.1" in steels()["SSC-430 A514"].source_of("yield_strength")
    with pytest.raises(InputError, match=r"did you mean '.H36'"):
        Material.of_grade("H36")


def test_a_new_grade_keeps_only_the_values_that_were_given():
    changed = Material.of_grade("A", youngs_modulus="206 GPa").replace(grade="DH36")
    assert (changed.youngs_modulus, changed.yield_strength) == (206000, 355)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_own_database(tmp_path, encoding):
    text = '[steels."Stål 7"]\nyoungs_modulus = 205000\nyield_strength = "60 ksi"\ntensile_strength = 540\n'
    (tmp_path / "own.toml").write_text(text + 'source = "mill certificate"', encoding=encoding)
    keys = {"grade": "Stål 7", "database": "own.toml"}
    assert Material.parse(keys, tmp_path).yield_strength == pytest.approx(413.6854)
    (tmp_path / "own.toml").write_text(text, encoding=encoding)
    with pytest.raises(InputError, match=r"own\.toml.*source.*required"):
        Material.parse(keys, tmp_path)


def test_strength_against_temperature_and_rate():
    """SSC-430's eq. 3.1 at 193.15 K and 1/s is (27.86 − 13.983)²; at room temperature it is nil."""
    assert STEEL.strength_gain([20, -80], [7.5e-4, 1]) == pytest.approx([0, 192.58], abs=0.01)
    cold = Assessment(ctod=0.1, temperature=-80, adjust_strength=True).resistance(STEEL)
    assert cold.yield_strength - 315 == pytest.approx(cold.tensile_strength - 440)
    assert cold.yield_strength == pytest.approx(315 + (27.86 - 0.00393 * 193.15 * np.log(1e8 / 7.5e-4)) ** 2)
    with pytest.warns(AnalysisWarning, match="softening"):
        STEEL.strength_gain(300)


def test_measures_of_toughness_agree():
    assert ctod(J="63 kJ/m2") == pytest.approx(0.2)
    assert ctod(K=np.sqrt(2e5 * 63)) == pytest.approx(0.2)
    strain = Assessment(ctod=0.2, constraint="plane_strain").resistance(STEEL)
    assert strain.K.item() == pytest.approx(np.sqrt(2 * 315 * 0.2 * 2e5 / 0.91))
    with pytest.warns(AnalysisWarning, match="write any other unit"):
        ctod(K=100)


def test_transition_curve():
    assert ctod(toughness=CURVE, temperature=[10, -10]) == pytest.approx([0.18, np.sqrt(0.18 * 0.06)])
    assert ctod(toughness=CURVE | {"shift": 40}, temperature=10) == pytest.approx(0.06)
    assert ctod(toughness=CURVE | {"test_strain_rate": 1}, temperature=10, strain_rate=1) == pytest.approx(0.18)
    shift = (150 - 315 / 6.894757) / 1.8
    assert ctod(toughness=CURVE, temperature=shift - 30, strain_rate="1/s") == pytest.approx(0.06)
    with pytest.raises(InputError, match="colder point"):
        ctod(toughness=CURVE, temperature=-60, strain_rate=1)
    with pytest.warns(AnalysisWarning, match="warmer point"):
        assert ctod(toughness=CURVE, temperature=30) == pytest.approx(0.18)


@pytest.mark.parametrize("ksi", [36, 50, 80])
def test_the_rate_shift_reaches_that_of_an_impact_test(ksi):
    """Barsom's other relation, 215 − 1.5 σy °F, within 5 °C."""
    assert correlations.rate_shift(ksi * 6.894757, [1e-5, 10]) == pytest.approx([0, (215 - 1.5 * ksi) / 1.8], abs=5)


def test_master_curve():
    curve = {"type": "master_curve", "T0": -60, "front_length": 400}
    K = Assessment(toughness=curve, temperature=-60).resistance(STEEL).K.item()
    assert pytest.approx(20 + 41.88 / 2, abs=0.005) == K / MPA_SQRT_M
    with pytest.warns(AnalysisWarning, match="from T0"):
        assert ctod(toughness=curve, temperature=20) == ctod(toughness=curve, temperature=-10)


def test_charpy_from_the_grade():
    charpy = {"type": "charpy", "thickness": 18}
    given = ctod(toughness=charpy | {"energy": 31, "test_temperature": 0}, temperature=-20)
    assert ctod(toughness=charpy, temperature=-20) == given
    assert ctod(toughness=charpy | {"specimen_thickness": 5}, temperature=-20) < given
    with pytest.raises(InputError, match="colder than its Charpy test"):
        ctod(toughness=charpy | {"correlation": "lower_shelf"}, temperature=-20)
    with pytest.raises(InputError, match="give energy"):
        Assessment(toughness=charpy, temperature=0).resistance(Material.of_grade("A"))


@pytest.mark.parametrize(("count", "rank"), [(3, 0), (5, 0), (6, 1), (10, 1), (11, 2), (15, 2)])
def test_set_of_tests(count, rank):
    results = 0.2 + 0.01 * np.arange(count)
    assert ctod(toughness={"type": "tests", "ctod": results[::-1]}) == pytest.approx(results[rank])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "no toughness"),
        ({"ctod": 0.1, "K": 3000}, "ctod and K"),
        ({"ctod": 0.1, "cutoff": 1.2}, "cutoff"),
        ({"ctod": []}, "empty"),
        ({"ctod": [0.1, -1]}, r"ctod\[2\]"),
        ({"ctod": 0.1, "curve": "2b"}, "curve"),
        ({"ctod": 0.1, "residual": 1, "residual_ratio": 0.2}, "residual_ratio"),
        ({"ctod": 0.1, "residual_ratio": 20}, "residual_ratio"),
        ({"ctod": 0.1, "temperature": [0, 10]}, "temperature"),
        ({"toughness": CURVE}, "temperature"),
        ({"toughness": CURVE | {"ctod": [0.1]}, "temperature": 0}, r"toughness\.temperature"),
        ({"toughness": {"type": "tests", "ctod": [0.1, 0.2]}}, "3 to 15"),
    ],
)
def test_bad_assessment(keys, words):
    with pytest.raises(InputError, match=words):
        ctod(**keys)


def test_a_measured_plateau_gives_the_plateau_curve():
    """An upper yield point is dropped, and engineering values become true ones."""
    strain, stress = np.array([0, 0.0017, 0.002, 0.021575, 0.15]), np.array([0, 340, 315, 315, 500])
    flaws = Flaws(
        K=0.0, reference_stress=315.0, toughness=1.0, yield_strength=315.0, tensile_strength=440.0, youngs_modulus=2e5
    )
    Lr = np.array([0.5, 1 + 1e-9])
    expected = assess(
        flaws, Assessment(curve="option_1_plateau", ctod=1).method(STEEL.replace(plateau_strain=0.02)), Lr
    )
    for curve in (
        StressStrain(strain=strain, stress=stress, measure="true"),
        StressStrain(strain=np.expm1(strain), stress=stress / np.exp(strain), measure="engineering"),
    ):
        method = Assessment(curve="option_2", ctod=1).method(STEEL.replace(stress_strain=curve))
        assert assess(flaws, method, Lr).limit == pytest.approx(expected.limit, rel=1e-6)


def test_doubtful_stress_strain_curves():
    with pytest.raises(InputError, match="no cycles"):
        StressStrain(strain=[0, 0.02, -0.02, 0.02], stress=[0, 400, -400, 450], measure="true")
    with pytest.raises(InputError, match="per cent"):
        StressStrain(strain=[0, 0.2, 15], stress=[0, 315, 450], measure="true")
    for stress, words in (([0, 315, 340], "cut off there"), ([0, 400, 500], "same steel")):
        with pytest.warns(AnalysisWarning, match=words):
            STEEL.replace(
                stress_strain={"strain": [0, 0.002, 0.1], "stress": stress, "measure": "true"}
            ).plastic_strain()
