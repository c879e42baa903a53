"""Holes in a member: a manhole, and a scallop."""

from typing import Literal, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.details.base import StructuralDetail, WeldedDetail
from fe_pipeline.geometry.details.bracket import at_end
from fe_pipeline.geometry.details.edits import pierced
from fe_pipeline.geometry.details.members import (
    Joint,
    Section,
    across,
    between,
    foot,
    in_plane,
    member,
    positive,
    rectangle,
)
from fe_pipeline.geometry.laid_detail import LaidDetail, Spot, View
from fe_pipeline.geometry.panel import Opening
from fe_pipeline.geometry.space import Frame, Vector
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.units import PositiveLength


def on_opening(name: str, host: str, opening: Opening, degrees: float) -> Spot:
    """The hot spot where the edge's normal lies at so many `degrees` from the opening's x axis, towards its y."""
    way = np.round([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))], 12)
    centre = np.sign(way) * (np.array([opening.length, opening.width]) / 2 - opening.radius)
    outward = way @ opening.frame.axes[:2]
    place = opening.frame.to_outer(centre + opening.radius * way)
    return Spot(name, host, Frame.of(place, outward, np.cross(opening.frame.axes[2], outward)), on_edge=True)


class Manhole(StructuralDetail):
    """A hole with rounded corners and no rim, centred on its position.

    Hot spots: edge_0, edge_45 and so on to edge_315, by the angle of the edge's normal from `direction`.
    """

    type: Literal["manhole"] = "manhole"
    member: str = Field(description="The plate or web that is pierced")
    length: PositiveLength = Field(description="Along `direction`")
    width: PositiveLength = Field(description="Square to it")
    radius: PositiveLength | None = Field(default=None, description="Of its corners; by default its ends are round")
    direction: Vector = Field(description="A vector along its length")

    @model_validator(mode="after")
    def _check_radius(self) -> Self:
        if self.radius and 2 * self.radius > min(self.length, self.width):
            raise InputError("must be at most half the hole's length and width", key="radius")
        return self

    def lay(self, structure: Structure) -> tuple[Structure, LaidDetail]:
        host = member(structure, self.member, self.point, "member")
        along, normal = in_plane(host, self.direction, "direction"), positive(host.normal)
        frame = Frame.of(foot(host, self.point), along, np.cross(normal, along))
        (x, y), ligament = np.array([self.length, self.width]) / 2, 2 * host.thickness
        opening = Opening(frame, self.length, self.width, self.radius or min(x, y))
        section, outline = Section.of(structure, frame, 2 * (x + y), host.body), opening.outline()
        for key, value, hole in (
            ("length", self.length, shapely.box(-x - ligament, -1, x + ligament, 1)),
            ("width", self.width, section.flat(outline).buffer(ligament)),
        ):
            section.require_plating(hole, host.name, key, value)
        spots = tuple(on_opening(f"edge_{angle}", host.name, opening, angle) for angle in range(0, 360, 45))
        sizes = {"length": between(-x, -y, x, -y), "width": between(x, -y, x, y)}
        sizes["radius"] = frame.to_local(spots[3].frame.to_outer(between(-opening.radius, 0, 0, 0)))[:, :2]
        views = (View("The hole", frame, sizes),)
        laid = LaidDetail(self.name, "manhole", spots, outline, views, outline, opening.radius / 6)
        return pierced(structure, host, opening), laid


class Scallop(WeldedDetail):
    """A notch in the edge of a web where it stands on a plate, abreast of its position.

    Hot spots: first_toe and second_toe on the plate, and crown, first_shoulder and second_shoulder on its edge.
    """

    type: Literal["scallop"] = "scallop"
    member: str = Field(description="The web, of a stiffener or a frame, in which it is cut")
    plate: str = Field(description="The plating on which that stands")
    radius: PositiveLength = Field(description="Also its height above the plate's face")
    length: PositiveLength | None = Field(default=None, description="Along the plate; by default twice the radius")

    @model_validator(mode="after")
    def _check_length(self) -> Self:
        if self.length and self.length < 2 * self.radius:
            raise InputError("must be at least twice the radius", key="length")
        if self.radius < 2 * self.weld_leg:
            raise InputError(f"leaves no room for welds with legs of {self.weld_leg:g} mm; enlarge it", key="radius")
        return self

    def lay(self, structure: Structure) -> tuple[Structure, LaidDetail]:
        plate = member(structure, self.plate, self.point, "plate")
        web = member(structure, self.member, self.point, "member", across(plate))
        joint = Joint.of(web, plate, self.point, "member")
        ways = joint.ways(0)
        if len(ways) > 1:
            ways = [way for way in ways if way @ (self.point - joint.point) > plate.thickness / 2]
        if not ways:
            message = f"{web.name!r} passes through {plate.name!r}; move it to the side that has the scallop"
            raise InputError(message, key="position")
        frame, face = Frame.of(joint.point, joint.along, ways[0]), plate.normal * np.sign(plate.normal @ ways[0])
        half, ligament = (self.length or 2 * self.radius) / 2, 2 * web.thickness
        level = float((plate.thickness / 2 + plate.offset * (face @ plate.normal)) / (face @ ways[0]))
        top, section = level + self.radius, Section.of(structure, frame, 4 * half, web.body)
        for key, value, reach in (
            ("radius", self.radius, self.radius + ligament),
            ("length", 2 * half, half + ligament),
        ):
            section.require_plating(shapely.box(-reach, level, reach, top + ligament), web.name, key, value)
        opening = Opening(frame, 2 * half, 2 * top, self.radius, half=True)
        attachment = np.array([self.weld_leg, web.thickness, ligament, 0])
        spots = [
            at_end(name, plate, frame.to_outer([side * half, 0]), -side * joint.along, face, attachment)
            for name, side in (("first_toe", -1), ("second_toe", 1))
        ]
        angles = {"first_shoulder": 135, "crown": 90, "second_shoulder": 45}
        spots += [on_opening(name, web.name, opening, angle) for name, angle in angles.items()]
        sizes = {"length": between(-half, 0, half, 0), "radius": between(half, level, half, top)}
        extent, views = frame.to_outer(rectangle(-half, 0, half, top)), (View("The web", frame, sizes),)
        laid = LaidDetail(self.name, "scallop", tuple(spots), extent, views, opening.outline(), self.radius / 4)
        return pierced(structure, web, opening), laid
