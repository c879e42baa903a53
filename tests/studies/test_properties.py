"""Properties of whole cases: worse input never gives a better answer, kinds agree, and units change nothing."""

from pathlib import Path
from typing import get_args

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fe_pipeline.errors import collecting_warnings
from fe_pipeline.failure.arrays import Curve, Interaction, Relief
from fe_pipeline.failure.curves import MEASURED
from fe_pipeline.studies.kinds import case_class

CASES = Path(__file__).parents[2] / "cases"
AH32 = {"youngs_modulus": 2e5, "yield_strength": 315.0, "tensile_strength": 440.0}
WALL = {"thickness": 20.0, "width": 800.0}
# With the greatest length that is tried. A stiffened sheet and a longitudinal that sheds load are left out, as their K
# does fall while the crack grows.
THROUGH = [
    ({"type": "infinite_plate"}, 400),
    ({"type": "infinite_plate", "angle": 40}, 400),
    ({"type": "centre_cracked_panel", "width": 800.0}, 400),
    ({"type": "centre_cracked_panel", "width": 800.0, "edges": "stiff"}, 400),
    ({"type": "edge_cracked_plate", "width": 300.0}, 100),
    ({"type": "double_edge_cracked_plate", "width": 300.0}, 70),
    ({"type": "cracked_hole", "radius": 30.0, "width": 800.0}, 100),
    ({"type": "cracked_cylinder", "radius": 900.0, "thickness": 20.0, "orientation": "axial"}, 300),
]
PART_THROUGH = [
    ({"type": "surface_cracked_plate", **WALL}, "depth"),
    ({"type": "surface_cracked_plate", "attachment_length": 30.0, **WALL}, "depth"),
    ({"type": "corner_cracked_plate", **WALL}, "depth"),
    ({"type": "embedded_cracked_plate", **WALL}, "height"),
]
LAWS = [
    {"name": "paris", "C": 5.21e-13, "m": 3, "units": "mm"},
    {"name": "paris", "C": 5.21e-13, "m": 3, "units": "mm", "threshold": 63, "closure": True, "walker": 0.6},
    {"name": "forman", "C": 1.5e-9, "m": 3, "Kc": 4000, "units": "mm"},
    {"name": "bs7910_two_stage", "environment": "air"},
    {"name": "bs7910_two_stage", "environment": "cathodic_850mV", "welded": False},
]
BOX = {
    "length": 60000.0,
    "plates": [
        {"name": "bottom", "from": [0, 0], "to": [5000.0, 0], "thickness": 14.0},
        {"name": "side", "from": [5000.0, 0], "to": [5000.0, 6000.0], "thickness": 12.0},
        {"name": "deck", "from": [5000.0, 6000.0], "to": [0, 6000.0], "thickness": 14.0},
    ],
}
WAVES = {"exceedance": "box_girder_moments.csv", "cycles": 1e8}
MODULUS = 2.952e12 / 3000
"""The box's, at its deck, in mm³."""


def run(kind, case):
    with collecting_warnings():
        return case_class(kind).parse(case, CASES).analyse()


def between(low, high):
    """Evenly on a logarithmic scale."""
    return st.integers(0, 1000).map(lambda step: low * (high / low) ** (step / 1000))


def one_of(values):
    return st.sampled_from(list(values))


@st.composite
def cracks(draw):
    if draw(st.booleans()):
        detail, longest = draw(one_of(THROUGH))
        return {"detail": detail, "crack": {"length": draw(between(2, longest))}}
    (detail, key), depth = draw(one_of(PART_THROUGH)), draw(between(0.5, 10))
    return {"detail": detail, "crack": {key: depth, "length": depth * draw(between(1.5, 3.4))}}


@st.composite
def steels(draw):
    toughness = draw(one_of(["ctod", "J", "K", "T0"]))
    value = draw(between(*{"ctod": (0.02, 1), "J": (6, 300), "K": (1100, 8000), "T0": (5, 45)}[toughness]))
    cleavage = {"temperature": -10, "toughness": {"type": "master_curve", "T0": -value, "front_length": 20}}
    assessment = {
        "curve": draw(one_of(each for each in get_args(Curve) if each not in (*MEASURED, "option_3"))),
        "interaction": draw(one_of(get_args(Interaction))),
        "relief": draw(one_of(get_args(Relief))),
        "residual": draw(between(5, 300)),
        **(cleavage if toughness == "T0" else {toughness: value}),
    }
    return {"material": AH32, "assessment": assessment}


