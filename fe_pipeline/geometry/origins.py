"""Where a crack starts and which way it runs: at a point of the plating, at a free edge, or at a weld's toe."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from fe_pipeline.errors import InputError, warn
from fe_pipeline.geometry.cracks import ASPECTS, check_proportions
from fe_pipeline.geometry.cutting import Crossing, Cutter
from fe_pipeline.geometry.flaws import Extent
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.laid_detail import Toe
from fe_pipeline.geometry.location import ASKEW, SAME_PLATING, Location, panels_at
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.sheets import plan_of, rings_of, welded
from fe_pipeline.geometry.space import Box, Frame, X, unit
from fe_pipeline.geometry.stiffener_sections import in_flange, plated_stiffener, plated_stiffeners, web_line
from fe_pipeline.geometry.structure import Fillet, Stiffener, Structure
from fe_pipeline.units import Floats

FAR = 60.0
"""In plate thicknesses, about a usual spacing of stiffeners: how far a crack may be from its location unremarked."""
_SQUARE = float(np.sin(np.radians(3)))
_PARALLEL = float(np.cos(np.radians(10)))


@dataclass(frozen=True)
class Weld:
    """A fillet weld, with legs of `leg` mm, that joins `member` to the plating."""

    member: Panel
    leg: float


@dataclass(frozen=True)
class Origin:
    """A point and a direction in the plate `member`, whose normal is the z of `frame`.

    A crack runs along x. It is centred on the frame's origin, or starts there if that is `on_edge`. `stiffener` is the
    one whose web it runs down. `weld` is the one at whose toe it lies, on the face +z, with the weld towards +y.
    At a detail's hot spot, that weld is its `toe`. One that has come down a stiffener has `severed` that.
    `body` tells apart sheets that lie on each other without being joined.
    """

    frame: Frame
    member: str
    thickness: float
    on_edge: bool = False
    stiffener: Stiffener | None = None
    weld: Weld | None = None
    body: int | None = None
    toe: Toe | None = None
    severed: Stiffener | None = None

    def lay(
        self, structure: Structure, length: float, depth: float | None = None, crossing: Crossing = "intact"
    ) -> PlacedCrack:
        """A crack of `length` mm: through the thickness, or a semi-ellipse of `depth` mm in the face +z.

        A stiffener that it passes is `crossing`, intact or broken. Raises `InputError` if it does not fit.
        """
        flange = self.flange_of(structure)
        own = self.stiffener or self.severed or flange
        web = web_line(own, self.frame) if own else None
        cutter = Cutter(structure, self.frame, length, body=self.body, web=web)
        if flange and crossing == "broken":
            raise InputError("is for a crack in plating, and this one is in a flange; remove it", key="stiffener")
        if depth is None:
            span = self.span(length)
            crack = cutter.through(span, stress_at=max(span[0], 0), length=length, crossing=crossing)
        else:
            check_proportions(depth, length / 2, self.thickness)
            toe = {"room": self.weld.leg, "flank": 1.0} if self.weld else {}
            prisms, toe = self.toe.round(length) if self.toe else ((), toe)
            crack = cutter.part_through((0, self.thickness / 2), (length / 2, depth), (180.0, 360.0), **toe)
            if self.toe:
                fillets = tuple(Fillet(*each) for each in prisms)
                crack = replace(crack, fillets=fillets, weld_footprint=self.toe.footprint)
        if self.weld:
            crack = self._welded(crack, self.weld, length)
        depths = [each.depth for each in structure.stiffeners if each.name == crack.part]
        return replace(crack, web_depth=max(depths, default=own.depth if own else 0.0))

    def flange_of(self, structure: Structure) -> Stiffener | None:
        """The stiffener in whose flange it lies."""
        if self.stiffener or self.severed:
            return None
        return in_flange(structure, self.frame, self.member, self.thickness, self.body)

    def bury(self, structure: Structure, length: float, height: float, ligament: float) -> PlacedCrack:
        """An ellipse of `length` and `height`, a `ligament` below the face +z, in mm. It refuses what does not fit."""
        flaw = Extent(0.0, length, ligament, height, self.thickness)
        if flaw.at_back:
            message = f"a flaw {height:g} mm high then lies outside {self.member!r}, of {self.thickness:g} mm; lower it"
            raise InputError(message, key="ligament")
        if not ASPECTS[0] * (1 - 1e-9) <= height / length <= ASPECTS[1] * (1 + 1e-9):
            limits = f"must be from {ASPECTS[0]:g} to {ASPECTS[1]:g}"
            raise InputError(f"a/c is {height / length:.3g}, and {limits}; change it or the length", key="height")
        if not (assessed := flaw.recharacterised()).is_buried:
            message = f"leaves under an eighth of the flaw's height at a face; assess it as {assessed}"
            raise InputError(message, key="ligament")
        cutter, centre = (
            Cutter(structure, self.frame, length, body=self.body),
            self.thickness / 2 - ligament - height / 2,
        )
        return cutter.part_through((0, centre), (length / 2, height / 2), (0.0, 360.0))

    def span(self, length: float) -> tuple[float, float]:
        """The range of x, on the mid-surface, of a crack of `length` mm."""
        return (self._mouth(length), length) if self.on_edge else (-length / 2, length / 2)

    def _mouth(self, length: float) -> float:
        """The x at which the mid-surface starts. A crack in a flanged stiffener starts by cutting the flange."""
        if self.stiffener is None:
            return 0.0
        profile = self.stiffener.profile
        flange = profile.flange[1]
        least = flange + profile.thickness / 2 if flange else 0
        if not least <= length < profile.height:
            raise InputError(
                f"a crack of length {length:g} mm does not fit in the {self.stiffener.name}: its tip must be in the "
                f"web, from {least:.3g} to {profile.height:g} mm",
                key="length",
            )
        return flange / 2

    def _welded(self, crack: PlacedCrack, weld: Weld, length: float) -> PlacedCrack:
        member, leg, half = weld.member, weld.leg, self.thickness / 2
        top = self.frame.to_outer([0, leg + member.thickness / 2, half + leg])
        spans = member.spans(top, self.frame.axes[0], 1e-6)
        low, high = next(((low, high) for low, high in spans if low <= 0 <= high), (0.0, 0.0))
        if min(-low, high) < length / 2 + 2 * leg:
            raise InputError(
                f"a crack of length {length:g} mm runs past the end of {member.name!r}; move it", key="length"
            )
        foot = member.thickness + 2 * leg
        section = np.array([[low, 0, half], [low, leg, half + leg], [low, foot - leg, half + leg], [low, foot, half]])
        return replace(crack, fillets=(Fillet(section, (high - low) * X),), weld_footprint=foot)


def at_spot(structure: Structure, location: Location) -> Origin:
    """At the hot spot that the location names, on its face and with its weld."""
    spot, (panel, _) = location.spot(structure), location.on(structure)
    assert spot is not None
    if spot.on_edge:
        raise InputError(
            f'{spot.name!r} is on a free edge of {panel.name!r}; lay an "edge" crack there', key="hot_spot"
        )
    return Origin(spot.frame, panel.name, panel.thickness, body=panel.body, toe=spot.toe)


def in_plating(
    structure: Structure, location: Location, direction: Floats | None, axis: Floats | None, face: Floats | None = None
) -> Origin:
    """At the location itself, along the part of the vector `direction` that lies in the plate.

    Without one it is square to `axis`, the ship's. z is the plate's normal on the side of the vector `face`. Without
    that, it is the one whose largest component is positive or, square to a ship, that points up or else to port.
    """
    panel, point = location.on(structure, direction, axis)
    normal = panel.normal * np.sign(panel.normal[abs(panel.normal).argmax()])
    shown = (normal.round(3) + 0.0).tolist()
    if direction is None and (spot := location.spot(structure)):
        direction, face = spot.frame.axes[0], spot.frame.axes[2] if face is None else face
    if direction is None:
        if axis is None or np.linalg.norm(np.cross(axis, normal)) < ASKEW:
            why = "the model is no ship" if axis is None else f"{panel.name!r} is square to the ship"
            message = f"this is required, as {why}; give a vector along the crack, in the plate whose normal is {shown}"
            raise InputError(message, key="direction")
        normal = normal * np.sign(normal[2] if abs(normal[2]) > 1e-9 else normal[1])
        direction = np.cross(axis, normal)
    if abs(normal @ unit(direction)) >= SAME_PLATING:
        raise InputError(f"does not run along the plate, whose normal is {shown}; correct it", key="direction")
    if face is not None:
        if abs(normal @ unit(face)) < 0.5:
            raise InputError(f"does not point out of the plate, whose normal is {shown}; correct it", key="face")
        normal = normal * np.sign(normal @ face)
    across = np.cross(normal, direction)
    return Origin(Frame.of(point, np.cross(across, normal), across), panel.name, panel.thickness, body=panel.body)


def at_free_edge(structure: Structure, location: Location, direction: Floats, axis: Floats | None) -> Origin:
    """At the nearer free edge on the line through the location along the vector `direction`, and running away from it.

    The top of a stiffener's web counts as free, though it has a flange.
    """
    start = in_plating(structure, location, direction, axis)
    panel = location.on(structure, direction, axis)[0]
    own = _stiffener_of(structure, panel, start.frame.origin)
    own = own or plated_stiffener(structure, start.frame, start.thickness, start.body)
    if own and abs(own.frame.axes[2] @ start.frame.axes[0]) > 1 - 1e-4 and not _is_notched(own, start.frame.origin):
        return on_web(own, start.frame.origin)
    ends = [(abs(x), end) for x, end in _ends(structure, start) if _is_free(structure, end)]
    if not ends:
        raise InputError(
            f"leads to no free edge of {panel.name!r}: both ways, it ends on another member; turn it, or lay a "
            '"through" crack in that member',
            key="direction",
        )
    distance, nearest = min(ends, key=lambda each: round(each[0], 3))
    _check_distance(location, f"the free edge of {panel.name!r}", distance, [], start.thickness)
    return nearest


def at_hatch_side(structure: Structure, location: Location, axis: Floats | None) -> Origin:
    """Where the deck starts, going outboard from the centreline at the location's x."""
    if location.hot_spot:
        return at_stiffener_edge(structure, location, axis)
    start = in_plating(structure, location, None, axis)
    (along, across, _), point = start.frame.axes, start.frame.origin
    outboard = along * (np.sign(along[1] * point[1]) or -np.sign(along[1]) or 1)
    ends = _ends(structure, replace(start, frame=Frame.of(point, outboard, across)))
    if abs(outboard[1]) <= 0.5 or not ends or ends[0][1].frame.origin[1] * np.sign(outboard[1]) <= 1:
        raise InputError("has no hatch inboard of it; give the x of a point on a hatch's corner", key="position")
    if not _is_free(structure, mouth := ends[0][1]):
        warn(
            f"the crack at {location.name!r} starts where {mouth.member!r} ends on another member, at y = "
            f"{mouth.frame.origin[1]:.0f} mm, and not at the free edge of an opening; if that is not meant, move it"
        )
    return mouth


