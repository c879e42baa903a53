"""A knuckle between two plates, at a web: welded, or bent to a radius."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.details.base import InsertPlate, WeldedDetail
from fe_pipeline.geometry.details.edits import added, extended, plan_on, replated
from fe_pipeline.geometry.details.members import TOUCH, Joint, Section, across, between, member, misfit
from fe_pipeline.geometry.laid_detail import LaidDetail, Spot, Toe, View, plain_face
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.sheets import GENTLE
from fe_pipeline.geometry.space import Box, Frame, unit
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.units import Floats, PositiveLength

_FACET = np.radians(8)
_AROUND = 10
"""In thicknesses: how much of the plates round a welded knuckle counts as the detail."""


@dataclass(frozen=True)
class _Corner:
    """A knuckle's section at a web. The first plate leaves along the x of `frame`, and the second at `angle` to it."""

    joint: Joint
    frame: Frame
    angle: float

    @property
    def ways(self) -> Floats:
        """Along each plate, (2, 2)."""
        return np.array([[1, 0], [np.cos(self.angle), np.sin(self.angle)]])

    @property
    def faces(self) -> Floats:
        """Out of each plate on the hollow side, (2, 2)."""
        return self.ways[:, ::-1] * [[-1, 1], [1, -1]]

    def is_of(self, panel: Panel) -> bool:
        """Whether a panel is parallel to one of the two plates. Its name cannot tell, in a deck."""
        return any(abs(panel.normal @ each.normal) > 0.9999 for each in self.joint.panels)

    def swept(self, line: Floats, span: tuple[float, float]) -> Floats:
        """The corners (4, 3) of the strip that a line (2, 2) of the section makes over a `span` along the knuckle."""
        return self.frame.to_outer(line[[0, 1, 1, 0]]) + np.outer(np.repeat(span, 2), self.joint.along)

    def spot(self, name: str, member: str, place: Floats, away: Floats, face: Floats) -> Spot:
        """At a `place` of the section, from which the 2D vector `away` leads along the plate."""
        towards, up = np.array([-away, face]) @ self.frame.axes[:2]
        return Spot(name, member, Frame.of(self.frame.to_outer(place), np.cross(towards, up), towards))