@st.composite
def flaws(draw):
    case, load = draw(cracks()) | draw(steels()), {"membrane": draw(between(20, 250))}
    if "angle" not in case["detail"] and draw(st.booleans()):
        load["bending"] = draw(between(5, 400))
    elif draw(st.booleans()):
        load["both_signs"] = True
    if draw(st.booleans()):
        load["steady"] = {"membrane": draw(between(5, 100))}
    return case | {"load": load}


@st.composite
def growths(draw):
    case, load = draw(cracks()) | draw(steels()), {"steady": draw(between(2, 80))}
    if draw(st.booleans()):
        load["stress_range"] = draw(between(15, 150))
    else:
        load["weibull"] = {"shape": 1.0, "extreme_range": draw(between(80, 300)), "cycles": 1e8}
    return case | {"load": load, "law": draw(one_of(LAWS))}


@st.composite
def vessels(draw):
    place = {"name": "deck", "position": [30000.0, draw(one_of([0.0, -2000.0])), 6000.0]}
    series = {"type": "through", "lengths": [draw(between(30, 900))], "panel_width": 4000.0}
    loads = WAVES | {"wave_only": True, "still_water": {"moment": draw(between(5e9, 6e10))}}
    tables = {"routes": ["analytic"], "hull": BOX, "locations": [place], "cracks": [series], "loads": loads}
    return draw(steels()) | tables


WORSE = {
    "crack": {"length": 1, "depth": 1, "height": 1, "lengths": 1},
    "depth": {"depth": 1, "height": 1},
    "length": {"length": 1},
    "load": {"membrane": 1, "bending": 1, "stress_range": 1, "extreme_range": 1, "moment": 1},
    "steady load": {"steady": 1},
    "residual stress": {"residual": 1},
    "toughness": {"ctod": -1, "J": -1, "K": -1, "T0": -1},
}
"""For each way to make a case worse, the keys that change and the powers of the factor."""
CHANGES = st.tuples(one_of(WORSE), between(1.01, 1.45))


def scaled(node, factor):
    if isinstance(node, dict):
        return {key: scaled(value, factor) for key, value in node.items()}
    return [scaled(each, factor) for each in node] if isinstance(node, list) else node * factor


def worse(node, what, factor):
    if isinstance(node, list):
        return [worse(each, what, factor) for each in node]
    if not isinstance(node, dict):
        return node
    powers = {key: WORSE[what].get(key) for key in node if key not in ("hull", "law")}
    return node | {
        key: scaled(node[key], factor**power) if power else worse(node[key], what, factor)
        for key, power in powers.items()
    }


@settings(max_examples=30)
@given(flaws(), CHANGES)
def test_a_worse_flaw_has_no_more_margin(case, change):
    before, after = (run("flaw", each).worst for each in (case, worse(case, *change)))
    assert after.acceptable <= before.acceptable
    assert after.safety_margin <= before.safety_margin * (1 + 1e-4)
    if change[0] not in ("depth", "length"):  # The critical length is that of a crack of the same shape.
        assert after.critical_length <= before.critical_length * (1 + 1e-3)


@settings(max_examples=12)
@given(growths(), CHANGES)
def test_a_worse_crack_lives_no_longer(case, change):
    before, after = (run("growth", each).life.cycles for each in (case, worse(case, *change)))
    assert after <= before * (1 + 1e-3)


@settings(max_examples=10)
@given(vessels(), CHANGES)
def test_a_worse_crack_in_a_vessel_is_no_less_likely_to_fail(case, change):
    before, after = (run("vessel", each).assessments[0].probability.item() for each in (case, worse(case, *change)))
    assert after >= before * (1 - 1e-3)


@settings(max_examples=6)
@given(steels(), between(20, 200), CHANGES)
def test_a_worse_crack_that_grows_is_no_less_likely_to_fail(steel, length, change):
    law = LAWS[0] | {"C": {"distribution": "lognormal", "median": 2e-13, "log_sd": 0.5}}
    case = steel | {"detail": THROUGH[2][0], "crack": {"length": length / 4}, "law": law}
    case |= {"load": {"stress_range": 50.0, "steady": 30.0}, "reliability": {"cycles": [4e5], "method": "form"}}
    before, after = (
        run("growth", each).fields()["reliability"][0]["failure_probability"] for each in (case, worse(case, *change))
    )
    assert after >= before * (1 - 0.01)


