"""Crack growth laws. Any constant may be an array of samples that broadcasts against the cycles."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.failure.arrays import Values
from fe_pipeline.model import Model
from fe_pipeline.slips import warn_if_implausible
from fe_pipeline.units import MPA_SQRT_M, Floats, PositiveStress, quantity

Positive = Annotated[float, Field(gt=0, le=1e30, strict=True)]
NotNegative = Annotated[float, Field(ge=0, strict=True)]
Exponent = Annotated[float, Field(gt=0, le=15, strict=True)]

_USUAL_K = 20 * MPA_SQRT_M
_NEAREST = 1e-4
"""How near Kmax is let come to Kc, so that the cycle that breaks a crack has a finite rate."""


@dataclass(frozen=True)
class Cycle:
    """Load cycles at a crack tip, in MPa and mm. `K_max` includes residual stress; `size` is a, the length a tip.

    `depth` is the crack's least size: a of a part-through crack at any point of its front.
    """

    K_range: Values
    K_max: Values
    stress_range: Values = 0.0
    stress_max: Values = 0.0
    size: Values = 0.0
    depth: Values = np.inf

    @cached_property
    def ratio(self) -> Floats:
        """R = Kmin/Kmax, and very negative for a cycle that never opens the crack."""
        return np.asarray(1 - self.K_range / np.maximum(self.K_max, 1e-9 * self.K_range + 1e-100))


@dataclass(frozen=True)
class Stage:
    """da/dN = C ΔK^m in mm and MPa √mm, from ΔK = `start` to the start of the next stage."""

    C: Values
    m: Values
    start: Values


class Law(Model):
    """`factor` multiplies the rate.

    The whole range of K drives growth, as befits a weld, unless `closure` leaves out its compressive part. `walker`
    is γ in ΔK (1 − R)^(γ − 1), which takes the place of ΔK where R > 0.
    """

    factor: Positive = 1.0
    closure: bool = False
    walker: Annotated[float, Field(gt=0, le=1, strict=True)] = 1.0

    def rate(self, cycle: Cycle) -> Floats:
        """da/dN in mm a cycle."""
        K = np.clip(cycle.K_max, 0, cycle.K_range) if self.closes else cycle.K_range
        if np.any(self.walker != 1):
            K = K * (1 - np.clip(cycle.ratio, 0, 0.99)) ** (self.walker - 1)
        return np.asarray(self.factor * self._rate(K, cycle))

    def stages(self) -> list[Stage] | None:
        """The law as powers of ΔK alone, if it is that; a spectrum can then be summed by its moments."""
        stages = None if self.closes or np.any(self.walker != 1) else self._stages()
        return stages and [Stage(self.factor * stage.C, stage.m, stage.start) for stage in stages]

    @property
    def closes(self) -> bool:
        """Whether the compressive part of a cycle is left out."""
        return self.closure

    @property
    def K_limit(self) -> Values | None:
        """The Kmax in MPa √mm at which the law itself says that the crack breaks."""
        return None

    @property
    def stress_limit(self) -> Values | None:
        """The stress at which the law ends."""
        return None

    @abstractmethod
    def _rate(self, K: Values, cycle: Cycle) -> Values:
        """For the effective range `K`."""

    def _stages(self) -> list[Stage] | None:
        return None


class _InUnits(Law):
    """Every constant is in `units`: "mm" is mm a cycle with K in MPa √mm, and "m" is m a cycle with K in MPa √m."""

    dimensions: ClassVar[dict[str, str]] = {
        **dict.fromkeys(("threshold", "Kc", "K_opening"), "MPa*{}**0.5"),
        **dict.fromkeys(("barrier", "threshold_rate"), "{}"),
        "k": "1/{}",
    }
    units: Literal["mm", "m"]

    @model_validator(mode="before")
    @classmethod
    def _in_own_units(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        if data.get("units") not in ("mm", "m"):
            raise InputError(
                'say what the constants are in: "mm" (mm a cycle, K in MPa √mm) or "m" (m a cycle, K in MPa √m)',
                key="units",
            )
        converted = dict(data)
        for key in cls.dimensions.keys() & data.keys():
            with blaming(key):
                converted[key] = quantity(data[key], cls.dimensions[key].format(data["units"]))
        return converted

    def warn_of_slips(self, key: str) -> None:
        """Of constants that seem to be in the other `units`."""
        remedy = f"its bare constants are read with units = {self.units!r}, so check that key"
        K = {name: getattr(self, name, 0.0) * self._K for name in ("threshold", "Kc")}
        warn_if_implausible("threshold", f"{key}.threshold", K["threshold"], remedy)
        warn_if_implausible("toughness", f"{key}.Kc", K["Kc"], remedy)
        # Only a law of the Paris regime can be judged there: a steep or a flat one is for another stage.
        in_regime = K["threshold"] < _USUAL_K / 2 and not 0 < K["Kc"] < 1.5 * _USUAL_K
        if in_regime and 1.5 <= getattr(self, "m", 2) <= 5 and isinstance(self, Paris | Donahue | _WithToughness):
            rate = self._rate(_USUAL_K, Cycle(_USUAL_K, _USUAL_K))
            warn_if_implausible("growth rate at 20 MPa √m", f"the rate of the {key} at 20 MPa √m", rate, remedy)

    @property
    def _length(self) -> float:
        """The unit of length in mm."""
        return 1000.0 if self.units == "m" else 1.0

    @property
    def _K(self) -> float:
        """The unit of K in MPa √mm."""
        return float(np.sqrt(self._length))


class Paris(_InUnits):
    """C ΔK^m above the threshold, and nothing below."""

    name: Literal["paris"] = "paris"
    C: Positive
    m: Exponent
    threshold: NotNegative = 0.0

    def _rate(self, K: Values, cycle: Cycle) -> Values:
        return self._length * self.C * (K / self._K) ** self.m * (self.threshold * self._K < K)

    def _stages(self) -> list[Stage]:
        return [Stage(self._length * self.C / self._K**self.m, self.m, self.threshold * self._K)]


class Donahue(_InUnits):
    """C (ΔK − ΔKth)^m."""

    name: Literal["donahue"] = "donahue"
    C: Positive
    m: Exponent
    threshold: NotNegative

    def _rate(self, K: Values, cycle: Cycle) -> Values:
        return self._length * self.C * np.maximum(K / self._K - self.threshold, 0.0) ** self.m


class _WithToughness(_InUnits):
    Kc: Positive
    threshold: NotNegative = 0.0

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.threshold >= self.Kc:
            raise InputError(f"{self.threshold:g} is not below Kc, {self.Kc:g}; check their units", key="threshold")
        return self

    @property
    def K_limit(self) -> Values:
        return self.Kc * self._K

    def _reserve(self, cycle: Cycle) -> Values:
        """Kc − Kmax."""
        return np.maximum(self.Kc - cycle.K_max / self._K, _NEAREST * self.Kc)


class Forman(_WithToughness):
    """C ΔK^m/((1 − R) Kc − ΔK) above the threshold."""

    name: Literal["forman"] = "forman"
    C: Positive
    m: Exponent

    def _rate(self, K: Values, cycle: Cycle) -> Values:
        spread = np.clip(1 - cycle.ratio, 1e-12, 1.0 if self.closure else np.inf)
        rate = self.C * (K / self._K) ** self.m / (spread * self._reserve(cycle))
        return self._length * rate * (self.threshold * self._K < K)


class McEvilyGroeger(_WithToughness):
    """A (ΔK − ΔKth)² (1 + ΔK/(Kc − Kmax))."""

    name: Literal["mcevily_groeger"] = "mcevily_groeger"
    A: Positive

    def _rate(self, K: Values, cycle: Cycle) -> Values:
        excess = np.maximum(K / self._K - self.threshold, 0.0)
        return self._length * self.A * excess**2 * (1 + K / self._K / self._reserve(cycle))


class McEvilySmallCrack(_InUnits):
    """A {[√(π re G) + Y √(π a G/2)] Δσ − (1 − e^(−k a)) (Kop − Kmin) − ΔKth}², with G = 1 + sec(π σmax/(2 σy)).

    re = (ΔKth/Δσe)²/(π G), for the effective `threshold` ΔKth and the `endurance_range` Δσe. Kop is `K_opening`, and
    a crack that is still open at Kmin has no closure term.
    """

    name: Literal["mcevily_small_crack"] = "mcevily_small_crack"
    A: Positive
    threshold: NotNegative
    K_opening: NotNegative
    k: Positive
    endurance_range: PositiveStress
    yield_strength: PositiveStress

    @property
    def stress_limit(self) -> Values:
        return self.yield_strength

    def _rate(self, K: Values, cycle: Cycle) -> Values:
        plasticity = 1 + 1 / np.cos(np.pi / 2 * np.clip(cycle.stress_max / self.yield_strength, 0, 1 - _NEAREST))
        driving = self.threshold * cycle.stress_range / self.endurance_range + K / self._K * np.sqrt(plasticity / 2)
        closed = np.maximum(self.K_opening - (cycle.K_max - K) / self._K, 0.0)
        excess = driving + np.expm1(-self.k * cycle.size / self._length) * closed - self.threshold
        return self._length * self.A * np.maximum(excess, 0.0) ** 2


class _OfStrain(_InUnits):
    """The plastic strain range is Δεp = 2 (Δσ/(2 K′))^(1/n′), on the cyclic curve."""

    cyclic_strength: PositiveStress
    cyclic_exponent: Annotated[float, Field(ge=0.02, le=1, strict=True)]

    @model_validator(mode="after")
    def _without_K(self) -> Self:
        if self.closure or self.walker != 1:
            raise InputError("this law is in strain, not K; remove it", key="closure" if self.closure else "walker")
        return self

    def _plastic_range(self, cycle: Cycle) -> Values:
        return 2 * (cycle.stress_range / (2 * self.cyclic_strength)) ** (1 / self.cyclic_exponent)


class Tomkins(_OfStrain):
    """B (Δεp √(π a))^m, less `threshold_rate`."""

    name: Literal["tomkins"] = "tomkins"
    B: Positive
    m: Exponent
    threshold_rate: NotNegative = 0.0

    def _rate(self, K: Values, cycle: Cycle) -> Values:
        intensity = self._plastic_range(cycle) * np.sqrt(np.pi * cycle.size / self._length)
        return self._length * np.maximum(self.B * intensity**self.m - self.threshold_rate, 0.0)


class NavarroDeLosRios(_OfStrain):
    """C Δγ^β (d − a): the crack stops at the `barrier` d. In tension, Δγ = (1 + ν) Δσ/E + 1.5 Δεp."""

    name: Literal["navarro_de_los_rios"] = "navarro_de_los_rios"
    C: Positive
    beta: Exponent
    barrier: Positive
    youngs_modulus: PositiveStress
    poisson_ratio: Annotated[float, Field(ge=0, lt=0.5)] = 0.3

    def _rate(self, K: Values, cycle: Cycle) -> Values:
        shear = (1 + self.poisson_ratio) * cycle.stress_range / self.youngs_modulus + 1.5 * self._plastic_range(cycle)
        return self.C * shear**self.beta * np.maximum(self.barrier * self._length - cycle.size, 0.0)
