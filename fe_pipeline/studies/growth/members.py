"""The members through which a crack in a hull goes: its spans, and its site in each."""

from dataclasses import dataclass, replace
from typing import Any, Self

from fe_pipeline.fatigue.growth.spans import Span
from fe_pipeline.fatigue.growth.stages import LEAK, Event
from fe_pipeline.geometry.crack_series import EdgeCracks, ThroughCracks
from fe_pipeline.geometry.reaches import Reach, reaches_of
from fe_pipeline.sif.site import Site
from fe_pipeline.studies.cracked.layout import Layout
from fe_pipeline.studies.growth.site import HullDetail

_EVENTS = {
    "flange_edge": (Event("flange_edge", "reaches an edge of the flange"),),
    "web_entered": (Event("web_entered", "enters the web"),),
    "flange_severed": (Event("flange_severed", "severs the flange"),),
    "plating_reached": (Event("plating_reached", "reaches the plating"), LEAK),
}


@dataclass(frozen=True)
class Members:
    """The crack of a `detail`, at its `first` site in a `layout`. One in a stiffener goes on through its `reaches`."""

    detail: HullDetail
    layout: Layout
    first: Site
    reaches: tuple[Reach, ...]

    @classmethod
    def of(cls, detail: HullDetail, layout: Layout, length: float, depth: float | None) -> Self:
        """From the initial `length` and `depth`, in mm. Raises `InputError` if that crack does not fit."""
        bare = detail.replace(stiffener=None)  # From a stiffener, that key is for those that it meets in the plating.
        reaches: tuple[Reach, ...] = ()
        if not (detail.follows_path or detail.in_plate):
            reaches = reaches_of(layout.structure, bare.origin(layout, length, depth), None if depth else length)
        return cls(detail, layout, (bare if reaches else detail).site(layout, length, depth), reaches)

    @property
    def spans(self) -> list[Span]:
        if not self.reaches:
            return [Span(0, "through", self.first.tips, self.first.placed.thickness)]
        spans = []
        for number, (reach, after) in enumerate(zip(self.reaches, [*self.reaches[1:], None], strict=True)):
            is_last_edge = after is not None and after.milestones == ("flange_severed",) and after.is_passed
            names = [name for name in reach.milestones if not (name == "flange_edge" and is_last_edge)]
            sizes = reach.origin.thickness, reach.shortest, reach.longest, reach.behind
            spans.append(Span(number, reach.part, reach.tips, *sizes, sum((_EVENTS[name] for name in names), ())))
        return spans

    @property
    def widest(self) -> float | None:
        """The longest surface crack that its flange has room for, in mm; or None in plating."""
        lengths = [each.longest for each in self.reaches if each.part == "flange" and each.tips == 2]
        return max(*lengths, 1.1 * self.first.length) if lengths else None

    def in_plating(self, span: Span) -> bool:
        if self.reaches:
            return self.reaches[span.number].part == "plating"
        return not (self.first.surroundings.stiffener or self.first.surroundings.flange)

    def site(self, span: Span | None, length: float, depth: float | None = None) -> Site:
        """The through crack of its own `length` in a `span`; or, with none, a crack of the initial kind."""
        if not self.reaches:
            return self.detail.site(self.layout, length, depth)
        if span is None or (span.number == 0 and self.first.depth is None):
            return self.detail.replace(stiffener=None).site(self.layout, length, depth)
        reach, detail = self.reaches[span.number], self.detail
        keys: dict[str, Any] = {"lengths": [length], "name": reach.part, "panel_width": detail.panel_width}
        keys |= {"stiffener": detail.stiffener} if detail.stiffener and reach.part == "plating" else {}
        cracks = (EdgeCracks if reach.origin.on_edge else ThroughCracks).parse(keys)
        return replace(self.layout.site(detail.location, cracks, length, reach.origin), at_joint=True)
