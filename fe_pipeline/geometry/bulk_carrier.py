"""A single-side bulk carrier's cargo holds, from a few dimensions."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.corrosion import Corroding
from fe_pipeline.geometry.details import Details
from fe_pipeline.geometry.hull import Coaming, Hatch, Hull, Transverse
from fe_pipeline.geometry.profiles import Profile
from fe_pipeline.geometry.section import Longitudinals, Plate
from fe_pipeline.units import PositiveLength

Point = tuple[float, float]


class BulkCarrier(Corroding):
    """Holds with a double bottom, hopper and topside tanks, side frames and a hatch each, between plane bulkheads.

    The deck is flat. A size that is left out follows the proportions of a handy-size ship, and the
    scantlings default to those of SSC-430's. `hatch_length` and `hatch_width` are measured to the coamings.
    """

    generator: Literal["bulk_carrier"] = "bulk_carrier"
    breadth: PositiveLength
    depth: PositiveLength
    holds: int = Field(default=3, ge=1, le=12)
    frame_spacing: PositiveLength = 1700.0
    frames_per_hold: int = Field(default=16, ge=4, le=100)
    longitudinal_spacing: PositiveLength = 850.0

    double_bottom_height: PositiveLength | None = None
    hopper_width: PositiveLength | None = None
    hopper_height: PositiveLength | None = None
    topside_height: PositiveLength | None = None
    hatch_side_depth: PositiveLength = 650.0
    hatch_length: PositiveLength | None = None
    hatch_width: PositiveLength | None = None
    corner_radius: PositiveLength = 900.0
    coaming: Coaming | None = Coaming(height=1000, thickness=12)
    hatches: bool = True
    bilge_radius: PositiveLength | None = Field(
        default=None, description="Of a round bilge, which has no longitudinals"
    )

    bottom_thickness: PositiveLength = 20.0
    side_thickness: PositiveLength = 18.0
    tank_thickness: PositiveLength = 18.0
    deck_thickness: PositiveLength = 18.0
    girder_thickness: PositiveLength = 13.0
    web_thickness: PositiveLength = 12.0
    bulkhead_thickness: PositiveLength = 14.0
    deck_longitudinal: Profile = Profile(height=320, thickness=12)
    inner_bottom_longitudinal: Profile = Profile(height=320, thickness=12)
    bottom_longitudinal: Profile = Profile(height=280, thickness=11)
    details: Details = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        (_, tank_top), (_, hopper), (hatch_y, hatch_z), (side, topside) = self._knuckles()
        rules = {
            "breadth": (side > 4 * self.longitudinal_spacing, "must hold several longitudinals; lengths are in mm"),
            "hopper_height": (tank_top < hopper < topside, "must lie between the tank top and the topside tank"),
            "topside_height": (topside < hatch_z, "must be more than hatch_side_depth"),
            "hopper_width": ((self.hopper_width or 0) < 0.8 * side, "must be under 40 % of the breadth"),
            "hatch_width": (hatch_y < side - self.longitudinal_spacing, "must leave a strip of deck at each side"),
            "bilge_radius": (
                (self.bilge_radius or 0) < 0.8 * min(hopper, side - self._knuckles()[0][0]),
                "must be under 0.8 of the hopper's height and width",
            ),
            "hatch_length": (self._hatch_length < self._hold_length, "must be less than the hold's length"),
        }
        for key, (holds, remedy) in rules.items():
            if not holds:
                raise InputError(remedy, key=key)
        self.hull()
        return self

    @property
    def _hold_length(self) -> float:
        return self.frames_per_hold * self.frame_spacing

    @property
    def _hatch_length(self) -> float:
        return self.hatch_length or self._hold_length - 2 * round(0.19 * self.frames_per_hold) * self.frame_spacing

    def _knuckles(self) -> tuple[Point, Point, Point, Point]:
        """The ends of the hopper's slope, then those of the topside tank's."""
        side, spacing = self.breadth / 2, self.longitudinal_spacing
        inner_bottom = side - self.hopper_width if self.hopper_width else round(0.68 * side / spacing) * spacing
        hatch_side = self.hatch_width / 2 if self.hatch_width else side - round(0.43 * side / spacing) * spacing
        return (
            (inner_bottom, self.double_bottom_height or 0.1 * self.depth),
            (side, self.hopper_height or 0.31 * self.depth),
            (hatch_side, self.depth - self.hatch_side_depth),
            (side, self.depth - (self.topside_height or 0.29 * self.depth)),
        )

    def hull(self) -> Hull:
        """The same ship, plate by plate."""
        ends = np.arange(self.holds + 1) * self._hold_length
        setback = self.coaming.setback if self.coaming else Coaming.model_fields["setback"].default
        hatches = [
            Hatch(
                centre=aft + self._hold_length / 2,
                length=self._hatch_length - 2 * setback,
                width=2 * (self._knuckles()[2][0] - setback),
                corner_radius=self.corner_radius,
                coaming=self.coaming,
            )
            for aft in ends[:-1]
            if self.hatches
        ]
        bulkheads = Transverse(name="bulkhead", thickness=self.bulkhead_thickness, positions=tuple(ends))
        return Hull(
            corrosion=self.corrosion,
            length=ends[-1],
            plates=self._plates(),
            frames=self._frames(),
            bulkheads=(bulkheads,),
            hatches=tuple(hatches),
            details=self.details,
        )

    def _plates(self) -> tuple[Plate, ...]:
        toe, hopper, knuckle, topside = self._knuckles()
        side, deck, spacing = hopper[0], self.depth, self.longitudinal_spacing

        def plate(
            name: str, start: Point, end: Point, thickness: float, stiffeners: Longitudinals | None = None
        ) -> Plate:
            return Plate.parse(
                {"name": name, "from": start, "to": end, "thickness": thickness, "longitudinals": stiffeners}
            )

        def row(profile: Profile, side: str = "inward", first: float = spacing) -> Longitudinals:
            return Longitudinals.parse(profile.model_dump() | {"spacing": spacing, "first": first, "side": side})

        bays = round(toe[0] / spacing)
        girders = sorted({0.0, round(bays / 3) * spacing, round(2 * bays / 3) * spacing, toe[0]})
        lower, upper = self.bottom_longitudinal, self.deck_longitudinal
        radius = self.bilge_radius or 0.0
        bilge = (
            [plate("bilge", (side - radius, 0), (side, radius), self.bottom_thickness).replace(radius=radius)]
            if radius
            else []
        )
        return (
            plate("bottom", (0, 0), (side - radius, 0), self.bottom_thickness, row(lower)),
            plate(
                "inner bottom", (0, toe[1]), toe, self.bottom_thickness, row(self.inner_bottom_longitudinal, "outward")
            ),
            *(plate("girder", (y, 0), (y, toe[1]), self.girder_thickness) for y in girders),
            plate("hopper", toe, hopper, self.tank_thickness, row(lower, "outward")),
            *bilge,
            plate("lower side", (side, radius), hopper, self.side_thickness, row(lower)),
            plate("side", hopper, (side, deck), self.side_thickness),
            plate("topside", knuckle, topside, self.tank_thickness, row(upper, "outward")),
            plate("hatch side", knuckle, (knuckle[0], deck), self.tank_thickness),
            plate("deck", (knuckle[0], deck), (side, deck), self.deck_thickness, row(upper, first=spacing / 2)),
            plate("cross deck", (0, deck), (knuckle[0], deck), self.deck_thickness),
        )

    def _frames(self) -> tuple[Transverse, ...]:
        toe, hopper, knuckle, topside = self._knuckles()
        side, deck, web = hopper[0], self.depth, 0.04 * self.depth

        def frame(name: str, outline: list[Point], ring: list[Point] | None = None, **place: Any) -> Transverse:
            """With `ring`, that part of the outline is opened up, leaving a ring frame."""
            holes = [np.mean(ring, axis=0) + 0.45 * (ring - np.mean(ring, axis=0))] if ring else []
            return Transverse.parse(
                {
                    "name": name,
                    "thickness": self.web_thickness,
                    "outline": outline,
                    "holes": [h.tolist() for h in holes],
                }
                | (place or {"spacing": self.frame_spacing})
            )

        def on_slope(corner: Point, far: Point) -> Point:
            return side - web, corner[1] + (far[1] - corner[1]) * web / (side - far[0])

        stations = np.arange(self.holds * self.frames_per_hold + 1) * self.frame_spacing
        from_middle = abs(stations % self._hold_length - self._hold_length / 2)
        closed = stations[(from_middle > self._hatch_length / 2 - 1) | (not self.hatches)]
        hopper_tank = [(toe[0], 0), (side, 0), hopper, toe]
        topside_tank = [knuckle, topside, (side, deck), (knuckle[0], deck)]
        return (
            frame("floor", [(0, 0), (toe[0], 0), toe, (0, toe[1])]),
            frame("hopper web", hopper_tank, hopper_tank),
            frame("side frame", [hopper, topside, on_slope(topside, knuckle), on_slope(hopper, toe)]),
            frame("topside web", topside_tank, [knuckle, topside, (side, deck)]),
            frame("deck beam", [(0, knuckle[1]), knuckle, (knuckle[0], deck), (0, deck)], positions=tuple(closed)),
        )
