"""A bracket between two members, with plain or soft toes."""

from typing import Literal, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.details.base import WeldedDetail
from fe_pipeline.geometry.details.edits import added
from fe_pipeline.geometry.details.members import Joint, Section, across, between, member, misfit
from fe_pipeline.geometry.laid_detail import LaidDetail, Spot, View, end_toe
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.space import Frame, Vector, unit
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.model import Model
from fe_pipeline.units import Floats, PositiveLength

_SOFT = np.radians(15)
"""The angle at which a soft toe leaves its member, unless a radius is given."""
_FACET = np.radians(5)


class BracketPlate(Model):
    """A bracket's shape. Its arms are measured from the corner, and its toes from the members' faces."""

    length: PositiveLength = Field(description="The arm along the first member, or along the longitudinal")
    height: PositiveLength = Field(description="The arm along the second member, or up the frame")
    thickness: PositiveLength = Field(description="Of the bracket")
    toe: Literal["plain", "soft"] = Field(default="plain", description="The free edge is straight, or a hollow arc")
    toe_height: PositiveLength = Field(default=15.0, description="Of the square nose at the end of each arm")
    radius: PositiveLength | None = Field(default=None, description="Of a soft edge; by default it leaves at 15°")

    @model_validator(mode="after")
    def _check_radius(self) -> Self:
        if self.radius and self.toe != "soft":
            raise InputError('is for a soft toe; set toe = "soft", or remove it', key="radius")
        return self

    def outline(self, angle: float, faces: tuple[float, float]) -> Floats:
        """The corners (n, 2), from that between the arms. The first arm is along x, the second at `angle` radians.

        The members' `faces` are so many mm from the arms.
        """
        second = np.array([np.cos(angle), np.sin(angle)])
        ends = np.array([[self.length, 0], self.height * second])
        noses = ends + (self.toe_height + np.array(faces))[:, None] * np.array([[0, 1], second[::-1] * [1, -1]])
        chord = noses[1] - noses[0]
        slopes = np.arctan2(chord[1], -chord[0]) * np.array([1, -1]) + [0, np.pi - angle]
        if slopes.min() < _FACET or min(self.length, self.height) < 3 * self.toe_height:
            raise misfit("toe_height", self.toe_height, "leaves no bracket between the toes", "lower it")
        edge = noses
        if self.toe == "soft":
            half = np.linalg.norm(chord) / 2
            turn = min(max(slopes[0] - _SOFT, _FACET), slopes[1])
            turn = np.arcsin(min(half / self.radius, 1)) if self.radius else turn
            if turn > slopes.min() + 1e-9:
                least = f"give at least {np.ceil(half / np.sin(slopes.min())):g} mm"
                raise misfit("radius", self.radius or 0, "hollows the edge below the toes", least)
            steps = np.linspace(-turn, turn, 1 + max(2, int(np.ceil(2 * turn / _FACET))))
            arc = np.column_stack([np.sin(steps), np.cos(steps) - np.cos(turn)]) / np.sin(turn)
            edge = noses.mean(axis=0) + arc @ np.array([chord, chord[::-1] * [-1, 1]]) / 2
        return np.vstack([[0, 0], ends[0], edge, ends[1]])

    def fitted(
        self, section: Section, angle: float, faces: tuple[float, float], names: tuple[str, str], gap: float = 0.0
    ) -> Floats:
        """Its `outline` in a section whose origin is the corner, if the members of these `names` leave it room.

        The second may start `gap` mm from the corner, as a frame does above its slot.
        """
        outline = self.outline(angle, faces)
        arms = ("length", self.length, outline[1]), ("height", self.height, outline[-1])
        for (key, value, end), name, start in zip(arms, names, (1.0, gap + 1), strict=True):
            if (room := section.reach(unit(end), start)) < value - 0.01:
                raise misfit(key, value, f"runs past the end of {name!r}, which is {room:.0f} mm from the corner")
        shape = shapely.Polygon(outline)
        for _, overlap in section.in_the_way(shape):
            x, y = shapely.get_coordinates(overlap.centroid)[0] @ np.linalg.inv(outline[[1, -1]])
            section.require_free(shape, *arms[int(y > x)][:2])
        return outline

    def dimensions(self, outline: Floats, face: float) -> dict[str, Floats]:
        """Of an `outline`, whose first member's `face` is so many mm from its arm."""
        nose = between(self.length, face, *outline[2])
        return {"length": outline[[0, 1]], "height": outline[[0, -1]], "toe_height": nose}


