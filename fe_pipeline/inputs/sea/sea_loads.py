"""From the tables of a case to the loads on each segment in each loading condition."""

import logging
from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import AfterValidator, Field, StrictInt, model_validator

from fe_pipeline.errors import InputError, blaming, leave_out, warn
from fe_pipeline.inputs.headings import tidy
from fe_pipeline.inputs.raos import RaoEntry
from fe_pipeline.inputs.sea.profile import Profile
from fe_pipeline.inputs.sea.response import Response
from fe_pipeline.inputs.sea.still_water import StillWater
from fe_pipeline.inputs.sea.waves import Share, Waves
from fe_pipeline.loads import Choice, ClosedFormResponses, Responses, SeaResponse, Ship, StillWaterLoad
from fe_pipeline.loads.climate import normalised
from fe_pipeline.loads.segment import SegmentLoads
from fe_pipeline.loads.ship import BlockCoefficient, Dimension, Speed
from fe_pipeline.loads.usual import WithHorizontal
from fe_pipeline.model import Model
from fe_pipeline.units import Length

Name = Annotated[str, AfterValidator(tidy), Field(min_length=1)]
HorizontalRatio = Annotated[
    Annotated[float, Field(ge=0, le=3, strict=True)] | None,
    Field(description="The horizontal wave moment over the vertical one, in place of any other; 0 if none acts."),
]


class Segment(Model):
    """A section of the hull, `position` forward of the aft end. Unless named, it has its number in the list."""

    name: StrictInt | Name | None = None
    position: Annotated[Length, Field(ge=0)] | None = None


class Condition(Model):
    """A loading condition, its share of the time at sea, and whatever differs in it from the case as a whole."""

    name: Name
    share: Share = 1.0
    draught: Dimension | None = None
    block_coefficient: BlockCoefficient | None = None
    speeds: Annotated[tuple[Speed, ...], Field(min_length=1)] | None = None
    response: Response | None = None
    still_water: StillWater | None = None


class SeaLoads(Model):
    """Everything that the sea loads depend on. `compute` gives them."""

    waves: Waves
    profile: Profile = Field(default_factory=Profile)
    response: Response = Field(default_factory=Response)
    ship: Ship | None = None
    still_water: StillWater | None = None
    conditions: tuple[Condition, ...] = ()
    segments: tuple[Segment, ...] = ()
    horizontal_ratio: HorizontalRatio = None

    @model_validator(mode="after")
    def _check_loads(self) -> Self:
        for key, names in (("conditions", [c.name for c in self.conditions]), ("segments", list(self._named()))):
            if len(set(map(str, names))) < len(getattr(self, key)):
                raise InputError("two have the same name; name each differently", key=key)
        responses = [condition.response or self.response for condition in self.conditions] or [self.response]
        closed = any(response.rao is None for response in responses)
        if closed and self.ship is None:
            raise InputError("is required for the closed-form responses; add it, or give response.rao", key="ship")
        for number, segment in enumerate(self.segments, 1):
            key = f"segments[{number}].position"
            if closed and segment.position is None:
                raise InputError("is required for the closed-form responses; add it", key=key)
            if self.ship and segment.position is not None and not 0.005 <= segment.position / self.ship.length <= 0.995:
                remedy = "give it from the aft end, with a unit, as '95 m'"
                raise InputError(f"{segment.position:g} mm is at or beyond an end of the ship; {remedy}", key=key)
        return self

    def compute(self) -> tuple[SegmentLoads, ...]:
        """One entry for each loading condition and, within it, each segment."""
        with blaming("waves"):
            climate = self.waves.climate()
        with blaming("profile"):
            speeds, headings = self.profile.speed_choice(), self.profile.heading_choice()
        common = self.response.entries()
        conditions = self.conditions or _conditions_in(common)
        tables = [condition.response.entries() if condition.response else common for condition in conditions]
        segments = self._named() or self._segments_in([entry for table in tables for entry in table])
        shares = normalised([condition.share for condition in conditions], "shares of the loading conditions")
        found = []
        for number, (condition, entries, share) in enumerate(zip(conditions, tables, shares.tolist(), strict=True), 1):
            logging.getLogger(__name__).info("Sea loads in the condition %r", condition.name)
            response, still = condition.response or self.response, condition.still_water or self.still_water
            with blaming(f"conditions[{number}].still_water" if condition.still_water else "still_water"):
                static = (
                    still.loads(list(segments.values()), self.ship) if still else [StillWaterLoad()] * len(segments)
                )
            for (name, position), still_water in zip(segments.items(), static, strict=True):
                with blaming(f"conditions[{number}].response" if condition.response else "response"):
                    sea = SeaResponse.of(
                        self._with_horizontal(self._raos(condition, entries, name, position)),
                        climate,
                        Choice.of(condition.speeds) if condition.speeds else speeds,
                        headings,
                        frequency_step=response.frequency_step,
                        by_cycles=response.weighting == "cycles",
                    )
                found.append(SegmentLoads(condition.name, name, position, share, sea, still_water, self.profile))
        listed = {condition.name for condition in conditions}
        held = (entry.condition for table in tables for entry in table if entry.condition not in (None, *listed))
        if lost := ", ".join(map(repr, dict.fromkeys(held))):
            leave_out(
                f"the loading conditions {lost} of the RAOs are left out; add each to [[conditions]], with a share "
                "of 0 if the ship never sails in it"
            )
        return tuple(found)

    def _with_horizontal(self, responses: Responses) -> Responses:
        if self.horizontal_ratio is None:
            return responses
        if "vertical" not in responses.units:
            raise InputError("has no RAO of the vertical moment for horizontal_ratio to multiply; remove that key")
        return WithHorizontal(responses, self.horizontal_ratio)

    def _named(self) -> dict[int | str, float | None]:
        return {number if s.name is None else s.name: s.position for number, s in enumerate(self.segments, 1)}

    def _segments_in(self, entries: Sequence[RaoEntry]) -> dict[int | str, float | None]:
        """Those of the RAO table, or else one amidships."""
        names: dict[int | str, float | None] = dict.fromkeys(e.segment for e in entries if e.segment is not None)
        return names or {1: self.ship.length / 2 if self.ship else None}

    def _raos(
        self, condition: Condition, entries: list[RaoEntry], segment: int | str, position: float | None
    ) -> Responses:
        if entries:
            if len(self.segments) > 1 and all(entry.segment is None for entry in entries):
                raise InputError(
                    f"does not say which of the {len(self.segments)} segments it is for; add a column 'segment'",
                    key="rao",
                )
            if condition.draught or condition.block_coefficient:
                warn(
                    f"The draught and block coefficient of {condition.name!r} do not change RAOs from a file. "
                    "Remove them, and give the condition its own RAOs."
                )
            return (condition.response or self.response).select(entries, condition.name, segment)
        if self.ship is None or position is None:
            raise InputError("the closed forms need [ship] and [[segments]] with positions; add them")
        afloat = self.ship.replace(
            draught=condition.draught or self.ship.draught,
            block_coefficient=condition.block_coefficient or self.ship.block,
            displacement=None,
        )
        return ClosedFormResponses(afloat, position)


def _conditions_in(entries: Sequence[RaoEntry]) -> tuple[Condition, ...]:
    names = list(dict.fromkeys(entry.condition for entry in entries if entry.condition is not None)) or ["service"]
    if len(names) > 1:
        warn(f"The {len(names)} conditions of the RAOs were given equal time. Give their shares in [[conditions]].")
    return tuple(Condition(name=name, share=1 / len(names)) for name in names)
