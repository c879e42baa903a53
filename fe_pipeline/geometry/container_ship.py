"""A container ship's open holds, from a few dimensions."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.corrosion import Corroding
from fe_pipeline.geometry.details import Details
from fe_pipeline.geometry.hull import Hatch, Hull, Transverse
from fe_pipeline.geometry.profiles import Profile
from fe_pipeline.geometry.section import Longitudinals, Plate
from fe_pipeline.units import PositiveLength

Point = tuple[float, float]

_GIRDER_BAYS = 6
"""The spacing of the bottom girders and of the side stringers, in longitudinals."""
_HATCH_MARGIN = 100.0
"""The deck that is left inside the coaming, in mm."""


class ContainerShip(Corroding):
    """Holds with a double bottom, double sides, a torsion box and a continuous coaming, between plane bulkheads.

    The deck is flat and the bilge square. The defaults are invented, in the proportions of a ship of 14,000 TEU.
    """

    generator: Literal["container_ship"] = "container_ship"
    breadth: PositiveLength
    depth: PositiveLength = Field(description="To the upper deck.")
    holds: int = Field(default=3, ge=1, le=12)
    frame_spacing: PositiveLength = Field(default=3600.0, description="Of the floors and the webs of the sides.")
    frames_per_hold: int = Field(default=8, ge=2, le=100)
    longitudinal_spacing: PositiveLength = 850.0

    double_bottom_height: PositiveLength | None = Field(default=None, description="By default 7.5 % of the depth.")
    double_side_width: PositiveLength | None = Field(default=None, description="By default 5 % of the breadth.")
    torsion_box_depth: PositiveLength | None = Field(default=None, description="By default 15 % of the depth.")
    coaming_height: PositiveLength = 2000.0
    coaming_top_width: PositiveLength = Field(default=1000.0, description="Outboard from the coaming.")
    cross_decks: bool = Field(default=False, description="A strip of deck over each bulkhead, with hatch corners.")
    cross_deck_width: PositiveLength = 1800.0
    corner_radius: PositiveLength = 600.0

    bottom_thickness: PositiveLength = 24.0
    inner_bottom_thickness: PositiveLength = 18.0
    side_thickness: PositiveLength = 19.0
    inner_side_thickness: PositiveLength = 15.0
    girder_thickness: PositiveLength = Field(default=14.0, description="Also of the stringers and the cross decks.")
    deck_thickness: PositiveLength = Field(default=65.0, description="Also of both walls of the torsion box.")
    coaming_thickness: PositiveLength = 70.0
    coaming_top_thickness: PositiveLength = 70.0
    web_thickness: PositiveLength = 13.0
    bulkhead_thickness: PositiveLength = 14.0
    bottom_longitudinal: Profile = Profile(
        profile="tee", height=450, thickness=12, flange_width=150, flange_thickness=20
    )
    side_longitudinal: Profile = Profile(profile="tee", height=300, thickness=11, flange_width=100, flange_thickness=16)
    deck_longitudinal: Profile = Profile(height=600, thickness=60)
    details: Details = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        (inner, tank_top), (side, box) = self._corners()
        rules = {
            "breadth": (side > 4 * self.longitudinal_spacing, "must hold several longitudinals; lengths are in mm"),
            "double_side_width": (inner > side / 2, "must be under a quarter of the breadth"),
            "double_bottom_height": (tank_top < self.depth / 3, "must be under a third of the depth"),
            "torsion_box_depth": (box > self.depth / 2, "must be under half the depth"),
            "coaming_top_width": (self.coaming_top_width <= side - inner, "must not exceed double_side_width"),
            "cross_deck_width": (
                self.cross_deck_width + 2 * self.corner_radius < self._hold_length or not self.cross_decks,
                "must leave room in the hold for a hatch and its corners",
            ),
        }
        for key, (holds, remedy) in rules.items():
            if not holds:
                raise InputError(remedy, key=key)
        for key in ("cross_deck_width", "corner_radius"):
            if not self.cross_decks and getattr(self, key) != type(self).model_fields[key].default:
                raise InputError("needs cross_decks = true; add that, or remove it", key=key)
        self.hull()
        return self

    @property
    def _hold_length(self) -> float:
        return self.frames_per_hold * self.frame_spacing

    def _corners(self) -> tuple[Point, Point]:
        """The lower corner of the hold, and the lower outer corner of the torsion box."""
        side = self.breadth / 2
        return (
            (side - (self.double_side_width or 0.05 * self.breadth), self.double_bottom_height or 0.075 * self.depth),
            (side, self.depth - (self.torsion_box_depth or 0.15 * self.depth)),
        )

    def hull(self) -> Hull:
        """The same ship, plate by plate."""
        (inner, tank_top), (side, _) = self._corners()
        ends, deck = np.arange(self.holds + 1) * self._hold_length, self.depth
        ring = [(0, 0), (side, 0), (side, deck), (inner, deck), (inner, tank_top), (0, tank_top)]
        top = deck + self.coaming_height
        stay = [
            (inner, deck),
            (inner + self.coaming_top_width, deck),
            (inner + self.coaming_top_width, top),
            (inner, top),
        ]
        hatches = [
            Hatch(
                centre=aft + self._hold_length / 2,
                length=self._hold_length - self.cross_deck_width,
                width=2 * (inner - _HATCH_MARGIN),
                corner_radius=self.corner_radius,
            )
            for aft in ends[:-1]
            if self.cross_decks
        ]
        webs = {"thickness": self.web_thickness, "spacing": self.frame_spacing}
        return Hull(
            corrosion=self.corrosion,
            length=ends[-1],
            plates=self._plates(),
            frames=(
                Transverse.parse({"name": "web frame", "outline": ring} | webs),
                Transverse.parse({"name": "coaming stay", "outline": stay} | webs),
            ),
            bulkheads=(Transverse(name="bulkhead", thickness=self.bulkhead_thickness, positions=tuple(ends)),),
            hatches=tuple(hatches),
            details=self.details,
        )

    def _plates(self) -> tuple[Plate, ...]:
        (inner, tank_top), (side, box) = self._corners()
        deck, top, spacing = self.depth, self.depth + self.coaming_height, self.longitudinal_spacing

        def plate(name: str, start: Point, end: Point, thickness: float, *row: Profile, on: str = "inward") -> Plate:
            given = {"name": name, "from": start, "to": end, "thickness": thickness}
            rows = [Longitudinals.parse(each.model_dump() | {"spacing": spacing, "side": on}) for each in row]
            return Plate.parse(given | {"longitudinals": next(iter(rows), None)})

        step = _GIRDER_BAYS * spacing
        girders, stringers = np.arange(0, inner - step / 2, step), np.arange(tank_top, box - step / 2, step)
        lower, sides, upper = self.bottom_longitudinal, self.side_longitudinal, self.deck_longitudinal
        return (
            plate("bottom", (0, 0), (side, 0), self.bottom_thickness, lower),
            plate("inner bottom", (0, tank_top), (inner, tank_top), self.inner_bottom_thickness, lower, on="outward"),
            *(plate("girder", (y, 0), (y, tank_top), self.girder_thickness) for y in [*girders, inner]),
            plate("bilge", (side, 0), (side, tank_top), self.bottom_thickness),
            plate("side", (side, tank_top), (side, box), self.side_thickness, sides),
            plate("inner side", (inner, tank_top), (inner, box), self.inner_side_thickness, sides, on="outward"),
            *(plate("stringer", (inner, z), (side, z), self.girder_thickness) for z in stringers),
            plate("second deck", (inner, box), (side, box), self.girder_thickness),
            plate("sheer strake", (side, box), (side, deck), self.deck_thickness),
            plate("upper inner side", (inner, box), (inner, deck), self.deck_thickness),
            plate("deck", (inner, deck), (side, deck), self.deck_thickness, upper),
            plate("coaming", (inner, deck), (inner, top), self.coaming_thickness),
            plate("coaming top", (inner, top), (inner + self.coaming_top_width, top), self.coaming_top_thickness),
            *[plate("cross deck", (0, deck), (inner, deck), self.girder_thickness)] * self.cross_decks,
        )
