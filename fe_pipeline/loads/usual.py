"""The usual values of loads that a case may leave out."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fe_pipeline.loads.rao import STANDARD_LOADS, Complex, Responses
from fe_pipeline.loads.rules import IacsS11
from fe_pipeline.loads.ship import Ship
from fe_pipeline.units import Floats

HORIZONTAL_RATIO = 0.5
"""The horizontal wave moment over the vertical one."""
MODULUS_RATIO = 1.5
"""The horizontal section modulus over the vertical one, at the deck's edge."""
STILL_WATER_RATIO = 0.65
"""The still-water moment over the wave moment at 1e-8. By `IacsS11` at Cb = 0.8 it is 0.73 hogging and 0.59 sagging."""


def usual_still_water(wave_moment: float, ship: Ship | None, position: float | None) -> tuple[float, float]:
    """The hogging and the sagging moment in N mm: the rule's, for a `ship` at a `position` in mm from its aft end.

    Without those they are in the usual ratio to the `wave_moment`, its amplitude at 1e-8 in N mm.
    """
    if ship is None or position is None:
        return STILL_WATER_RATIO * wave_moment, -STILL_WATER_RATIO * wave_moment
    loads = IacsS11().loads(ship, [position])
    assert loads.still_water_hogging is not None and loads.still_water_sagging is not None
    return float(loads.still_water_hogging[0]), float(loads.still_water_sagging[0])


@dataclass(frozen=True)
class WithHorizontal:
    """The responses that were `given`, with a horizontal moment that is `ratio` times the vertical one.

    It is a quarter of a cycle out of phase, so the two are uncorrelated, as those of a table are.
    """

    given: Responses
    ratio: float

    @property
    def units(self) -> Mapping[str, str]:
        return {**self.given.units, "horizontal": STANDARD_LOADS["horizontal"][0]}

    @property
    def knots(self) -> Floats:
        return self.given.knots

    def check(self, speeds: Floats, headings: Floats, shares: Floats, frequencies: Floats, energy: Floats) -> None:
        self.given.check(speeds, headings, shares, frequencies, energy)

    def at(self, speed: float, headings: Floats, frequencies: Floats) -> Complex:
        found = dict(zip(self.given.units, self.given.at(speed, headings, frequencies), strict=True))
        return np.array(list((found | {"horizontal": 1j * self.ratio * found["vertical"]}).values()))


def as_given(responses: Responses) -> Responses:
    """The `responses` without any horizontal moment that stands in."""
    return responses.given if isinstance(responses, WithHorizontal) else responses
