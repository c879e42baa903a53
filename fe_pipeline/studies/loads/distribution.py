"""What is reported of one load or stress in a `loads` case."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from fe_pipeline.loads import Envelope, lifetime_probability
from fe_pipeline.loads.distribution import ResponseDistribution
from fe_pipeline.loads.segment import SegmentLoads
from fe_pipeline.units import MN_M, MPA_SQRT_M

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


class Distribution(ResponseDistribution):
    """With its words and rows."""

    @property
    def title(self) -> str:
        return _TITLES.get(self.name, self.name.replace("_", " "))

    @property
    def shown(self) -> tuple[str, float]:
        """The unit that a person reads, and its size in bare units."""
        return _SHOWN.get(self.unit, (self.unit, 1.0))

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
            found["still_water"] = self.loads[0].steady(self.influence)
        return found
