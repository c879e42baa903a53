"""Laying a crack into a structure: what it crosses, where its fronts are, and whether it fits."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.fronts import Crossing as Crossing
from fe_pipeline.geometry.fronts import EllipticFront, PlacedCrack, StraightFront, in_space
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.sheets import GENTLE, contacts, plan_of, rings_of, sheet_of, welded
from fe_pipeline.geometry.space import Box, Frame, X, Y, unit
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.geometry.traces import Leg, Run, Trace, runs_of, traces_of
from fe_pipeline.units import Floats

LEAST_ROOM = 0.05
"""A front needs this share of the crack's size or the plate's thickness, whichever is less, clear ahead of it."""

MOST_SKEW = 70.0
"""The most, in degrees, by which a crack's plane may be out of square with a plate that holds one of its fronts."""


@dataclass
class _Cuts:
    """What a through crack is gathered from: lines on mid-surfaces, fronts, and strips of the crack's plane."""

    lines: list[Floats] = field(default_factory=list)
    fronts: list[StraightFront] = field(default_factory=list)
    strips: list[Any] = field(default_factory=list)


@dataclass
class Cutter:
    """Lays a crack in the plane y = 0 of `frame`, in the plating that has z as its normal there. `reach` bounds it.

    A place x along the crack is its arc length on that plating, which may curve or go round a knuckle. `stiffeners`
    names those panels that are stiffeners, if the structure has them as panels already. Only one `body` is cut: by
    default the nearest. A crack that is laid stretch by stretch has `entered` some plates already, each at a point and
    with a normal, (n, 2, 3) in `frame`; it is not carried into those again. `web` (2, 2) is the root and the top,
    as (x, z), of the web of the stiffener in which a crack started: one that has left a part of that has severed it.
    """

    structure: Structure
    frame: Frame
    reach: float
    stiffeners: frozenset[str] = frozenset()
    body: int | None = None
    entered: Floats = field(default_factory=lambda: np.zeros((0, 2, 3)))
    web: Floats | None = None

    def __post_init__(self) -> None:
        self.slack = 1e-6 * self.reach
        self.stiffeners |= {stiffener.name for stiffener in self.structure.stiffeners}
        depth = max((stiffener.depth for stiffener in self.structure.stiffeners), default=0.0)
        depth = max(depth, 0.0 if self.web is None else float(np.linalg.norm(self.web[1] - self.web[0])))
        margin = 2 * self.reach + 2 * depth + 4 * max(panel.thickness for panel in self.structure.panels)
        around = Box(np.zeros(3), np.zeros(3)).grown(np.array([np.inf, margin, margin]))
        near = replace(self.structure.plated().near(around, self.frame), fillets=())
        self.panels = near.seen_from(self.frame).faceted(degrees=1).panels
        if len({panel.body for panel in self.panels}) > 1:
            home = min(self.panels, key=lambda each: each.distance(np.zeros(3)) + 1 - abs(each.normal[2]))
            self.panels = tuple(
                panel for panel in self.panels if panel.body == (home.body if self.body is None else self.body)
            )
        self._touch = max(self.slack, 1e-4 * min((panel.thickness for panel in self.panels), default=0.0))
        self._traces = traces_of(self.panels, self.slack)
        self._runs = runs_of(self._traces, self.slack, self._touch)

    def plating(self, x: float = 0.0) -> tuple[float, float] | None:
        """The unbroken range of smooth plating that holds x, or else the next one beyond it."""
        run = self._run(x)
        return None if run is None else (run.low, run.high)

    def supports(self, span: tuple[float, float] = (0.0, 0.0)) -> Floats:
        """The x, rising, of the plating's two edges and of every member that stands on it.

        The plating ends at a knuckle, unless that lies within the `span` of x.
        """
        if (run := self._run(0.0)) is None:
            return np.zeros(1)
        if span[0] < min(run.low, 0) - self.slack or span[1] > run.high:
            run = run.extended(self._traces, self._touch, span)
        feet = [x for _, x in self._members(run, run.low, run.high)]
        return np.unique(np.round([run.low, run.high, *feet], 6))

    def curvature(self, reach: float) -> float:
        """The mean, in 1/mm, between the middles of the facets that lie `reach` mm to either side on smooth plating."""
        if not self._runs:
            return 0.0
        run = min(self._runs, key=lambda each: max(each.low, -each.high))
        first, last = run.leg_at(-reach), run.leg_at(reach)
        turn = np.arctan2(_cross(first.direction, last.direction), first.direction @ last.direction)
        return 0.0 if first is last else float(2 * abs(turn) / (last.low + last.high - first.low - first.high))

    def point(self, x: float) -> Floats:
        """The point (3) of the plating at an arc length, in the crack's frame."""
        return in_space(self._towards(x).point(x))

    def frames(self, xs: ArrayLike) -> Floats:
        """At arc lengths (n), the rows (n, 3, 3): along the crack, across it in the plating, and its normal."""
        found = []
        for x in np.atleast_1d(np.asarray(xs, float)).tolist():
            leg = self._towards(x).leg_at(x)
            along, normal = in_space(leg.direction), leg.trace.panel.normal
            normal = normal * np.sign(normal @ np.cross(along, Y))
            found.append([along, np.cross(normal, along), normal])
        return np.array(found)

    def through(
        self,
        *spans: tuple[float, float],
        stress_at: float,
        length: float,
        crossing: Crossing = "intact",
        bends: tuple[bool, bool] = (False, False),
    ) -> PlacedCrack:
        """A crack through the thickness, over spans of x. An end on the plating's free edge is a mouth.

        At an end that is one of the `bends`, it goes on in another plane.
        """
        cuts, ends = _Cuts(), []
        self._check_clear(shapely.MultiLineString([[(start, 0), (end, 0)] for start, end in spans]), length)
        for start, end in spans:
            run = self._holding(start, end, length)
            line = run.polyline(start, end)
            mouths = (
                abs(start - run.low) < self.slack and not bends[0],
                abs(end - run.high) < self.slack and not bends[1],
            )
            if all(mouths):
                raise _misfit(length, f"reaches the plating's edge: the plating there is {end - start:.4g} mm wide")
            own = [leg.trace for leg in run.legs if leg.low < end + self.slack and leg.high > start - self.slack]
            width = max(trace.cover for trace in own)
            ends.append(line[[0, -1]])
            cuts.lines += list(np.stack([line[:-1], line[1:]], axis=1))
            cuts.strips.append(_strip(line, width, mouths, min(end - start, width) / 10))
            for x, way, mouth, bend in zip((start, end), (-1.0, 1.0), mouths, bends, strict=True):
                if not (mouth or bend):
                    leg = run.leg_at(x)
                    cuts.fronts.append(self._front(leg.trace, leg.point(x), way * leg.direction, end - start, length))
            for trace, x in self._members(run, start, end):
                is_here = np.linalg.norm(self.entered[:, 0] - in_space(run.point(x)), axis=1) < 10 * self._touch
                if not (is_here & (abs(self.entered[:, 1] @ trace.panel.normal) > 0.999)).any():
                    passed = min(abs(tip - x) for tip, mouth in zip((start, end), mouths, strict=True) if not mouth)
                    self._cross(trace, run, (x, passed), width, crossing, length, cuts)
        region = shapely.union_all(cuts.strips)
        self._check_clear(region, length)
        panel, point = self._towards(stress_at).leg_at(stress_at).trace.panel, self.point(stress_at)
        return PlacedCrack(
            self.frame,
            region,
            tuple(cuts.fronts),
            np.array(cuts.lines),
            panel.name,
            point,
            panel.thickness,
            ends=np.array(ends),
            crossing=crossing,
            web=self.web,
            body=panel.body,
            member=self.structure.member_at(self.frame.to_outer(point), panel.name),
        )

    def again(self, crack: PlacedCrack) -> PlacedCrack:
        """A through crack of a structure that is nearly this one, with its tips and mouths at the nearest places."""
        assert crack.ends is not None
        tips, spans = crack.tips[:, ::2], []
        for ends in crack.ends:
            is_tip = np.linalg.norm(ends[:, None] - tips, axis=2).min(axis=1) < self._touch
            run = self._towards(0.0).extended(
                self._traces, self._touch, (-self.reach if is_tip[0] else np.inf, self.reach if is_tip[1] else -np.inf)
            )
            start, end = (run.arc_length(point) for point in ends)
            spans.append((start if is_tip[0] else run.low, end if is_tip[1] else run.high))
        self.web = crack.web
        laid = self.through(*spans, stress_at=0.0, length=crack.bounds.size, crossing=crack.crossing)
        return replace(crack, region=laid.region, fronts=laid.fronts, cuts=laid.cuts, ends=laid.ends)

    def part_through(
        self, centre: tuple[float, float], semi_axes: tuple[float, float], degrees: tuple[float, float], **toe: float
    ) -> PlacedCrack:
        """An elliptical crack in the plate, as `EllipticFront` describes it."""
        run = self._towards(centre[0])
        (c, a), home = semi_axes, run.leg_at(centre[0])
        panel, legs = home.trace.panel, sorted(run.legs, key=lambda leg: leg.low)
        half, length = panel.thickness / 2, c * (1 if degrees[1] - degrees[0] == 90 else 2)
        steps = [leg for leg in legs if leg.trace.panel.thickness != panel.thickness]
        low = max([run.low, *(leg.high for leg in steps if leg.low < home.low)])
        high = min([run.high, *(leg.low for leg in steps if leg.low > home.low)])
        sides = [[(low, -half), (high, -half)], [(low, half), (high, half)]]
        sides += [[(x, -half), (x, half)] for x in (low, high)]
        walls = [line for line in shapely.linestrings(sides) if line.distance(shapely.Point(centre)) > self.slack]
        others = [trace for trace in self._traces if not run.holds(trace, self._touch)]
        # A member's mid-surface runs on into the plate, where it is no wall.
        plate = shapely.box(low, -half, high, half)
        walls += [trace.line.buffer(trace.width / 2, cap_style="flat").difference(plate) for trace in others]
        angles = (float(np.radians(degrees[0])), float(np.radians(degrees[1])))
        front = EllipticFront(np.array(centre), np.array(semi_axes), angles, shapely.GeometryCollection(walls), **toe)
        crack = elliptic_crack(self.frame, front, panel)
        inside = crack.region.intersection(plate)
        if inside.distance(front.walls) < LEAST_ROOM * min(a, c):
            raise _misfit(length, "reaches the plate's edge, its far face or a member that is joined to it")
        self._check_clear(inside, length)
        if "flank" not in toe:  # Its tube must also clear whatever stands on the plate to either side of it.
            points = in_space(front.trace(np.linspace(0, 1, 25))[0])
            beside = [
                each
                for each in self.panels
                if abs(each.normal[2]) < 0.9 and each.bounds.meets(crack.bounds.grown(a + c))
                if (each.vertices[:, 2] * (0 if front.closed else centre[1])).max() > self.slack or front.closed
            ]
            for other in beside:
                room = other.distances(points).min() - other.thickness / 2
                if room < LEAST_ROOM * min(a, c):
                    raise _misfit(length, f"reaches {other.name!r}")
                front = replace(front, room=min(front.room, room))
        member = self.structure.member_at(self.frame.to_outer(crack.stress_point), panel.name)
        return replace(crack, fronts=(front,), member=member)

    def _run(self, x: float) -> Run | None:
        return next((run for run in self._runs if run.high > x + self.slack), None)

    def _towards(self, x: float) -> Run:
        """The nearest run, carried round any knuckles as far as x."""
        if not self._runs:
            raise InputError("lies on no plating; move it onto a plate", key="position")
        run = min(self._runs, key=lambda each: max(each.low - x, x - each.high, 0.0))
        return run if run.low <= x <= run.high else run.extended(self._traces, self._touch, (x, x))

    def _holding(self, start: float, end: float, length: float) -> Run:
        """The run that holds a span."""
        nearest = float(np.clip(0.0, start, end))
        run = self._towards(nearest).extended(self._traces, self._touch, (start, end))
        for x, beyond in ((run.low, start < run.low - self.slack), (run.high, end > run.high + self.slack)):
            if beyond or end <= start:
                what = next(
                    (f"{trace.panel.name!r}, on which its plating ends" for trace, _ in self._members(run, x, x)),
                    "the plating's edge",
                )
                raise _misfit(length, f"reaches {what}: the plating there is {run.high - run.low:.4g} mm wide")
        return run

    def _members(self, run: Run, start: float, end: float) -> Iterator[tuple[Trace, float]]:
        """What meets a span of a run and is no part of it, each with the arc length of its foot."""
        line = shapely.LineString(run.polyline(start, end))
        for trace in self._traces:
            if trace.line.distance(line) < self._touch and not run.holds(trace, self._touch):
                yield trace, run.arc_length(shapely.get_coordinates(shapely.shortest_line(line, trace.line))[0])

    def _cross(
        self,
        trace: Trace,
        run: Run,
        place: tuple[float, float],
        plate_width: float,
        crossing: Crossing,
        length: float,
        cuts: _Cuts,
    ) -> None:
        """Carry the crack into a member that stands on the plating. `place` is its x, and how far the tips are past.

        A crack cannot pass under a welded web without entering it, so an intact one gets a front of its own, one web
        thickness beyond the plate's face. From its own flange, it runs as far down the web as its nearest tip is past.
        """
        (x, passed), panel = place, trace.panel
        foot = run.point(x)
        at_top = self.web is not None and bool(np.linalg.norm(self.web - foot, axis=1).argmin())
        in_flange = at_top and self._is_web(trace)
        if severed := [] if in_flange else self._severed(trace, run, x, crossing):
            for each in severed:
                if not any(np.array_equal(each.ends, line) for line in cuts.lines):
                    cuts.lines.append(each.ends)
                    cuts.strips.append(_strip(each.ends, each.cover, (True, True), each.width / 10))
            cuts.strips += self._heel(severed)
            return
        cuts.strips += self._heel([run.leg_at(x).trace]) if in_flange else []
        for end in trace.ends:
            if np.linalg.norm(end - foot) < self._touch:
                continue
            advance = unit(end - foot)
            if any(
                abs(_cross(advance, tip - foot)) < 0.1 * trace.width and advance @ (tip - foot) > 0
                for start, tip in cuts.lines
                if np.linalg.norm(start - foot) < self._touch
            ):
                continue  # Two of the member's facets meet in the crack's plane.
            # The face to clear is that of the side to which the member leans.
            sides = [way * run.leg_at(x + way * 10 * self._touch).direction for way in (-1, 1)]
            sine = max(min(abs(_cross(side, advance)) if side @ advance > -1e-9 else 1.0 for side in sides), 0.05)
            depth = plate_width / 2 / sine + panel.thickness + trace.width * np.sqrt(1 - sine**2) / sine
            depth = max(depth, passed * in_flange)
            member = Run((Leg(trace, foot, advance, 0.0, float(np.linalg.norm(end - foot))),))
            member = member.extended(self._traces, self._touch, (np.inf, -np.inf), backwards=False)
            if in_flange and depth >= member.high:
                raise _misfit(length, "runs down the whole web before it has crossed the flange")
            reach = min(depth, member.high)
            line, leg = member.polyline(0.0, reach), member.leg_at(reach)
            cuts.lines += list(np.stack([line[:-1], line[1:]], axis=1))
            # A stub too short to hold a front is cut right through.
            cuts.strips.append(_strip(line, trace.cover, (False, reach < depth), trace.width / 10))
            if reach == depth:
                cuts.fronts.append(self._front(leg.trace, line[-1], leg.direction, panel.thickness, length))

    def _is_web(self, trace: Trace) -> bool:
        if self.web is None:
            return False
        way = self.web[1] - self.web[0]
        gap = shapely.LineString(self.web).distance(shapely.Point(trace.ends.mean(axis=0)))
        return bool(gap < trace.width + 0.05 * np.linalg.norm(way) and abs(trace.direction @ unit(way)) > 0.9)

    def _heel(self, traces: list[Trace]) -> list[Any]:
        """The outside of the corner, where one of these is a flange of shells that ends at the top of the web."""
        if self.web is None:
            return []
        top, webs = self.web[1], [each for each in self._traces if self._is_web(each)]
        for flange in (each for each in traces if each not in webs):
            for end, other in (flange.ends, flange.ends[::-1]):
                if webs and np.linalg.norm(end - top) < webs[0].width / 4:
                    line = np.array([end + unit(end - other) * webs[0].cover / 2, end])
                    return [_strip(line, flange.cover, (True, True), flange.width / 10)]
        return []

    def _severed(self, trace: Trace, run: Run, x: float, crossing: Crossing) -> list[Trace]:
        """The parts of a stiffener that are cut right through, where the crack crosses this one of them at x."""
        name, home = trace.panel.name, run.leg_at(0).trace
        is_own = self._is_web(trace) or (self._is_web(home) and x < run.low + self._touch)
        at_mouth = name == home.panel.name and min(x - run.low, run.high - x) < self._touch
        others = [each for each in self._traces if not run.holds(each, self._touch)]
        if name in self.stiffeners and (is_own or at_mouth or (crossing == "broken" and name != home.panel.name)):
            return [each for each in others if each.panel.name == name]
        found = [trace] * is_own
        for taken in found:
            found += [each for each in others if each not in found and each.line.distance(taken.line) < self._touch]
        return found

    def _front(self, trace: Trace, tip: Floats, advance: Floats, size: float, length: float) -> StraightFront:
        panel, point = trace.panel, in_space(tip)
        if (slant := np.degrees(np.arcsin(min(abs(panel.normal[1]), 1.0)))) > MOST_SKEW:
            raise InputError(
                f"the {length:g} mm crack runs into {panel.name!r} at only {90 - slant:.0f}°, and needs "
                f"{90 - MOST_SKEW:.0f}° to have a front in it; turn or shorten the crack, or move it to one side",
                key="length",
            )
        around = Box(point, point).grown(size)
        near = [each for each in self.panels if each is panel or each.bounds.grown(each.thickness).meets(around)]
        alike = np.array([each.thickness == panel.thickness for each in near])
        sheet = sheet_of(near, contacts(near), next(i for i, each in enumerate(near) if each is panel), alike)
        plans = [plan_of(rings_of(near[row]), panel.frame) for row in sheet]
        plan = welded(plans, self._touch) if len(sheet) > 1 else panel.shape
        own = plan.boundary.distance(shapely.Point(panel.frame.to_local(point)[:2]))
        rooms = [(own, f"the edge of {panel.name!r}")]
        through = point + np.outer(panel.offset + np.linspace(-0.5, 0.5, 9) * panel.thickness, panel.normal)
        for other in (each for row, each in enumerate(near) if row not in sheet):
            if abs(other.normal @ panel.normal) < np.cos(GENTLE) or other.distance(point) > 1.1 * own + self.slack:
                rooms.append((float(other.clearances(through).min()), repr(other.name)))
        room, what = min(rooms)
        least = LEAST_ROOM * min(size, panel.thickness)
        if room < least:
            raise _misfit(length, f"has a tip at {what}; it needs {least:.2g} mm clear of it")
        front = StraightFront(tip + trace.shift, advance, trace.width, min(room, size / 2))
        across = front.side * Y
        skew = -(panel.normal @ across) / (panel.normal @ np.cross(in_space(advance), across))
        return replace(front, skew=float(skew)) if abs(skew) > 1e-9 else front

    def _check_clear(self, region: Any, length: float) -> None:
        """The crack may not lie within a member that is parallel to it."""
        for panel in self.panels:
            if abs(panel.normal[1]) > 1 - 1e-9 and abs(panel.frame.origin[1]) < panel.thickness * 0.55:
                shape = shapely.transform(panel.shape, lambda xy, on=panel: on.frame.to_outer(xy)[:, ::2])
                if shape.intersects(region):
                    raise InputError(
                        f"the {length:g} mm crack lies in the plane of {panel.name!r}; move it clear of that member",
                        key="position",
                    )


