"""First estimates of the RAOs of wave pressure and of acceleration, from main dimensions, in phase with the moments.

They extend the uniform box of the closed forms, and have not been compared with a seakeeping program. The pressure is
that of the incident wave, less the head through which the hull has risen. Its mean across the bottom is the one that
heaves, pitches and bends the box. In long waves the ship follows the water, and all of them vanish.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fe_pipeline.loads.bottom_pressure import WithBottomPressures
from fe_pipeline.loads.closed_form import ClosedFormResponses
from fe_pipeline.loads.rao import Complex, Responses
from fe_pipeline.loads.ship import SEA_WATER, Ship
from fe_pipeline.loads.spectra import GRAVITY, encounter_frequency
from fe_pipeline.units import Floats

LOCAL_LOADS = {
    "keel_pressure": "MPa",
    "port_bilge_pressure": "MPa",
    "starboard_bilge_pressure": "MPa",
    "port_waterline_pressure": "MPa",
    "starboard_waterline_pressure": "MPa",
    "vertical_acceleration": "mm/s**2",
    "transverse_acceleration": "mm/s**2",
    "longitudinal_acceleration": "mm/s**2",
    "roll_acceleration": "deg/s**2",
}
"""Each with its unit. Accelerations are those felt at the waterline's centre, so they hold the slope of gravity."""
ROLL_DAMPING = 0.1
"""Of critical, with bilge keels. It is assumed."""


def usual_roll_period(ship: Ship) -> float:
    """In s: 2.3 π kr/√(g GM), with kr = 0.35 B and GM = 0.12 B, as recalled for a loaded tanker."""
    return float(2.3 * np.pi * 0.35 * np.sqrt(ship.metres[1] / (0.12 * GRAVITY)))


def usual_splash_zone(ship: Ship) -> float:
    """In mm: a third of the rules' wave coefficient, near the relative motion that does most fatigue damage."""
    length = ship.metres[0]
    return 1000 / 3 * (0.0792 * length if length < 100 else 10.75 - (max(300 - length, 0) / 100) ** 1.5)


@dataclass(frozen=True)
class WithLocalResponses:
    """The responses that were `given`, and those of the `LOCAL_LOADS` that are `wanted`, for the section of `hull`.

    The ship rolls as an oscillator of `roll_period`, in s, with the share `roll_damping` of critical damping. Her side
    throws back `reflection` times as much of a wave as Ursell's barrier of her draught does.
    """

    given: Responses
    hull: ClosedFormResponses
    wanted: tuple[str, ...]
    roll_period: float
    roll_damping: float = ROLL_DAMPING
    reflection: float = 1.0

    @property
    def source(self) -> str:
        return str(getattr(self.given, "source", "closed-form RAOs"))

    @property
    def units(self) -> Mapping[str, str]:
        return {**self.given.units, **{name: LOCAL_LOADS[name] for name in self.wanted}}

    @property
    def knots(self) -> Floats:
        return np.union1d(self.given.knots, self.hull.knots)

    def check(self, speeds: Floats, headings: Floats, shares: Floats, frequencies: Floats, energy: Floats) -> None:
        for each in (self.given, self.hull):
            each.check(speeds, headings, shares, frequencies, energy)

    def at(self, speed: float, headings: Floats, frequencies: Floats) -> Complex:
        found = dict(zip(self.given.units, self.given.at(speed, headings, frequencies), strict=True))
        own = self._local(speed, headings, frequencies)
        return np.array(list((found | {name: own[name] for name in self.wanted}).values()))

    def _local(self, speed: float, headings: Floats, frequencies: Floats) -> dict[str, Complex]:
        from scipy.special import i1e, k1e

        (length, breadth, draught), box = (
            self.hull.ship.metres,
            WithBottomPressures(self.hull, {"mean": self.hull.position}),
        )
        of_box = dict(zip(box.units, box.at(speed, headings, frequencies), strict=True))
        number, angle, x = (
            frequencies**2 / GRAVITY,
            np.radians(headings)[:, None],
            self.hull.position / 1000 - length / 2,
        )
        along, across = number * np.cos(angle).round(15), number * np.sin(angle).round(15)
        depth, met = number * draught, encounter_frequency(frequencies, speed, headings[:, None])
        over_length, over_breadth = np.sinc(along * length / (2 * np.pi)), np.sinc(across * breadth / (2 * np.pi))
        # The share of the water's slope, and so of its horizontal acceleration, that the whole hull feels.
        felt = -np.expm1(-depth) / depth * over_length * over_breadth
        tuning, pitch = met * self.roll_period / (2 * np.pi), np.radians(1) * of_box["pitch"]
        roll = -1j * across * felt / (1 - tuning**2 + 2j * self.roll_damping * tuning)
        rise, wave = of_box["heave"] / 1000 - pitch * x, np.exp(-1j * along * x)
        thrown = self.reflection / np.hypot(1, k1e(depth) / (np.pi * i1e(depth)) * np.exp(-2 * depth)) * across / number
        head, decay = 1e-6 * SEA_WATER * GRAVITY, np.exp(-depth)
        bottom = of_box["mean"] - head * decay * wave * over_breadth
        found = {
            "keel_pressure": bottom + head * decay * wave,
            "vertical_acceleration": of_box["vertical_acceleration"],
            "transverse_acceleration": 1000 * GRAVITY * (1j * across * felt + roll),
            "longitudinal_acceleration": 1000 * GRAVITY * (1j * along * felt - pitch),
            "roll_acceleration": -(met**2) * roll * 180 / np.pi,
        }
        for name, side in (("port", 1), ("starboard", -1)):
            beside, heeled = (
                wave * np.exp(-0.5j * side * across * breadth) * (1 - side * thrown),
                side * roll * breadth / 2,
            )
            found[f"{name}_bilge_pressure"] = bottom + head * (decay * beside - heeled)
            found[f"{name}_waterline_pressure"] = head * (beside - rise - heeled)
        return found
