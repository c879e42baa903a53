"""The plates of a hull's cross-section, in (y, z): how they are mirrored, where they meet, and their stiffeners."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
import shapely
from pydantic import Field, model_validator
from scipy.sparse.csgraph import connected_components

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.profiles import Profile
from fe_pipeline.geometry.space import unit
from fe_pipeline.model import Model
from fe_pipeline.units import Floats, Length, PositiveLength

SectionPoint = tuple[Annotated[Length, Field(ge=0)], Length]
"""[y, z] in the port half."""

SNAP = 2.0
"""Plates closer than this, in mm, meet: coordinates are typed to the millimetre."""
_NEAR_MISS = 0.02
"""A free end closer than this share of the section's size to another plate is taken for a slip."""
_SAG, _FACET = 1.5, np.radians(7.5)
"""The most by which a flat piece of a curved plate lies inside it, in mm, and the most that it spans."""


class StiffenerRow(Profile):
    """Stiffeners of one profile: every `spacing` from `first`, or at `positions`."""

    spacing: PositiveLength | None = None
    first: PositiveLength | None = None
    positions: tuple[PositiveLength, ...] = ()

    @model_validator(mode="after")
    def _check_places(self) -> Self:
        if (self.spacing is None) == (not self.positions) or (self.first and self.positions):
            raise InputError("give either spacing (and perhaps first) or positions", key="spacing")
        gaps = [self.spacing] if self.spacing else np.diff(sorted(self.positions))
        if min(gaps, default=np.inf) < 2 * max(self.thickness, self.flange[0] / 2):
            raise InputError(
                f"{min(gaps):g} mm leaves no room between the stiffeners; lengths are in mm", key="spacing"
            )
        return self


class Longitudinals(StiffenerRow):
    """Stiffeners along a plate: every `spacing` from `first`, or at `positions`, measured from the plate's `from` end.

    They stand on the side towards the middle of the section, unless `side` is "outward". None is put where another
    plate joins, or is in its way.
    """

    side: Literal["inward", "outward"] = "inward"