def at_stiffener_edge(structure: Structure, location: Location, axis: Floats | None) -> Origin:
    """At the free edge of the stiffener that the location is on, or else of the nearest one on its plating.

    Where the plating has none, the location may lie on a free edge of its own, and the crack runs square to that. So
    does one at the edge of a flange.
    """
    panel, point = location.on(structure, axis=axis, any_part=True)
    own, spot = _stiffener_of(structure, panel, point), location.spot(structure)
    if spot and spot.on_edge:
        return at_free_edge(structure, location, spot.frame.axes[0], axis)
    if spot and not own:
        message = f'{spot.name!r} is on no free edge; lay a "surface" or a "through" crack there'
        raise InputError(message, key="hot_spot")
    is_beside = own and not spot and _is_beside_web(own, point)
    if is_beside and (inwards := _square_to_edge(structure.plated(), panel, point)) is not None:
        return at_free_edge(structure, location, inwards, axis)
    if own:
        return on_web(own, point)
    plating = [each for each in structure.panels if each.name == panel.name]
    plating = [each for each in plating if abs(each.normal @ panel.normal) > SAME_PLATING]
    found = []
    for each in structure.stiffeners:
        along = each.frame.to_local(point)[0]
        root = each.frame.to_outer(along * X)
        gap = float(np.linalg.norm(root - point))
        level = abs((root - point) @ panel.normal) < 1 + gap * ASKEW
        stands = abs(each.frame.axes[2] @ panel.normal) > ASKEW  # One that passes through the plate does not.
        if level and stands and 0 < along < each.length and any(_holds(plate, root, 1.0) for plate in plating):
            found.append((gap, root, each))
    inwards = _square_to_edge(structure, panel, point)
    if not found and inwards is not None:
        return at_free_edge(structure, location, inwards, axis)
    if not found and axis is not None and abs(panel.normal @ axis) < ASKEW:
        section = Frame.of(point, np.cross(axis, panel.normal), axis)
        if own := plated_stiffener(structure, section, panel.thickness, panel.body):
            return on_web(own, point)
        for each in plated_stiffeners(structure, section, 2 * FAR * panel.thickness, panel.body):
            root = each.frame.to_outer(each.frame.to_local(point)[0] * X)
            if all(np.linalg.norm(root - other) > 1 for _, other, _ in found):
                found.append((float(np.linalg.norm(root - point)), root, each))
    if not found:
        raise InputError(
            f"an edge crack needs a stiffener, and {panel.name!r} has none there; move it onto a free edge, or give "
            "the crack a `direction` that leads to one",
            key="position",
        )
    (gap, root, nearest), *others = sorted(found, key=lambda each: round(each[0], 6))
    if others and others[0][0] - gap < 1:
        warn(f"{location.name!r} is midway between two stiffeners; the edge crack is in the {nearest.name}")
    if inwards is not None:
        warn(
            f"{location.name!r} is on a free edge of {panel.name!r}, but its edge crack is in the {nearest.name}; to "
            "start it from the plate's edge, give it a `direction`"
        )
    parallel = [at for _, at, each in others if abs(each.frame.axes[0] @ nearest.frame.axes[0]) > _PARALLEL]
    _check_distance(location, f"the {nearest.name}", gap, _offsets(point, root, parallel), panel.thickness)
    return on_web(nearest, location.point)


