"""A loading: the steady value and the long-term cycles of every load case, for assessment, growth, fatigue and maps.

A *driver* c, (load cases), holds the influence coefficients of a stress or a K: its value per unit of each load case.
Load cases are combined in it with their signs, before any square or maximum is taken.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from fe_pipeline.loads.closed_form import ClosedFormResponses
from fe_pipeline.loads.exceedance import Exceedance, cycle_probability, lifetime_probability
from fe_pipeline.loads.long_term import LongTerm
from fe_pipeline.loads.response import SeaResponse
from fe_pipeline.loads.still_water import StillWaterLoad
from fe_pipeline.loads.usual import WithHorizontal, as_given
from fe_pipeline.units import Floats, Mask

Span = Literal["life", "year", "voyage"]

DESIGN_EXCEEDANCE = 1e-8
"""The level at which the loads that act together are taken."""
DEVIATES = np.linspace(-8, 8, 321)
"""The standard normal values over which a random still-water moment is summed, with the `WEIGHTS` of each."""
WEIGHTS = np.exp(-(DEVIATES**2) / 2) / np.exp(-(DEVIATES**2) / 2).sum()
_CURVE_POINTS = 200
_LOAD_UNITS = ("N*mm", "N", "MPa")
"""An RAO in one of these is a load on the structure, and any other a motion."""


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
    """The amplitudes of one driver, its cycles in each span, and their mean `period` in s where that is known."""

    curve: Exceedance
    exposures: Mapping[Span, Exposure]
    period: float | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Loading(ABC):
    """The loads on one `segment` in one loading `condition`, in the units and the order of the `load_cases`.

    `share` of the time is spent in the condition, where that is known. Each span is taken as spent wholly in it.
    `position` is the segment's, in mm from the aft end, where that is known.
    """

    load_cases: tuple[str, ...]
    condition: str = "service"
    segment: int | str = 1
    share: float | None = None
    position: float | None = None
    still_water: StillWaterLoad = field(default_factory=StillWaterLoad)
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
    def cycles(self, driver: Floats, points: int = _CURVE_POINTS) -> Cycles:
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

    def with_still_water(self, load: StillWaterLoad) -> Self:
        """With that still-water `load` in place of its own. What is known of the waves is kept."""
        other = copy(self)
        for name in ("steady", "deviation"):
            vars(other).pop(name, None)
        vars(other)["still_water"] = load
        return other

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
            self._known[key] = self.cycles(scaled)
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
        given = {"vertical": self.still_water.moment, "vertical_shear": self.still_water.shear or 0.0}
        return np.array([given.get(name, 0.0) for name in self.load_cases])

    @cached_property
    def deviation(self) -> Floats:
        """Its standard deviation. The shear rises and falls with the moment."""
        return self.steady * (self.still_water.deviation / abs(self.still_water.moment or np.inf))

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


@dataclass(frozen=True, kw_only=True, eq=False)
class TableLoading(Loading):
    """Tables of vertical and perhaps horizontal moment, which have no phases.

    Equation 3.9 of SSC-430 makes their envelope at each Q an ellipse, on which a V + b H reaches √((a V)² + (b H)²).
    `correlation` adds 2 ρ |a V b H| under the root. A `horizontal_ratio` takes the place of any horizontal curve, and
    makes that moment this multiple of the vertical one.
    """

    curves: Mapping[str, Exceedance]
    exposures: Mapping[Span, Exposure] = field(default_factory=dict)
    correlation: float = 0.0
    horizontal_ratio: float | None = None

    def __post_init__(self) -> None:
        if self.horizontal_ratio is not None:
            curves = {name: curve for name, curve in self.curves.items() if name != "horizontal"}
            if self.horizontal_ratio:
                amplitudes, levels = curves["vertical"].amplitudes, curves["vertical"].probabilities
                curves["horizontal"] = Exceedance(self.horizontal_ratio * amplitudes, levels, "horizontal_ratio")
            object.__setattr__(self, "curves", curves)

    def source(self, load: str) -> str:
        return self.curves[load].source if load in self.curves else ""

    def has_horizontal(self) -> bool:
        return "horizontal" in self.curves or self.horizontal_ratio is not None

    def with_horizontal(self, ratio: float) -> Self:
        return replace(self, horizontal_ratio=ratio)

    @property
    def spans(self) -> tuple[Span, ...]:
        return tuple(self.exposures)

    def _amplitudes(self, levels: Floats) -> Floats:
        """(levels, load cases)"""
        found = {name: curve.amplitude(levels, quiet=True) for name, curve in self.curves.items()}
        return np.column_stack([found.get(name, np.zeros(len(levels))) for name in self.load_cases])

    @cached_property
    def _design(self) -> Floats:
        return self._amplitudes(np.array([min(DESIGN_EXCEEDANCE, self.curves["vertical"].probabilities[1])]))[0]

    def covariance(self, drivers: Floats) -> Floats:
        parts = drivers * self._design
        others = abs(parts).sum(axis=-1, keepdims=True) - abs(parts)
        return np.asarray(self._design * (parts + self.correlation * np.sign(parts) * others))

    def _unused(self) -> list[str]:
        return [name for name in self.curves if name not in self.load_cases]

    def cycles(self, driver: Floats, points: int = _CURVE_POINTS) -> Cycles:
        vertical = self.curves["vertical"]
        parts = abs(driver) * self._amplitudes(vertical.probabilities)
        squares = (1 - self.correlation) * (parts**2).sum(axis=1) + self.correlation * parts.sum(axis=1) ** 2
        return Cycles(Exceedance(np.sqrt(squares), vertical.probabilities, vertical.source), self.exposures)


@dataclass(frozen=True, kw_only=True, eq=False)
class SeaLoading(Loading):
    """Complex RAOs, added with their phases. `raos` names the one that drives each load case that acts.

    `seconds` is the time at sea in each span.
    """

    response: SeaResponse
    raos: Mapping[str, str]
    seconds: Mapping[Span, float]

    @property
    def spans(self) -> tuple[Span, ...]:
        return tuple(self.seconds)

    def source(self, load: str) -> str:
        given = as_given(self.response.raos)
        if load == "horizontal" and given is not self.response.raos:
            return "horizontal_ratio"
        return str(getattr(given, "source", "closed-form RAOs"))

    def has_horizontal(self) -> bool:
        return "horizontal" in self.response.loads

    def with_horizontal(self, ratio: float) -> Self:
        response = self.response.with_raos(WithHorizontal(as_given(self.response.raos), ratio))
        driven = {"horizontal": "horizontal"} if "horizontal" in self.load_cases else {}
        return replace(self, response=response, raos={**self.raos, **driven})

    def influence(self, drivers: Floats) -> dict[str, Floats]:
        """Drivers (..., load cases) as the coefficients that `response` takes, for an RAO or a distribution."""
        found: dict[str, Floats] = {}
        for name, rao in self.raos.items():
            found[rao] = found.get(rao, 0.0) + drivers[..., self.load_cases.index(name)]
        return found

    @cached_property
    def _matrix(self) -> Floats:
        """Over the states that give each load its design amplitude, and scaled to those amplitudes."""
        units, response = np.eye(len(self.load_cases)), self.response
        loads = [response.long_term(self.influence(each)) for each in units]
        design = np.array([0.0 if load.vanishes else float(load.amplitude(DESIGN_EXCEEDANCE)) for load in loads])
        weights = sum(load.contributions(amplitude) for load, amplitude in zip(loads, design, strict=True))
        units /= np.where(design > 0, design, 1)
        sums, gaps = (
            response.moments(self.influence(units[:, None] + sign * units))[0] @ weights for sign in (1.0, -1.0)
        )
        scale = design / np.sqrt(np.where(design > 0, np.diag(sums - gaps), 1))
        return np.asarray((sums - gaps) * np.outer(scale, scale))

    def covariance(self, drivers: Floats) -> Floats:
        return drivers @ self._matrix

    def _unused(self) -> list[str]:
        """The closed forms give both shears unasked, so only their moments count."""
        raos = self.response.raos
        units = _LOAD_UNITS[:1] if isinstance(as_given(raos), ClosedFormResponses) else _LOAD_UNITS
        idle = [name for name, unit in raos.units.items() if unit in units and name not in self.raos.values()]
        return [name for name in idle if not self.response.long_term(name).vanishes]

    def cycles(self, driver: Floats, points: int = _CURVE_POINTS) -> Cycles:
        long_term, voyage = self.response.long_term(self.influence(driver)), self.seconds.get("voyage", np.inf)
        exposures = {span: Exposure(long_term.cycles(time), time / voyage) for span, time in self.seconds.items()}
        return Cycles(long_term.curve(points), exposures, long_term.mean_period)


@dataclass(frozen=True, kw_only=True, eq=False)
class MixedLoading(Loading):
    """The waves of several loading `conditions`, mixed by their shares of the time. It has no still water."""

    conditions: Sequence[SeaLoading]

    @classmethod
    def of(cls, conditions: Sequence[SeaLoading]) -> Self:
        """From the `conditions` of one segment, which have the same load cases."""
        first = conditions[0]
        return cls(
            load_cases=first.load_cases,
            condition="all",
            segment=first.segment,
            position=first.position,
            conditions=conditions,
        )

    @property
    def spans(self) -> tuple[Span, ...]:
        return ()

    def source(self, load: str) -> str:
        return " and ".join(dict.fromkeys(each.source(load) for each in self.conditions))

    def has_horizontal(self) -> bool:
        return all(each.has_horizontal() for each in self.conditions)

    def with_horizontal(self, ratio: float) -> Self:
        return replace(self, conditions=[each.with_horizontal(ratio) for each in self.conditions])

    @property
    def _shares(self) -> Floats:
        return np.array([each.share for each in self.conditions], float)

    def covariance(self, drivers: Floats) -> Floats:
        return np.tensordot(self._shares, [each.covariance(drivers) for each in self.conditions], axes=1)

    def _unused(self) -> list[str]:
        return [name for each in self.conditions for name in each.unused]

    def cycles(self, driver: Floats, points: int = _CURVE_POINTS) -> Cycles:
        parts = [each.response.long_term(each.influence(driver)) for each in self.conditions]
        long_term = LongTerm.mix(parts, self._shares)
        return Cycles(long_term.curve(points), {}, long_term.mean_period)
