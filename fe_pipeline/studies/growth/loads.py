"""The [load] table of a `growth` case, and the stress at the crack that it gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, StrictInt, model_validator

from fe_pipeline.errors import InputError, blaming, leave_out, note, suggest, warn
from fe_pipeline.fatigue import rainflow
from fe_pipeline.fatigue.growth import Blocks, CyclicStress, Spectrum, WeibullRanges
from fe_pipeline.fatigue.growth.combination import WaveCombination, has_nominal_stress, stress_cycles
from fe_pipeline.fatigue.growth.laws import Positive
from fe_pipeline.inputs.history import read_history
from fe_pipeline.inputs.moment_table import read_moment_exceedance
from fe_pipeline.inputs.sea import SeaLoads
from fe_pipeline.inputs.sea.sea_loads import HorizontalRatio
from fe_pipeline.inputs.stresses.sources import StressHistory
from fe_pipeline.inputs.table_file import InputTableFile
from fe_pipeline.loads import Loading, MixedLoading, Ship, TableLoading
from fe_pipeline.loads.clock import Clock
from fe_pipeline.loads.rules import Rule
from fe_pipeline.model import Model
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.what_if import name_absent_horizontal, name_undriven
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
class Stresses:
    """What was read or computed once: the `spectrum`, unless it is Weibull's, and the rule's own `figures`.

    `influence` is the stress in MPa that a unit of each load case gives the initial crack, and a stress that the case
    gives is that of `load_case`. Either one load case is `cycled`, or several are in a `combination`; in a handbook
    detail all are in proportion. `static` names those held steady beside them. `block` is the cycles of a history.
    `still_water` is a rule's moment in N mm, which acts unless the case gives a static load.
    """

    influence: Mapping[str, float]
    spectrum: Spectrum | None
    clock: Clock | None
    block: float = 1.0
    figures: Mapping[str, float] = field(default_factory=dict)
    load_case: str = "vertical"
    cycled: str = "vertical"
    static: tuple[str, ...] = ()
    loading: Loading | None = None
    combination: WaveCombination | None = None
    still_water: float | None = None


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
        if self.stress_ratio is not None and self._has_static:
            raise InputError("and a static load both set the mean stress; keep one", key="stress_ratio")
        for key in ("period", "at_sea", "voyage") if self.sea else ():
            if getattr(self, key) is not None:
                raise InputError("comes from the sea and its profile; remove it here", key=key)
        if self.sea and (self.sea.still_water or any(each.still_water for each in self.sea.conditions)):
            raise InputError("give it as load.still_water, which may be a distribution", key="sea.still_water")
        if self.design_life and self.design_cycles:
            raise InputError("is given with design_life; keep one of them", key="design_cycles")
        if self.sea and len(self.sea.segments) > 1:
            raise InputError("a crack is in one segment; keep that one", key="sea.segments")
        for key in (
            ("exposure", "at_sea", "voyage", "design_life") if not (self.period or self.sea or self.history) else ()
        ):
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
    def _has_static(self) -> bool:
        return self.steady is not None or self.still_water is not None

    def stresses(self, crack: TransferFunction | Mapping[str, float]) -> Stresses:
        """Read and compute what no sample changes.

        The `crack` is the transfer function at its initial size, or a handbook detail's stress per unit of each moment.
        """
        first = crack if isinstance(crack, TransferFunction) else None
        influence = dict(zip(first.load_cases, first.stress[0].tolist(), strict=True)) if first else crack
        assert isinstance(influence, Mapping)
        if (self.rule or self.still_water is not None) and "vertical" not in influence:
            raise InputError("needs a load case named 'vertical'; give the stress instead", key="still_water")
        name = self.load_case or ("vertical" if "vertical" in influence or not first else first.load_cases[0])
        if first and name not in influence:
            raise InputError(f"there is no load case {name!r}; {suggest(name, influence)}", key="load_case")
        found = Stresses(influence, Blocks.of(1.0) if self.is_constant else None, None, load_case=name, cycled=name)
        period, at_sea, voyage = self.period, self.at_sea or 1.0, self.voyage
        if self.history:
            with blaming("history"):
                counted, own = self.history.counted()
            found, period = replace(found, spectrum=counted, block=float(counted.counts.sum())), period or own
        elif self.rule:
            with blaming("rule"):
                spectrum, figures = self.rule.cycle_of(influence["vertical"])
            found = replace(found, spectrum=spectrum, figures=figures, cycled="vertical")
            if self.rule.cycle == "wave" and not self._has_static:
                sense = "hogging" if influence["vertical"] > 0 else "sagging"
                found = replace(found, still_water=figures[f"still_water_{sense}"])
        elif self.exceedance or self.sea:
            with blaming("sea" if self.sea else "exceedance"):
                found, own = self._in_waves(found, first)
            if self.sea:
                period, at_sea, voyage = own, self.sea.profile.at_sea, self.sea.profile.voyage
        if self.design_life and not period:
            raise InputError("is needed with design_life, to turn cycles into time; add it", key="period")
        found = replace(found, clock=Clock(self.exposure / period, at_sea, voyage) if period else None)
        return self._with_static(found, first) if first else found

    def _in_waves(self, found: Stresses, first: TransferFunction | None) -> tuple[Stresses, float | None]:
        """With the cycles of a sea or a table; and their mean period, if it is known."""
        names = tuple(found.influence)
        loading: Loading
        if self.exceedance:
            loading, expected = _table_loading(self.exceedance, names), {"horizontal"}
        else:
            assert self.sea is not None
            loading = _sea_loading(self.sea, names)
            expected = {name for each in loading.conditions for name in each.raos} | {"horizontal"}
        if not (driven := [name for name in names if name not in loading.undriven]):
            raise InputError(f"drives none of the load cases {', '.join(names)}; give loads of those names")
        if idle := [name for name in loading.undriven if name not in expected]:
            name_undriven(names, idle, "give sea loads with its RAO, as 0 if it does not act")
            note(f"no wave load drives {_listed(idle)}, so that adds nothing to the cycles; add one if it matters")
        unasked = ["horizontal"] * (not first and self.has_closed_forms)  # That is tried as a default.
        if unused := [name for name in loading.unused if name not in unasked]:
            remedy = "use a transfer function that has them" + ", or give load.horizontal_modulus" * (not first)
            leave_out(f"no load case takes the loads {_listed(unused)}, so they drive nothing; {remedy}")
        if first:
            name_absent_horizontal([loading], "load.sea" if self.sea else "load.exceedance")
        if first and (len(driven) > 1 or not has_nominal_stress(first, loading)):
            combination = WaveCombination(loading, first, self.design_exceedance)
            spectrum, period = combination.cycles
            return replace(found, spectrum=spectrum, loading=loading, combination=combination), period
        spectrum, period = stress_cycles(loading, np.array(list(found.influence.values())))
        return replace(found, spectrum=spectrum, loading=loading, cycled=driven[0]), period

    def _with_static(self, found: Stresses, first: TransferFunction) -> Stresses:
        """With the names of the steady loads that are not in proportion to the cycles."""
        cycled = [] if found.combination else [found.cycled]
        stressed = [found.load_case] * (self.steady is not None)
        for name in (*cycled, *stressed):
            if not found.influence[name] or not first.K[0, first.load_cases.index(name)].any():
                raise InputError(f"{name!r} gives no stress or no K at the crack; name another", key="load_case")
        held = dict.fromkeys([*stressed, *["vertical"] * (self.still_water is not None)])
        return replace(found, static=tuple(name for name in held if name not in cycled))

    def loading(self, stresses: Stresses, waves: Any, stress: Any) -> CyclicStress:
        """With factors on the cycles and on all the stress. Any number of this table may be a column of samples."""
        scale: Any = 1.0
        steady: Any = 0.0
        static: dict[str, Any] = dict.fromkeys(stresses.static, 0.0)
        if self.steady is not None and stresses.load_case in static:
            static[stresses.load_case] = self.steady / stresses.influence[stresses.load_case]
        elif self.steady is not None:
            steady = self.steady
        if self.still_water is not None and "vertical" in static:
            static["vertical"] = static["vertical"] + self.still_water
        elif self.still_water is not None:
            steady = steady + self.still_water * stresses.influence["vertical"]
        elif stresses.still_water is not None:
            steady = stresses.still_water * stresses.influence["vertical"]
        if self.is_constant:
            signed = self.stress_range
            if self.moment_range is not None:
                signed = self.moment_range * stresses.influence[stresses.load_case]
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
        return CyclicStress(
            spectrum=spectrum,
            scale=scale * factor * waves,
            steady=steady * factor,
            static=tuple(amount * factor for amount in static.values()),
            static_stress=sum(amount * stresses.influence[name] for name, amount in static.items()) * factor,
        )


def _table_loading(table: MomentTable, load_cases: tuple[str, ...]) -> TableLoading:
    rows = read_moment_exceedance(table.file)
    for key in ("condition", "segment"):
        wanted, known = getattr(table, key), {str(getattr(row, key)) for row in rows}
        if wanted is None and len(known) > 1:
            raise InputError(f"{table.file.name} has several; name one of {', '.join(sorted(known))}", key=key)
        if wanted is not None and str(wanted) not in known:
            raise InputError(f"{wanted!r} is not in {table.file.name}; {suggest(str(wanted), known)}", key=key)
        rows = tuple(row for row in rows if wanted is None or str(getattr(row, key)) == str(wanted))
    row, curve = rows[0], rows[0].vertical
    if table.correlation and not (row.horizontal or table.horizontal_ratio):
        raise InputError(f"{table.file.name} has no horizontal moment; remove it", key="correlation")
    if curve.probabilities[0] < 0.1:
        warn(
            f"{table.file.name} starts at an exceedance of {curve.probabilities[0]:.3g}, and most growth comes from "
            "commoner cycles, for which log Q was extended in a straight line; add rows up to 0.1, or use load.sea"
        )
    place: dict[str, Any] = {
        "condition": row.condition,
        "segment": row.segment,
        "horizontal_ratio": table.horizontal_ratio,
    }
    return TableLoading(**place, load_cases=load_cases, curves=row.curves, correlation=table.correlation)


def _sea_loading(sea: SeaLoads, load_cases: tuple[str, ...]) -> MixedLoading:
    segments = sea.compute()
    if len({each.segment for each in segments}) > 1:
        raise InputError("the RAOs have several, and a crack is in one; name it", key="segments")
    if not all(set(load_cases) & set(each.response.loads) for each in segments):
        raise InputError(f"there is no RAO of {' or '.join(load_cases)}; add one", key="response")
    return MixedLoading.of([each.loading(load_cases) for each in segments])


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(repr, names))