def at_weld_toe(
    structure: Structure,
    location: Location,
    leg: float,
    direction: Floats | None,
    axis: Floats | None,
    face: Floats | None = None,
) -> Origin:
    """At the toe of the nearest member's fillet weld, abreast of the location and on its side of the member.

    Only those count that run along the vector `direction` and stand on the side of the vector `face`, where these are
    given. Without a direction, the transverse members of a ship whose `axis` is given come first.
    """
    plate, point = location.on(structure, direction, axis)
    found = sorted(_standing(structure, plate, point, leg), key=lambda each: round(each.distance, 6))
    if face is not None:
        found = [each for each in found if each.face @ unit(face) > 0.5]
    if direction is not None:
        along = in_plating(structure, location, direction, axis).frame.axes[0]
        found = [each for each in found if abs(each.along @ along) > _PARALLEL]
    elif axis is not None:
        found = [each for each in found if abs(each.member.normal @ axis) > _PARALLEL] or found
    if not found:
        raise InputError(
            f"a crack at a weld's toe needs a member that stands on {plate.name!r} there"
            f"{'' if direction is None else ' and runs in that direction'}"
            f"{'' if face is None else ', on that face'}; move it, or give a `direction` and a `face` alone for a "
            "crack in plain plating",
            key="position",
        )
    nearest, member = found[0], found[0].member
    if abs(member.normal @ plate.normal) > _SQUARE:
        raise InputError(
            f"the nearest member, {member.name!r}, is not square to {plate.name!r}, so its weld is not modelled; give "
            "a `direction` and a `face` for a crack in the plain plating beside it",
            key="position",
        )
    parallel = [each.foot for each in found if abs(each.along @ nearest.along) > _PARALLEL]
    offsets = _offsets(point, nearest.foot, parallel)
    _check_distance(location, f"the toe of {member.name!r}", nearest.distance, offsets, plate.thickness)
    towards = unit(np.cross(plate.normal, nearest.along))
    side = towards @ (nearest.foot - point)
    towards *= np.sign(side if abs(side) > 1e-9 else towards[abs(towards).argmax()])
    toe = nearest.foot - towards * (member.thickness / 2 + leg)
    frame = Frame.of(toe, np.cross(towards, nearest.face), towards)
    return Origin(frame, plate.name, plate.thickness, weld=Weld(member, leg), body=plate.body)


