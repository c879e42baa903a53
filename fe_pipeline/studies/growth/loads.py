"""The [load] table of a `growth` case, and the stress at the crack that it gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, StrictInt, model_validator

from fe_pipeline.errors import InputError, blaming, suggest, warn
from fe_pipeline.fatigue import rainflow
from fe_pipeline.fatigue.growth import Blocks, Loading, SeaRanges, Spectrum, WeibullRanges
from fe_pipeline.fatigue.growth.laws import Positive
from fe_pipeline.inputs.history import read_history
from fe_pipeline.inputs.moment_table import read_moment_exceedance
from fe_pipeline.inputs.sea import SeaLoads
from fe_pipeline.inputs.stresses.sources import StressHistory
from fe_pipeline.loads import LongTerm, Ship
from fe_pipeline.loads.rules import Rule
from fe_pipeline.model import InputFile, Model
from fe_pipeline.units import YEAR, Duration, Moment, PositiveStress, Stress, measured_in

_SOURCES = ("stress_range", "moment_range", "history", "weibull", "sea", "exceedance", "rule")
_IN_MOMENTS = ("moment_range", "sea", "exceedance", "rule", "still_water")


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


@dataclass(frozen=True)
class Clock:
    """`rate` is the cycles a second at sea, and `at_sea` that share of the calendar. A `voyage` in s is all at sea."""

    rate: float
    at_sea: float
    voyage: float | None

    @property
    def year(self) -> float:
        """In cycles."""
        return self.cycles(YEAR)

    def cycles(self, calendar: float) -> float:
        return calendar * self.at_sea * self.rate

    def times(self, cycles: float) -> dict[str, float | None]:
        """In s of the calendar, in s at sea, and in voyages."""
        at_sea = cycles / self.rate
        return {"time": at_sea / self.at_sea, "time_at_sea": at_sea, "voyages": self.voyage and at_sea / self.voyage}


@dataclass(frozen=True)
class Stresses:
    """What was read or computed once: the `spectrum`, unless it is Weibull's, and the rule's own `figures`.

    `influence` is the stress in MPa that a unit of each load case gives; `block` is the cycles of a repeated history.
    """

    influence: Mapping[str, float]
    spectrum: Spectrum | None
    clock: Clock | None
    block: float = 1.0
    figures: Mapping[str, float] = field(default_factory=dict)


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


class WeibullLoad(Model):
    """Stress ranges, of which `extreme_range` is exceeded once in `cycles`."""

    shape: Annotated[float, Field(ge=0.3, le=10, strict=True)]
    extreme_range: PositiveStress
    cycles: Annotated[float, Field(ge=10, le=1e20, strict=True)]


class MomentTable(Model):
    """One curve of a table of moment amplitude against exceedance."""

    file: InputFile
    condition: str | None = None
    segment: StrictInt | str | None = None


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
    """Every cycle runs from the rule's sagging moment amidships to its hogging one: `wave` only, or the `total`."""

    ship: Ship
    edition: Rule
    cycle: Literal["wave", "total"] = "wave"
    deterioration: Deterioration | None = None

    def cycle_of(self, stress_per_moment: float) -> tuple[Blocks, dict[str, float]]:
        loads = self.edition.loads(self.ship, [self.ship.length / 2])
        names = [f"{part}_{sense}" for part in ("still_water", "wave") for sense in ("sagging", "hogging")]
        if any(getattr(loads, name) is None for name in names):
            raise InputError(f"{loads.rule} gives no bending moments; name another", key="edition")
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


