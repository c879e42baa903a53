"""The case of the kind `fatigue`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import Discriminator, Field, Tag, model_validator

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.fatigue import MeanStress
from fe_pipeline.fatigue.contributions import check_peak, check_ranges
from fe_pipeline.fatigue.resistance import (
    NotchLife,
    NotchStrain,
    Resistance,
    StressLife,
)
from fe_pipeline.inputs.fitted_curve import CurveOrTests, FittedCurve
from fe_pipeline.inputs.stresses.sea import SeaStress
from fe_pipeline.inputs.stresses.sources import (
    Histogram,
    PositiveDuration,
    Source,
    StressHistory,
    StressSpectrum,
    WeibullRanges,
)
from fe_pipeline.results import Case
from fe_pipeline.slips import RANGES, warn_if_implausible
from fe_pipeline.studies.fatigue.result import FatigueResult

SOURCES = ("history", "histogram", "weibull", "spectrum", "sea")

S = TypeVar("S")


def _how_many(value: Any) -> str:
    return "several" if isinstance(value, Sequence) and not isinstance(value, str | Mapping) else "one"


OneOrSeveral = Annotated[Annotated[S, Tag("one")] | Annotated[tuple[S, ...], Tag("several")], Discriminator(_how_many)]


class FatigueCase(Case[FatigueResult]):
    """The damage of all the sources is summed; `duration` is the calendar time in which they all occur."""

    kind: Literal["fatigue"] = "fatigue"
    history: OneOrSeveral[StressHistory] = ()
    histogram: OneOrSeveral[Histogram] = ()
    weibull: OneOrSeveral[WeibullRanges] = ()
    spectrum: OneOrSeveral[StressSpectrum] = ()
    sea: SeaStress | None = None
    curve: CurveOrTests | None = None
    mean_stress: MeanStress | None = None
    strain_life: NotchStrain | None = None
    stress_concentration: Annotated[float, Field(gt=0, le=100)] = 1.0
    allowed_damage: Annotated[float, Field(gt=0, le=10)] = 1.0
    duration: PositiveDuration | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not any(self._sources()):
            raise InputError(f"there is no loading; add one of the tables {', '.join(SOURCES)}")
        if (self.curve is None) == (self.strain_life is None):
            raise InputError("give one of the tables curve and strain_life", key="curve")
        if self.strain_life and self.mean_stress:
            raise InputError("corrects an S-N curve; remove it, and choose strain_life.model", key="mean_stress")
        return self

    def _sources(self) -> Iterator[tuple[str, Source]]:
        for key in SOURCES:
            given = getattr(self, key)
            if isinstance(given, tuple):
                yield from ((f"{key}[{number}]", source) for number, source in enumerate(given, 1))
            elif given is not None:
                yield key, given

    def _resistance(self) -> Resistance:
        if isinstance(self.curve, FittedCurve):
            with blaming("curve"):
                curve, tests = self.curve.fit()
            return StressLife(curve, self.mean_stress, tests)
        if self.curve is not None:
            return StressLife(self.curve, self.mean_stress)
        assert self.strain_life is not None
        return NotchLife(self.strain_life)

    def analyse(self) -> FatigueResult:
        resistance, sources, parts = self._resistance(), list(self._sources()), []
        for key, source in sources:
            with blaming(key):
                parts += source.parts(source.name or key, resistance, self.stress_concentration, self.allowed_damage)
        check_ranges(resistance, parts)
        if any(getattr(source, "file", None) or isinstance(source, SeaStress) for _, source in sources):
            # One that is too high has been named already.
            largest = min(max(part.largest_range for part in parts), RANGES["working stress"].high)
            remedy = "check the units and scale of the loading"
            warn_if_implausible("working stress", "the largest range of stress", largest, remedy)
        own = parts[0].duration if len(sources) == 1 else None
        if own and self.duration and self.duration < 0.99 * own:
            message = f"{self.duration:g} s is less than the loading's own {own:g} s; give a unit, as '25 year'"
            raise InputError(message, key="duration")
        # A notch yields, so it is the section that breaks.
        peak = max(part.peak for part in parts) / max(self.stress_concentration, 1.0)
        check_peak(resistance, peak, is_nominal=self.stress_concentration > 1)
        return FatigueResult(
            parts=tuple(parts),
            resistance=resistance,
            allowed_damage=self.allowed_damage,
            duration=self.duration or own,
            peak_stress=peak,
        )
