"""What a hull has besides its longitudinal plates: transverse members, and hatches."""

from typing import Annotated, Literal, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.panel import Opening
from fe_pipeline.geometry.section import SectionPoint, StiffenerRow
from fe_pipeline.geometry.space import Frame
from fe_pipeline.model import Model
from fe_pipeline.units import Floats, Length, PositiveLength


class TransverseStiffeners(StiffenerRow):
    """Stiffeners of transverse plating. Vertical ones are placed from the centreline, and mirrored; others from z = 0.

    With a `spacing` they start at zero, unless `first` is given. One in line with a longitudinal ends on its top.
    """

    positions: tuple[Annotated[Length, Field(ge=0)], ...] = ()
    direction: Literal["vertical", "horizontal"] = Field(default="vertical", description="The way that they run")
    side: Literal["fore", "aft"] = Field(default="fore", description="The face on which they stand")


class Transverse(Model):
    """Transverse plating at `positions` along x, or at every `spacing` from the aft end.

    Its shape is `outline`, a polygon in the port half (a floor or a tank's web), or a web of `depth` on the inward
    side of the named `plates` (a web frame, with a face flat if `flange_width` is given). With neither, it fills the
    section.
    """

    name: str
    thickness: PositiveLength
    spacing: PositiveLength | None = None
    positions: tuple[Length, ...] = ()
    outline: tuple[SectionPoint, ...] = ()
    holes: tuple[tuple[SectionPoint, ...], ...] = ()
    plates: tuple[str, ...] = ()
    depth: PositiveLength | None = None
    flange_width: PositiveLength | None = None
    flange_thickness: PositiveLength | None = None
    stiffeners: TransverseStiffeners | None = Field(default=None, description="On all but those at the model's ends")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.spacing is None) == (not self.positions):
            raise InputError("give either spacing or positions", key="spacing")
        if (self.depth is None) != (not self.plates) or (self.plates and self.outline):
            raise InputError("give either an outline, or plates and a depth", key="depth")
        if (self.flange_width is None) != (self.flange_thickness is None) or (self.flange_width and not self.plates):
            raise InputError("a face flat needs plates, depth, flange_width and flange_thickness", key="flange_width")
        for key, ring in [("outline", self.outline), *(("holes", hole) for hole in self.holes)]:
            if (ring or key == "holes") and (len(ring) < 3 or not shapely.Polygon(ring).is_valid):
                raise InputError("must be three or more [y, z] points of a polygon that does not cross itself", key=key)
        return self


class Coaming(Model):
    """A rectangular wall round a hatch, standing `setback` outside the opening's edge."""

    height: PositiveLength
    thickness: PositiveLength
    setback: PositiveLength = 100.0


class Hatch(Model):
    """An opening in the uppermost plating, on the centreline, with its middle at x = `centre`."""

    centre: Length
    length: PositiveLength
    width: PositiveLength
    corner_radius: PositiveLength
    coaming: Coaming | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if 2 * self.corner_radius > min(self.length, self.width):
            raise InputError("must be at most half the hatch's length and width", key="corner_radius")
        return self

    @property
    def opening(self) -> Opening:
        return Opening(Frame.of([self.centre, 0, 0]), self.length, self.width, self.corner_radius)

    @property
    def reach(self) -> Floats:
        """Half the length and width, out to the coaming."""
        return np.array([self.length, self.width]) / 2 + (self.coaming.setback if self.coaming else 0)