class Load(Model):
    """One source of cycles, any static load, and what turns cycles into time. docs/growth.md has every key."""

    stress_range: PositiveStress | None = None
    moment_range: Annotated[Moment, Field(gt=0)] | None = None
    history: RepeatedHistory | None = None
    weibull: WeibullLoad | None = None
    sea: SeaLoads | None = None
    exceedance: MomentTable | None = None
    rule: RuleLoad | None = None

    stress_ratio: Ratio | None = None
    steady: Stress | None = None
    still_water: Moment | None = None
    concentration: Annotated[Positive, Field(le=20)] = 1.0
    bending_ratio: Annotated[float, Field(ge=-100, le=100, strict=True)] = 0.0
    section_modulus: _Modulus | None = None
    horizontal_modulus: _Modulus | None = None
    load_case: str | None = None
    design_exceedance: Annotated[float, Field(ge=1e-16, lt=1, strict=True)] = 1e-8

    period: Annotated[Duration, Field(gt=0)] | None = None
    exposure: _Share = 1.0
    at_sea: _Share | None = None
    voyage: Time | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = [key for key in _SOURCES if getattr(self, key) is not None]
        if len(given) != 1:
            found = f"{' and '.join(given)} are given" if given else "no cycles are given"
            raise InputError(f"{found}; give one of {', '.join(_SOURCES)}")
        if self.stress_ratio is not None and not self.is_constant:
            raise InputError("is for a constant range; give the static load as steady", key="stress_ratio")
        if self.stress_ratio is not None and self._has_static:
            raise InputError("and a static load both set the mean stress; keep one", key="stress_ratio")
        for key in ("period", "at_sea", "voyage") if self.sea else ():
            if getattr(self, key) is not None:
                raise InputError("comes from the sea and its profile; remove it here", key=key)
        if self.sea and (self.sea.still_water or any(each.still_water for each in self.sea.conditions)):
            raise InputError("give it as load.still_water, which may be a distribution", key="sea.still_water")
        if self.sea and len(self.sea.segments) > 1:
            raise InputError("a crack is in one segment; keep that one", key="sea.segments")
        for key in ("exposure", "at_sea", "voyage") if not (self.period or self.sea or self.history) else ():
            if key in self.model_fields_set:
                raise InputError(f"is needed with {key}, to turn cycles into time; add it", key="period")
        return self

    @property
    def is_constant(self) -> bool:
        return self.stress_range is not None or self.moment_range is not None

    @property
    def in_moments(self) -> bool:
        return any(getattr(self, key) is not None for key in _IN_MOMENTS)

    @property
    def _has_static(self) -> bool:
        return self.steady is not None or self.still_water is not None

    def stresses(self, influence: Mapping[str, float], load_case: str) -> Stresses:
        """Read and compute what no sample changes. The moments of a range or a table are those of `load_case`."""
        spectrum: Spectrum | None = Blocks.of(1.0) if self.is_constant else None
        figures: dict[str, float] = {}
        period, at_sea, voyage, block = self.period, self.at_sea or 1.0, self.voyage, 1.0
        if (self.rule or self.still_water is not None) and "vertical" not in influence:
            raise InputError("needs a load case named 'vertical'; give the stress instead", key="still_water")
        if self.history:
            with blaming("history"):
                counted, own = self.history.counted()
            spectrum, period, block = counted, period or own, float(counted.counts.sum())
        elif self.rule:
            with blaming("rule"):
                spectrum, figures = self.rule.cycle_of(influence["vertical"])
        elif self.exceedance:
            with blaming("exceedance"):
                spectrum = SeaRanges(_curve(self.exceedance, load_case), abs(influence[load_case]))
        elif self.sea:
            with blaming("sea"):
                long_term = _long_term(self.sea, influence)
                spectrum, period = SeaRanges(long_term.curve()), long_term.mean_period
            at_sea, voyage = self.sea.profile.at_sea, self.sea.profile.voyage
        clock = Clock(self.exposure / period, at_sea, voyage) if period else None
        ordered = {load_case: influence[load_case], **influence} if influence else {}
        return Stresses(ordered, spectrum, clock, block, figures)

    def loading(self, stresses: Stresses, waves: Any, stress: Any) -> Loading:
        """With factors on the cycles and on all the stress. Any number of this table may be a column of samples."""
        scale: Any = 1.0
        steady: Any = 0.0 if self.steady is None else self.steady
        if self.still_water is not None:
            steady = steady + self.still_water * stresses.influence["vertical"]
        if self.is_constant:
            signed = self.stress_range
            if self.moment_range is not None:
                signed = self.moment_range * next(iter(stresses.influence.values()))
            scale = np.abs(np.asarray(signed))
            if not self._has_static:
                ratio = 0.0 if self.stress_ratio is None else np.minimum(self.stress_ratio, 0.999)
                steady = np.asarray(signed) * (1 + ratio) / (2 * (1 - ratio))
        spectrum = stresses.spectrum
        if spectrum is None:
            assert self.weibull is not None
            shape = np.maximum(self.weibull.shape, 0.1)
            spectrum = WeibullRanges(self.weibull.extreme_range / np.log(self.weibull.cycles) ** (1 / shape), shape)
        factor = self.concentration * stress
        return Loading(spectrum=spectrum, scale=scale * factor * waves, steady=steady * factor)


def _curve(table: MomentTable, load_case: str) -> Any:
    rows = read_moment_exceedance(table.file)
    for key in ("condition", "segment"):
        wanted, known = getattr(table, key), {str(getattr(row, key)) for row in rows}
        if wanted is None and len(known) > 1:
            raise InputError(f"{table.file.name} has several; name one of {', '.join(sorted(known))}", key=key)
        if wanted is not None and str(wanted) not in known:
            raise InputError(f"{wanted!r} is not in {table.file.name}; {suggest(str(wanted), known)}", key=key)
        rows = tuple(row for row in rows if wanted is None or str(getattr(row, key)) == str(wanted))
    curve = {"vertical": rows[0].vertical, "horizontal": rows[0].horizontal}.get(load_case)
    if curve is None:
        raise InputError(f"{table.file.name} has no {load_case} moment; add it, or name another load.load_case")
    if curve.probabilities[0] < 0.1:
        warn(
            f"{table.file.name} starts at an exceedance of {curve.probabilities[0]:.3g}, and most growth comes from "
            "commoner cycles, for which log Q was extended in a straight line; add rows up to 0.1, or use load.sea"
        )
    return curve


def _long_term(sea: SeaLoads, influence: Mapping[str, float]) -> LongTerm:
    """The loads add with their phases, and the loading conditions mix by their shares of the time."""
    segments = sea.compute()
    if len({each.segment for each in segments}) > 1:
        raise InputError("the RAOs have several, and a crack is in one; name it", key="segments")
    parts = []
    for each in segments:
        known = {name: value for name, value in influence.items() if name in each.response.loads}
        if not known:
            raise InputError(f"there is no RAO of {' or '.join(influence)}; add one", key="response")
        for name in influence.keys() - known.keys():
            warn(f"the load case {name!r} has no RAO, so it adds nothing to the stress; add one if it matters")
        parts.append(each.response.long_term(known))
    return LongTerm.mix(parts, [each.share for each in segments])
