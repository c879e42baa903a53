"""The ways to ask for cracks in a structure. Each only finds an origin; what is laid from there is the same for all."""

from abc import abstractmethod
from typing import Annotated, Any, ClassVar, Literal, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError, warn
from fe_pipeline.geometry import origins
from fe_pipeline.geometry.cutting import Crossing
from fe_pipeline.geometry.flaws import SizingError
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.location import Location
from fe_pipeline.geometry.origins import Origin
from fe_pipeline.geometry.paths import lay_path, traced
from fe_pipeline.geometry.plating import Plating, length_of
from fe_pipeline.geometry.space import Vector as Vector
from fe_pipeline.geometry.space import X
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.model import Model
from fe_pipeline.units import Floats, Length, PositiveLength

SketchPoints = Annotated[
    tuple[tuple[Length, Length, Length], ...],
    Field(min_length=2, max_length=500, description="The x, y and z of each corner of a path."),
]


def _array(vector: Vector | None) -> Floats | None:
    return None if vector is None else np.array(vector, float)


class CrackSeries(Model):
    """Cracks of one type and several `lengths`, at the named `locations` or else at all.

    `name` tells two series of one type apart in the results. `direction` is a vector along the crack, of which the part
    in the plate counts. `panel_width` is the width of plating that carries the net-section stress.
    """

    on_edge: ClassVar[bool] = False

    lengths: tuple[PositiveLength, ...] = Field(min_length=1)
    locations: tuple[str, ...] | None = None
    name: str | None = None
    panel_width: PositiveLength | None = None
    direction: Vector | None = None
    sizing_error: SizingError | None = None

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if len(set(self.lengths)) < len(self.lengths):
            raise InputError("a length is given twice; remove one", key="lengths")
        if self.sizing_error and not {"depths", "heights"} & type(self).model_fields.keys():
            self.sizing_error.higher(None)
        return self

    @property
    def label(self) -> str:
        return self.name or type(self).model_fields["type"].default

    @property
    def depth_ratio(self) -> float | None:
        """Depth over length, where the cracks have a depth and keep one shape."""
        return None

    @property
    def below_face(self) -> float | None:
        """The ligament of an embedded flaw to the face +z, in mm."""
        return None

    def as_assessed(self) -> Self:
        """Enlarged by any sizing error, which they then no longer have."""
        if (error := self.sizing_error) is None:
            return self
        return self.replace(sizing_error=None, lengths=[*map(error.longer, self.lengths)], **self._enlarged(error))

    def _enlarged(self, error: SizingError) -> dict[str, Any]:
        """The other keys that a sizing `error` changes."""
        return {}

    def depth(self, length: float) -> float | None:
        """That of the crack of this `length`, in mm, or None if it goes through the thickness."""
        return None

    @abstractmethod
    def origin(self, structure: Structure, location: Location, axis: Floats | None = X) -> Origin:
        """Where they start at a `location` of the `structure`. `axis` runs along the ship, and is None without one."""

    def lay(self, structure: Structure, origin: Origin, length: float) -> PlacedCrack:
        """The crack of one `length`, in mm, from an `origin` in the `structure`."""
        return origin.lay(structure, length, self.depth(length))

    def place(self, structure: Structure, location: Location, length: float) -> PlacedCrack:
        """The crack of one `length`, in mm, at a `location` of a ship's `structure`."""
        return self.lay(structure, self.origin(structure, location), length)


class _ThroughThickness(CrackSeries):
    """A `stiffener` that one of them crosses is intact, or broken."""

    stiffener: Crossing = "intact"

    def lay(self, structure: Structure, origin: Origin, length: float) -> PlacedCrack:
        return self._checked(origin.lay(structure, length, crossing=self.stiffener), origin)

    def _checked(self, crack: PlacedCrack, origin: Origin) -> PlacedCrack:
        crosses = len(crack.fronts) > (1 if origin.on_edge else 2) and (origin.severed or crack.web is None)
        if crosses and "stiffener" not in self.model_fields_set:
            warn(
                f"a {self.label} crack in {crack.part!r} crosses a member, which is taken as intact, with a front of "
                'its own in its web; set stiffener = "intact" or "broken" to say which is meant'
            )
        return crack


