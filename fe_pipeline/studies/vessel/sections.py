"""The analytic route on a table of frame types and components, for a ship whose plating is not laid out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fe_pipeline.errors import InputError, blaming, suggest
from fe_pipeline.geometry.crack_series import CrackSeries
from fe_pipeline.inputs.section_table import Component, FrameType, read_frame_types
from fe_pipeline.inputs.table_file import InputTableFile
from fe_pipeline.loads import Ship
from fe_pipeline.model import Model
from fe_pipeline.sif.handbook import CentreCrackedPanel, CrackedLongitudinal, Detail
from fe_pipeline.sif.handbook_routes import Series, solvable
from fe_pipeline.sif.handbook_site import search_lengths
from fe_pipeline.slips import warn_if_above, warn_if_unlike
from fe_pipeline.studies.vessel.places import ComponentLocation
from fe_pipeline.units import PositiveLength


@dataclass(frozen=True)
class Member:
    """A location in the table, with the steel, temperature and segments that the table gives it."""

    location: ComponentLocation
    frame: FrameType
    component: Component

    @property
    def stress(self) -> dict[str, float]:
        """Per unit moment, at the component's place in the port half."""
        section, at = self.frame.section(), np.array([0, self.component.y or 0, self.component.z])
        stress = dict(
            zip(("vertical", "horizontal"), self.location.factor * section.stress_per_moment(at), strict=True)
        )
        return {name: float(value) for name, value in stress.items() if np.isfinite(value)}


class Sections(Model):
    """The tables of `components` and of `frames`. `frame_spacing` is the span of the longitudinals."""

    components: InputTableFile
    frames: InputTableFile | None = None
    frame_spacing: PositiveLength | None = None

    def frame_types(self) -> tuple[FrameType, ...]:
        return read_frame_types(self.components, self.frames)

    def warn_of_ship(self, key: str, ship: Ship) -> None:
        """Where the `ship`, at `key`, is not the one whose components these are."""
        components = [each for frame in self.frame_types() for each in frame.components]
        depth = {"the depth of the components": float(np.ptp([each.z for each in components]))}
        warn_if_unlike("mm", {f"{key}.depth": ship.depth} | depth, 0.25)
        warn_if_above("mm", {f"{key}.draught": ship.draught} | depth)
        breadth = 2 * max(abs(each.y or 0.0) for each in components)
        warn_if_above("mm", {"the breadth of the components": breadth, f"{key}.breadth": ship.breadth}, 0.1)

    def members(self, locations: Sequence[ComponentLocation]) -> list[Member]:
        """Those of the locations or, without any, every component of every frame type."""
        frames = self.frame_types()
        if locations:
            found = []
            for number, location in enumerate(locations, 1):
                with blaming(f"locations[{number}]"):
                    found.append(_member(location, frames))
            return found
        return [
            _placed(
                ComponentLocation(name=f"{frame.title}, {each.name}", frame_type=frame.name, component=each.name),
                frame,
                each,
            )
            for frame in frames
            for each in frame.components
        ]

    def series(self, member: Member, cracks: CrackSeries) -> Series:
        """The table does not say what bounds a plate, so a through crack is in a panel with free edges."""
        component, width = member.component, cracks.panel_width or member.component.plate_width
        detail: Detail = CentreCrackedPanel(width=width)
        if cracks.on_edge:
            if self.frame_spacing is None:
                raise InputError(
                    "an edge crack needs the span of its longitudinal; add it", key="sections.frame_spacing"
                )
            detail = CrackedLongitudinal(
                web_depth=component.web_height,
                web_thickness=component.web_thickness,
                plate_width=width,
                plate_thickness=component.plate_thickness,
                span=self.frame_spacing,
            )
        location, longest = member.location.name, detail.lengths()[-1]
        name, limit = f"{cracks.label} crack at {location!r}", "the solution's range ends"
        name_of_member = f"{'longitudinal' if cracks.on_edge else 'plating'} of component {component.name}"
        asked = solvable("analytic", detail, name, dict.fromkeys(cracks.lengths), longest, limit)

        def transfer(lengths: Any) -> Any:
            found = detail.transfer_function(lengths, member.stress, location=location)
            return replace(found, member=name_of_member, crack=cracks.label)

        return Series(transfer(asked) if len(asked) else None, transfer(search_lengths(detail, longest)))


def _placed(location: ComponentLocation, frame: FrameType, component: Component) -> Member:
    given = {"steel": component.steel, "temperature": component.temperature, "segments": frame.segments}
    return Member(
        location.replace(**{k: v for k, v in given.items() if getattr(location, k) is None}), frame, component
    )


def _member(location: ComponentLocation, frames: Sequence[FrameType]) -> Member:
    named = [frame for frame in frames if frame.name == str(location.frame_type)]
    if not named:
        remedy = suggest(str(location.frame_type), {frame.name for frame in frames})
        raise InputError(f"no segment has a frame type {location.frame_type!r}; {remedy}", key="frame_type")
    wanted = set(map(str, location.segments or ()))
    fitting = [frame for frame in named if frame.segments is None or wanted <= set(frame.segments)]
    if len(fitting) != 1:
        groups = " or ".join(f"[{', '.join(frame.segments or ())}]" for frame in named)
        raise InputError(f"must be among those that share one section of this frame type: {groups}", key="segments")
    components = {each.name: each for each in fitting[0].components}
    if str(location.component) not in components:
        remedy = suggest(str(location.component), components)
        raise InputError(f"this frame type has no component {location.component!r}; {remedy}", key="component")
    return _placed(location, fitting[0], components[str(location.component)])
