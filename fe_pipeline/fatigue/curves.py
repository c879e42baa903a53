"""S-N curves. Every one is a chain of power laws in stress **range**: N = a Δσ^−m, with Δσ in MPa."""

from abc import abstractmethod
from collections.abc import Mapping
from itertools import pairwise
from math import inf, log10
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Discriminator, Field, Tag, model_validator

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.fatigue.standards import CN_30_2, RP_C203, SSC_369_INTERCEPT, SSC_369_SLOPE
from fe_pipeline.model import Model
from fe_pipeline.slips import warn_if_implausible
from fe_pipeline.units import Floats, PositiveLength, PositiveStress

LOW_CYCLE = 1e4
"""The life below which S-N curves do not hold."""

Slope = Annotated[float, Field(ge=1, le=50)]
CycleCount = Annotated[float, Field(gt=0, le=1e30)]


class Branch(NamedTuple):
    """log10 N = log_a − m log10 Δσ for lower ≤ Δσ < upper."""

    log_a: float
    m: float
    lower: float = 0.0
    upper: float = inf

    def range_at(self, cycles: float) -> float:
        return float(10 ** ((self.log_a - log10(cycles)) / self.m))

    def scaled(self, factor: float) -> "Branch":
        """The branch in terms of a stress that is to be multiplied by `factor`."""
        return Branch(self.log_a - self.m * log10(factor), self.m, self.lower / factor, self.upper / factor)


class SNCurve(Model):
    """What all curves share.

    `basis` chooses the design curve, or the mean one, two standard deviations `log_sd` of log10 N above it. Ranges
    below `cutoff_range`, or with a design life over `cutoff_cycles`, do no damage. In plate of a `thickness` over
    `reference_thickness`, a range counts (t/tref)^k times, k being `thickness_exponent`.
    """

    basis: Literal["design", "mean"] = "design"
    log_sd: Annotated[float, Field(ge=0, le=2)] | None = None
    cutoff_range: PositiveStress | None = None
    cutoff_cycles: CycleCount | None = None
    thickness: PositiveLength | None = None
    reference_thickness: PositiveLength = 25.0
    thickness_exponent: Annotated[float, Field(ge=0, le=1)] | None = None

    @abstractmethod
    def _design(self) -> list[Branch]:
        """The design curve at the reference thickness, from the highest ranges down."""

    def _own_scatter(self) -> float | None:
        return None

    def _own_exponent(self) -> float | None:
        return None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self._design()
        if self.cutoff_range and self.cutoff_cycles:
            raise InputError("give the cut-off as a range or as cycles, not both", key="cutoff_cycles")
        if self.basis == "mean" and self.scatter is None:
            raise InputError("the mean curve needs the standard deviation of log10 N; add it", key="log_sd")
        if self.thickness:
            self.thickness_factor(self.thickness)
        return self

    def warn_of_slips(self, key: str) -> None:
        strength = _range_at(self._design(), 2e6)
        remedy = "its constants are for ranges in MPa, so check their units"
        warn_if_implausible("fatigue strength", f"the range that {key} gives at 2e6 cycles", strength, remedy)

    @property
    def label(self) -> str:
        """A few words that name the curve to a reader."""
        return "own curve"

    @property
    def scatter(self) -> float | None:
        """The standard deviation of log10 N, where it is known."""
        return self._own_scatter() if self.log_sd is None else self.log_sd

    def thickness_factor(self, thickness: ArrayLike) -> Floats:
        """(t/tref)^k, at least 1. For points of many thicknesses, leave `thickness` out and scale their stresses."""
        exponent = self._own_exponent() if self.thickness_exponent is None else self.thickness_exponent
        if exponent is None:
            raise InputError("this curve has no thickness effect of its own; add one, or 0", key="thickness_exponent")
        return np.asarray(np.maximum(np.asarray(thickness, float) / self.reference_thickness, 1.0) ** exponent)

    @property
    def branches(self) -> tuple[Branch, ...]:
        """The curve as it is used, with its basis, cut-off and thickness, from the highest ranges down."""
        design = self._design()
        cutoff = self.cutoff_range or 0.0
        if self.cutoff_cycles:
            cutoff = float(_range_at(design, self.cutoff_cycles))
        shift = 2 * (self.scatter or 0.0) if self.basis == "mean" else 0.0
        factor = float(self.thickness_factor(self.thickness)) if self.thickness else 1.0
        return tuple(
            Branch(log_a + shift, m, max(lower, cutoff), upper).scaled(factor)
            for log_a, m, lower, upper in design
            if upper > cutoff
        )

    def damage_at_range(self, ranges: ArrayLike) -> Floats:
        """1/N: the damage that one cycle of each range does."""
        stress = np.asarray(ranges, float)
        if not (stress >= 0).all():
            raise InputError("a stress range is negative or not a number; give ranges of zero or more")
        damage = np.zeros(stress.shape)
        for branch in self.branches:
            on = (stress >= branch.lower) & (stress < branch.upper)
            damage[on] = (stress[on] / branch.range_at(1.0)) ** branch.m
        return np.where(np.isinf(stress), inf, damage)

    def cycles_at_range(self, ranges: ArrayLike) -> Floats:
        """N, which is infinite below the cut-off."""
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(1 / self.damage_at_range(ranges))

    def range_at_cycles(self, cycles: ArrayLike) -> Floats:
        """The range that lasts N cycles; beyond the cut-off, the cut-off's own."""
        return _range_at(list(self.branches), cycles)


