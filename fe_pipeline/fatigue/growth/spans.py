"""A through crack that passes from member to member: the spans of its length, and their stages, solved one by one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fe_pipeline.errors import FePipelineError, warn
from fe_pipeline.fatigue.growth.refinement import Refiner
from fe_pipeline.fatigue.growth.stages import BREAKTHROUGH, LEAK, Event, Geometry, Sizes, Stage
from fe_pipeline.fatigue.growth.tables import PartThroughTable, ThroughTable
from fe_pipeline.geometry.reaches import LEAST_SPAN
from fe_pipeline.units import Floats

_ACROSS = 6.0
"""A flange or a web is solved at its far end as soon as that is within this ratio, and then between."""


@dataclass(frozen=True)
class Span:
    """The lengths, from `shortest` to `longest` in mm, over which K is smooth in a plate of one `thickness`.

    `number` tells it from the others. The rest are as a `Stage` has them, and `tips` as its table has.
    """

    number: int
    name: str
    tips: int
    thickness: float
    shortest: float = 0.0
    longest: float = np.inf
    behind: float = 0.0
    events: tuple[Event, ...] = ()


@dataclass(frozen=True)
class Spans:
    """Those in which a crack grows, in order. A part-through crack meets the events `before` on its way to them."""

    spans: tuple[Span, ...]
    before: tuple[Event, ...] = ()

    @classmethod
    def from_length(cls, spans: Sequence[Span], smallest: float, is_initial: bool) -> "Spans":
        """For cracks that are through from the `smallest` length, in mm. A span with no room gives its events back.

        The first is always kept if that crack `is_initial`, and has not broken through.
        """
        kept: list[Span] = []
        before = [BREAKTHROUGH, *[LEAK] * all(LEAK not in each.events for each in spans)]
        for span in spans:
            start = max(span.shortest, 0.0 if span.behind else smallest)
            if is_initial and not kept:
                start = min(start, span.longest / LEAST_SPAN / 1.001)
            if span.longest >= LEAST_SPAN * start:
                kept.append(replace(span, shortest=start))
            elif kept:
                kept[-1] = replace(kept[-1], events=kept[-1].events + span.events)
            else:
                before += span.events
        return cls(tuple(kept), tuple(before))

    def geometry(self, surface: PartThroughTable | None, tables: Sequence[ThroughTable]) -> Geometry:
        """Of any `surface` crack, and then of the `tables` of the first so many spans.

        A table that stops short of its span's end has none of its events.
        """
        stages = (
            [] if surface is None else [Stage(surface, "part-through", self.before, narrow=LEAK not in self.before)]
        )
        for span, table in zip(self.spans, tables, strict=False):
            is_last = table is tables[-1] and table.lengths[-1] < span.longest * (1 - 1e-6)
            stage = Stage(table, span.name, () if is_last else span.events, behind=span.behind)
            if surface is not None:
                stage = replace(stage, front_length=span.tips * span.thickness)
            if surface is not None and len(stages) == 1 and span.tips == 2 and not span.behind:
                least = span.shortest * (span.number > 0)
                raised = Geometry.breaking_through(surface, table).stages[1].table
                stage = replace(stage, table=raised, entry=partial(_broken_through, surface.thickness, least))
            stages.append(stage)
        return Geometry.of(*stages)

    def refined(
        self,
        refiner: Refiner,
        solve: Callable[[Span, float], Floats],
        surface: PartThroughTable | None,
        final_length: float,
        enough: Callable[[Geometry], bool],
    ) -> Geometry:
        """Span by span, until the geometry is `enough`, the whole `final_length` in mm is reached, or no crack fits.

        `solve(span, length)` gives the tabulated (quantities, points). Where the last cracks of a span cannot be
        solved, the rest of it is passed at once.
        """
        tables: list[ThroughTable] = []

        def suffices(*more: ThroughTable) -> bool:
            return enough(self.geometry(surface, [*tables, *more]))

        for span in self.spans:
            if (tables or surface) and suffices():
                break
            longest = min(span.longest, max(final_length - span.behind, 1.1 * span.shortest))
            step = [_ACROSS] * bool(span.events)
            try:
                tables.append(refiner.through(partial(solve, span), span.shortest, longest, span.tips, suffices, *step))
            except FePipelineError as error:
                if not (tables or (surface and len(self.spans) > 1)):
                    raise
                reason = "allow more solutions" if refiner.is_spent else error.args[0]
                warn(f"the crack is not followed into the {span.name}: {reason}")
                break
            if refiner.is_spent or tables[-1].lengths[-1] < span.longest / 2:
                break
        return self.geometry(surface, tables)


def _broken_through(thickness: float, least: float, lengths: Floats, depths: Floats) -> Sizes:
    """It gains half the thickness at each tip, and is at `least` as long as a crack that can be laid there."""
    return np.maximum(lengths + thickness, least), depths
