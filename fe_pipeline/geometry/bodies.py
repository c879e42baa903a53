"""Specimens: the origin at the centre, the width along x, the height and load along y, the thickness along z."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.panel import Opening, Panel
from fe_pipeline.geometry.profiles import Profile
from fe_pipeline.geometry.space import Frame, X, Y
from fe_pipeline.geometry.structure import Fillet, Stiffener, Structure
from fe_pipeline.model import Model
from fe_pipeline.units import Floats, Length, PositiveLength

Idealisation = Literal["plane_stress", "plane_strain", "shell", "solid"]
PLATE = "plate"


def _circle(x: float, y: float, diameter: float) -> Opening:
    return Opening(Frame.of([x, y, 0]), diameter, diameter, diameter / 2)


def _sheet(left: float, right: float, height: float, thickness: float, *holes: tuple[float, float, float]) -> Panel:
    """A rectangle with holes, each given as x, y and diameter."""
    openings = tuple(_circle(*hole) for hole in holes)
    return Panel(PLATE, Frame.of([0, 0, 0]), shapely.box(left, -height / 2, right, height / 2), thickness, openings)


class Hole(Model):
    """A round hole through a specimen."""

    centre: Annotated[tuple[Length, Length], Field(description="Its x and y.")]
    diameter: PositiveLength


class _Holed(Model):
    holes: Annotated[tuple[Hole, ...], Field(description="Round holes, anywhere in the plate.", max_length=50)] = ()

    def _plate(self) -> Panel:
        """Without the `holes`."""
        raise NotImplementedError

    def _obstacles(self) -> list[tuple[Any, str]]:
        """Shapely geometries in (x, y) that a hole must clear, each with its name."""
        return []

    def structure(self) -> Structure:
        plate = self._plate()
        holes = (_circle(*hole.centre, hole.diameter) for hole in self.holes)
        return Structure((replace(plate, openings=(*plate.openings, *holes)),))

    @model_validator(mode="after")
    def _check_holes(self) -> Self:
        plate = self._plate()
        outside = plate.shape.buffer(1e3 * plate.bounds.size).difference(plate.shape)
        others = [(outside, "the body's edge"), *self._obstacles()]
        others += [
            (shapely.Point(each.frame.origin[:2]).buffer(each.radius), "another hole") for each in plate.openings
        ]
        for number, hole in enumerate(self.holes, 1):
            centre, radius = shapely.Point(hole.centre), hole.diameter / 2
            for other, name in others:
                if other.distance(centre) < 1.1 * radius:
                    raise InputError(
                        f"needs {radius / 10:.3g} mm of metal between it and {name}; move it, or make it smaller",
                        key=f"holes[{number}]",
                    )
            others.append((centre.buffer(radius), "another hole"))
        return self


class FlatPlate(_Holed):
    """A rectangular plate or block, perhaps with a central hole."""

    shape: Literal["plate"] = "plate"
    width: PositiveLength
    height: PositiveLength
    thickness: PositiveLength
    hole_diameter: PositiveLength | None = None
    model: Idealisation

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.hole_diameter or 0) > 0.9 * min(self.width, self.height):
            raise InputError("must be at most 90 % of the width and the height", key="hole_diameter")
        return self

    def _plate(self) -> Panel:
        holes = [(0.0, 0.0, self.hole_diameter)] if self.hole_diameter else []
        return _sheet(-self.width / 2, self.width / 2, self.height, self.thickness, *holes)


class CompactTension(_Holed):
    """The C(T) specimen of ASTM E399. `width` W and the crack's length are measured from the load line, x = −W/2."""

    shape: Literal["compact_tension"] = "compact_tension"
    width: PositiveLength
    thickness: PositiveLength
    model: Idealisation

    @property
    def pins(self) -> Floats:
        return np.array([[-0.5, 0.275, 0], [-0.5, -0.275, 0]]) * self.width

    def _plate(self) -> Panel:
        holes = [(x, y, self.width / 4) for x, y, _ in self.pins]
        return _sheet(-0.75 * self.width, self.width / 2, 1.2 * self.width, self.thickness, *holes)

    def _obstacles(self) -> list[tuple[Any, str]]:
        return [(shapely.Point(pin[:2]).buffer(0.135 * self.width), "a pin") for pin in self.pins]


class BendSpecimen(_Holed):
    """The three-point SE(B) specimen of ASTM E399, with its `span` along y: four widths unless given."""

    shape: Literal["bend_specimen"] = "bend_specimen"
    width: PositiveLength
    thickness: PositiveLength
    span: PositiveLength | None = None
    model: Idealisation

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.span is not None and self.span < self.width:
            raise InputError("must be at least the width", key="span")
        return self

    @property
    def rollers(self) -> Floats:
        """The loading roller, then the two supports."""
        half = (self.span or 4 * self.width) / 2
        return np.array([[self.width / 2, 0, 0], [-self.width / 2, half, 0], [-self.width / 2, -half, 0]])

    def _plate(self) -> Panel:
        return _sheet(-self.width / 2, self.width / 2, 2 * self.rollers[1, 1] + self.width / 2, self.thickness)


