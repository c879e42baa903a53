"""A through crack along any polyline on the plating, laid one straight stretch at a time."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from fe_pipeline.errors import InputError, warn
from fe_pipeline.geometry.cutting import LEAST_ROOM, Cutter
from fe_pipeline.geometry.fronts import Crossing, PlacedCrack, StraightFront, Stretch, distances_to, in_space
from fe_pipeline.geometry.panel import Opening, Panel
from fe_pipeline.geometry.plating import Plating, length_of
from fe_pipeline.geometry.space import Box, Frame, unit
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.units import Floats

_OVERRUN = 0.02
"""In radii: how far a cut runs on into an opening, so that it reaches any polygon that stands for the arc."""


class NoTip(InputError):
    """A crack runs from edge to edge."""


def shown(point: Floats, dimension: int = 3) -> str:
    """A `point` as a case file would give it, with that many coordinates."""
    return "[" + ", ".join(f"{round(each, 3) + 0.0:.8g}" for each in point[:dimension].tolist()) + "]"


def traced(plating: Plating, sketch: Floats) -> Floats:
    """The corners (n, 3) on the `plating` of a `sketch` (points, 2 or 3), with one more at each knuckle.

    An end within a twentieth of the thickness of an edge is put on it. Raises `InputError`, naming the point, if the
    sketch leaves the plating or crosses itself.
    """
    dimension = sketch.shape[1]
    points = np.pad(sketch, ((0, 0), (0, 3 - dimension)))
    gaps = np.linalg.norm(np.diff(points, axis=0), axis=1)

    def refusal(number: int, message: str) -> InputError:
        return InputError(f"{shown(points[number], dimension)} {message}", key=f"points[{number + 1}]")

    for number in np.flatnonzero(gaps <= 1e-6 * gaps.sum()).tolist():
        raise refusal(number + 1, "repeats the point before it; remove it")
    feet = []
    for number, point in enumerate(points):
        foot, reason = _foot(plating, point, float(gaps[max(number - 1, 0) : number + 1].min()), dimension)
        if foot is None:
            raise refusal(number, f"is not on the plating{reason}; move it onto a plate or its edge")
        feet.append(foot)
    corners, numbers = [feet[0]], []
    for number, (start, end) in enumerate(pairwise(feet), 1):
        route = plating.route(start, end)
        if route.stopped:
            leaves = f"the path leaves the plating at {shown(route.points[-1], dimension)}"
            raise refusal(number, f"cannot be reached from the point before it: {leaves}; end it there, or go round")
        corners += list(route.points[1:])
        numbers += [number] * (len(route.points) - 1)
    found = np.array(corners)
    if crossing := first_crossing(plating, found):
        row, place = crossing
        raise refusal(numbers[row], f"makes the path cross or touch itself, at {shown(place, dimension)}; move it")
    for last, before in ((0, 1), (-1, -2)):
        way = found[last] - found[before]
        thickness = plating.under(found[last], unit(way)).thickness
        beyond = plating.walk(found[last], unit(way), min(thickness, 0.02 * gaps.sum()) + LEAST_ROOM * thickness)
        if beyond.stopped and beyond.length <= LEAST_ROOM * min(thickness, float(np.linalg.norm(way))):
            found[last] = beyond.points[-1]
        elif beyond.stopped:
            warn(
                f"the path ends {beyond.length:.2g} mm short of an edge, so it has a tip there; if it starts at that "
                f"edge, end it at {shown(beyond.points[-1], dimension)}"
            )
    return found


def _foot(plating: Plating, point: Floats, spacing: float, dimension: int) -> tuple[Floats | None, str]:
    """The nearest point of the mid-surfaces, if the point is in the metal or at its edge; or else where that is."""
    if not plating.structure.panels:
        return None, ""
    panel = min(plating.structure.panels, key=lambda each: each.distance(point))
    local = panel.frame.to_local(point)
    plan = shapely.get_coordinates(shapely.shortest_line(panel.shape, shapely.Point(local[:2])))[0]
    foot = panel.frame.to_outer(plan)
    beside, above = np.linalg.norm(plan - local[:2]), abs(local[2]) - abs(panel.offset)
    if beside > LEAST_ROOM * min(panel.thickness, spacing) or above > panel.thickness:
        return None, f", whose nearest point is {shown(foot, dimension)}"
    return foot, ""


def first_crossing(plating: Plating, corners: Floats) -> tuple[int, Floats] | None:
    """The first stretch between the `corners` (n, 3) on the `plating` to meet an earlier one, and where."""
    slack = 1e-6 * length_of(corners)
    for row in range(1, len(corners) - 1):
        frame, _ = _frame(plating, corners[row], corners[row + 1])
        local = frame.to_local(corners[: row + 2])
        own, earlier = shapely.LineString(local[-2:, :2]), np.stack([local[:-2], local[1:-1]], axis=1)
        if unit(local[row] - local[row - 1])[0] < -0.999:
            return row, corners[row]
        lines = shapely.linestrings(
            earlier[:-1][abs(earlier[:-1, :, 2]).max(axis=1) < slack][..., :2].reshape(-1, 2, 2)
        )
        for line in lines[shapely.dwithin(lines, own, slack)]:
            return row, frame.to_outer(shapely.get_coordinates(shapely.shortest_line(own, line))[0])
    return None


def _frame(plating: Plating, start: Floats, end: Floats) -> tuple[Frame, Panel]:
    """That of a straight stretch, and the panel at its middle."""
    panel = plating.under((start + end) / 2, unit(end - start))
    return Frame.of(start, end - start, np.cross(panel.normal, end - start)), panel


def straightened(corners: Floats) -> Floats:
    """Of the `corners` (n, 3) of a polyline, those at which it turns, and its ends."""
    ways = unit(np.diff(corners, axis=0))
    return corners[np.concatenate([[True], np.linalg.norm(np.diff(ways, axis=0), axis=1) > 1e-7, [True]])]


def lay_path(
    plating: Plating,
    corners: Floats,
    crossing: Crossing = "intact",
    branches: Sequence[Floats] = (),
) -> PlacedCrack:
    """The crack along `corners` (n, 3), each of whose stretches is in one plane of the `plating`.

    A stiffener that it passes is `crossing`, intact or broken. `branches` are further polylines, each of which starts
    on the crack and runs into a member. The crack's frame lies along its chord, at its mouth or else half-way along it.
    Raises `InputError` if it has no tip, or one with no room.
    """
    courses, length = [straightened(each) for each in (corners, *branches)], length_of(corners)
    pieces = [
        (start, end, *_frame(plating, start, end), (number > 0 or row > 0, row < len(course) - 2))
        for number, course in enumerate(courses)
        for row, (start, end) in enumerate(pairwise(course))
    ]
    entered = [[point, panel.normal] for start, end, _, panel, _ in pieces for point in (start, end)]
    stiffeners = frozenset(each.name for each in plating.whole.stiffeners)
    depth = max((each.depth for each in plating.whole.stiffeners), default=0.0)
    found = []
    for start, end, own, panel, bends in pieces:
        size = float(np.linalg.norm(end - start))
        near = plating.structure.near(Box.around([start, end]).grown(size + depth + 4 * panel.thickness))
        entered += [[start, each.normal] for each in plating.at(start) if bends[0]]
        points, normals = np.swapaxes(entered, 0, 1)
        seen = np.stack([own.to_local(points), normals @ own.axes.T], axis=1)
        try:
            laid = Cutter(near, own, length + depth, stiffeners, panel.body, seen).through(
                (0.0, size), stress_at=0.0, length=length, crossing=crossing, bends=bends
            )
        except InputError as error:
            raise InputError(f"between {shown(start)} and {shown(end)}, {error.message}", key="points") from None
        found.append((laid, size, bends))
    outer = np.vstack([laid.frame.to_outer(laid.tips) for laid, _, _ in found])
    if not len(outer):
        raise NoTip("the path runs from edge to edge, so it has no tip; end it in the plating", key="points")
    is_mouth = np.linalg.norm(courses[0][[0, -1], None] - outer, axis=2).min(axis=1) > 100 * plating.touch
    course = courses[0][::-1] if is_mouth[1] and not is_mouth[0] else courses[0]
    frame, panel = _along_chord(plating, course, bool(is_mouth.any()))
    stretches, fronts, tips = list[Stretch](), list[StraightFront](), []
    for laid, size, bends in found:
        seen_frame = laid.frame.seen_from(frame)
        tips += [(len(stretches), tip) for tip in seen_frame.to_outer(laid.tips)]
        stretches.append(_into_openings(plating.whole, laid, size, bends, seen_frame))
        fronts += [replace(each, frame=seen_frame) for each in laid.fronts if isinstance(each, StraightFront)]
    lines = [each.frame.to_outer(in_space(each.cuts)) for each in stretches]
    for number, (row, tip) in enumerate(tips):
        gap = min((distances_to(each, tip).min() for other, each in enumerate(lines) if other != row), default=np.inf)
        fronts[number] = replace(fronts[number], room=min(fronts[number].room, float(gap) / 2))
    return PlacedCrack(
        frame,
        shapely.Polygon(),
        tuple(fronts),
        np.zeros((0, 2, 2)),
        panel.name,
        np.zeros(3),
        panel.thickness,
        crossing=crossing,
        body=panel.body,
        member=plating.whole.member_at(frame.origin, panel.name),
        path=tuple(stretches),
        course=frame.to_local(course),
    )


def _along_chord(plating: Plating, corners: Floats, from_mouth: bool) -> tuple[Frame, Panel]:
    """A crack's frame, at the first of its `corners` or else half-way along them; and the panel there."""
    arc = np.concatenate([[0], np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum()])
    place = 0.0 if from_mouth else arc[-1] / 2
    row = max(int(np.searchsorted(arc, place)) - 1, 0)
    own, panel = _frame(plating, corners[row], corners[row + 1])
    across = np.cross(panel.normal, corners[-1] - corners[0])
    if np.linalg.norm(across) < 0.05 * arc[-1]:
        across = own.axes[1]
    return Frame.of(own.to_outer([place - arc[row], 0]), np.cross(across, panel.normal), across), panel


