"""The sea loads on one segment of the hull in one loading condition."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from fe_pipeline.loads.exceedance import Exceedance
from fe_pipeline.loads.loading import Span
from fe_pipeline.loads.long_term import LongTerm
from fe_pipeline.loads.response import Influence, SeaResponse
from fe_pipeline.loads.sea_loading import SeaLoading
from fe_pipeline.loads.still_water import StillWaterLoad


class Service(Protocol):
    """How long the ship serves, in s: its calendar `life`, a `voyage` if one is given, and the time at sea."""

    @property
    def life(self) -> float: ...

    @property
    def voyage(self) -> float | None: ...

    def time_at_sea(self, span: Span = "life") -> float: ...


@dataclass(frozen=True, eq=False)
class SegmentLoads:
    """The loads on one segment in one loading condition, which takes `share` of the time at sea.

    `condition`, `segment`, `vertical` and `horizontal` are as in a row of a moment table. `response` has the phases.
    """

    condition: str
    segment: int | str
    position: float | None
    share: float
    response: SeaResponse
    still_water: StillWaterLoad
    profile: Service

    @cached_property
    def vertical(self) -> Exceedance:
        return self.response.long_term("vertical").curve()

    @cached_property
    def horizontal(self) -> Exceedance | None:
        if "horizontal" not in self.response.loads or (found := self.response.long_term("horizontal")).vanishes:
            return None
        return found.curve()

    @property
    def spans(self) -> tuple[Span, ...]:
        """Those whose duration is known."""
        return ("life", "year", "voyage") if self.profile.voyage else ("life", "year")

    def steady(self, influence: Mapping[str, float]) -> float:
        """The still-water value of a stress or K, from its `influence` coefficient for each load."""
        return float(self.loading(list(influence)).steady @ list(influence.values()))

    def time_at_sea(self, span: Span = "life") -> float:
        """The seconds spent in this condition: its share of a life or a year, or the whole of a voyage."""
        return self.profile.time_at_sea(span) * (1.0 if span == "voyage" else self.share)

    def cycles(self, span: Span = "life", influence: Influence = "vertical") -> float:
        """The number of cycles of a load, or of a stress at one point, in that time."""
        return self.response.long_term(influence).cycles(self.time_at_sea(span))

    def loading(self, load_cases: Sequence[str], raos: Mapping[str, str] | None = None) -> SeaLoading:
        """These loads on the `load_cases`. `raos` names the RAO that drives each; by default, any of its own name."""
        return SeaLoading(
            condition=self.condition,
            segment=self.segment,
            share=self.share,
            position=self.position,
            load_cases=tuple(load_cases),
            still_water=self.still_water,
            response=self.response,
            raos={name: name for name in load_cases if name in self.response.loads} if raos is None else raos,
            seconds={span: self.profile.time_at_sea(span) for span in self.spans},
        )


def long_term_over(conditions: Sequence[SegmentLoads], influences: Sequence[Influence]) -> LongTerm:
    """Of one point over the loading `conditions`, by their shares of the time. It has its `influences` in each."""
    parts = [loads.response.long_term(each) for loads, each in zip(conditions, influences, strict=True)]
    return parts[0] if len(parts) == 1 else LongTerm.mix(parts, [loads.share for loads in conditions])
