"""The long-term statistics of one load or stress: its extremes, Weibull fits and the sea states that cause it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fe_pipeline.loads.loading import Span
from fe_pipeline.loads.long_term import LongTerm
from fe_pipeline.loads.segment import SegmentLoads, long_term_over
from fe_pipeline.loads.weibull import TwoSegmentWeibull, Weibull
from fe_pipeline.units import Floats


@dataclass(frozen=True, eq=False)
class ResponseDistribution:
    """One load or stress of one segment, in one loading condition or over all those in `loads`.

    `influence` gives it, in `unit`, per unit of each load. `levels` and `design_exceedance` are probabilities per
    cycle, and `risk` is that of exceeding a design extreme in a span.
    """

    name: str
    unit: str
    influence: Mapping[str, float]
    loads: tuple[SegmentLoads, ...]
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

    @cached_property
    def long_term(self) -> LongTerm:
        return long_term_over(self.loads, [self.influence] * len(self.loads))

    @cached_property
    def amplitudes(self) -> Floats:
        """At the `levels`."""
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
        return {
            span: {
                "cycles": self.long_term.cycles(time := self.time_at_sea(span)),
                "characteristic": self.long_term.extreme(time),
                "at_risk": self.long_term.extreme(time, self.risk),
            }
            for span in self.loads[0].spans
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
