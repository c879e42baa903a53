"""Plating of another thickness: behind a butt, and round a hatch's corner."""

from typing import Annotated, Literal

import numpy as np
import shapely
from pydantic import Field

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.details.base import InsertPlate, StructuralDetail
from fe_pipeline.geometry.details.edits import replated
from fe_pipeline.geometry.details.members import (
    NEAR,
    TOUCH,
    between,
    foot,
    in_plane,
    member,
    misfit,
    positive,
    rectangle,
)
from fe_pipeline.geometry.laid_detail import LaidDetail, Spot, Toe, View
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.sheets import GENTLE, plan_of, rings_of, welded
from fe_pipeline.geometry.space import Box, Frame, Vector, X, unit
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.units import Floats, PositiveLength

_TAPER = 3.0
_LEAST_STEP = 1.0
"""In mm, between two thicknesses that a butt joins."""
_ANGLES = 15, 30, 45, 60, 75


def _plating(structure: Structure, host: Panel, names: tuple[str, ...], frame: Frame, reach: float) -> shapely.Geometry:
    """Those plates that carry the `host` on, seen in the xy plane of a frame on it."""
    near = structure.near(Box(np.zeros(3), np.zeros(3)).grown(reach * np.array([1, 1, np.tan(GENTLE)])), frame)
    own = [each for each in near.panels if each.name in names and abs(each.normal @ host.normal) > np.cos(GENTLE)]
    return welded([plan_of(rings_of(piece), frame) for each in own for piece in each.faceted(degrees=0.25)], TOUCH)


def _at_butt(name: str, host: Panel, frame: Frame, thin: float, steps: Floats, taper: float, width: float) -> Spot:
    """The hot spot on the thinner plate of a butt through the origin of `frame`, whose y leads into the thicker.

    The faces +z and −z rise by the `steps` (2), in mm, over `taper` times the greater of them.
    """
    run = taper * steps.max()
    ramps = [np.array([[0, thin / 2], [run, thin / 2 + step], [run, thin / 2]]) for step in steps]
    under = ((np.insert(ramps[1] * [1, -1], 0, -width / 2, axis=1), width * X),) if steps[1] else ()
    toe = Toe(ramps[0], (-width / 2, width / 2), run, beside=under)
    return Spot(name, host.name, Frame(frame.to_outer([0, -run]), frame.axes), joint=run, toe=toe)


class Butt(StructuralDetail):
    """A butt through its position, beyond which a rectangle of the plate has another thickness. Hot spot: toe."""

    type: Literal["butt"] = "butt"
    plate: str = Field(description="The plating")
    direction: Vector = Field(description="A vector across the butt, into the other thickness")
    thickness: PositiveLength = Field(description="Beyond the butt")
    length: PositiveLength = Field(description="Of the other plate, along `direction`")
    width: PositiveLength = Field(description="Of the other plate, along the butt")
    flush: Vector | None = Field(default=None, description="A vector out of the flush face; by default both step alike")
    taper: Annotated[float, Field(ge=1, le=10, strict=True)] = Field(
        default=_TAPER, description="The length of the chamfer over its height"
    )

    def lay(self, structure: Structure) -> tuple[Structure, LaidDetail]:
        host = member(structure, self.plate, self.point, "plate")
        if any(each.name == self.plate for each in structure.stiffeners):
            raise InputError("is a stiffener, which has one section all along; name a plate", key="plate")
        along, face = in_plane(host, self.direction, "direction"), positive(host.normal)
        if self.flush is not None:
            if abs(lean := unit(self.flush) @ face) < 0.5:
                raise InputError(f"does not point out of {self.plate!r}; turn it", key="flush")
            face = -np.sign(lean) * face
        if abs(change := self.thickness - host.thickness) < _LEAST_STEP:
            remedy = f"make them differ by {_LEAST_STEP:g} mm or more"
            raise misfit("thickness", self.thickness, f"is that of {self.plate!r}, {host.thickness:g} mm", remedy)
        frame, half = Frame.of(foot(host, self.point), along, np.cross(face, along)), self.width / 2
        plating = _plating(structure, host, (self.plate,), frame, self.length + self.width).buffer(20 * TOUCH)
        for key, value, window in (
            ("width", self.width, shapely.box(-3 * host.thickness, -half, 1, half)),
            ("length", self.length, shapely.box(0, -half, self.length, half)),
        ):
            if not plating.contains(window):
                raise misfit(key, value, f"runs past an edge of {self.plate!r}")
        corners, into = frame.to_outer(rectangle(0, -half, self.length, half)), np.sign(change) * along
        steps = abs(change) * np.array([0.5, 0.5] if self.flush is None else [1.0, 0.0])
        across, thin = Frame.of(frame.origin, np.cross(into, face), into), min(self.thickness, host.thickness)
        spot = _at_butt("toe", host, across, thin, steps, self.taper, self.width)
        sizes = {
            "length": between(0, -half, self.length, -half),
            "width": between(self.length, -half, self.length, half),
        }
        cell = min(self.length, self.width) / 10
        laid = LaidDetail(self.name, "butt", (spot,), corners, (View("The plate", frame, sizes),), corners, cell)
        flush = None if self.flush is None else -face
        return replated(structure, host, corners, self.thickness, names=(self.plate,), flush=flush), laid


