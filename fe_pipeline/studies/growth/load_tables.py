"""The keys of a `growth` case's [load], and the tables within it."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, StrictInt, model_validator

from fe_pipeline.errors import InputError, warn
from fe_pipeline.fatigue import rainflow
from fe_pipeline.fatigue.growth import Blocks
from fe_pipeline.fatigue.growth.laws import Positive
from fe_pipeline.inputs.history import read_history
from fe_pipeline.inputs.sea import SeaLoads
from fe_pipeline.inputs.sea.sea_loads import HorizontalRatio
from fe_pipeline.inputs.stresses.sources import Histogram, StressHistory
from fe_pipeline.inputs.table_file import InputTableFile
from fe_pipeline.loads import RuleWaves, Ship, Whipping
from fe_pipeline.loads.clock import Clock
from fe_pipeline.loads.rules import Rule
from fe_pipeline.model import Model
from fe_pipeline.units import YEAR, Duration, Moment, PositiveStress, Stress, measured_in

_SOURCES = (
    "stress_range",
    "moment_range",
    "factor_range",
    "history",
    "histogram",
    "weibull",
    "sea",
    "exceedance",
    "rule",
    "rule_waves",
)
_IN_MOMENTS = ("moment_range", "sea", "exceedance", "rule", "rule_waves", "still_water")


def _long_enough(duration: float) -> float:
    if not 600 <= duration <= 1000 * YEAR:
        raise InputError(f"{duration:g} s is not from 10 minutes to 1000 years; write '5 year' or '10 day'")
    return duration


def _of_a_ship(modulus: float) -> float:
    if abs(modulus) < 1000:
        raise InputError(f"a bare modulus is in mm³, and {modulus:g} is too small; write '10.4 m**3'")
    return modulus


Time = Annotated[Duration, AfterValidator(_long_enough)]
Ratio = Annotated[float, Field(ge=-100, lt=1, strict=True)]
_Share = Annotated[float, Field(gt=0, le=1, strict=True)]
_Modulus = Annotated[float, measured_in("mm**3"), AfterValidator(_of_a_ship)]


class RepeatedHistory(StressHistory):
    """A record that is repeated until the crack fails, and so is counted by rainflow as a closed loop."""

    def counted(self) -> tuple[Blocks, float | None]:
        """Its cycles, and their mean period where it has times."""
        for key in sorted({"counting", "residue", "repeats"} & self.model_fields_set):
            raise InputError("is for a damage sum; here the record is repeated until failure, so remove it", key=key)
        history = read_history(self.file, self.column, join_gaps=self.join_gaps)
        stress = self._stress(history) + self.mean
        cycles = rainflow(stress, "repeat", self.gate_range)
        blocks = Blocks.of(cycles.ranges, cycles.means, cycles.counts)
        return blocks, history.duration and history.duration / cycles.total


class RepeatedHistogram(Histogram):
    """A record that has been counted already, as a hull monitoring system gives it. It is repeated until failure."""

    duration: Annotated[Time | None, Field(description="The time at sea in which its cycles were counted.")] = None

    def counted(self) -> tuple[Blocks, float | None]:
        """Its cycles, and their mean period where it has a duration."""
        if "repeats" in self.model_fields_set:
            raise InputError(
                "is for a damage sum; here the record is repeated until failure, so remove it", key="repeats"
            )
        cycles = self._cycles()
        return Blocks.of(
            cycles.ranges, cycles.means + self.mean, cycles.counts
        ), self.duration and self.duration / cycles.total


class WeibullLoad(Model):
    """Stress ranges, of which `extreme_range` is exceeded once in `cycles`."""

    shape: Annotated[float, Field(ge=0.3, le=10, strict=True)]
    extreme_range: PositiveStress
    cycles: Annotated[float, Field(ge=10, le=1e20, strict=True)]


class MomentTable(Model):
    """One condition and segment of a table of moment against exceedance. `correlation` is that of its two moments."""

    file: InputTableFile
    condition: str | None = None
    segment: StrictInt | str | None = None
    correlation: Annotated[float, Field(ge=0, le=1, strict=True)] = 0.0
    horizontal_ratio: HorizontalRatio = None


class Deterioration(Model):
    """Schneider's σ = A [ln(1 + σ/E)]^n*, with n* = KE KV KS n. An unvalidated hypothesis."""

    strength_coefficient: PositiveStress
    youngs_modulus: PositiveStress
    hardening_exponent: _Share
    ageing: Positive = 1.0
    vibration: Positive = 1.0
    welding: Positive = 1.0

    @property
    def exponent(self) -> float:
        return self.ageing * self.vibration * self.welding * self.hardening_exponent

    def stress(self, elastic: float) -> float:
        size = self.strength_coefficient * np.log1p(abs(elastic) / self.youngs_modulus) ** self.exponent
        return float(np.copysign(size, elastic))


