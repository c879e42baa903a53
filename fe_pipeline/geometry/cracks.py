"""Cracks in specimens. `length` is the whole visible length: tip to tip, or mouth to tip."""

from dataclasses import replace
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.bodies import Body, CompactTension, Cylinder, FlatPlate, StiffenedPanel, WeldedJoint
from fe_pipeline.geometry.cutting import Crossing, Cutter, elliptic_crack
from fe_pipeline.geometry.fronts import EllipticFront, PlacedCrack
from fe_pipeline.geometry.paths import lay_path, shown, straightened, traced
from fe_pipeline.geometry.plating import Plating, length_of
from fe_pipeline.geometry.space import Frame, X, Z, rotation
from fe_pipeline.geometry.stop_holes import with_stop_holes
from fe_pipeline.model import Model
from fe_pipeline.units import Angle, Length, PositiveLength

ASPECTS = (0.1, 2.0)
"""The range of a/c for surface and corner cracks."""
DEEPEST = 0.8
"""The limit of a/t."""
SHORTEST = 1e-5
"""The least size of a crack, as a share of the body's."""


StopHole = Annotated[PositiveLength | None, Field(description="That of a hole drilled on each tip.")]
Points = Annotated[
    tuple[tuple[Length, Length], ...], Field(min_length=2, max_length=500, description="The x and y of each corner.")
]


class _InBody(Model):
    shapes: ClassVar[tuple[str, ...]]
    solid_only: ClassVar[bool] = False

    def place(self, body: Body) -> PlacedCrack:
        """The crack in the body, or an `InputError` that names the limit."""
        kind = type(self).model_fields["type"].default
        if body.shape not in self.shapes:
            raise InputError(f"a {kind} crack needs a body of shape {' or '.join(self.shapes)}", key="type")
        if self.solid_only and body.model != "solid":
            raise InputError(f'a {kind} crack needs model = "solid"', key="type")
        if isinstance(body, WeldedJoint) and body.model == "solid" and not self.solid_only:
            raise InputError("a solid joint takes a surface crack; use a plane model for an edge crack", key="type")
        least = SHORTEST * body.structure().bounds.size
        if self._size < least:
            message = f"the crack must be at least {least:.3g} mm long in a body this large; model less of it"
            raise InputError(message, key="length" if isinstance(self, _Crack) else "points")
        crack = self._place(body)
        if self.solid_only:
            _check_clear_of_holes(body, crack)
        if (diameter := getattr(self, "stop_hole_diameter", None)) is None:
            return crack
        if body.model == "solid":
            raise InputError('needs a plane or shell model; set model = "shell"', key="stop_hole_diameter")
        return with_stop_holes(body.structure(), crack, diameter)

    @property
    def _size(self) -> float:
        raise NotImplementedError

    def _place(self, body: Body) -> PlacedCrack:
        raise NotImplementedError

    def _cutter(self, body: Body, x: float = 0.0, angle: float = 0.0) -> Cutter:
        structure = body.structure()
        return Cutter(structure, Frame(x * X, rotation(Z, angle).T), structure.bounds.size)


class _Crack(_InBody):
    length: PositiveLength

    @property
    def _size(self) -> float:
        return self.length


def _check_clear_of_holes(body: Body, crack: PlacedCrack) -> None:
    """A part-through crack's tube knows only of what lies in its own plane."""
    outline = shapely.MultiPoint(crack.frame.to_outer(crack.outline)[:, :2]).convex_hull
    least = float(np.sort(crack.bounds.high - crack.bounds.low)[1])
    for hole in getattr(body, "holes", ()):
        if outline.distance(shapely.Point(hole.centre)) < hole.diameter / 2 + least:
            raise InputError(f"the crack must be {least:.3g} mm clear of the hole at {list(hole.centre)}", key="length")


def check_proportions(depth: float, half_length: float, thickness: float) -> None:
    """Refuse a part-through crack outside the ranges in which it is known to mesh."""
    if not ASPECTS[0] * (1 - 1e-9) <= depth / half_length <= ASPECTS[1] * (1 + 1e-9):
        raise InputError(
            f"a/c is {depth / half_length:.3g}, and must be from {ASPECTS[0]:g} to {ASPECTS[1]:g}; "
            "change the depth or the length",
            key="depth",
        )
    if depth > DEEPEST * thickness * (1 + 1e-9):
        raise InputError(
            f"a/t is {depth / thickness:.3g}, and the limit is {DEEPEST:g}; treat a deeper crack as a through crack",
            key="depth",
        )