class ThroughCracks(_ThroughThickness):
    """Through the plate and centred on the location. Without a `direction` they are square to the ship.

    A `stiffener` that one crosses is intact, or broken.
    """

    type: Literal["through"] = "through"

    def origin(self, structure: Structure, location: Location, axis: Floats | None = X) -> Origin:
        return origins.in_plating(structure, location, _array(self.direction), axis)


class DirectedCracks(ThroughCracks):
    """Through cracks that must have a `direction`."""

    type: Literal["directed"] = "directed"  # type: ignore[assignment]
    direction: Vector


class EdgeCracks(_ThroughThickness):
    """From the free edge of the nearest stiffener, through any flange and down its web.

    In plating without stiffeners they run square to the free edge on which the location lies. With a `direction`, they
    start at the nearest free edge of the location's own plate or member on that line. A `stiffener`
    that one then crosses is intact, or broken.
    """

    on_edge: ClassVar[bool] = True
    type: Literal["edge"] = "edge"

    def origin(self, structure: Structure, location: Location, axis: Floats | None = X) -> Origin:
        if self.direction is None:
            origin = origins.at_stiffener_edge(structure, location, axis)
        else:
            origin = origins.at_free_edge(structure, location, np.array(self.direction, float), axis)
        if origin.stiffener and self.stiffener != "intact":
            message = f"is for a crack in plating, and this one is in the {origin.member}; remove it"
            raise InputError(message, key="stiffener")
        return origin


class HatchCornerCracks(_ThroughThickness):
    """Through the deck, outboard from the edge of the opening at the location's x, which is on a hatch's corner.

    With a `direction`, they are edge cracks. A `stiffener` that one crosses is intact, or broken.
    """

    on_edge: ClassVar[bool] = True
    type: Literal["hatch_corner"] = "hatch_corner"

    def origin(self, structure: Structure, location: Location, axis: Floats | None = X) -> Origin:
        if self.direction is None:
            return origins.at_hatch_side(structure, location, axis)
        return origins.at_free_edge(structure, location, np.array(self.direction, float), axis)


class WeldToeCracks(CrackSeries):
    """Semi-elliptical, with a `depths` for each length, or one `aspect_ratio` a/c.

    They lie at the toe of the nearest member's fillet weld, of leg `weld_leg`, abreast of the location and on its side.
    In a ship, transverse members come first. With a `direction` they lie in plain plating at the location itself,
    unless `at_toe` asks for the toe of the nearest member that runs that way. `face` is a vector out of the cracked
    surface, which plain plating needs.
    """

    type: Literal["surface"] = "surface"
    depths: tuple[PositiveLength, ...] | None = None
    aspect_ratio: Annotated[float, Field(gt=0)] | None = None
    weld_leg: PositiveLength = 6.0
    face: Vector | None = None
    at_toe: bool | None = None

    @model_validator(mode="after")
    def _check_depths(self) -> Self:
        if (self.depths is None) == (self.aspect_ratio is None):
            raise InputError("give either depths or aspect_ratio", key="depths")
        if self.depths is not None and len(self.depths) != len(self.lengths):
            raise InputError(f"needs one value for each of the {len(self.lengths)} lengths", key="depths")
        if not self._is_at_toe and "weld_leg" in self.model_fields_set:
            raise InputError("plain plating has no weld; remove it, or set at_toe = true", key="weld_leg")
        if not self._is_at_toe and self.face is None:
            raise InputError("a crack in plain plating needs it; give a vector out of the cracked surface", key="face")
        return self

    @property
    def _is_at_toe(self) -> bool:
        return self.direction is None if self.at_toe is None else self.at_toe

    @property
    def depth_ratio(self) -> float | None:
        return self.aspect_ratio and self.aspect_ratio / 2

    def depth(self, length: float) -> float:
        return self.depths[self.lengths.index(length)] if self.depths else (self.aspect_ratio or 0) * length / 2

    def _enlarged(self, error: SizingError) -> dict[str, Any]:
        if self.aspect_ratio and not (error.length or error.height):
            return {}
        return {"aspect_ratio": None, "depths": [error.higher(self.depth(length)) for length in self.lengths]}

    def origin(self, structure: Structure, location: Location, axis: Floats | None = X) -> Origin:
        direction, face = _array(self.direction), _array(self.face)
        if self._is_at_toe and (spot := location.spot(structure)):
            for key in sorted({"weld_leg", "face", "direction"} & self.model_fields_set):
                raise InputError(f"is set by the detail, at the hot spot {spot.name!r}; remove it here", key=key)
            return origins.at_spot(structure, location)
        if self._is_at_toe:
            return origins.at_weld_toe(structure, location, self.weld_leg, direction, axis, face)
        return origins.in_plating(structure, location, direction, axis, face)