class Knuckle(WeldedDetail):
    """Where two `plates` meet at an angle, at the nearest `frame`. Its hot spots are on the hollow side.

    They are first_toe and second_toe if it is welded, and first_tangent, bend and second_tangent if it has a `radius`.
    """

    type: Literal["knuckle"] = "knuckle"
    plates: tuple[str, str] = Field(description="Such as the inner bottom and the hopper")
    frame: str = Field(description="The floor or web that supports it")
    radius: PositiveLength | None = Field(default=None, description="Of the bend's mid-surface, all along the knuckle")
    insert: InsertPlate | None = Field(default=None, description="In the first plate of a welded knuckle, at the frame")

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        for key in ("insert", "weld_leg") if self.radius else ():
            if key in self.model_fields_set and getattr(self, key) is not None:
                raise InputError("is for a welded knuckle; remove it, or the radius", key=key)
        return self

    def lay(self, structure: Structure) -> tuple[Structure, LaidDetail]:
        first = member(structure, self.plates[0], self.point, "plates")
        second = member(structure, self.plates[1], self.point, "plates", across(first))
        joint = Joint.of(first, second, self.point, "plates")
        web = member(structure, self.frame, self.point, "frame", lambda each: abs(each.normal @ joint.along) > 0.9999)
        place = joint.point + joint.along * (web.normal @ (web.frame.origin - joint.point)) / (web.normal @ joint.along)
        if web.distance(place) > 0.1:
            raise InputError(f"{self.frame!r} does not reach the knuckle; name the web that does", key="frame")
        joint = Joint.of(first, second, place, "plates")
        pairs = sorted(((a, b) for a in joint.ways(0) for b in joint.ways(1)), key=lambda pair: pair[0] @ pair[1])
        (along, up), others = pairs[0], pairs[1:]
        if others and others[0][0] @ others[0][1] < along @ up + 1e-6:
            raise InputError("they cross, or meet squarely in a tee; a knuckle is where one of them ends", key="plates")
        if not np.radians(60) <= (angle := float(np.arccos(along @ up))) <= np.pi - GENTLE + 1e-9:
            message = f"they meet at {np.degrees(angle):.0f}°, and a knuckle needs 60° to 160°; name two others"
            raise InputError(message, key="plates")
        corner = _Corner(joint, Frame.of(place, along, up - along * (along @ up)), angle)
        if self.radius and others:
            raise InputError(
                "one of the plates goes on past the knuckle, so it cannot be bent; remove it", key="radius"
            )
        return self._bent(structure, corner, self.radius) if self.radius else self._welded(structure, corner)

    def _welded(self, structure: Structure, corner: _Corner) -> tuple[Structure, LaidDetail]:
        plates, span, sizes = corner.joint.panels, corner.joint.span, {}
        thickness = np.array([each.thickness for each in plates])
        reach = _AROUND * thickness.max()
        extent = np.vstack([corner.swept(np.outer([0, reach], way), (-reach, reach)) for way in corner.ways])
        plan = Frame.of(corner.frame.origin, corner.frame.axes[0], corner.joint.along)
        if insert := self.insert:
            half, line = insert.length / 2, between(0, 0, insert.width, 0)
            plating = Section.of(structure, plan, insert.length + insert.width, plates[0].body).plating()
            for key, value, reached in (("length", insert.length, 1), ("width", insert.width, insert.width)):
                if not plating.buffer(20 * TOUCH).contains(shapely.box(0, -half, reached, half)):
                    raise misfit(f"insert.{key}", value, f"runs past an edge of {plates[0].name!r}")
                if value < 6 * insert.thickness:
                    raise misfit(f"insert.{key}", value, "hardly holds the weld", "give six thicknesses or more")
            corners, span, thickness[0] = corner.swept(line, (-half, half)), (-half, half), insert.thickness
            structure, extent = replated(structure, plates[0], corners, insert.thickness), np.vstack([extent, corners])
            sizes = {"insert.length": between(line[1, 0], -half, line[1, 0], half), "insert.width": line - [0, half]}
        shifts = [
            each.offset * (each.normal @ (face @ corner.frame.axes[:2]))
            for each, face in zip(plates, corner.faces, strict=True)
        ]
        levels = thickness / 2 + shifts
        # From the mid-surfaces' corner along each plate, to the toe of the weld between their faces.
        # It lies beyond any girder that meets them from behind.
        inner = (levels[::-1] + levels * np.cos(corner.angle)) / np.sin(corner.angle)
        toes = np.maximum(inner, self._behind(structure, corner)) + self.weld_leg
        middles = toes[:, None] * corner.ways + np.array(shifts)[:, None] * corner.faces
        surfaces, spots = middles + thickness[:, None] / 2 * corner.faces, []
        for own, name in enumerate(("first_toe", "second_toe")):
            way, face = corner.ways[own], corner.faces[own]
            weld = np.array([surfaces[own], surfaces[1 - own], middles[1 - own], [0, 0], middles[own]]) - middles[own]
            spot = corner.spot(name, plates[own].name, toes[own] * way, way, face)
            ends = np.sort(np.array(span) * (spot.frame.axes[0] @ corner.joint.along))
            toe = Toe(weld @ np.array([-way, face]).T, (ends[0], ends[1]), thickness[1 - own] + 2 * self.weld_leg)
            spots.append(replace(spot, joint=toes[own], toe=toe))
        views = View("The section", corner.frame), View(f"The {plates[0].name}", plan, sizes)
        centre = corner.frame.origin[None]
        return structure, LaidDetail(self.name, "welded knuckle", tuple(spots), extent, views, centre, thickness.max())

    def _behind(self, structure: Structure, corner: _Corner) -> Floats:
        """How far along each plate (2), in mm, the other members that run along the knuckle cover its back."""
        section, covered = Section.of(structure, corner.frame, 1.0, corner.joint.panels[0].body), np.zeros(2)
        for panel, line in section.pieces:
            if not (line.area or corner.is_of(panel)) and line.distance(shapely.Point(0, 0)) < 0.1:
                is_square = abs(corner.ways @ (corner.frame.axes[:2] @ panel.normal)) > np.cos(GENTLE)
                covered = np.maximum(covered, is_square * panel.thickness / 2)
        return covered

    def _bent(self, structure: Structure, corner: _Corner, radius: float) -> tuple[Structure, LaidDetail]:
        plates, span, turn = corner.joint.panels, corner.joint.span, np.pi - corner.angle
        if radius < (least := 3 * max(each.thickness for each in plates)):
            raise misfit("radius", radius, "is too tight a bend for the plates", f"give at least {least:g} mm")
        tangent = radius * np.tan(turn / 2)
        girder, split = self._girder(structure, corner, radius, tangent)
        ranges = [np.linspace(a, b, 1 + max(int(np.ceil((b - a) / _FACET)), 1)) for a, b in ((0, split), (split, turn))]
        arcs = [[tangent, radius] - radius * np.column_stack([np.sin(each), np.cos(each)]) for each in ranges]
        webs, panels = _webs(structure, corner), []
        for plate, way, arc in zip(plates, corner.ways, arcs, strict=True):
            structure = replated(
                structure, plate, corner.swept(np.outer([-1e-4, tangent], way), span), None, names=[plate.name]
            )
            for line in pairwise(arc):
                start, end, _, far = corner.swept(np.array(line), span)
                facet = Panel.rectangle(plate.name, start, far - start, end - start, plate.thickness)
                panels.append(
                    replace(facet, body=plate.body, offset=float(plate.offset * np.sign(facet.normal @ plate.normal)))
                )
        filling = []
        if girder is not None:
            own = next(s for s in girder.spans(corner.joint.point, corner.joint.along, TOUCH) if s[0] <= 0 <= s[1])
            strip = corner.swept(np.array([[0, 0], arcs[0][-1]]), (max(own[0], span[0]), min(own[1], span[1])))
            structure = extended(structure, girder, strip)
            filling.append(replace(girder, shape=plan_on(girder, strip), openings=()))
        for station in webs:
            for way, arc, face in zip(corner.ways, arcs, corner.faces, strict=True):
                shift = station * corner.joint.along
                behind = corner.frame.to_outer(tangent / 2 * way - 0.1 * face) + shift
                piece = corner.frame.to_outer(np.vstack([[0, 0], arc])) + shift
                holding = _square_at(structure, corner, behind)
                if holding and not _square_at(structure, corner, piece[[0, 1, -1]].mean(axis=0) / 2 + piece[0] / 2):
                    structure = extended(structure, holding[0], piece)
                    filling.append(replace(holding[0], shape=plan_on(holding[0], piece), openings=()))
        middles = (arcs[0][1:] + arcs[0][:-1]) / 2
        clear = np.linalg.norm(middles - arcs[0][-1], axis=1) > (girder.thickness if girder else 0)
        row = max(int(clear.sum()) - 1, 0)
        chord = unit(arcs[0][row] - arcs[0][row + 1])
        places = {
            "first_tangent": (plates[0], arcs[0][0] + 1e-2 * corner.ways[0], corner.ways[0], corner.faces[0], 0.0),
            "bend": (plates[0], middles[row], chord, chord[::-1] * [-1, 1], None),
            "second_tangent": (plates[1], arcs[1][-1] + 1e-2 * corner.ways[1], corner.ways[1], corner.faces[1], 0.0),
        }
        spots = tuple(
            replace(corner.spot(name, plate.name, place, away, face), joint=joint, toe=plain_face(plate.thickness))
            for name, (plate, place, away, face, joint) in places.items()
        )
        extent = np.vstack([corner.swept(np.outer([0, 2 * tangent], way), (-radius, radius)) for way in corner.ways])
        views = (View("The section", corner.frame, {"radius": np.array([[tangent, radius], arcs[0][-1]])}),)
        fine, departure = corner.frame.to_outer(np.vstack(arcs)), arcs[0][-1] @ corner.frame.axes[:2]
        added_panels = (*panels, *filling)
        laid = LaidDetail(
            self.name, "radiused knuckle", spots, extent, views, fine, radius * _FACET, added_panels, departure
        )
        return added(structure, panels), laid

    def _girder(
        self, structure: Structure, corner: _Corner, radius: float, tangent: float
    ) -> tuple[Panel | None, float]:
        """The member that ends on the knuckle, if any, and the angle round the bend at which its plane meets that."""
        plates, turn = corner.joint.panels, np.pi - corner.angle
        section, found = Section.of(structure, corner.frame, 2 * tangent, plates[0].body), list[tuple[Panel, float]]()
        reach = tangent + 2 * max(each.thickness for each in plates)
        strips = shapely.MultiLineString([np.outer([0, reach], way) for way in corner.ways])
        for plate, way in zip(plates, corner.ways, strict=True):
            if plate.distance(corner.frame.to_outer(reach * way)) > TOUCH:
                raise misfit("radius", radius, f"runs past the edge of {plate.name!r}")
        for panel, line in section.pieces:
            if line.area or corner.is_of(panel) or line.distance(strips) > 0.1:
                continue
            ends = shapely.get_coordinates(line)
            near, far = ends[np.linalg.norm(ends, axis=1).argsort()]
            way, centre = -unit(far), np.array([tangent, radius])
            depth = way @ centre - np.sqrt(max((way @ centre) ** 2 - tangent**2, 0))
            split = float(np.arctan2(*(centre - depth * way)))
            meets = np.linalg.norm(near) < 0.1 and way @ centre > tangent and _FACET / 2 < split < turn - _FACET / 2
            whole = [each for each in structure.panels if each.name == panel.name and each.frame is panel.frame]
            whole = [each for each in whole if each.distance(corner.frame.origin) < 0.1]
            if found or not (meets and whole):
                raise misfit("radius", radius, f"takes the plating from under {panel.name!r}")
            found.append((whole[0], split))
        return found[0] if found else (None, turn / 2)


def _square_at(structure: Structure, corner: _Corner, point: Floats) -> list[Panel]:
    """The webs that hold a point (3)."""
    near = structure.near(Box(point, point).grown(TOUCH)).panels
    return [each for each in near if abs(each.normal @ corner.joint.along) > 0.9999 and each.distance(point) < TOUCH]


def _webs(structure: Structure, corner: _Corner) -> list[float]:
    """How far along the knuckle each web lies."""
    along, (low, high) = corner.joint.along, corner.joint.span
    webs = [each for each in structure.panels if abs(each.normal @ along) > 0.9999 and not each.barred]
    stations = {round(s := float((each.frame.origin - corner.frame.origin) @ along), 2): s for each in webs}
    return [each for each in stations.values() if low - TOUCH <= each <= high + TOUCH]