class ThroughCrack(_Crack):
    """Centred at x = `offset`, and turned by `angle`. Any stiffener that it crosses is intact, or broken."""

    type: Literal["through"] = "through"
    angle: Angle = 0.0
    offset: Length = 0.0
    stiffener: Crossing = "intact"
    stop_hole_diameter: StopHole = None

    shapes = ("plate", "cylinder", "stiffened_panel")

    def _place(self, body: Body) -> PlacedCrack:
        half = self.length / 2
        if isinstance(body, Cylinder) and self.offset:
            raise InputError("has no meaning in a cylinder; remove it", key="offset")
        if isinstance(body, Cylinder) and self.length * abs(np.cos(np.radians(self.angle))) > body.width / 2:
            raise InputError(f"may reach at most half-way round the cylinder, {body.width / 2:.4g} mm", key="length")
        crack = self._cutter(body, self.offset, self.angle).through(
            (-half, half), stress_at=0, length=self.length, crossing=self.stiffener
        )
        if sum(abs(front.tip[1]) < 1e-6 * half for front in crack.fronts if hasattr(front, "tip")) < 2:
            raise InputError("reaches the plate's edge; shorten it, or use an edge crack", key="length")
        return crack


class EdgeCrack(_Crack):
    """From the −x edge, turned by `angle` about its mouth."""

    type: Literal["edge"] = "edge"
    angle: Annotated[Angle, Field(ge=-60, le=60)] = 0.0
    stiffener: Crossing = "intact"
    stop_hole_diameter: StopHole = None

    shapes = ("plate", "compact_tension", "bend_specimen", "stiffened_panel", "t_joint", "cruciform_joint")

    def _place(self, body: Body) -> PlacedCrack:
        plane_joint = isinstance(body, WeldedJoint)
        mouth = -body.thickness / 2 if plane_joint else body.structure().bounds.low[0]
        notch = body.width / 4 if isinstance(body, CompactTension) else 0.0
        if self.angle and not isinstance(body, FlatPlate | StiffenedPanel):
            raise InputError(f"must be 0 in a {body.shape}", key="angle")
        if isinstance(body, CompactTension) and self.length < 0.2 * body.width:
            raise InputError(
                f"must be at least 0.2 of the width, {0.2 * body.width:g} mm, to clear the pins", key="length"
            )
        cutter = self._cutter(body, mouth, self.angle)
        return cutter.through((0, notch + self.length), stress_at=0, length=self.length, crossing=self.stiffener)


class DoubleEdgeCrack(_Crack):
    """Two cracks, each of `length`, from the −x and the +x edge."""

    type: Literal["double_edge"] = "double_edge"
    stop_hole_diameter: StopHole = None

    shapes = ("plate",)

    def _place(self, body: Body) -> PlacedCrack:
        edge, tip = body.width / 2, body.width / 2 - self.length
        if tip < 0.01 * body.width:
            raise InputError(f"must be under 49 % of the width, {0.49 * body.width:g} mm", key="length")
        crack = self._cutter(body).through((-edge, -tip), (tip, edge), stress_at=-edge, length=self.length)
        return replace(crack, fronts=tuple(replace(front, room=min(front.room, tip)) for front in crack.fronts))


class HoleCrack(_Crack):
    """One radial crack of `length` from the plate's hole, along +x turned by `angle`; or two, opposite each other."""

    type: Literal["hole"] = "hole"
    count: Literal[1, 2] = 1
    angle: Angle = 0.0
    stop_hole_diameter: StopHole = None

    shapes = ("plate",)

    def _place(self, body: Body) -> PlacedCrack:
        if not isinstance(body, FlatPlate) or body.hole_diameter is None:
            raise InputError("a crack from a hole needs the body's hole_diameter; add it", key="type")
        mouth, tip = body.hole_diameter / 2, body.hole_diameter / 2 + self.length
        spans = [(-tip, -mouth), (mouth, tip)][-self.count :]
        return self._cutter(body, 0, self.angle).through(*spans, stress_at=mouth, length=self.length)


class PathCrack(_InBody):
    """Through the thickness, along the polyline through its `points`. An end on an edge or a hole is its mouth."""

    type: Literal["path"] = "path"
    points: Points
    stiffener: Crossing = "intact"
    stop_hole_diameter: StopHole = None

    shapes = ("plate", "compact_tension", "bend_specimen", "cylinder", "stiffened_panel")

    @property
    def length(self) -> float:
        """Along the polyline, in mm."""
        return length_of(np.array(self.points))

    @property
    def _size(self) -> float:
        return self.length

    def _place(self, body: Body) -> PlacedCrack:
        structure, sketch = body.structure(), np.array(self.points)
        for row in np.flatnonzero(abs(sketch[:, 0]) > body.width / 4) if isinstance(body, Cylinder) else ():
            message = f"must be within a quarter of the way round the cylinder, {body.width / 4:.4g} mm, of x = 0"
            raise InputError(message, key=f"points[{row + 1}]")
        plating = Plating.round(structure, structure.vertices, 1.0)
        corners = traced(plating, sketch)
        if isinstance(body, StiffenedPanel) and body.model == "solid":
            for bend in straightened(corners)[1:-1]:
                if (
                    abs(np.array(body.stiffeners.positions) - bend[0]).min()
                    < body.stiffeners.thickness + body.thickness
                ):
                    raise InputError(
                        f'the path turns at {shown(bend, 2)}, too near a stiffener for a solid; set model = "shell"',
                        key="points",
                    )
        return lay_path(plating, corners, self.stiffener)