class HatchCorner(StructuralDetail):
    """The rounded corner of an opening that is nearest to the position, with an insert centred on its arc.

    Hot spots: edge_15 to edge_75, by the angle of the edge's normal from square to `direction`; and insert_end.
    """

    type: Literal["hatch_corner"] = "hatch_corner"
    plates: tuple[str, ...] = Field(min_length=1, description="The deck, and any other plates that the insert takes in")
    insert: InsertPlate | None = Field(default=None, description="The thicker plate round the corner")
    direction: Vector = Field(default=(1.0, 0.0, 0.0), description="A vector along the opening's side")

    def lay(self, structure: Structure) -> tuple[Structure, LaidDetail]:
        hosts = [member(structure, name, self.point, "plates") for name in self.plates]
        host = min(hosts, key=lambda each: each.distance(self.point))
        along, face = in_plane(host, self.direction, "direction"), positive(host.normal)
        frame = Frame.of(foot(host, self.point), along, np.cross(face, along))
        plating = _plating(structure, host, self.plates, frame, 3 * NEAR + (self.insert.length if self.insert else 0))
        places, signs = self._arc(plating)
        spots = []
        for angle, place in zip(_ANGLES, frame.to_outer(places[1:-1]), strict=True):
            own = min(
                (member(structure, name, place, "plates") for name in self.plates), key=lambda p: p.distance(place)
            )
            inward = signs * [np.sin(np.radians(angle)), np.cos(np.radians(angle))] @ frame.axes[:2]
            inward = in_plane(own, inward, "plates")
            edge = Frame.of(foot(own, place), inward, np.cross(positive(own.normal), inward))
            spots.append(Spot(f"edge_{angle}", own.name, edge, on_edge=True))
        frame, places = Frame(frame.to_outer(places[3]), frame.axes), places - places[3]
        arc, sizes = frame.to_outer(places), {}
        extent = arc
        if self.insert:
            x, y = np.array([self.insert.length, self.insert.width]) / 2
            self._check_insert(self.insert, _plating(structure, host, self.plates, frame, 2 * (x + y)), places)
            extent = frame.to_outer(rectangle(-x, -y, x, y))
            sizes = {"insert.length": between(-x, y, x, y), "insert.width": between(x, -y, x, y)}
            spots += self._at_end(structure, frame, signs, places[0, 1])
            structure = replated(structure, host, extent, self.insert.thickness, names=self.plates)
        views, cell = (View("The deck", frame, sizes),), float(np.ptp(places, axis=0).min()) / 8
        return structure, LaidDetail(self.name, "hatch corner", tuple(spots), extent, views, arc, cell)

    def _arc(self, plating: shapely.Geometry) -> tuple[Floats, Floats]:
        """The corner's points (7, 2), every 15° from the opening's side, and the signs (2) of the way into it."""
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(plating)))
        ring = shapely.get_coordinates(min(rings, key=shapely.Point(0, 0).distance))[:-1]
        ways = unit(np.roll(ring, -1, axis=0) - ring)  # The plating is to their left.
        normals, before = ways[:, ::-1] * [-1, 1], np.roll(ways, 1, axis=0)
        turns = np.degrees(np.arctan2(before[:, 1] * ways[:, 0] - before[:, 0] * ways[:, 1], (before * ways).sum(1)))
        rounded = np.flatnonzero((turns > 0) & (turns < 50) & (abs(normals).min(axis=1) > 0.3))
        if not len(rounded) or np.linalg.norm(ring[rounded], axis=1).min() > NEAR:
            message = f"{self.plates[0]!r} has no rounded corner of an opening within {NEAR:g} mm; move it to one"
            raise InputError(message, key="position")
        start = int(rounded[np.linalg.norm(ring[rounded], axis=1).argmin()])
        signs = np.sign(normals[start])
        on_arc = np.roll((normals * signs > 1e-4).all(axis=1), -start)
        rows = (start + np.arange(-on_arc[::-1].argmin(), on_arc.argmin() + 1)) % len(ring)
        angles = np.degrees(np.arctan2(*abs(unit(normals[rows] + normals[rows - 1])).T))
        order = angles.argsort()
        if angles.min() > _ANGLES[0] or angles.max() < _ANGLES[-1]:
            message = "the corner there is too coarse, or goes on into another plate; refine it, or name that plate too"
            raise InputError(message, key="plates")
        return np.column_stack(
            [np.interp([0, *_ANGLES, 90], angles[order], each) for each in ring[rows][order].T]
        ), signs

    def _check_insert(self, insert: InsertPlate, plating: shapely.Geometry, arc: Floats) -> None:
        halves = np.array([insert.length, insert.width]) / 2
        for axis, key in enumerate(("insert.length", "insert.width")):
            if halves[axis] < (least := abs(arc[:, axis]).max() + 2 * insert.thickness):
                raise misfit(key, 2 * halves[axis], "ends on the corner's arc", f"give at least {2 * least:.0f} mm")
            outward = np.sign(arc[0 if axis else -1, axis]) * halves[axis] * np.eye(2)[axis]
            if plating.distance(shapely.Point(outward)) > TOUCH:
                raise misfit(key, 2 * halves[axis], "runs past the plates that are named", "shorten it, or name more")

    def _at_end(self, structure: Structure, frame: Frame, signs: Floats, side: float) -> list[Spot]:
        """At the middle of the butt that ends the insert beside the opening, whose edge is at y = `side`."""
        assert self.insert is not None
        outer, into = signs[1] * self.insert.width / 2, signs[0] * frame.axes[0]
        place = frame.to_outer([-signs[0] * self.insert.length / 2, (side + outer) / 2])
        host = min((member(structure, name, place, "plates") for name in self.plates), key=lambda p: p.distance(place))
        if (change := self.insert.thickness - host.thickness) < _LEAST_STEP:
            reason = f"is no thicker than {host.name!r}, {host.thickness:g} mm"
            raise misfit("insert.thickness", self.insert.thickness, reason, "raise it")
        across = Frame.of(foot(host, place), np.cross(into, positive(host.normal)), in_plane(host, into, "plates"))
        return [_at_butt("insert_end", host, across, host.thickness, np.full(2, change / 2), _TAPER, abs(outer - side))]