class Plate(Model):
    """A strake that runs the model's length, between two points of the port half. In a case file: `from` and `to`."""

    name: str
    start: SectionPoint = Field(alias="from")
    end: SectionPoint = Field(alias="to")
    thickness: PositiveLength
    longitudinals: Longitudinals | None = None
    radius: PositiveLength | None = Field(
        default=None, description="Of a round bilge or gunwale, which bulges outwards"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.radius and self.radius < 0.55 * self._chord:
            message = f"is too small for ends that are {self._chord:.0f} mm apart; give at least 0.55 of that, in mm"
            raise InputError(message, key="radius")
        if (width := self.width) <= max(self.thickness, 2 * SNAP):
            raise InputError(
                f"the plate is {width:g} mm wide and {self.thickness:g} thick; lengths are in mm", key="to"
            )
        if self.longitudinals and max(self.longitudinals.positions, default=self.longitudinals.first or 0) >= width:
            raise InputError(f"they must lie within the plate's width of {width:g} mm", key="longitudinals")
        return self

    @property
    def _chord(self) -> float:
        return float(np.linalg.norm(np.subtract(self.end, self.start)))

    @property
    def width(self) -> float:
        """In mm, round any curve."""
        return float(2 * self.radius * np.arcsin(self._chord / 2 / self.radius)) if self.radius else self._chord

    def stations(self, width: float) -> Floats:
        """How far its longitudinals are from its start, in mm, if it is laid out with this `width`."""
        row = self.longitudinals
        if row is None or not row.spacing:
            return np.array(row.positions if row else [], float)
        return np.arange(row.first or row.spacing, width, row.spacing)

    def facets(self, middle: Floats, others: Floats) -> tuple[Floats, Floats]:
        """The corners (n, 2) of its flat pieces, and how far each is from its start. It bulges from the `middle` (2).

        Each longitudinal stands in the middle of a piece, and so square to the true curve. Any of the points
        `others` (k, 2) that lies on the curve is a corner.
        """
        ends = np.array([self.start, self.end], float)
        if not self.radius:
            return ends, np.array([0, self.width])
        along, step = unit(ends[1] - ends[0]), min(np.sqrt(8 * _SAG * self.radius), _FACET * self.radius)
        out = along[::-1] * [1, -1] * (np.sign(along[::-1] * [1, -1] @ (ends.mean(axis=0) - middle)) or 1)
        centre = ends.mean(axis=0) - out * self.radius * np.cos(self.width / 2 / self.radius)
        arms = others - centre
        joints = self.width / 2 + self.radius * np.arctan2(arms @ along, arms @ out)
        on_it = abs(np.linalg.norm(arms, axis=1) - self.radius) <= SNAP
        on_it &= (joints > SNAP) & (joints < self.width - SNAP)
        fixed = dict(zip([0.0, self.width, *joints[on_it].round()], [*ends, *others[on_it]], strict=True))
        stations = np.sort(self.stations(self.width))
        half = min(step / 2, np.diff([0, *stations, self.width]).min() / 3)
        beside = np.add.outer(stations, [-half, half]).ravel()
        breaks = sorted([*fixed, *beside[abs(beside[:, None] - list(fixed)).min(axis=1) > half / 2]])
        pieces = [np.linspace(a, b, int(np.ceil((b - a) / step - 1e-9)), endpoint=False) for a, b in pairwise(breaks)]
        places = np.concatenate([*pieces, [self.width]])
        angles = (places - self.width / 2) / self.radius
        arc = centre + self.radius * (np.outer(np.sin(angles), along) + np.outer(np.cos(angles), out))
        return np.array([fixed.get(place, point) for place, point in zip(places, arc, strict=True)]), places


@dataclass(frozen=True)
class Strake:
    """One side's copy of a plate. `ends` is (2, 2); `inward` is the unit normal towards the section's middle.

    A curved plate has one for each flat piece, which starts `start` mm round it.
    """

    plate: Plate
    ends: Floats
    inward: Floats
    start: float = 0.0

    @property
    def width(self) -> float:
        return float(np.linalg.norm(self.ends[1] - self.ends[0]))

    @property
    def direction(self) -> Floats:
        return unit(self.ends[1] - self.ends[0])

    @property
    def line(self) -> Any:
        return shapely.LineString(self.ends)


def lay_out(plates: Sequence[Plate]) -> list[Strake]:
    """Both halves of the section, with the ends drawn exactly onto the plates that they meet."""
    given = np.array([end for plate in plates for end in (plate.start, plate.end)], float)
    middle = np.array([0, (given[:, 1].min() + given[:, 1].max()) / 2])
    pieces = [
        (plate, pair, float(start))
        for plate in plates
        for corners, places in [plate.facets(middle, given)]
        for pair, start in zip(pairwise(corners), places, strict=False)
    ]
    ends = np.array([pair for _, pair, _ in pieces])
    ends[..., 0] *= ends[..., 0] > SNAP / 2
    points = ends.reshape(-1, 2)
    for i, point in enumerate(points):
        point[:] = points[np.argmax(np.linalg.norm(points[: i + 1] - point, axis=1) <= SNAP)]
    for _ in range(3):  # Moving an end moves its plate, and with it the ends that lie on that plate.
        for point in points:
            for line in shapely.linestrings(ends):
                if SNAP < line.project(shapely.Point(point)) < line.length - SNAP:
                    nearest = shapely.get_coordinates(shapely.shortest_line(line, shapely.Point(point)))[0]
                    point[:] = nearest if np.linalg.norm(nearest - point) <= SNAP else point
    strakes = []
    for (plate, _, start), pair in zip(pieces, ends, strict=True):
        normal = unit(pair[1] - pair[0])[::-1] * [1, -1]
        normal *= np.sign(normal @ (middle - pair[0])) or np.sign(normal.sum())
        strakes.append(Strake(plate, pair, normal, start))
        if pair[:, 0].any():
            strakes.append(Strake(plate, pair * [-1, 1], normal * [-1, 1], start))
    _check_meeting(strakes, plates)
    return strakes


def _check_meeting(strakes: Sequence[Strake], plates: Sequence[Plate]) -> None:
    lines = np.array([strake.line for strake in strakes])
    near = _NEAR_MISS * np.ptp(shapely.get_coordinates(lines), axis=0).max()
    gaps = shapely.distance(lines[:, None].copy(), lines)  # Older Shapely fails on a view of its other argument.
    groups = connected_components(gaps < 1e-3)[1]
    for i, strake in enumerate(strakes):
        key, name = f"plates[{plates.index(strake.plate) + 1}]", strake.plate.name
        for end, which in zip(strake.ends, ("from", "to"), strict=True):
            apart = np.where(np.arange(len(lines)) == i, np.inf, shapely.distance(shapely.Point(end), lines))
            other = int(apart.argmin())
            if 1e-3 < apart[other] < near and gaps[i, other] > 1e-3:
                raise InputError(
                    f"{name!r} does not meet {strakes[other].plate.name!r}: its end at [{abs(end[0]):g}, {end[1]:g}] "
                    f"stops {apart[other]:.3g} mm short; move it onto that plate",
                    key=f"{key}.{which}",
                )
        if groups[i] != np.bincount(groups).argmax():
            raise InputError(
                f"{name!r} does not meet the rest of the section; move an end of it onto another plate", key=key
            )
        for earlier in strakes[:i]:
            shared = strake.line.intersection(earlier.line.buffer(1e-3, cap_style="flat"))
            if shared.length > SNAP:
                raise InputError(f"{name!r} overlaps {earlier.plate.name!r}; shorten one of them", key=key)


def stiffener_places(strake: Strake, strakes: Sequence[Strake]) -> list[Floats]:
    """The (y, z) of a strake's longitudinals."""
    given = strake.plate.longitudinals
    if given is None:
        return []
    along, rest = strake.plate.stations(strake.width), [other for other in strakes if other is not strake]
    if strake.plate.radius:
        along = strake.plate.stations(strake.plate.width) - strake.start
        along, rest = along[(along > 0) & (along < strake.width)], [each for each in rest if each.plate != strake.plate]
    others = shapely.MultiLineString([other.line for other in rest])
    room = given.thickness + strake.plate.thickness + given.flange[0]
    places = [strake.ends[0] + distance * strake.direction for distance in along]
    web = given.height * strake.inward * (1 if given.side == "inward" else -1)
    return [place for place in places if others.distance(shapely.LineString([place, place + web])) > room]


def envelope(strakes: Sequence[Strake]) -> Any:
    """The area that the section encloses; for an open section, its convex hull."""
    lines = shapely.MultiLineString([strake.line for strake in strakes])
    slack = 1e-4
    grown = lines.buffer(slack, join_style="mitre", cap_style="square").union(
        shapely.LineString(_opening_at_top(strakes)).buffer(slack, cap_style="square")
    )
    filled = shapely.union_all([shapely.Polygon(part.exterior) for part in shapely.get_parts(grown)])
    inside = filled.buffer(-2 * slack, join_style="mitre").simplify(10 * slack)
    if inside.geom_type != "Polygon" or inside.is_empty:
        return lines.convex_hull
    return onto_plates(inside, strakes)


def following_curves(outline: Any, strakes: Sequence[Strake]) -> Any:
    """A polygon of the section without what lies outside a curved plate, and filled out to one whose chord it has."""
    for _, group in groupby(sorted(strakes, key=_side_of), key=_side_of):
        own = list(group)
        if radius := own[0].plate.radius:
            arc, normals = (
                np.array([own[0].ends[0], *(each.ends[1] for each in own)]),
                [own[0].inward, *(each.inward for each in own)],
            )
            if shapely.dwithin(outline, shapely.points([arc[0], arc[-1], (arc[0] + arc[-1]) / 2]), SNAP).all():
                outline = outline.union(
                    shapely.Polygon([*arc, (arc[0] + arc[-1]) / 2 + 5 * SNAP * normals[len(own) // 2]])
                )
            outline = outline.difference(shapely.Polygon([*arc, *(arc - 2 * radius * np.array(normals))[::-1]]))
    return outline


def _side_of(strake: Strake) -> tuple[tuple[float, float], tuple[float, float], bool]:
    """What the pieces of one side's copy of a plate share."""
    return strake.plate.start, strake.plate.end, bool(strake.ends[:, 0].sum() > 0)


def _opening_at_top(strakes: Sequence[Strake]) -> Floats:
    """A line across the top, which closes a section that has no deck at its centreline."""
    points = np.vstack([strake.ends for strake in strakes])
    y, z = min(points[points[:, 0] >= 0], key=lambda point: (-point[1], point[0]))
    return np.array([[-y, z], [y, z]]) if y else np.array([[0, z], [0, z - 1e-6]])


def onto_plates(polygon: Any, strakes: Sequence[Strake]) -> Any:
    """A polygon with each vertex that is close to a plate drawn exactly onto it, or onto its end."""
    ends = shapely.MultiPoint(np.vstack([strake.ends for strake in strakes]))
    lines = shapely.MultiLineString([strake.line for strake in strakes])

    def draw(points: Floats) -> Floats:
        for target in (ends, lines):
            ways = shapely.shortest_line(shapely.points(points), target)
            near = shapely.length(ways) <= SNAP
            points = np.where(near[:, None], shapely.get_coordinates(ways)[1::2], points)
        return points

    return shapely.remove_repeated_points(shapely.transform(polygon, draw))