def _range_at(branches: list[Branch], cycles: ArrayLike) -> Floats:
    exponent = np.log10(np.asarray(cycles, float))
    found = np.full(exponent.shape, branches[-1].lower)
    for log_a, m, lower, upper in reversed(branches):
        stress = 10 ** ((log_a - exponent) / m)
        found = np.where(stress >= lower, np.minimum(stress, upper), found)
    return found


def _two_slopes(first: Branch, second: Branch, knee_cycles: float) -> list[Branch]:
    knee = first.range_at(knee_cycles)
    return [first._replace(lower=knee), second._replace(upper=knee)]


def _known(name: str, table: Mapping[str, Any]) -> Any:
    if name.upper() not in table:
        raise InputError(f"{name!r} is not a curve of this standard; {suggest(name.upper(), table)}", key="name")
    return table[name.upper()]


class OwnCurve(SNCurve):
    """A design curve log10 N = log_a − m log10 Δσ, with slope `m2` beyond `knee_cycles`.

    In place of `log_a`, give `reference_range` or `reference_amplitude` at `reference_cycles`, as for a FAT class.
    """

    m: Slope
    log_a: Annotated[float, Field(gt=0, le=200)] | None = None
    reference_range: PositiveStress | None = None
    reference_amplitude: PositiveStress | None = None
    reference_cycles: CycleCount = 2e6
    m2: Slope | None = None
    knee_cycles: CycleCount | None = None

    def _design(self) -> list[Branch]:
        if sum(value is not None for value in (self.log_a, self.reference_range, self.reference_amplitude)) != 1:
            raise InputError("give one of log_a, reference_range and reference_amplitude")
        stress = self.reference_range or 2 * (self.reference_amplitude or 0.0)
        first = Branch(self.log_a or log10(self.reference_cycles) + self.m * log10(stress), self.m)
        if self.m2 is None and self.knee_cycles is None:
            return [first]
        if self.m2 is None or self.knee_cycles is None:
            key = "m2" if self.m2 is None else "knee_cycles"
            raise InputError("a second slope needs both m2 and knee_cycles; add it", key=key)
        if self.log_a is None and self.reference_cycles > self.knee_cycles:
            raise InputError("lies beyond the knee; give a point on the first slope", key="reference_cycles")
        second = Branch(log10(self.knee_cycles) + self.m2 * log10(first.range_at(self.knee_cycles)), self.m2)
        return _two_slopes(first, second, self.knee_cycles)