class Cylinder(Model):
    """A tube of mean `radius` and `height` along y. The origin is in its wall, with x round it and z outwards.

    So a crack at `angle` 0 is circumferential, and at 90 axial. It is meshed unrolled, and then rolled up.
    """

    shape: Literal["cylinder"] = "cylinder"
    radius: PositiveLength
    height: PositiveLength
    thickness: PositiveLength
    ends: Literal["closed", "open"] = "closed"
    model: Literal["shell", "solid"]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.radius < 5 * self.thickness:
            raise InputError(f"must be at least 5 times the thickness, {5 * self.thickness:g} mm", key="radius")
        return self

    @property
    def width(self) -> float:
        """Unrolled."""
        return 2 * np.pi * self.radius

    def structure(self) -> Structure:
        return Structure((_sheet(-self.width / 2, self.width / 2, self.height, self.thickness),))

    def rolled(self, points: Floats) -> Floats:
        angle, radius = points[:, 0] / self.radius, self.radius + points[:, 2]
        return np.column_stack([radius * np.sin(angle), points[:, 1], radius * np.cos(angle) - self.radius])


class PanelStiffeners(Profile):
    """Stiffeners along y on the −z face, at the given x."""

    positions: tuple[Length, ...] = Field(min_length=1)


class StiffenedPanel(_Holed):
    """A plate with stiffeners along the load."""

    shape: Literal["stiffened_panel"] = "stiffened_panel"
    width: PositiveLength
    height: PositiveLength
    thickness: PositiveLength
    stiffeners: PanelStiffeners
    model: Literal["shell", "solid"]

    @model_validator(mode="after")
    def _check(self) -> Self:
        room = max(self.stiffeners.thickness, self.stiffeners.flange[0])
        places = [-(self.width + room) / 2, *sorted(self.stiffeners.positions), (self.width + room) / 2]
        if np.diff(places).min() <= 1.5 * room:
            raise InputError("must lie within the width, clear of its edges and each other", key="stiffeners.positions")
        return self

    def structure(self) -> Structure:
        stiffeners = tuple(
            Stiffener(
                f"stiffener at x = {x:g}",
                Frame.of([x, -self.height / 2, 0], Y, X),
                self.height,
                self.stiffeners,
                self.thickness,
            )
            for x in self.stiffeners.positions
        )
        return replace(super().structure(), stiffeners=stiffeners)

    def _plate(self) -> Panel:
        return _sheet(-self.width / 2, self.width / 2, self.height, self.thickness)

    def _obstacles(self) -> list[tuple[Any, str]]:
        half = self.stiffeners.thickness / 2
        webs = (shapely.box(x - half, -self.height, x + half, self.height) for x in self.stiffeners.positions)
        return [(web, "a stiffener") for web in webs]


class WeldedJoint(Model):
    """A plate with a transverse attachment on its +z face, or on both, held by 45° fillet welds of `weld_leg`.

    The first weld's toe is at y = 0, where the crack is. A plane model is the section through the thickness, with x
    for −z, so that an edge crack starts at the toe.
    """

    shape: Literal["t_joint", "cruciform_joint"]
    width: PositiveLength
    height: PositiveLength
    thickness: PositiveLength
    attachment_thickness: PositiveLength
    attachment_height: PositiveLength | None = None
    weld_leg: PositiveLength
    model: Literal["plane_stress", "plane_strain", "solid"]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.height < 2 * (self.footprint + self.thickness):
            raise InputError(
                f"must be at least {2 * (self.footprint + self.thickness):g} mm, to hold the joint", key="height"
            )
        if self.attachment_height is not None and self.attachment_height < 1.2 * self.weld_leg:
            raise InputError("must be at least 1.2 times the weld's leg", key="attachment_height")
        return self

    @property
    def footprint(self) -> float:
        """From toe to toe."""
        return self.attachment_thickness + 2 * self.weld_leg

    @property
    def toes(self) -> Floats:
        """A point on each."""
        toes = np.array([[0, y, side * self.thickness / 2] for side in self._sides for y in (0, self.footprint)])
        return toes if self.model == "solid" else toes[:, ::-1] * [-1, 1, 0]

    @property
    def _sides(self) -> tuple[int, ...]:
        return (1,) if self.shape == "t_joint" else (1, -1)

    def structure(self) -> Structure:
        leg, face, foot = self.weld_leg, self.thickness / 2, self.footprint
        top = face + (self.attachment_height or 2 * (self.thickness + leg))
        half = [(0, face), (leg, face + leg), (leg, top)]
        outline = np.array([*half, *((foot - y, z) for y, z in reversed(half))])  # In (y, z).
        if self.model == "solid":
            plate = _sheet(-self.width / 2, self.width / 2, self.height, self.thickness)
            sections = [np.insert(outline * [1, side], 0, -self.width / 2, axis=1) for side in self._sides]
            return Structure((plate,), (), tuple(Fillet(section, self.width * X) for section in sections))
        plate = _sheet(-face, face, self.height, self.width)
        ribs = [shapely.Polygon(outline[:, ::-1] * [-side, 1]) for side in self._sides]
        return Structure((replace(plate, shape=shapely.union_all([plate.shape, *ribs])),))


Body = Annotated[
    FlatPlate | CompactTension | BendSpecimen | Cylinder | StiffenedPanel | WeldedJoint, Field(discriminator="shape")
]
