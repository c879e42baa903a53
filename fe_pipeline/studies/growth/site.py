"""The crack of a `growth` case in a hull: its table, and its site at each size."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.crack_series import SERIES, CrackSeries, SketchPoints, ThroughCracks, Vector
from fe_pipeline.geometry.cutting import Crossing
from fe_pipeline.geometry.location import Location
from fe_pipeline.geometry.origins import Origin
from fe_pipeline.geometry.weld_field import ResidualField
from fe_pipeline.sif.handbook.weld_features import Welded
from fe_pipeline.sif.site import Site
from fe_pipeline.studies.cracked.layout import Layout
from fe_pipeline.studies.growth.specimen import Way
from fe_pipeline.units import Length, PositiveLength

_OF_PART_THROUGH = ("weld_leg", "face", "at_toe", "ligament")


class HullDetail(Welded):
    """A `crack` of one of the `vessel` kind's types, at a `position` in the case's hull.

    `member`, `direction`, `panel_width`, `stiffener`, `weld_leg`, `face` and `at_toe` are as in that kind. Solutions
    are added until interpolation between them is within `tolerance`, but no more than `most_solutions`.

    A "path" crack lies along its `points`. It is grown step by step, and so is any through crack whose `path` is free.
    """

    type: Literal["hull"] = "hull"
    crack: Literal["through", "edge", "hatch_corner", "surface", "directed", "path", "embedded"]
    route: Annotated[
        Literal["numeric", "hybrid", "analytic"],
        Field(description="The last two give a part-through flaw the hull's stress, to grow by the handbook."),
    ] = "numeric"
    position: tuple[Length, Length, Length] | None = None
    hot_spot: str | None = Field(
        default=None, description='A detail\'s hot spot, as "L12/heel", in place of a position'
    )
    name: str = "crack"
    member: str | None = None
    direction: Vector | None = None
    panel_width: PositiveLength | None = None
    stiffener: Crossing | None = None
    points: SketchPoints | None = None
    path: Way = "straight"
    residual_field: ResidualField | None = None
    weld_leg: PositiveLength = 6.0
    face: Vector | None = None
    at_toe: bool | None = None
    ligament: Annotated[PositiveLength | None, Field(description="From an embedded flaw to its face.")] = None
    tolerance: Annotated[float, Field(ge=0.001, le=0.2, strict=True)] = 0.01
    most_solutions: Annotated[int, Field(ge=3, le=500, strict=True)] = 40

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in () if self.depth_key else ("face", "at_toe"):
            if getattr(self, key) is not None:
                raise InputError("is for a surface crack; remove it", key=key)
        if (self.crack == "path") != (self.points is not None):
            raise InputError('goes with crack = "path"; give both or neither', key="points")
        for key in ("position", "hot_spot", "member") if self.points else ():
            if getattr(self, key) is not None:
                raise InputError("is set by the `points` of a path; remove it", key=key)
        if self.path == "free" and self.depth_key:
            raise InputError("only a crack through the thickness can turn; remove it", key="path")
        for key in ("at_toe", "weld_leg") if self.crack == "embedded" else ("ligament",):
            if self._given(key):
                raise InputError(f"is not for a crack that is {self.crack!r}; remove it", key=key)
        if self.route != "numeric" and not self.depth_key:
            raise InputError("is for a surface or an embedded crack; remove it", key="route")
        for key in self._given("stiffener", "tolerance", "most_solutions") if self.in_plate else ():
            raise InputError("is for a crack that grows by finite elements; remove it", key=key)
        if self.residual_field and not self.follows_path:
            raise InputError('is for a crack that is grown along a path; set path = "free"', key="residual_field")
        self._series(1.0, 0.5 if self.depth_key else None)
        _ = self.location
        return self

    @property
    def depth_key(self) -> str | None:
        return {"surface": "depth", "embedded": "height"}.get(self.crack)

    @property
    def in_plate(self) -> bool:
        """Whether it grows in the handbook's plate. An embedded flaw always does."""
        return self.route != "numeric" or self.crack == "embedded"

    @property
    def follows_path(self) -> bool:
        return self.path == "free" or self.crack == "path"

    @property
    def own_length(self) -> float | None:
        """That of its `points`, in mm, which takes the place of the one in [crack]."""
        return self._series(1.0, None).lengths[0] if self.points else None

    @property
    def location(self) -> Location:
        if self.points:
            return Location(name=self.name, position=self.points[len(self.points) // 2])
        return Location(name=self.name, position=self.position, member=self.member, hot_spot=self.hot_spot)

    def origin(self, layout: Layout, length: float, depth: float | None) -> Origin:
        """Where the crack of this `length` and `depth`, in mm, starts."""
        location = self.location.placed(layout.structure)
        return self._series(length, depth).origin(layout.structure, location, layout.axis)

    def site(self, layout: Layout, length: float, depth: float | None) -> Site:
        """The crack of this `length` and `depth`, in mm. A surface crack without a depth has broken through."""
        if depth is not None or not self.depth_key:
            return layout.site(self.location, self._series(length, depth), length)
        origin = self._series(length, length / 2).origin(layout.structure, self.location, layout.axis)
        place = self.location.replace(position=origin.frame.origin.tolist(), member=origin.member)
        keys = {"lengths": [length], "direction": origin.frame.axes[0].tolist()}
        return layout.site(place, ThroughCracks.parse(keys | self._given("panel_width", "stiffener")), length)

    def _series(self, length: float, depth: float | None) -> CrackSeries:
        if self.points:
            return SERIES[self.crack].parse(self._given("points", "stiffener", "panel_width", "direction"))
        own = (
            self._given("stiffener")
            if depth is None
            else self._given(*_OF_PART_THROUGH) | {f"{self.depth_key}s": [depth]}
        )
        return SERIES[self.crack].parse({"lengths": [length], **self._given("panel_width", "direction"), **own})

    def _given(self, *keys: str) -> dict[str, Any]:
        return {
            key: value for key in keys if key in self.model_fields_set and (value := getattr(self, key)) is not None
        }
