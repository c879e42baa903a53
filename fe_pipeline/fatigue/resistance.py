"""The fatigue resistance of a detail: an S-N curve, or strain-life constants at a notch."""

from dataclasses import dataclass

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.fatigue.counting import Cycles
from fe_pipeline.fatigue.curves import SNCurve
from fe_pipeline.fatigue.fitting import FatigueTests
from fe_pipeline.fatigue.mean_stress import MeanStress
from fe_pipeline.fatigue.notch import NotchCycles, notch_curve, notch_cycles, notch_lives
from fe_pipeline.fatigue.strain_life import StrainLifeConstants, StrainLifeModel
from fe_pipeline.model import Model
from fe_pipeline.units import Floats


class NotchStrain(Model):
    """Strain-life by Neuber's rule. The stresses of the case, times its concentration factor, are the elastic ones."""

    model: StrainLifeModel = "morrow"
    constants: StrainLifeConstants


@dataclass(frozen=True)
class StressLife:
    """A curve and its correction. Both kinds of resistance answer for counted cycles and for a distribution."""

    curve: SNCurve
    correction: MeanStress | None = None
    tests: FatigueTests | None = None

    @property
    def label(self) -> str:
        name = self.curve.label if self.tests is None else f"fitted to {len(self.tests.cycles)} tests"
        return f"{name}, {self.curve.basis}" + (f", mean stress by {self.correction.method}" if self.correction else "")

    def damages(self, cycles: Cycles, local: NotchCycles | None = None) -> Floats:
        ranges = cycles.ranges
        if self.correction:
            ranges = self.correction.equivalent_ranges(self.curve, ranges, cycles.means)
        with np.errstate(over="ignore"):
            return _finite(self.curve.damage_at_range(ranges)) * cycles.counts

    def curve_at(self, mean: float) -> SNCurve:
        return self.correction.curve_at(self.curve, mean) if self.correction else self.curve


@dataclass(frozen=True)
class NotchLife:
    notch: NotchStrain

    @property
    def label(self) -> str:
        return f"strain-life by {self.notch.model}, with Neuber's rule"

    def damages(self, cycles: Cycles, local: NotchCycles | None = None) -> Floats:
        """`local` are the loops of a history, which remember its order; without them each cycle stands alone."""
        constants = self.notch.constants
        loops = local or notch_cycles(constants, cycles.ranges, cycles.means)
        with np.errstate(divide="ignore", over="ignore"):
            return _finite(1 / notch_lives(constants, loops, self.notch.model)) * cycles.counts

    def curve_at(self, mean: float) -> SNCurve:
        return notch_curve(self.notch.constants, self.notch.model, mean)


Resistance = StressLife | NotchLife


def _finite(damages: Floats) -> Floats:
    if not (damages < 1e100).all():
        raise InputError("has stresses far beyond any strength; check their unit and scale")
    return damages