@dataclass(frozen=True)
class _Standing:
    """A member on the `face` of a plate. Their joint runs `along`, and its `foot` is at a `distance` from a point."""

    member: Panel
    face: Floats
    foot: Floats
    along: Floats
    distance: float


def _standing(structure: Structure, plate: Panel, point: Floats, leg: float) -> Iterator[_Standing]:
    for member in (each for each in structure.plated().panels if each.body == plate.body):
        if abs(member.normal @ plate.normal) > SAME_PLATING or not (joint := member.meeting(plate.frame)):
            continue
        start, along = joint
        foot = start + along * ((point - start) @ along)
        if not _holds(member, foot, 1e-3):
            continue
        for face in (plate.normal, -plate.normal):
            up = unit(face - member.normal * (face @ member.normal))
            if _holds(member, foot + up * (plate.thickness / 2 + leg), 1e-3):
                yield _Standing(member, face, foot, along, float(np.linalg.norm(foot - point)))


def _holds(panel: Panel, point: Floats, slack: float) -> bool:
    return bool(panel.bounds.grown(slack).holds(point)) and panel.distance(point) < slack


def _stiffener_of(structure: Structure, panel: Panel, point: Floats) -> Stiffener | None:
    """The one whose web or flange the panel is. One that an opening parts has the same name on both sides."""
    named = [each for each in structure.stiffeners if each.name == panel.name]
    return min(named, key=lambda each: min(part.distance(point) for part in each.panels()), default=None)