class TabulatedCurve(SNCurve):
    """A design curve through points, straight between them on logarithmic axes and carried on beyond both ends."""

    ranges: tuple[PositiveStress, ...]
    cycles: tuple[CycleCount, ...]

    def _design(self) -> list[Branch]:
        if len(self.ranges) != len(self.cycles) or len(self.ranges) < 2:
            raise InputError(f"has {len(self.ranges)} ranges and {len(self.cycles)} cycles; give 2 or more of each")
        found = []
        for (high, few), (low, many) in pairwise(sorted(zip(self.ranges, self.cycles, strict=True), reverse=True)):
            if not (low < high and few < many):
                raise InputError(f"must rise as the range falls, but do not at {low:g} MPa; correct them", key="cycles")
            m = log10(many / few) / log10(high / low)
            if m > 50:
                message = f"give a slope m of {m:.0f} below {high:g} MPa, over 50; for a flat end, use cutoff_range"
                raise InputError(message, key="cycles")
            found.append(Branch(log10(few) + m * log10(high), m, low, high))
        found[0] = found[0]._replace(upper=inf)
        found[-1] = found[-1]._replace(lower=0.0)
        return found


class DnvRpC203(SNCurve):
    """DNV-RP-C203 (April 2016), Tables 2-1, 2-2 and 2-4, for plated joints."""

    standard: Literal["DNV-RP-C203"] = "DNV-RP-C203"
    name: str
    environment: Literal["air", "cathodic_protection", "free_corrosion"]

    @property
    def label(self) -> str:
        return f"{self.standard} {self.name.upper()}, {self.environment.replace('_', ' ')}"

    def _design(self) -> list[Branch]:
        m, air, protected, second, corroding, _ = _known(self.name, RP_C203)
        if self.environment == "free_corrosion":
            return [Branch(corroding, 3.0)]
        log_a, knee = (air, 1e7) if self.environment == "air" else (protected, 1e6)
        return _two_slopes(Branch(log_a, m), Branch(second, 5.0), knee)

    def _own_scatter(self) -> float:
        return 0.2

    def _own_exponent(self) -> float:
        return float(_known(self.name, RP_C203)[-1])


class DnvCn302(SNCurve):
    """DNV Classification Note 30.2 (1984), in sea water with cathodic protection. `cutoff` applies its S0."""

    standard: Literal["DNV-CN-30.2"] = "DNV-CN-30.2"
    name: str
    cutoff: bool = False

    @property
    def label(self) -> str:
        return f"{self.standard} {self.name.upper()}"

    def _design(self) -> list[Branch]:
        _, _, log_a, m, cutoff = _known(self.name, CN_30_2)
        return [Branch(log_a, m, cutoff if self.cutoff else 0.0)]

    def _own_scatter(self) -> float:
        return float(_known(self.name, CN_30_2)[1])


class Ssc369(SNCurve):
    """Detail 21(S) of SSC-369 at R = 0, a fillet weld in shear, as Cheater (2000) uses it for a frame's toe."""

    standard: Literal["SSC-369"] = "SSC-369"
    name: Literal["21(S)"] = "21(S)"

    @property
    def label(self) -> str:
        return f"{self.standard} {self.name}"

    def _design(self) -> list[Branch]:
        return [Branch(SSC_369_SLOPE * log10(SSC_369_INTERCEPT), SSC_369_SLOPE)]


STANDARDS = ("DNV-RP-C203", "DNV-CN-30.2", "SSC-369")


def _form(value: Any) -> str:
    keys = dict(value) if isinstance(value, Mapping | Model) else {}
    if "standard" in keys or "name" in keys:
        return str(keys.get("standard")) if keys.get("standard") in STANDARDS else "unknown"
    return "points" if "ranges" in keys or "cycles" in keys else "own"


Curve = Annotated[
    Annotated[OwnCurve, Tag("own")]
    | Annotated[TabulatedCurve, Tag("points")]
    | Annotated[DnvRpC203, Tag("DNV-RP-C203")]
    | Annotated[DnvCn302, Tag("DNV-CN-30.2")]
    | Annotated[Ssc369, Tag("SSC-369")],
    Discriminator(
        _form,
        custom_error_type="standard",
        custom_error_message=f"Input should name its standard, one of {', '.join(STANDARDS)}",
    ),
]
"""The type of a case's `[curve]`."""