@settings(max_examples=10)
@given(steels(), between(30, 900))
def test_one_crack_has_one_strength_as_a_flaw_in_a_vessel_and_as_it_starts_to_grow(steel, length):
    panel = steel | {"detail": {"type": "centre_cracked_panel", "width": 1e4}, "crack": {"length": length}}
    flaw = run("flaw", panel | {"load": {"membrane": 10}}).worst.critical_stress
    tables = {"routes": ["analytic"], "hull": BOX, "loads": WAVES}
    tables |= {"locations": [{"name": "deck", "position": [30000, 0, 6000]}]}
    tables |= {"cracks": [{"type": "through", "lengths": [length], "panel_width": 1e4}]}
    (row,) = run("vessel", steel | tables).assessments[0].rows()
    assert row["critical_stress"] == approx(flaw, rel=1e-3)
    assert row["critical_moment"] == approx(flaw * MODULUS, rel=2e-3)
    for share, fails_at_once in [(0.99, False), (1.01, True)] if flaw > 1 else []:
        life = run("growth", panel | {"load": {"stress_range": share * flaw}, "law": LAWS[0]}).life
        assert (life.ending == "already_critical") == fails_at_once


@settings(max_examples=10)
@given(cracks(), steels())
def test_any_flaw_starts_to_grow_with_its_own_strength(crack, steel):
    flaw = run("flaw", crack | steel | {"load": {"membrane": 10}}).worst.critical_stress
    for share, fails_at_once in [(0.98, False), (1.02, True)] if flaw > 1 else []:
        life = run("growth", crack | steel | {"load": {"stress_range": share * flaw}, "law": LAWS[0]}).life
        assert (life.ending == "already_critical") == fails_at_once


_INCH, _POUND = 25.4, 0.45359237 * 9.80665
_LENGTHS = "length lengths depth height thickness width radius attachment_length ctod panel_width position from to"
_STRESSES = "youngs_modulus yield_strength tensile_strength membrane bending residual steady stress_range extreme_range"
UNITS = {
    **dict.fromkeys(_LENGTHS.split(), (("m", 1e3), ("in", _INCH), ("ft", 12 * _INCH), ("cm", 10))),
    **dict.fromkeys(_STRESSES.split(), (("Pa", 1e-6), ("ksi", 1e3 * _POUND / _INCH**2), ("kgf/mm**2", 9.80665))),
    "J": (("kJ/m**2", 1), ("lbf/in", _POUND / _INCH)),
    "K": (("MPa*sqrt(m)", 1e3**0.5), ("ksi*sqrt(in)", 1e3 * _POUND / _INCH**1.5)),
    "moment": (("MN*m", 1e9), ("tf*m", 9.80665e6), ("kip*ft", 12e3 * _POUND * _INCH)),
}
"""By key, other units and their sizes in the bare one."""


def in_other_units(node, random, key=None):
    if isinstance(node, dict):
        return {name: in_other_units(value, random, name) for name, value in node.items()}
    if isinstance(node, list):
        return [in_other_units(each, random, key) for each in node]
    if key not in UNITS:
        return node
    unit, size = random.choice(UNITS[key])
    return f"{node / size!r} {unit}"


def law_in_metres(law):
    """da/dN is in m a cycle, and K in MPa √m."""
    if "units" not in law:
        return law
    root, power = 1e3**0.5, law["m"] - (law["name"] == "forman")
    intensities = {key: law[key] / root for key in ("threshold", "Kc") if key in law}
    return law | intensities | {"units": "m", "C": law["C"] * root**power / 1e3}


@settings(max_examples=10)
@given(flaws(), st.randoms(use_true_random=False))
def test_units_change_nothing_in_a_flaw(case, random):
    bare, other = (run("flaw", each).worst for each in (case, in_other_units(case, random)))
    for name in ("Lr", "Kr", "safety_margin", "critical_length", "required_ctod"):
        assert getattr(other, name) == approx(getattr(bare, name), rel=1e-5)


@settings(max_examples=5)
@given(growths(), st.randoms(use_true_random=False))
def test_units_change_no_life(case, random):
    other = in_other_units(case, random) | {"law": law_in_metres(case["law"])}
    assert run("growth", other).life.cycles == approx(run("growth", case).life.cycles, rel=1e-5)


@settings(max_examples=5)
@given(vessels(), st.randoms(use_true_random=False))
def test_units_change_no_probability(case, random):
    bare, other = (run("vessel", each).assessments[0].probability for each in (case, in_other_units(case, random)))
    assert other == approx(bare, rel=1e-4, abs=0)
