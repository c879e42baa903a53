"""Whether a running crack stops: its static K beside the arrest toughness of the plate that it runs in."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from fe_pipeline.errors import InputError, note
from fe_pipeline.model import Model
from fe_pipeline.slips import warn_if_implausible
from fe_pipeline.units import MPA_SQRT_M, Floats, Intensity, PositiveLength

ARREST_GRADES = {"BCA1": 6000.0, "BCA2": 8000.0}
"""The least Kca at −10 °C in MPa √mm, of IACS UR W31's brittle crack arrest steels. Both were recalled."""
ASSUMPTION = (
    "Arrest is judged by the static K of a through crack under the peak load, with the residual stress, and with no "
    "partial factor. Inertia and the shedding of load are left out, so it is a screening figure: long cracks have "
    "stopped in tests at a static K far above Kca."
)


def _of_grade(given: Any) -> Any:
    if not (isinstance(given, str) and given in ARREST_GRADES):
        return given
    note(f"Kca of {given}, {ARREST_GRADES[given]:g} MPa √mm at −10 °C, was recalled; give the certificate's value")
    return ARREST_GRADES[given]


@dataclass(frozen=True)
class ArrestResult:
    """In mm and MPa √mm. `K` is at the `length` that was asked for, if any.

    Every through crack up to the `longest` stops. That is 0 if none does, and `at_least` so long if the solution ends.
    """

    toughness: float
    longest: float
    at_least: bool
    length: float | None = None
    K: float | None = None
    arrests: bool | None = None

    def __str__(self) -> str:
        toughness = f"the arrest toughness of {self.toughness / MPA_SQRT_M:.4g} MPa √m"
        reach = f"up to {'at least ' * self.at_least}{self.longest:.4g} mm" if self.longest else "at no length"
        if self.K is None:
            return f"A running through crack has a K within {toughness} {reach}."
        return (
            f"A crack that has run to {self.length:.4g} mm {'stops' if self.arrests else 'is NOT shown to stop'}: its "
            f"K is {self.K / MPA_SQRT_M:.4g} MPa √m, against {toughness}. K is within that {reach}."
        )


class Arrest(Model):
    """A comparison beside the verdict, which is on the start of fracture alone."""

    toughness: Annotated[
        Annotated[Intensity, Field(gt=0)],
        BeforeValidator(_of_grade),
        Field(description='Kca at the temperature of service, or "BCA1" or "BCA2".'),
    ]
    length: Annotated[PositiveLength | None, Field(description="Of the through crack where it must stop.")] = None

    def warn_of_slips(self, key: str) -> None:
        warn_if_implausible("toughness", f"{key}.toughness", self.toughness)

    def judge(self, intensity: Callable[[Floats], Floats], shortest: float, longest: float) -> ArrestResult:
        """By the `intensity(lengths)` in MPa √mm of a through crack, known from the `shortest` to the `longest` mm."""
        if self.length and not shortest <= self.length <= longest:
            raise InputError(
                f"is outside the through crack's solution, {shortest:.4g} to {longest:.4g} mm; change it",
                key="arrest.length",
            )
        lengths = np.geomspace(shortest, longest, 1000)
        K = np.maximum.accumulate(intensity(lengths))
        first = int(np.searchsorted(K, self.toughness, side="right"))
        reach = (
            float(np.interp(self.toughness, K[first - 1 : first + 1], lengths[first - 1 : first + 1])) if first else 0
        )
        if self.length is None:
            return ArrestResult(self.toughness, reach, first == len(K))
        own = float(intensity(np.array([self.length]))[0])
        return ArrestResult(self.toughness, reach, first == len(K), self.length, own, own <= self.toughness)