class RuleLoad(Model):
    """Every cycle runs from the rule's sagging moment amidships to its hogging one: `wave` only, or the `total`.

    Beside a cycle of the waves alone, the rule's still-water moment is held steady, in the sense that opens the crack.
    """

    ship: Ship
    edition: Rule
    cycle: Literal["wave", "total"] = "wave"
    deterioration: Deterioration | None = None

    def cycle_of(self, stress_per_moment: float) -> tuple[Blocks, dict[str, float]]:
        loads = self.edition.loads(self.ship, [self.ship.length / 2])
        names = [f"{part}_{sense}" for part in ("still_water", "wave") for sense in ("sagging", "hogging")]
        if any(getattr(loads, name) is None for name in names):
            lack = "; name another" if loads.wave_hogging is None else " in still water; use load.rule_waves"
            raise InputError(f"{loads.rule} gives no bending moments{lack}", key="edition")
        figures = {name: float(getattr(loads, name)[0]) for name in names}
        ends = [
            stress_per_moment * (figures[f"wave_{sense}"] + (self.cycle == "total") * figures[f"still_water_{sense}"])
            for sense in ("sagging", "hogging")
        ]
        if self.deterioration:
            elastic, ends = abs(ends[1] - ends[0]), [self.deterioration.stress(end) for end in ends]
            figures["deterioration_exponent"] = self.deterioration.exponent
            warn(
                "the deterioration exponent is unvalidated: it applies a plastic law to an elastic stress, and turns "
                f"a range of {elastic:.4g} MPa into {abs(ends[1] - ends[0]):.4g} MPa; remove it for a real assessment"
            )
        figures |= {"stress_range": abs(ends[1] - ends[0]), "minimum_modulus": loads.minimum_modulus or np.nan}
        return Blocks.of(figures["stress_range"], sum(ends) / 2), figures


