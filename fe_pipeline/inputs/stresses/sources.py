"""The tables of a case that give its stresses: a history, a histogram, a Weibull distribution or a spectrum."""

from abc import abstractmethod
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, StrictInt, model_validator

from fe_pipeline.errors import InputError, blaming, warn
from fe_pipeline.fatigue import (
    Cycles,
    Residue,
    SpectralMethod,
    allowable_range,
    level_crossing_cycles,
    notch_history,
    rainflow,
    spectral_moments,
    weibull_scale,
)
from fe_pipeline.fatigue.contributions import (
    Contribution,
    CountedCycles,
    counted_contribution,
    spectral_contribution,
    weibull_contribution,
)
from fe_pipeline.fatigue.counting import reversals
from fe_pipeline.fatigue.curves import CycleCount
from fe_pipeline.fatigue.resistance import NotchLife, Resistance
from fe_pipeline.inputs.fatigue_tables import read_stress_spectrum
from fe_pipeline.inputs.headings import converts, in_unit, spelt
from fe_pipeline.inputs.histogram import Measure, read_histogram
from fe_pipeline.inputs.history import History, read_history
from fe_pipeline.inputs.sea.sea_loads import Name
from fe_pipeline.inputs.table_file import InputTableFile
from fe_pipeline.model import Model
from fe_pipeline.units import Duration, Floats, PositiveStress, Stress, quantity

PositiveDuration = Annotated[Duration, Field(gt=0)]
_Size = Annotated[Stress, Field(ge=0)]


class Source(Model):
    """`mean` is a static stress that is added. It matters only with a mean-stress correction or strain-life."""

    name: Name | None = None
    mean: Stress = 0.0

    @abstractmethod
    def parts(self, name: str, resistance: Resistance, factor: float, allowed: float) -> list[Contribution]:
        """The damage when every stress is multiplied by `factor`."""


class StressHistory(Source):
    """A record that occurs `repeats` times. `scale` turns its values into stress, as "45 MPa/m" or a plain factor."""

    file: InputTableFile
    column: StrictInt | str | None = None
    unit: str | None = None
    scale: Annotated[float, Field(strict=True)] | str | None = None
    join_gaps: bool = False
    counting: Literal["rainflow", "level_crossing"] = "rainflow"
    residue: Residue = "half"
    gate_range: _Size = 0.0
    repeats: CycleCount = 1.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.counting != "rainflow" and self.residue != "half":
            raise InputError("applies only to rainflow counting; remove it", key="residue")
        return self

    def _stress(self, history: History) -> Floats:
        if self.unit and history.unit and self.unit.lower() != history.unit.lower():
            raise InputError(f"{self.file.name} gives its unit as {history.unit!r}; remove this key", key="unit")
        unit = self.unit or history.unit
        if isinstance(self.scale, str):
            with blaming("scale"):
                if not unit:
                    raise InputError("has a unit, but the history has none; add the history's 'unit'")
                if converts(unit, "MPa"):
                    return in_unit(history.values, unit, "MPa") * quantity(self.scale, "MPa/MPa")
                return history.values * quantity(self.scale, f"MPa/({spelt(unit)})")
        if unit and converts(unit, "MPa"):
            return in_unit(history.values, unit, "MPa") * (1.0 if self.scale is None else self.scale)
        if self.scale is not None:
            return history.values * self.scale
        if unit:
            message = f"{self.file.name} is in {unit!r}, which is not a stress; add the MPa that one {unit} gives"
            raise InputError(message, key="scale")
        warn(f"{self.file.name} names no unit, so its values were taken as MPa. Add the history's unit or scale.")
        return history.values

    def parts(self, name: str, resistance: Resistance, factor: float, allowed: float) -> list[Contribution]:
        history = read_history(self.file, self.column, join_gaps=self.join_gaps)
        stress, local = (self._stress(history) + self.mean) * factor, None
        if self.counting == "level_crossing":
            cycles = level_crossing_cycles(stress)
        elif isinstance(resistance, NotchLife):
            cycles, local = notch_history(resistance.notch.constants, stress, self.residue)
        else:
            cycles = rainflow(stress, self.residue)
        kept = cycles.ranges >= self.gate_range * factor
        cycles, local = cycles.where(kept), local and local.where(kept)
        if not len(cycles):
            why = "never changes" if len(reversals(stress)) < 2 else "has no cycle that counts"
            warn(f"{self.file.name} {why}, so it does no damage. Check the column, the residue rule and the gate.")
        elif len(stress) > 3 and len(reversals(stress)) == 2:
            warn(f"{self.file.name} never turns, as a column of time does not. Check which column is read.")
        elif self.repeats > 1 and self.counting == "rainflow" and self.residue != "repeat":
            _check_residue(self.file.name, cycles, stress)
        counted = CountedCycles(cycles, resistance.damages(cycles, local), local, stress, history.times)
        return [counted_contribution(name, counted, self.repeats, history.duration)]