def elliptic_crack(frame: Frame, front: EllipticFront, panel: Panel) -> PlacedCrack:
    """The crack behind an elliptic front. Where it is open, its region stands a little out of the surfaces."""
    points = front.trace(np.linspace(0, 1, 721))[0]
    if not front.closed:
        beyond = [advance[::-1] * [-1, 1] for advance in front.trace(np.array([0.0, 1.0]))[1]]
        first, last = np.array(beyond) * [[-1], [1]] * front.semi_axes.min() / 10
        corner = front.centre + (first if np.allclose(first, last) else first + last)
        points = np.vstack([points, points[-1] + last, corner, points[0] + first])
    region, cuts, middle = shapely.Polygon(points), np.zeros((0, 2, 2)), front.centre[0] * X
    return PlacedCrack(frame, region, (front,), cuts, panel.name, middle, panel.thickness, body=panel.body)


def _strip(line: Floats, width: float, open_ends: tuple[bool, bool], margin: float) -> Any:
    """The share of the crack's plane of a cut along a polyline, standing out of the surfaces and any mouth."""
    longer = np.array(line, float)
    longer[[0, -1]] += unit(line[[0, -1]] - line[[1, -2]]) * margin * np.array(open_ends)[:, None]
    return shapely.LineString(longer).buffer(width / 2 + margin, cap_style="flat", join_style="mitre")


def _cross(first: Floats, second: Floats) -> float:
    return float(first[0] * second[1] - first[1] * second[0])


def _misfit(length: float, reason: str) -> InputError:
    return InputError(f"a crack of length {length:g} mm does not fit: it {reason}. Shorten or move it", key="length")