class LoadTable(Model):
    """The keys of [load], and the checks between them."""

    stress_range: PositiveStress | None = None
    moment_range: Annotated[Moment, Field(gt=0)] | None = None
    factor_range: Annotated[Positive | None, Field(description="The range of the factor on a specimen's load.")] = None
    history: RepeatedHistory | None = None
    histogram: RepeatedHistogram | None = None
    weibull: WeibullLoad | None = None
    sea: SeaLoads | None = None
    exceedance: MomentTable | None = None
    rule: RuleLoad | None = None
    rule_waves: RuleWaves | None = None
    whipping: Whipping | None = None

    stress_ratio: Ratio | None = None
    steady: Stress | None = None
    still_water: Moment | None = None
    steady_loads: dict[str, Annotated[float, Field(strict=True)]] = Field(
        default={}, description="Further static loads: the amount of each load case, by name, in its bare unit"
    )
    concentration: Annotated[Positive, Field(le=20)] = 1.0
    bending_ratio: Annotated[float, Field(ge=-100, le=100, strict=True)] = 0.0
    section_modulus: _Modulus | None = None
    horizontal_modulus: _Modulus | None = None
    torsion_modulus: Annotated[_Modulus | None, Field(description="The torque over the stress of warping.")] = None
    load_case: str | None = None
    design_exceedance: Annotated[float, Field(ge=1e-16, lt=1, strict=True)] = 1e-8

    period: Annotated[Duration, Field(gt=0)] | None = None
    exposure: _Share = 1.0
    at_sea: _Share | None = None
    voyage: Time | None = None
    design_life: Annotated[Time | None, Field(description="The calendar time that the crack must last.")] = None
    design_cycles: Annotated[
        Annotated[float, Field(gt=0, le=1e20, strict=True)] | None,
        Field(description="Or the cycles that it must last."),
    ] = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = [key for key in _SOURCES if getattr(self, key) is not None]
        if len(given) != 1:
            found = f"{' and '.join(given)} are given" if given else "no cycles are given"
            raise InputError(f"{found}; give one of {', '.join(_SOURCES)}")
        if self.stress_ratio is not None and not self.is_constant:
            raise InputError("is for a constant range; give the static load as steady", key="stress_ratio")
        if self.stress_ratio is not None and self.has_static:
            raise InputError("and a static load both set the mean stress; keep one", key="stress_ratio")
        for key in ("period", "at_sea", "voyage") if self.sea else ():
            if getattr(self, key) is not None:
                raise InputError("comes from the sea and its profile; remove it here", key=key)
        if self.sea and self.sea.still_water:
            raise InputError("give it as load.still_water, which may be a distribution", key="sea.still_water")
        for key in ("whipping", "horizontal_modulus", "torsion_modulus"):
            if getattr(self, key) and not self.in_waves:
                raise InputError("needs the moments of load.sea, exceedance or rule_waves; remove it", key=key)
        if self.period and self.histogram and self.histogram.duration:
            raise InputError("follows from the histogram's duration; keep one of them", key="period")
        if self.design_life and self.design_cycles:
            raise InputError("is given with design_life; keep one of them", key="design_cycles")
        if self.sea and len(self.sea.segments) > 1:
            raise InputError("a crack is in one segment; keep that one", key="sea.segments")
        for key in (
            ("exposure", "at_sea", "voyage", "design_life") if not (self.period or self.sea or self.record) else ()
        ):
            if key in self.model_fields_set:
                raise InputError(f"is needed with {key}, to turn cycles into time; add it", key="period")
        return self

    @property
    def is_constant(self) -> bool:
        return any(each is not None for each in (self.stress_range, self.moment_range, self.factor_range))

    @property
    def record(self) -> RepeatedHistory | RepeatedHistogram | None:
        """Its measured cycles, if it has any."""
        return self.history or self.histogram

    @property
    def in_waves(self) -> bool:
        """Whether its cycles are those of a long-term loading."""
        return bool(self.sea or self.exceedance or self.rule_waves)

    @property
    def moduli(self) -> dict[str, float]:
        """Those that it has, in mm³, by load case."""
        given = self.section_modulus, self.horizontal_modulus, self.torsion_modulus
        return {name: each for name, each in zip(("vertical", "horizontal", "torsion"), given, strict=True) if each}

    @property
    def in_moments(self) -> bool:
        return any(getattr(self, key) is not None for key in _IN_MOMENTS)

    @property
    def has_closed_forms(self) -> bool:
        """Whether its RAOs are those that give a horizontal moment unasked."""
        responses = [self.sea.response, *(each.response for each in self.sea.conditions)] if self.sea else []
        return bool(self.sea and not self.sea.horizontal_ratio and not any(each and each.rao for each in responses))

    def required(self, clock: Clock | None) -> float | None:
        """The design life in cycles, if the case states one, here or as the `life` of its sea's profile."""
        stated = self.sea.profile.life if self.sea and "life" in self.sea.profile.model_fields_set else None
        life = self.design_life or stated
        return self.design_cycles or (clock.cycles(life) if life and clock else None)

    @property
    def has_static(self) -> bool:
        return self.steady is not None or self.still_water is not None or "vertical" in self.steady_loads
