"""What is reported of one load or stress in a `loads` case."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fe_pipeline.inputs.sea.sea_loads import SegmentLoads
from fe_pipeline.loads import Envelope, LongTerm, TwoSegmentWeibull, Weibull, lifetime_probability
from fe_pipeline.loads.loading import Span
from fe_pipeline.units import MN_M, MPA_SQRT_M, Floats

_SHOWN = {
    "N*mm": ("MN m", MN_M), "N": ("MN", 1e6), "mm": ("m", 1e3), "mm/s**2": ("m/s²", 1e3),
    "MPa*mm**0.5": ("MPa √m", MPA_SQRT_M),
}  # fmt: skip
_TITLES = {"vertical": "vertical moment", "horizontal": "horizontal moment", "torsion": "torsional moment"}
_LEADING_STATES = 10


@dataclass(frozen=True, eq=False)
class Envelopes:
    """The vertical-horizontal envelopes of one segment and condition: SSC-430's, and the one that keeps the phases."""

    loads: SegmentLoads
    exceedance: float
    peaks: Envelope
    phased: Envelope

    def fields(self) -> dict[str, Any]:
        place = {"condition": self.loads.condition, "segment": self.loads.segment, "exceedance": self.exceedance}
        return place | {"simultaneous_peaks": asdict(self.peaks), "with_phases": asdict(self.phased)}


@dataclass(frozen=True, eq=False)
class Distribution:
    """One load or stress of one segment, in one loading condition or over all those in `loads`."""

    name: str
    unit: str
    influence: Mapping[str, float]
    loads: tuple[SegmentLoads, ...]
    long_term: LongTerm
    levels: tuple[float, ...]
    design_exceedance: float
    risk: float

    @property
    def segment(self) -> int | str:
        return self.loads[0].segment

    @property
    def condition(self) -> str | None:
        """None stands for all of them."""
        return self.loads[0].condition if len(self.loads) == 1 else None

    @property
    def title(self) -> str:
        return _TITLES.get(self.name, self.name.replace("_", " "))

    @property
    def shown(self) -> tuple[str, float]:
        """The unit that a person reads, and its size in bare units."""
        return _SHOWN.get(self.unit, (self.unit, 1.0))

    @cached_property
    def amplitudes(self) -> Floats:
        return self.long_term.amplitude(self.levels)

    @cached_property
    def design_amplitude(self) -> float:
        return float(self.long_term.amplitude(self.design_exceedance))

    def time_at_sea(self, span: Span) -> float:
        times = [loads.time_at_sea(span) for loads in self.loads]
        return times[0] if span == "voyage" else sum(times)

    @cached_property
    def extremes(self) -> dict[str, dict[str, float]]:
        """By span: the cycles, the amplitude exceeded once in them, and the one exceeded with probability `risk`."""
        spans: list[Span] = ["life", "year", "voyage"] if self.loads[0].profile.voyage else ["life", "year"]
        return {
            span: {
                "cycles": self.long_term.cycles(time := self.time_at_sea(span)),
                "characteristic": self.long_term.extreme(time),
                "at_risk": self.long_term.extreme(time, self.risk),
            }
            for span in spans
        }

    @cached_property
    def fits(self) -> tuple[Weibull, TwoSegmentWeibull] | None:
        if self.long_term.amplitude(0.1) == 0:
            return None
        return Weibull.fit(self.long_term), TwoSegmentWeibull.fit(self.long_term)

    @cached_property
    def contributions(self) -> Floats:
        """Each short-term state's share of the cycles above the design amplitude."""
        return self.long_term.contributions(self.design_amplitude)

    def shares_by(self, *names: str) -> tuple[Floats, Floats]:
        """The distinct values (n, names) of some of the states' fields, and their contributions, largest first."""
        states = [loads.response.states for loads in self.loads]
        keys = np.vstack([np.column_stack([getattr(each, name) for name in names]) for each in states])
        distinct, index = np.unique(keys, axis=0, return_inverse=True)
        shares = np.bincount(index.ravel(), self.contributions).astype(float)
        order = np.argsort(-shares, kind="stable")
        return distinct[order], shares[order]

    def leading_states(self) -> list[dict[str, float]]:
        """The sea states that contribute most, with Hs in mm."""
        states, shares = self.shares_by("heights", "peak_periods")
        rows = zip(states[:_LEADING_STATES].tolist(), shares.tolist(), strict=False)
        return [{"Hs": 1000 * height, "Tp": period, "share": share} for (height, period), share in rows if share]

    def curve(self) -> list[dict[str, float]]:
        cycles = self.extremes["life"]["cycles"]
        in_life = lifetime_probability(self.levels, cycles) if cycles else np.zeros(len(self.levels))
        rows = zip(self.levels, self.amplitudes.tolist(), in_life.tolist(), strict=True)
        return [{"exceedance": level, "amplitude": value, "lifetime_exceedance": life} for level, value, life in rows]

    def fields(self) -> dict[str, Any]:
        found: dict[str, Any] = {
            "name": self.name,
            "unit": self.unit,
            "segment": self.segment,
            "condition": self.condition,
        }
        found |= {"long_term": self.curve(), "mean_period": self.long_term.mean_period, "extremes": self.extremes}
        if self.fits:
            found |= {"weibull": asdict(self.fits[0]), "two_segment_weibull": asdict(self.fits[1])}
        if self.condition is not None:
            still = self.loads[0].still_water
            static = {"vertical": still.moment, "vertical_shear": still.shear or 0.0}
            found["still_water"] = sum(self.influence.get(name, 0.0) * value for name, value in static.items())
        return found