def _check_residue(name: str, cycles: Cycles, stress: Floats) -> None:
    closed = rainflow(stress, "repeat")
    missed = 1 - (cycles.counts @ cycles.ranges**3) / (closed.counts @ closed.ranges**3)
    if missed > 0.02:
        warn(
            f"{name} is repeated, but its count leaves out {missed:.0%} of the sum of cubed ranges that the repeated "
            "record has. Set residue = 'repeat'."
        )


class Histogram(Source):
    """Counted cycles, from a `file` or as `ranges` or `amplitudes` with `counts`, that occur `repeats` times."""

    file: InputTableFile | None = None
    stress: Measure | None = None
    ranges: tuple[_Size, ...] = ()
    amplitudes: tuple[_Size, ...] = ()
    counts: tuple[Annotated[float, Field(ge=0, le=1e30)], ...] = ()
    means: tuple[Stress, ...] = ()
    repeats: CycleCount = 1.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(map(bool, (self.file, self.ranges, self.amplitudes))) != 1:
            raise InputError("give one of file, ranges and amplitudes")
        size = len(self.ranges or self.amplitudes)
        for key, wrong in (("counts", len(self.counts) != size), ("means", len(self.means) not in (0, size))):
            if wrong:
                raise InputError(
                    f"has {len(getattr(self, key))} entries for {size} listed stresses; match them", key=key
                )
        if self.stress and not self.file:
            raise InputError("applies only to a file; remove it", key="stress")
        return self

    def _cycles(self) -> Cycles:
        if self.file:
            return read_histogram(self.file, self.stress)
        ranges = np.array(self.ranges) if self.ranges else 2 * np.array(self.amplitudes)
        return Cycles(ranges, np.array(self.means or np.zeros(len(ranges))), np.array(self.counts))

    def parts(self, name: str, resistance: Resistance, factor: float, allowed: float) -> list[Contribution]:
        given = self._cycles()
        cycles = Cycles(given.ranges * factor, (given.means + self.mean) * factor, given.counts).where(given.counts > 0)
        return [counted_contribution(name, CountedCycles(cycles, resistance.damages(cycles)), self.repeats)]


class WeibullRanges(Source):
    """`cycles` whose ranges exceed Δσ with probability exp(−(Δσ/q)^shape).

    Give q as `scale_range`, or the extreme that is exceeded once in `extreme_cycles`, by default all of them.
    """

    shape: Annotated[float, Field(ge=0.2, le=20)]
    cycles: CycleCount
    extreme_range: PositiveStress | None = None
    extreme_amplitude: PositiveStress | None = None
    scale_range: PositiveStress | None = None
    extreme_cycles: Annotated[CycleCount, Field(ge=2)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(map(bool, (self.extreme_range, self.extreme_amplitude, self.scale_range))) != 1:
            raise InputError("give one of extreme_range, extreme_amplitude and scale_range")
        if self.cycles < 2:
            raise InputError("a distribution needs two cycles or more; correct it", key="cycles")
        return self

    def parts(self, name: str, resistance: Resistance, factor: float, allowed: float) -> list[Contribution]:
        curve, rare = resistance.curve_at(self.mean * factor), self.extreme_cycles or self.cycles
        extreme = self.extreme_range or 2 * (self.extreme_amplitude or 0.0)
        scale = factor * (self.scale_range or float(weibull_scale(extreme, self.shape, rare)))
        limit = float(allowable_range(curve, self.shape, self.cycles, allowed, rare)) / factor
        return [
            replace(
                weibull_contribution(name, curve, scale, self.shape, self.cycles),
                allowable_range=limit,
                mean=self.mean * factor,
            )
        ]


class StressSpectrum(Source):
    """A stationary Gaussian stress with the one-sided spectrum in `file`, which lasts `duration`."""

    file: InputTableFile
    duration: PositiveDuration
    method: SpectralMethod = "narrow_band"

    def parts(self, name: str, resistance: Resistance, factor: float, allowed: float) -> list[Contribution]:
        moments = spectral_moments(*read_stress_spectrum(self.file))[:, None] * factor**2
        curve = resistance.curve_at(self.mean * factor)
        part = spectral_contribution(name, curve, moments, np.ones(1), self.method, self.duration, self.duration)
        return [replace(part, mean=self.mean * factor)]
