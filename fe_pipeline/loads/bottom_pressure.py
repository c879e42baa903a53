"""A first estimate of the wave pressure on the bottom, to go with the closed-form responses."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import spherical_jn

from fe_pipeline.loads import ClosedFormResponses
from fe_pipeline.loads.rao import Complex
from fe_pipeline.loads.ship import SEA_WATER
from fe_pipeline.loads.spectra import GRAVITY
from fe_pipeline.units import Floats


@dataclass(frozen=True)
class WithBottomPressures:
    """The responses of `hull`, and the pressure in MPa at `places`, which are by name and in mm from the aft end.

    The closed forms treat the ship as a uniform box. Its bottom pressure is what accelerates it, ρ T a, and the part of
    the wave's pressure ρ g exp(−kT) (1 − kT) ζ that is not linear along the ship, which is what bends it.
    """

    hull: ClosedFormResponses
    places: Mapping[str, float]

    @property
    def units(self) -> Mapping[str, str]:
        return {**self.hull.units, **dict.fromkeys(self.places, "MPa")}

    @property
    def knots(self) -> Floats:
        return self.hull.knots

    def check(self, speeds: Floats, headings: Floats, shares: Floats, frequencies: Floats, energy: Floats) -> None:
        self.hull.check(speeds, headings, shares, frequencies, energy)

    def at(self, speed: float, headings: Floats, frequencies: Floats) -> Complex:
        ship, row = self.hull.ship, list(self.hull.units).index("vertical_acceleration")
        (length, _, draught), wave_number = ship.metres, frequencies**2 / GRAVITY
        phase = wave_number * np.cos(np.radians(headings))[:, None] * length / 2
        mean, slope = np.sinc(phase / np.pi), -3j * np.sign(phase) * spherical_jn(1, abs(phase))
        head = GRAVITY * np.exp(-wave_number * draught) * (1 - wave_number * draught)
        pressures = []
        for position in self.places.values():
            along = 2 * position / ship.length - 1
            acceleration = ClosedFormResponses(ship, position).at(speed, headings, frequencies)[row] / 1000
            wave = np.exp(-1j * phase * along) - mean - slope * along
            pressures.append(1e-6 * SEA_WATER * (draught * acceleration + head * wave))
        return np.concatenate([self.hull.at(speed, headings, frequencies), pressures])