class EmbeddedCracks(CrackSeries):
    """Elliptical flaws in the plating, centred on the location. Without a `direction` they are square to the ship."""

    type: Literal["embedded"] = "embedded"
    heights: Annotated[tuple[PositiveLength, ...] | None, Field(description="2a, for each length.")] = None
    aspect_ratio: Annotated[float | None, Field(gt=0, description="Or one a/c for all.")] = None
    ligament: Annotated[PositiveLength, Field(description="The sound metal between each flaw and the face.")]
    face: Annotated[Vector, Field(description="A vector out of the surface that the ligament is measured from.")]

    @model_validator(mode="after")
    def _check_heights(self) -> Self:
        if (self.heights is None) == (self.aspect_ratio is None):
            raise InputError("give either heights or aspect_ratio", key="heights")
        if self.heights is not None and len(self.heights) != len(self.lengths):
            raise InputError(f"needs one value for each of the {len(self.lengths)} lengths", key="heights")
        if self.sizing_error and self._enlarged(self.sizing_error)["ligament"] <= 0:
            raise InputError("takes the flaw to the surface; assess it as a surface crack", key="sizing_error")
        return self

    @property
    def depth_ratio(self) -> float | None:
        return self.aspect_ratio

    @property
    def below_face(self) -> float:
        return self.ligament

    def depth(self, length: float) -> float:
        """Its height."""
        return self.heights[self.lengths.index(length)] if self.heights else (self.aspect_ratio or 0) * length

    def _enlarged(self, error: SizingError) -> dict[str, Any]:
        """They share the least ligament that is left to any."""
        given = [self.depth(length) for length in self.lengths]
        found = {"ligament": self.ligament - (error.higher(max(given)) - max(given)) / 2}
        if self.aspect_ratio and not (error.length or error.height):
            return found
        return found | {"aspect_ratio": None, "heights": [*map(error.higher, given)]}

    def origin(self, structure: Structure, location: Location, axis: Floats | None = X) -> Origin:
        return origins.in_plating(structure, location, _array(self.direction), axis, _array(self.face))

    def lay(self, structure: Structure, origin: Origin, length: float) -> PlacedCrack:
        return origin.bury(structure, length, self.depth(length), self.ligament)


class PathCracks(_ThroughThickness):
    """One crack through the plating, along the polyline through its `points`. An end on a free edge is its mouth.

    Its length is that of the polyline. A `stiffener` that it crosses is intact, or broken.
    """

    type: Literal["path"] = "path"
    points: SketchPoints
    lengths: tuple[PositiveLength, ...] = ()

    @model_validator(mode="after")
    def _check_path(self) -> Self:
        for key in sorted({"lengths", "direction", "sizing_error"} & self.model_fields_set):
            raise InputError("is set by the `points` of a path; remove it", key=key)
        vars(self)["lengths"] = (length_of(np.array(self.points)),)
        return self

    def origin(self, structure: Structure, location: Location, axis: Floats | None = X) -> Origin:
        gap = np.linalg.norm(np.array(self.points) - np.array(location.placed(structure).position), axis=1).min()
        if gap > 2 * self.lengths[0]:
            message = f"the path lies {gap:.0f} mm away; name the one location that is on it"
            raise InputError(message, key="locations")
        crack = self._laid(structure)
        return Origin(crack.frame, crack.part, crack.thickness, len(crack.mouths) > 0, body=crack.body)

    def lay(self, structure: Structure, origin: Origin, length: float) -> PlacedCrack:
        return self._checked(self._laid(structure), origin)

    def _laid(self, structure: Structure) -> PlacedCrack:
        sketch = np.array(self.points)
        plating = Plating.round(structure, sketch, 2 * self.lengths[0] + 100)
        return lay_path(plating, traced(plating, sketch), self.stiffener)


AnyCracks = Annotated[
    ThroughCracks | EdgeCracks | HatchCornerCracks | WeldToeCracks | DirectedCracks | EmbeddedCracks | PathCracks,
    Field(discriminator="type"),
]
SERIES: dict[str, type[CrackSeries]] = {
    each.model_fields["type"].default: each for each in get_args(get_args(AnyCracks)[0])
}
"""By the `type` that a case gives."""
