"""A loading: the steady value and the long-term cycles of every load case, for assessment, growth, fatigue and maps.

A *driver* c, (load cases), holds the influence coefficients of a stress or a K: its value per unit of each load case.
Load cases are combined in it with their signs, before any square or maximum is taken.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from fe_pipeline.loads.exceedance import Exceedance, cycle_probability, lifetime_probability
from fe_pipeline.loads.still_water import StillWaterLoad
from fe_pipeline.units import Floats, Mask

Span = Literal["life", "year", "voyage"]

DESIGN_EXCEEDANCE = 1e-8
"""The level at which the loads that act together are taken."""
DEVIATES = np.linspace(-8, 8, 321)
"""The standard normal values over which a random still-water moment is summed, with the `WEIGHTS` of each."""
WEIGHTS = np.exp(-(DEVIATES**2) / 2) / np.exp(-(DEVIATES**2) / 2).sum()
CURVE_POINTS = 200


@dataclass(frozen=True)
class Exposure:
    """A number of `cycles`, in `voyages` that each have their own still-water moment."""

    cycles: float
    voyages: float = 1.0

    def probability(self, per_cycle: Floats, weights: Floats) -> Floats:
        """Of any exceedance, from that in one cycle under each still-water moment, (..., weights)."""
        voyages = max(self.voyages, 1.0)
        in_one = lifetime_probability(per_cycle, self.cycles / voyages) @ weights
        return lifetime_probability(np.minimum(in_one, 1.0), voyages)


@dataclass(frozen=True)
class Cycles:
    """The amplitudes of one driver, its cycles in each span, and their mean `period` in s where that is known.

    `counted` has the amplitudes that grow a crack, where they are not those of the `curve`, under which it fails.
    """

    curve: Exceedance
    exposures: Mapping[Span, Exposure]
    period: float | None = None
    counted: Exceedance | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Loading(ABC):
    """The loads on one `segment` in one loading `condition`, in the units and the order of the `load_cases`.

    `share` of the time is spent in the condition, where that is known. Each span is taken as spent wholly in it.
    `position` is the segment's, in mm from the aft end, where that is known. `factors` has two on the waves of a load
    case, as for whipping: one on its extremes, which all the methods give, and one on its cycles, for `fatigue`.
    `held` has the steady amounts of load cases besides the girder's `still_water`, such as pressures, and `sources`
    says where those and any estimated waves come from.
    """

    load_cases: tuple[str, ...]
    condition: str = "service"
    segment: int | str = 1
    share: float | None = None
    position: float | None = None
    still_water: StillWaterLoad = field(default_factory=StillWaterLoad)
    factors: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    held: Mapping[str, float] = field(default_factory=dict)
    sources: Mapping[str, str] = field(default_factory=dict)
    _known: dict[bytes, Cycles] = field(default_factory=dict, init=False, repr=False)

    @property
    @abstractmethod
    def spans(self) -> tuple[Span, ...]:
        """The periods for which a probability can be given."""

    @abstractmethod
    def covariance(self, drivers: Floats) -> Floats:
        """C c: the covariance (..., load cases) of each wave load with `drivers` (..., load cases).

        C is that of the design seas, scaled so that each load's standard deviation is its design amplitude.
        """

    @abstractmethod
    def cycles(self, driver: Floats, points: int = CURVE_POINTS) -> Cycles:
        """The long-term cycles of a `driver` (load cases) that acts. A computed curve has that many `points`."""

    @abstractmethod
    def source(self, load: str) -> str:
        """In words, where the cycles of a `load` come from."""

    @abstractmethod
    def has_horizontal(self) -> bool:
        """Whether the horizontal wave moment is stated, even as zero."""

    @abstractmethod
    def with_horizontal(self, ratio: float) -> Self:
        """With a horizontal wave moment that is `ratio` times the vertical one, and uncorrelated with it."""

    def with_still_water(self, load: StillWaterLoad, held: float = 1.0) -> Self:
        """With that still-water `load` in place of its own, and that factor on what is `held`.

        What is known of the waves is kept.
        """
        other = copy(self)
        for name in ("steady", "deviation"):
            vars(other).pop(name, None)
        vars(other)["still_water"] = load
        vars(other)["held"] = {name: held * amount for name, amount in self.held.items()}
        return other

    def with_factors(self, factors: Mapping[str, tuple[float, float]]) -> Self:
        """With these further `factors`, by load case, on the extremes and on the cycles."""
        own = {name: np.multiply(each, self.factors.get(name, 1.0)).tolist() for name, each in factors.items()}
        return replace(self, factors={**self.factors, **{name: tuple(each) for name, each in own.items()}})

    @cached_property
    def fatigue(self) -> Self:
        """The loading whose amplitudes are those that grow cracks and do damage."""
        ratios = {name: (cycles / extreme, 1.0) for name, (extreme, cycles) in self.factors.items()}
        return self.with_factors(ratios) if any(not np.isclose(each, 1) for each, _ in ratios.values()) else self

    @cached_property
    def _extreme_factors(self) -> Floats:
        return np.array([self.factors.get(name, (1.0, 1.0))[0] for name in self.load_cases])

    def counted_cycles(self, driver: Floats, points: int = CURVE_POINTS) -> Cycles:
        """The `cycles` of a `driver`, with the amplitudes that are `counted` for fatigue."""
        found = self.cycles(driver, points)
        return found if self.fatigue is self else replace(found, counted=self.fatigue.cycles(driver, points).curve)

    @abstractmethod
    def _unused(self) -> list[str]:
        """The wave loads that no load case takes."""

    @property
    def unused(self) -> tuple[str, ...]:
        """The loads that were given and drive nothing, as there is no load case for them."""
        steady = ["vertical"] if self.still_water.moment and "vertical" not in self.load_cases else []
        return tuple(dict.fromkeys([*self._unused(), *steady]))

    @property
    def undriven(self) -> tuple[str, ...]:
        """The load cases that have neither cycles nor a steady value."""
        driven = (self.scales > 0) | (self.steady != 0)
        return tuple(name for name, each in zip(self.load_cases, driven, strict=True) if not each)

    def standard_deviation(self, drivers: Floats) -> Floats:
        """√(cᵀ C c), (...), of `drivers` (..., load cases). It is near their amplitude at the design exceedance."""
        return np.sqrt(np.maximum((drivers * self.covariance(drivers)).sum(axis=-1), 0))

    def spread(self, drivers: Floats) -> Floats:
        """An alias of `covariance`."""
        return self.covariance(drivers)

    size = standard_deviation

    def acts(self, drivers: Floats) -> Mask:
        """Whether the waves move each of `drivers` (..., load cases), beyond the round-off of loads that cancel."""
        return self.standard_deviation(drivers) > 1e-5 * (abs(drivers) @ self.scales)

    def design_wave(self, drivers: Floats) -> Floats:
        """The loads (..., load cases) that go, on average, with one standard deviation of each of `drivers`."""
        deviations = np.where(self.acts(drivers), self.standard_deviation(drivers), np.inf)
        return self.covariance(drivers) / deviations[..., None]

    def waves(self, driver: Floats) -> tuple[Cycles, float]:
        """The cycles of a `driver` that acts, in its standard deviations, and that deviation."""
        size = float(self.standard_deviation(driver))
        scaled = driver / size * np.sign(driver[abs(driver * self.scales).argmax()])
        key = (np.round(scaled * self.scales, 4) + 0.0).tobytes()
        if key not in self._known:
            self._known[key] = self.counted_cycles(scaled)
        return self._known[key], size

    def amplitudes(self, driver: Floats, exceedances: Floats) -> Floats:
        """Those of a `driver` (load cases) that one cycle exceeds with the probabilities `exceedances`."""
        if not self.acts(driver):
            return np.zeros(np.shape(exceedances))
        cycles, size = self.waves(driver)
        return size * cycles.curve.amplitude(exceedances, quiet=True)

    @cached_property
    def scales(self) -> Floats:
        """The standard deviation of each load case."""
        return self.standard_deviation(np.eye(len(self.load_cases)))

    @cached_property
    def steady(self) -> Floats:
        """The mean still-water load in each load case."""
        return self._girder() + np.array([self.held.get(name, 0.0) for name in self.load_cases])

    def _girder(self) -> Floats:
        given = {"vertical": self.still_water.moment, "vertical_shear": self.still_water.shear or 0.0}
        return np.array([given.get(name, 0.0) for name in self.load_cases])

    @cached_property
    def deviation(self) -> Floats:
        """Its standard deviation. The shear rises and falls with the moment, and what is `held` does not."""
        return self._girder() * (self.still_water.deviation / abs(self.still_water.moment or np.inf))

    def extreme(self, driver: Floats, probability: float, span: Span) -> float:
        """The departure from the mean still-water value, either way, that has this probability in the span."""
        from scipy.optimize import brentq

        waves, size = self.waves(driver)
        exposure, shifts = waves.exposures[span], abs(DEVIATES * (driver @ self.deviation)) / size
        if not shifts.any():
            return size * float(waves.curve.amplitude(cycle_probability(probability, exposure.cycles)))

        def excess(amplitude: float) -> float:
            found = exposure.probability(waves.curve.probability(amplitude - shifts, quiet=True), WEIGHTS)
            return float(np.log(max(float(found), 1e-300) / probability))

        most = float(waves.curve.amplitude(probability / exposure.cycles / 10, quiet=True)) + shifts.max()
        return size * float(brentq(excess, 0.0, most, xtol=1e-7))
