"""Wave pressure and accelerations from main dimensions, at the limits where the answer is known."""

import numpy as np
from pytest import approx

from fe_pipeline.loads import ClosedFormResponses, Ship
from fe_pipeline.loads.local_responses import LOCAL_LOADS, WithLocalResponses

SHIP = Ship(length="240 m", breadth="42 m", draught="14 m", block_coefficient=1.0)
HEAD = 1025 * 9.81e-6
"""In MPa for 1 m of water."""


def raos(heading, frequency, position=120e3, **constants):
    hull = ClosedFormResponses(SHIP, position)
    found = WithLocalResponses(hull, hull, tuple(LOCAL_LOADS), **{"roll_period": 14.0} | constants)
    return dict(zip(found.units, found.at(0.0, np.array([heading]), np.array([frequency]))[:, 0, 0], strict=True))


def test_in_a_long_wave_the_ship_goes_with_the_water():
    """The keel then has ρ g (exp(−kT) − 1), and a pendulum on board hangs square to the deck."""
    number = 0.02**2 / 9.81
    for heading in (40.0, 90.0, 180.0):
        found = raos(heading, 0.02, position=60e3)
        for name in ("keel", "port_bilge", "starboard_bilge"):
            assert found[f"{name}_pressure"] == approx(-HEAD * number * 14, rel=0.03)
        assert abs(found["port_waterline_pressure"]) < 0.03 * HEAD * number * 14
        for name in ("transverse", "longitudinal"):
            assert abs(found[f"{name}_acceleration"]) < 0.01 * 9810 * number


def test_a_short_wave_doubles_on_the_weather_side_and_reaches_neither_the_keel_nor_the_lee():
    def heads(heading, **constants):
        found = raos(heading, 2.5, **constants)
        return [abs(found[f"{name}_pressure"]) / HEAD for name in ("starboard_waterline", "port_waterline", "keel")]

    assert heads(90.0) == approx([2, 0, 0], abs=0.01)
    assert heads(180.0) == approx([1, 1, 0], abs=0.01)
    assert heads(90.0, reflection=0.0) == approx([1, 1, 0], abs=0.01)


def test_waves_from_the_other_side_give_the_mirror_image():
    one, other = raos(60.0, 0.5, 80e3), raos(300.0, 0.5, 80e3)
    for name in LOCAL_LOADS:
        image = name.replace("port", "starboard") if "port" in name else name.replace("starboard", "port")
        assert other[image] == approx((-1 if name.startswith(("transverse", "roll")) else 1) * one[name])


def test_a_crest_amidships_hogs_the_ship_and_presses_on_her_there():
    found = raos(180.0, np.sqrt(9.81 * 2 * np.pi / 240))
    assert [
        np.angle(found[name] / found["vertical"]) for name in ("keel_pressure", "port_waterline_pressure")
    ] == approx([0, 0], abs=1e-6)
    assert found["port_waterline_pressure"] == approx(HEAD)


def test_roll_at_resonance_is_as_large_as_its_damping_lets_it_be():
    light, heavy = (raos(90.0, 2 * np.pi / 14, roll_damping=each)["roll_acceleration"] for each in (0.05, 0.2))
    assert light == approx(4 * heavy)
    slope = np.degrees((2 * np.pi / 14) ** 2 / 9.81)
    assert 0.8 < abs(light) / (2 * np.pi / 14) ** 2 / (10 * slope) < 1