def _is_notched(stiffener: Stiffener, point: Floats) -> bool:
    """Whether a point (3) of its web is nearer to a scallop straight below it than to its top."""
    x, _, z = stiffener.frame.to_local(point)
    return any(
        abs(x - each.frame.origin[0]) < each.length / 2 and 2 * z < stiffener.depth + each.width / 2
        for each in stiffener.openings
    )


def on_web(stiffener: Stiffener, abreast: Floats) -> Origin:
    """At the top of a `stiffener`, `abreast` of a point (3), and running down its web."""
    along, _, up = stiffener.frame.axes
    edge = stiffener.frame.to_outer([stiffener.frame.to_local(abreast)[0], 0, stiffener.depth])
    frame, thickness = Frame.of(edge, -up, along), stiffener.profile.thickness
    return Origin(frame, stiffener.name, thickness, on_edge=True, stiffener=stiffener, body=stiffener.body)


def under_web(structure: Structure, stiffener: Stiffener, abreast: Floats) -> Origin:
    """In the plating at the root of a `stiffener` that is severed `abreast` of a point (3), and square to it."""
    along, _, up = stiffener.frame.axes
    root = stiffener.frame.to_outer(stiffener.frame.to_local(abreast)[0] * X)
    plate = max(panels_at(structure, root), key=lambda each: abs(each.normal @ up))
    normal = plate.normal * np.sign(plate.normal @ up)
    across = np.cross(along, normal)
    frame = Frame.of(root - plate.normal * plate.frame.to_local(root)[2], across, np.cross(normal, across))
    return Origin(frame, plate.name, plate.thickness, body=plate.body, severed=stiffener)