class SurfaceCrack(_Crack):
    """A semi-ellipse of `depth` a and length 2c, in the given `face`. In a joint it is at the weld's toe."""

    type: Literal["surface"] = "surface"
    depth: PositiveLength
    angle: Angle = 0.0
    offset: Length = 0.0
    face: Literal["+z", "-z"] = "+z"

    shapes = ("plate", "cylinder", "stiffened_panel", "t_joint", "cruciform_joint")
    solid_only = True

    def _place(self, body: Body) -> PlacedCrack:
        check_proportions(self.depth, self.length / 2, body.thickness)
        side, half, toe = 1 if self.face == "+z" else -1, self.length / 2, {}
        if isinstance(body, WeldedJoint):
            if self.angle or side < 0:
                raise InputError(
                    "a crack in a joint follows the toe on the +z face; remove angle and face", key="angle"
                )
            toe = {"room": body.weld_leg, "flank": 1.0}
        if isinstance(body, Cylinder):
            if self.offset or self.angle % 90:
                raise InputError("in a cylinder the angle is 0 or 90, and there is no offset", key="angle")
            if self.angle % 180 == 0:  # The length is measured on the surface, and the unrolled wall at mid-thickness.
                half *= body.radius / (body.radius + side * body.thickness / 2)
        degrees = (180.0, 360.0) if side > 0 else (0.0, 180.0)
        cutter = self._cutter(body, self.offset, self.angle)
        return cutter.part_through((0, side * body.thickness / 2), (half, self.depth), degrees, **toe)


class CornerCrack(_Crack):
    """A quarter-ellipse at the corner of the −x edge and the +z face: `length` c along the face, and `depth` a."""

    type: Literal["corner"] = "corner"
    depth: PositiveLength

    shapes = ("plate",)
    solid_only = True

    def _place(self, body: Body) -> PlacedCrack:
        check_proportions(self.depth, self.length, body.thickness)
        cutter = self._cutter(body, -body.width / 2)
        return cutter.part_through((0, body.thickness / 2), (self.length, self.depth), (270.0, 360.0))


class EmbeddedCrack(_Crack):
    """An ellipse of `length` 2c along x and `height` 2a along z, with its centre at z = `eccentricity`.

    It is tilted anticlockwise about x by `tilt`, and then turned about z by `angle`.
    """

    type: Literal["embedded"] = "embedded"
    height: PositiveLength
    angle: Angle = 0.0
    tilt: Angle = 0.0
    eccentricity: Length = 0.0

    shapes = ("plate",)
    solid_only = True

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 0.1 * (1 - 1e-9) <= self.height / self.length <= 10 * (1 + 1e-9):
            raise InputError(f"a/c is {self.height / self.length:.3g}, and must be from 0.1 to 10", key="height")
        return self

    def _place(self, body: Body) -> PlacedCrack:
        assert isinstance(body, FlatPlate)
        if body.hole_diameter:
            raise InputError("an embedded crack lies at the centre, where the hole is; remove the hole", key="type")
        frame = Frame(self.eccentricity * Z, (rotation(Z, self.angle) @ rotation(X, self.tilt)).T)
        axes = np.array([self.length, self.height]) / 2
        front = EllipticFront(np.zeros(2), axes, (0.0, 2 * np.pi), shapely.Point(3 * axes.max(), 0))
        crack = elliptic_crack(frame, front, body.structure().panels[0])
        outline = frame.to_outer(np.insert(shapely.get_coordinates(crack.region), 1, 0, axis=1))
        ligament = (np.array([body.width, body.height, body.thickness]) / 2 - abs(outline)).min()
        least = (1 / DEEPEST - 1) * axes.min()
        if ligament < least * (1 - 1e-6):
            raise InputError(
                f"the crack does not fit: it needs {least:.3g} mm of metal, a quarter of its smaller semi-axis, "
                "between it and every surface; make it smaller",
                key="height" if self.height <= self.length else "length",
            )
        return replace(crack, fronts=(replace(front, room=ligament),))


Crack = Annotated[
    ThroughCrack | EdgeCrack | DoubleEdgeCrack | HoleCrack | PathCrack | SurfaceCrack | CornerCrack | EmbeddedCrack,
    Field(discriminator="type"),
]
