"""A longitudinal through a web frame: its slot, lugs or collar, web stiffener and brackets."""

from dataclasses import dataclass, field, replace
from typing import Annotated, Literal, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.geometry.details.base import WeldedDetail
from fe_pipeline.geometry.details.bracket import BracketPlate, at_end
from fe_pipeline.geometry.details.crossing import Crossing
from fe_pipeline.geometry.details.edits import added, pierced, plan_on, replated
from fe_pipeline.geometry.details.members import Section, between, misfit, rectangle
from fe_pipeline.geometry.laid_detail import LaidDetail, Spot, View, fillet_toe, plain_face
from fe_pipeline.geometry.panel import Opening, Panel
from fe_pipeline.geometry.space import Frame, Vector, unit
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.model import Model
from fe_pipeline.units import Floats, PositiveLength

_CLEARANCE, _LEAST_CLEARANCE = 35.0, 5.0
"""In mm, between the longitudinal and its slot: by default, and at least."""
_Count = Annotated[int, Field(ge=0, le=3, strict=True)]


class Slot(Model):
    """The cut-out in the frame, centred on the longitudinal's flange. By default it clears that by 35 mm."""

    width: PositiveLength | None = Field(default=None, description="Across the longitudinal")
    height: PositiveLength | None = Field(default=None, description="From the plating's face")
    radius: PositiveLength = Field(default=35.0, description="Of its two corners")


class Lug(Model):
    """A plate across the slot, in the frame's own plane, that is welded to the longitudinal's web."""

    thickness: PositiveLength | None = Field(default=None, description="Of a lug or collar; by default the frame's")
    height: PositiveLength | None = Field(default=None, description="By default 0.6 of the web, on which it is centred")
    side: Vector | None = Field(default=None, description="A vector towards a single lug")


class WebStiffener(Model):
    """A flat bar on the frame, in line with the longitudinal's web and welded to its top."""

    width: PositiveLength = Field(description="Along the longitudinal")
    thickness: PositiveLength = Field(description="Of the bar")
    length: PositiveLength | None = Field(default=None, description="By default, to the frame's edge or next member")


@dataclass
class _Parts:
    """What one crossing has been given so far."""

    structure: Structure
    panels: list[Panel] = field(default_factory=list)
    spots: list[Spot] = field(default_factory=list)
    views: list[View] = field(default_factory=list)
    corners: list[Floats] = field(default_factory=list)

    def add(self, panel: Panel) -> None:
        self.structure = added(self.structure, [panel])
        self.panels.append(panel)