def _is_beside_web(stiffener: Stiffener, point: Floats) -> bool:
    """Whether a point (3) is on the flange of a tee or an angle, well clear of its web."""
    profile = stiffener.profile
    clear = profile.thickness / 2 + profile.flange[1]
    return profile.profile in ("tee", "angle") and bool(abs(stiffener.frame.to_local(point)[1]) > clear)


def _ends(structure: Structure, start: Origin) -> list[tuple[float, Origin]]:
    """The two ends of the plating on a crack's line, each with its x and facing into the plating."""
    cutter = Cutter(structure, start.frame, 10 * start.thickness, body=start.body)
    # A location may lie up to a thickness beyond its plate's edge.
    span = cutter.plating(-1.01 * start.thickness)
    if span is None or span[0] > 2 * start.thickness:
        return []
    ends = []
    for x, sign in zip(span, (1, -1), strict=True):
        along, across, _ = sign * cutter.frames(x)[0] @ start.frame.axes
        frame = Frame.of(start.frame.to_outer(cutter.point(x)), along, across)
        ends.append((x, replace(start, frame=frame, on_edge=True)))
    return ends


def _is_free(structure: Structure, end: Origin) -> bool:
    point, normal = end.frame.origin, end.frame.axes[2]
    joined = (each for each in panels_at(structure.plated(), point) if each.distance(point) < 0.05 * end.thickness)
    return all(abs(each.normal @ normal) > SAME_PLATING for each in joined if end.body in (None, each.body))


def _square_to_edge(structure: Structure, panel: Panel, point: Floats) -> Floats | None:
    """The normal, in the plate, of a free edge within a thickness of a point. At a corner it halves the angle."""
    reach, at = panel.thickness, shapely.Point(panel.frame.to_local(point)[:2])
    near = structure.near(Box(point, point).grown(4 * reach)).faceted(degrees=3).panels
    level = [
        each for each in near if abs(each.normal @ panel.normal) > SAME_PLATING and each.distance(point) < 4 * reach
    ]
    plan = welded([plan_of(rings_of(each), panel.frame) for each in level], 1e-4 * reach)
    ring = min(shapely.get_rings(shapely.get_parts(plan)), key=at.distance)
    stations = (ring.project(at) + np.array([-0.5, 0, 0.5]) * reach) % ring.length
    before, mouth, after = panel.frame.to_outer(shapely.get_coordinates(shapely.line_interpolate_point(ring, stations)))
    edge = Origin(replace(panel.frame, origin=mouth), panel.name, reach, body=panel.body)
    return np.cross(panel.normal, after - before) if ring.distance(at) <= reach and _is_free(structure, edge) else None


def _offsets(point: Floats, nearest: Floats, others: Sequence[Floats]) -> list[float]:
    """The distances from the nearest of some parallel members to the others: positive on the point's side of it."""
    distances = [np.copysign(np.linalg.norm(each - nearest), (each - nearest) @ (point - nearest)) for each in others]
    return [float(each) for each in distances if abs(each) > 1]


def _check_distance(location: Location, what: str, distance: float, offsets: Sequence[float], thickness: float) -> None:
    """Refuse to move a crack by more than one spacing. Where the spacing is unknown or uneven, warn."""
    spacing = min(map(abs, offsets), default=FAR * thickness)
    if distance <= spacing * (1 + 1e-6):
        return
    if offsets and max(offsets) < 0 and distance > FAR * thickness:
        raise InputError(
            f"the nearest place for this crack is {what}, {distance:.0f} mm away, where the spacing is {spacing:.0f} "
            "mm; move the location to the member that is meant",
            key="position",
        )
    warn(f"the crack at {location.name!r} is put {distance:.0f} mm away, at {what}; if that is not meant, move it")