def at_end(name: str, host: Panel, end: Floats, away: Floats, face: Floats, attachment: Floats) -> Spot:
    """The hot spot on a `host` at the `end` (3) of an attachment, from which the vector `away` leads.

    The attachment stands along the vector `face`. `attachment` is (the weld's leg, its thickness, its length, the gap
    from its true end to its shell's), in mm. One in the plane of its host stands on that plate's edge.
    """
    leg, thickness, length, gap = attachment.tolist()
    toe = end + away * (leg + gap)
    if abs(host.normal @ face) < 0.5:
        return Spot(name, host.name, Frame.of(toe, -face, -away), on_edge=True, joint=leg + gap)
    weld = end_toe(host.thickness, leg, thickness, length, gap)
    return Spot(name, host.name, Frame.of(toe, np.cross(face, away), -away), joint=leg + gap, toe=weld)


class Bracket(WeldedDetail, BracketPlate):
    """A bracket square to the joint of two `members`, abreast of its position. Hot spots: first_toe, second_toe."""

    type: Literal["bracket"] = "bracket"
    members: tuple[str, str] = Field(description="The plates or stiffeners along its length and along its height")
    towards: Vector | None = Field(default=None, description="A vector into the bracket, where there is a choice")

    def lay(self, structure: Structure) -> tuple[Structure, LaidDetail]:
        first = member(structure, self.members[0], self.point, "members")
        second = member(structure, self.members[1], self.point, "members", across(first))
        joint = Joint.of(first, second, self.point, "members")
        along, up = self._arms(joint)
        angle, faces = float(np.arccos(along @ up)), (first.thickness / 2, second.thickness / 2)
        frame = Frame.of(joint.point, along, up - along * (along @ up))
        section = Section.of(structure, frame, 2 * (self.length + self.height), first.body)
        outline = self.fitted(section, angle, faces, self.members)
        plate = Panel(f"{self.name} bracket", frame, shapely.Polygon(outline), self.thickness, body=first.body)

        spots = []
        for name, host, arm, way, other in (
            ("first_toe", first, self.length, along, up),
            ("second_toe", second, self.height, up, along),
        ):
            sizes = np.array([self.weld_leg, self.thickness, arm / 2, 0])
            spots.append(at_end(name, host, joint.point + arm * way, way, unit(other - way * (way @ other)), sizes))
        view = View("The bracket", frame, self.dimensions(outline, faces[0]))
        corners, cell = frame.to_outer(outline), min(self.length, self.height) / 10
        laid = LaidDetail(self.name, "bracket", tuple(spots), corners, (view,), corners, cell, (plate,))
        return added(structure, [plate]), laid

    def _arms(self, joint: Joint) -> list[Floats]:
        arms = []
        for which, name in enumerate(self.members):
            ways = joint.ways(which)
            if len(ways) > 1 and self.towards is not None:
                other = joint.panels[1 - which].normal
                ways = [way for way in ways if np.sign(way @ other) * (unit(self.towards) @ other) > 0.01]
            if len(ways) != 1:
                message = (
                    f"{name!r} goes on to both sides of the joint; give a vector into the bracket, off both members"
                )
                raise InputError(message, key="towards")
            arms.append(ways[0])
        if self.towards is not None and np.linalg.lstsq(np.transpose(arms), unit(self.towards))[0].min() < -0.01:
            raise InputError("points to a side on which the members make no corner; turn it", key="towards")
        return arms
