"""A named point on a structure, and the plate or member that it lies on."""

from typing import Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.geometry.laid_detail import Spot
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.space import X, unit
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.model import Model
from fe_pipeline.units import Floats, Length

SAME_PLATING = float(np.cos(np.radians(30)))
"""Panels whose normals are closer than this cosine are facets of one plating, and not members that meet."""
ASKEW = 0.25
"""The sine, of about 15°, within which a plate counts as running along the ship, or as square to it."""


class Location(Model):
    """A named point, [x, y, z], within a thickness of the mid-surface of a plate, or of a stiffener's web or flange.

    `member` names the plate or stiffener that is meant, where several meet at the point. Or it is the `hot_spot`
    of a detail, which gives all that, and the way in which a crack runs.
    """

    name: str
    position: tuple[Length, Length, Length] | None = None
    member: str | None = None
    hot_spot: str | None = Field(
        default=None, description='A detail\'s hot spot, as "L12/heel", in place of a position'
    )

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        if self.hot_spot is None and self.position is None:
            raise InputError("this is required; add it, or a detail's hot_spot", key="position")
        return self

    @property
    def point(self) -> Floats:
        """Its position (3). One at a hot spot must have been `placed`."""
        assert self.position is not None
        return np.array(self.position)

    def spot(self, structure: Structure) -> Spot | None:
        """Its hot spot, of the `structure`'s details, if it names one."""
        if self.hot_spot is None:
            return None
        spot = named_spot(structure, self.hot_spot, "hot_spot")
        if self.position is not None and not np.allclose(self.position, spot.frame.origin, rtol=0, atol=1e-6):
            raise InputError("is set by the hot_spot; remove one of them", key="position")
        if self.member not in (None, spot.member):
            raise InputError("is set by the hot_spot; remove one of them", key="member")
        return spot

    def placed(self, structure: Structure) -> Self:
        """With the position and the member of any hot spot in the `structure`."""
        if (spot := self.spot(structure)) is None:
            return self
        return self.model_copy(update={"position": tuple(spot.frame.origin.tolist()), "member": spot.member})

    def on(
        self, structure: Structure, direction: Floats | None = None, axis: Floats | None = X, *, any_part: bool = False
    ) -> tuple[Panel, Floats]:
        """The panel, and the point (3) on its mid-surface.

        Where several meet, those count that hold the vector `direction`. Of them, plating that runs along `axis`, the
        ship's, comes first, then other plating, and then stiffeners. A structure that is no ship has no `axis`.
        With `any_part`, either of a stiffener's web and flange will do.
        """
        if spot := self.spot(structure):
            at, normal = spot.frame.origin, spot.frame.axes[2]
            own = [each for each in panels_at(structure.plated(), at) if each.name == spot.member]
            own = [each for each in own if abs(each.normal @ normal) > SAME_PLATING]
            if not own or own[0].distance(at) > 0.1 * own[0].thickness:
                raise InputError(f"{spot.name!r} is not on {spot.member!r}, which is cut away there", key="hot_spot")
            return own[0], at
        point = self.point
        found = self._named(structure, point)
        if direction is not None:
            found = [each for each in found if abs(each.normal @ unit(direction)) < SAME_PLATING] or found
        # A point in the outer half of a flange is beyond the edge of the web, though it is as near to that.
        inside = [each for each in found if each.distance(point) < abs(each.frame.to_local(point)[2]) + 1e-6]
        if any(each.distance(point) <= each.thickness / 2 + 1e-6 for each in inside):
            found = inside
        stiffeners = {each.name for each in structure.stiffeners}
        lengthwise = [] if axis is None else [each for each in found if abs(each.normal @ axis) < ASKEW]
        holding = [each for each in found if each.distance(point) <= each.thickness / 2] or found
        if plates := [each for each in lengthwise if each.name not in stiffeners]:
            panel = self._only([each for each in plates if abs(each.normal @ plates[0].normal) > SAME_PLATING], None)
        else:
            plates = [each for each in holding if each.name not in stiffeners]
            is_one = any_part and not plates and len({each.name for each in holding}) == 1
            panel = holding[0] if is_one else self._only(plates or holding, direction)
        local = panel.frame.to_local(point)
        nearest = shapely.get_coordinates(shapely.shortest_line(panel.shape, shapely.Point(local[:2])))[0]
        if 0 < np.linalg.norm(nearest - local[:2]) < abs(local[2]):  # Above the ridge between two facets.
            return panel, panel.frame.to_outer(nearest)
        return panel, point - panel.normal * local[2]

    def _named(self, structure: Structure, point: Floats) -> list[Panel]:
        found = panels_at(structure.plated(), point)
        if not found:
            nearest = min(structure.plated().faceted(degrees=3).panels, key=lambda each: each.distance(point))
            raise InputError(
                f"{self.point.tolist()} is on no plate: the nearest, {nearest.name!r}, is "
                f"{nearest.distance(point):.4g} mm away; move it onto a plate",
                key="position",
            )
        # A result adds the deck's element to a part's name, in brackets.
        named = [each for each in found if self.member is None or f"{self.member} (".startswith(f"{each.name} (")]
        if not named:
            remedy = suggest(str(self.member), {each.name for each in found})
            raise InputError(f"{self.member!r} is not at that position; {remedy}", key="member")
        return named

    def _only(self, holding: list[Panel], direction: Floats | None) -> Panel:
        """The nearest of the panels that hold the point, unless another is no part of its plating."""
        if direction is not None:
            holding = [each for each in holding if abs(each.normal @ unit(direction)) < 0.1] or holding
        first = holding[0]
        for other in holding:
            gap = abs(other.distance(self.point) - first.distance(self.point))
            is_lapped = other.body != first.body and other.name != first.name and gap < 0.1 * first.thickness
            if is_lapped or abs(other.normal @ first.normal) < SAME_PLATING:
                what = (
                    f"two parts of {first.name!r}" if other.name == first.name else f"{first.name!r} and {other.name!r}"
                )
                remedy = "" if other.name == first.name else "name one as `member`, or "
                raise InputError(
                    f"{self.point.tolist()} is where {what} meet; {remedy}move it off the joint", key="position"
                )
        return first


def named_spot(structure: Structure, name: str, key: str) -> Spot:
    """The hot spot of that `name` among the `structure`'s details. `key` is the one that a refusal blames."""
    spots = {spot.name: spot for detail in structure.details for spot in detail.spots}
    if name not in spots:
        remedy = suggest(name, spots) if spots else "add the detail, or give a position"
        raise InputError(f"there is no hot spot {name!r}; {remedy}", key=key)
    return spots[name]


def panels_at(structure: Structure, point: Floats) -> list[Panel]:
    """The panels, faceted, whose mid-surfaces or nodes are within their thickness of a point (3), nearest first."""
    near = (panel for panel in structure.panels if panel.bounds.grown(panel.thickness + abs(panel.offset)).holds(point))

    def distance(panel: Panel) -> float:
        return min(panel.distance(point), panel.distance(point - panel.offset * panel.normal))

    pieces = (piece for panel in near for piece in panel.faceted(degrees=3))
    touching = [each for each in pieces if distance(each) <= each.thickness]
    return sorted(touching, key=lambda each: round(distance(each), 6))