class EndConnection(WeldedDetail):
    """Where the longitudinal of `plate` that is nearest to the position passes through `frame`.

    Hot spots: heel and toe on the longitudinal; slot_corner, slot_lug_corner and slot_foot unless there is a collar.
    """

    type: Literal["end_connection"] = "end_connection"
    plate: str = Field(description="The plating on which the longitudinal stands")
    frame: str = Field(description="The web frame, floor or bulkhead")
    support: Literal["lug", "two_lugs", "collar", "none"] = Field(
        default="lug", description="What joins the longitudinal's web to the frame. A collar closes the slot"
    )
    slot: Slot = Field(default_factory=Slot, description="The cut-out")
    lug: Lug = Field(default_factory=Lug, description="The lugs, or the collar")
    web_stiffener: WebStiffener | None = Field(default=None, description="A flat bar on the frame")
    bracket: BracketPlate | None = Field(default=None, description="Beyond the web stiffener, or on the frame itself")
    backing_bracket: BracketPlate | None = Field(default=None, description="On the frame's other face")
    side: Literal["fore", "aft"] = Field(default="fore", description="The frame's face with the stiffener and bracket")
    next_frames: _Count = Field(default=0, description="So many frames to either side have the same detail")
    next_longitudinals: _Count = Field(default=0, description="So many longitudinals to either side have it too")

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        used = {"lug": ("thickness", "height", "side"), "two_lugs": ("thickness", "height"), "collar": ("thickness",)}
        for key in sorted(self.lug.model_fields_set - set(used.get(self.support, ()))):
            if getattr(self.lug, key) is not None:
                raise InputError(f"has no effect with support = {self.support!r}; remove it", key=f"lug.{key}")
        return self

    def lay(self, structure: Structure) -> tuple[Structure, LaidDetail]:
        own = Crossing.nearest(structure, self.plate, self.frame, self.point, self.side)
        every: list[_Parts] = []
        for crossing in [own, *own.neighbours(structure, self.next_frames, self.next_longitudinals)]:
            parts = _Parts(every[-1].structure if every else structure)
            self._on_frame(parts, crossing, self._in_frame(parts, crossing))
            every.append(parts)
        corners = [np.vstack(each.corners) for each in every]
        panels = tuple(panel for each in every for panel in each.panels)
        spots, views, cell = tuple(every[0].spots), tuple(every[0].views), min(own.height / 10, 40.0)
        laid = LaidDetail(
            self.name, "end connection", spots, np.vstack(corners), views, np.vstack(corners), cell, panels
        )
        return every[-1].structure, laid

    def _slot(self, at: Crossing) -> tuple[float, float, float]:
        """The y of its two sides and the z of its top."""
        (low, high), radius, given = at.edges, self.slot.radius, self.slot
        width = given.width or max(high - low + 2 * _CLEARANCE, 2 * radius + 10)
        top = at.face + (given.height or at.height + max(_CLEARANCE, 0.6 * radius))
        side, above = (width - high + low) / 2, top - at.face - at.height
        for key, value, gap in (("width", width, side), ("height", top - at.face, above)):
            if gap < _LEAST_CLEARANCE:
                raise misfit(f"slot.{key}", value, f"does not clear the {at.stiffener.profile}", "make it larger")
        corner = radius - np.hypot(max(radius - side, 0), max(radius - above, 0))
        if 2 * radius > min(width, top) or corner < _LEAST_CLEARANCE:
            raise misfit("slot.radius", radius, "leaves the longitudinal no room in the slot", "make it smaller")
        return low - side, high + side, top

    def _in_frame(self, parts: _Parts, at: Crossing) -> float:
        """Lay the slot with its lugs or collar. Returns the z of its top."""
        (left, right, top), web, radius = self._slot(at), at.web, self.slot.radius
        section, ligament = Section.of(parts.structure, at.plane, 3 * top, web.body), 2 * web.thickness
        own = [at.stiffener.name, *(each.name for each in at.bars(parts.structure).values())]
        for key, value, window in (
            ("slot.height", top - at.face, rectangle(-1, at.face, 1, top + ligament)),
            ("slot.width", right - left, rectangle(left - ligament, at.face, right + ligament, top + ligament)),
        ):
            section.require_plating(section.flat(at.on_web(window)), web.name, key, value, own)
        corners, thickness = at.on_web(rectangle(left, 0, right, top)), self.lug.thickness or web.thickness
        parts.corners += [corners, at.on_web(np.array([[0, at.top], [0, at.top / 2]]))]
        sizes = {"slot.width": between(left, top, right, top), "slot.height": between(right, at.face, right, top)}
        parts.views.append(View("The frame", at.plane, sizes))
        if self.support == "collar":
            parts.structure = replated(parts.structure, web, corners, thickness)
            return top
        centre = Frame.of(at.point((left + right) / 2, 0), at.frame.axes[1], at.frame.axes[2])
        parts.structure = pierced(parts.structure, web, Opening(centre, right - left, 2 * top, radius, half=True))
        sizes["slot.radius"] = np.array([left + radius, top - radius]) + between(0, 0, -radius, radius) / np.sqrt(2)

        lug = self._lug_side(at)
        for name, side in (("slot_corner", -lug), ("slot_lug_corner", lug)):
            middle = np.array([right - radius if side > 0 else left + radius, top - radius])
            centre_point, edge = at.on_web(middle + np.outer([0, radius], unit([side, 1])))
            outward = unit(edge - centre_point)
            frame = Frame.of(edge, outward, np.cross(at.plane.axes[2], outward))
            parts.spots.append(Spot(name, web.name, frame, on_edge=True))
        end, away = at.point(left if lug > 0 else right, 0), lug * at.plane.axes[0]
        attachment = np.array([self.weld_leg, web.thickness, 4 * ligament, 0])
        parts.spots.append(at_end("slot_foot", at.plate, end, away, at.frame.axes[2], attachment))

        clear = at.height - at.stiffener.profile.flange[1]
        height = self.lug.height or 0.6 * clear
        low, high = at.face + (clear - height) / 2, at.face + (clear + height) / 2
        for side in {"lug": [lug], "two_lugs": [lug, -lug]}.get(self.support, []):
            if height > clear - 20 or high > top - radius:
                raise misfit("lug.height", height, "reaches the plating, the flange or the slot's corner", "lower it")
            edge = right if side > 0 else left
            outline = at.on_web(rectangle(0, low, edge, high))
            parts.add(
                replace(web, name=f"{self.name} lug", shape=plan_on(web, outline), thickness=thickness, openings=())
            )
            parts.corners.append(outline)
            sizes["lug.height"] = between(edge / 2, low, edge / 2, high)
        return top

    def _lug_side(self, at: Crossing) -> int:
        """±1 along y: by default away from a one-sided flange."""
        if self.lug.side is None:
            return -at.hand
        if abs(lean := unit(self.lug.side) @ at.frame.axes[1]) < 0.1:
            raise InputError("points to neither side of the longitudinal's web; turn it", key="lug.side")
        return int(np.sign(lean))

    def _on_frame(self, parts: _Parts, at: Crossing, slot_top: float) -> None:
        """Lay the web stiffener and the brackets, and find the heel and the toe."""
        sizes: dict[str, Floats] = {}
        origin, (along, _, up), gap = at.point(0, at.top), at.frame.axes, at.web.thickness / 2
        parts.views.append(View("The longitudinal", Frame.of(origin, along, up), sizes))
        rise = unit(at.point(0, at.top + 1) - origin)  # Up the frame, which may lean.
        # To either side, the length and the thickness of what is attached.
        ends = {way: (each.depth, each.profile.thickness) for way, each in at.bars(parts.structure).items()}
        if self.web_stiffener and 1 in ends:
            raise InputError(f"{at.web.name!r} has a stiffener of its own there; remove this one", key="web_stiffener")
        if self.support == "none" and not (ends or self.web_stiffener or self.bracket or self.backing_bracket):
            raise InputError("nothing would carry the longitudinal; add a web_stiffener, or a lug", key="support")
        if self.web_stiffener:
            with blaming("web_stiffener"):
                outline = self._stiffener(parts, at, Frame.of(origin, along, up), rise, slot_top)
            ends[1] = self.web_stiffener.width, self.web_stiffener.thickness
            sizes |= {"web_stiffener.width": outline[[3, 2]], "web_stiffener.length": outline[[0, 3]]}
        for key, bracket, way in (("bracket", self.bracket, 1), ("backing_bracket", self.backing_bracket, -1)):
            if bracket is None:
                continue
            start = ends.get(way, (0.0, 0.0))[0]
            frame = Frame.of(origin + way * start * along, way * along, up)
            section = Section.of(parts.structure, frame, 2 * (bracket.length + bracket.height), at.web.body)
            faces = at.face + at.height - at.top, 0.0 if start else gap
            with blaming(key):
                if not start and bracket.height < (least := slot_top - at.top + 4 * at.web.thickness):
                    raise misfit("height", bracket.height, "hardly clears the slot", f"give at least {least:.0f} mm")
                names = at.stiffener.name, "the web stiffener" if start else at.web.name
                outline = bracket.fitted(section, float(np.arccos(way * along @ rise)), faces, names, slot_top - at.top)
            name = f"{self.name} {key.replace('_', ' ')}"
            parts.add(Panel(name, frame, shapely.Polygon(outline), bracket.thickness, body=at.web.body))
            parts.corners.append(frame.to_outer(outline))
            ends[way] = start + bracket.length, bracket.thickness
            lines = {
                label: line * [way, 1] + [way * start, 0]
                for label, line in bracket.dimensions(outline, faces[0]).items()
            }
            sizes |= {
                f"{key}.{label}": lines[label]
                for label in (("length", "height") if way > 0 or not sizes else ["length"])
            }
        for name, way in (("heel", -1), ("toe", 1)):
            parts.spots.append(self._on_top(name, at, way, ends))

    def _stiffener(self, parts: _Parts, at: Crossing, frame: Frame, rise: Floats, slot_top: float) -> Floats:
        """Its corners (4, 2) in the `frame`, whose origin is its heel."""
        bar, way, start = self.web_stiffener, (frame.axes @ rise)[:2], slot_top - at.top + at.web.thickness
        assert bar is not None
        section = Section.of(parts.structure, frame, 1e5, at.web.body)
        if (room := section.reach(np.array([1.0, 0]))) < bar.width + 100:
            raise misfit("width", bar.width, f"comes too near the longitudinal's end, {room:.0f} mm from the frame")

        def outline(length: float) -> Floats:
            return np.array([[0, 0], [bar.width, 0], length * way + [bar.width, 0], length * way])

        length = room = section.reach(way, start)
        if bar.length is None:
            # Members that are met exactly bound it. The search for them keeps a hair inside it.
            for panel, overlap in section.in_the_way(shapely.Polygon(outline(room))):
                own = [shape for each, shape in section.pieces if each is panel and shape.intersects(overlap)]
                met = shapely.get_coordinates(shapely.intersection(own, shapely.Polygon(outline(room + 1))))
                length = min(length, met[:, 1].min() / way[1])
            if length < start + 2 * at.web.thickness:
                raise misfit("width", bar.width, "runs into another member on the frame", "narrow it, or leave it out")
        elif (length := bar.length) > room + 0.01:
            raise misfit("length", length, f"runs past the frame's edge, {room:.0f} mm from the longitudinal")
        elif length < start + 2 * at.web.thickness:
            raise misfit("length", length, "hardly clears the slot", "make it longer")
        section.require_free(shapely.Polygon(outline(length)), "length", length)
        shape = shapely.Polygon(outline(length))
        parts.add(Panel(f"{self.name} web stiffener", frame, shape, bar.thickness, body=at.web.body))
        parts.corners.append(frame.to_outer(outline(min(length, start + bar.width))))
        return outline(length)

    def _on_top(self, name: str, at: Crossing, way: int, ends: dict[int, tuple[float, float]]) -> Spot:
        """The hot spot on the longitudinal's top, to one side of the frame."""
        origin, away, up = at.point(0, at.top), way * at.frame.axes[0], at.frame.axes[2]
        leg, host = self.weld_leg, at.crown
        if way in ends:
            return at_end(name, host, origin + ends[way][0] * away, away, up, np.array([leg, *ends[way][::-1], 0]))
        thickness = self.lug.thickness or at.web.thickness
        length, width = ends.get(-way, (0.0, 0.0))
        spot = at_end(
            name, host, origin, away, up, np.array([leg, width, length, max(thickness, at.web.thickness) / 2])
        )
        if spot.on_edge or (length and self.support != "collar"):
            return spot
        if self.support != "collar":
            return replace(spot, toe=plain_face(host.thickness))
        low, high = np.sort(np.array(at.edges) * (spot.frame.axes[0] @ at.frame.axes[1]))
        spot = at_end(name, host, origin, away, up, np.array([leg, width, length, thickness / 2]))
        return replace(spot, toe=fillet_toe(host.thickness, leg, thickness, (low, high)))
