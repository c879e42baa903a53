"""The loading of RAOs in a wave climate, in one loading condition or in a mix of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from fe_pipeline.loads.closed_form import ClosedFormResponses
from fe_pipeline.loads.loading import CURVE_POINTS, DESIGN_EXCEEDANCE, Cycles, Exposure, Loading, Span
from fe_pipeline.loads.long_term import LongTerm
from fe_pipeline.loads.response import SeaResponse
from fe_pipeline.loads.usual import WithHorizontal, as_given
from fe_pipeline.units import Floats

_LOAD_UNITS = ("N*mm", "N", "MPa")
"""An RAO in one of these is a load on the structure, and any other a motion."""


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
        drivers = drivers * self._extreme_factors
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
        given = getattr(as_given(raos), "given", as_given(raos))
        units = _LOAD_UNITS[:1] if isinstance(given, ClosedFormResponses) else _LOAD_UNITS
        idle = [name for name, unit in raos.units.items() if unit in units and name not in self.raos.values()]
        return [name for name in idle if not self.response.long_term(name).vanishes]

    def cycles(self, driver: Floats, points: int = CURVE_POINTS) -> Cycles:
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
            factors=first.factors,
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

    def with_factors(self, factors: Mapping[str, tuple[float, float]]) -> Self:
        conditions = [each.with_factors(factors) for each in self.conditions]
        return replace(self, factors=conditions[0].factors, conditions=conditions)

    @property
    def undriven(self) -> tuple[str, ...]:
        return tuple(name for name in self.load_cases if all(name in each.undriven for each in self.conditions))

    @property
    def _shares(self) -> Floats:
        return np.array([each.share for each in self.conditions], float)

    def covariance(self, drivers: Floats) -> Floats:
        return np.tensordot(self._shares, [each.covariance(drivers) for each in self.conditions], axes=1)

    def _unused(self) -> list[str]:
        return [name for each in self.conditions for name in each.unused]

    def cycles(self, driver: Floats, points: int = CURVE_POINTS) -> Cycles:
        parts = [each.response.long_term(each.influence(driver)) for each in self.conditions]
        long_term = LongTerm.mix(parts, self._shares)
        return Cycles(long_term.curve(points), {}, long_term.mean_period)