def _into_openings(whole: Structure, laid: PlacedCrack, size: float, bends: tuple[bool, bool], frame: Frame) -> Stretch:
    """The stretch of a crack that was `laid` from 0 to `size`, carried on a little where it starts at an opening."""
    cuts, region = laid.cuts.copy(), laid.region
    for end, way, bend in zip((0, 1), (-1, 1), bends, strict=True):
        here = np.array([end * size, 0.0])
        if bend or (np.linalg.norm(laid.tips[:, ::2] - here, axis=1) < 1e-6 * size).any():
            continue
        if opening := opening_at(whole, laid.frame.to_outer(in_space(here))):
            there = here + np.array([way * _OVERRUN * opening.radius, 0])
            cuts[0, end] = there
            (low, high), half = sorted([here[0], there[0]]), 0.5 * laid.thickness + min(size, laid.thickness) / 10
            region = region.union(shapely.box(low, -half, high, half)).simplify(1e-9 * size)
    return Stretch(frame, region, cuts)


def opening_at(structure: Structure, point: Floats) -> Opening | None:
    """That of a `structure` on whose edge a `point` lies, if any."""
    for opening in (each for panel in structure.near(Box(point, point).grown(1e-3)).panels for each in panel.openings):
        inner = np.array([opening.length, opening.width]) / 2 - opening.radius
        arm = np.maximum(abs(opening.frame.to_local(point)[:2]) - inner, 0)
        if opening.radius and abs(np.linalg.norm(arm) / opening.radius - 1) < 1e-3:
            return opening
    return None


def course_of(plating: Plating, crack: PlacedCrack) -> Floats:
    """The corners (n, 3) on the `plating` of any through `crack` that has one run in it, in the plating's axes."""
    if crack.course is not None:
        return crack.frame.to_outer(crack.course)
    if crack.ends is None or len(crack.ends) > 1:
        raise InputError("only one crack through the thickness can grow along a path; use another type", key="type")
    return traced(plating, crack.frame.to_outer(in_space(crack.ends[0])))
