"""Where a structure meets a crack's plane, y = 0, and the runs of plating along them. Points are (x, z)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.sheets import GENTLE
from fe_pipeline.geometry.space import Frame, X, Z, unit
from fe_pipeline.units import Floats

_PLANE = Frame.of([0, 0, 0], Z, X)
_KNUCKLE = np.radians(60)
"""Where plating forks, a crack goes on in the straightest branch if that turns by no more than this."""


@dataclass(frozen=True, eq=False)
class Trace:
    """A line, (2, 2), in which a panel's mid-surface meets the crack's plane."""

    panel: Panel
    ends: Floats

    @cached_property
    def line(self) -> Any:
        return shapely.LineString(self.ends)

    @property
    def direction(self) -> Floats:
        return unit(self.ends[1] - self.ends[0])

    @property
    def width(self) -> float:
        """Of the plate's section in the crack's plane, which is more than its thickness if it is cut at a slant."""
        return self.panel.thickness / float(np.hypot(*self.panel.normal[::2]))

    @property
    def shift(self) -> Floats:
        """From the line to the middle of the plate's section, (2), if the plate is offset."""
        normal = self.panel.normal[::2]
        return self.panel.offset * normal / (normal @ normal)

    @property
    def cover(self) -> float:
        """The width of a strip along the line that holds the plate's section."""
        return self.width + 2 * float(np.linalg.norm(self.shift))


def traces_of(panels: Sequence[Panel], slack: float) -> list[Trace]:
    """Of faceted panels in the crack's frame."""
    return [
        Trace(panel, (line[0] + np.outer(span, line[1]))[:, ::2])
        for panel in panels
        if panel.bounds.low[1] <= slack and panel.bounds.high[1] >= -slack
        if (line := panel.meeting(_PLANE)) is not None
        for span in panel.spans(*line, 1e-3 * slack)
    ]


@dataclass(frozen=True, eq=False)
class Leg:
    """A trace as part of a run: its arc length goes from `low`, at the point `start`, to `high`."""

    trace: Trace
    start: Floats
    direction: Floats
    low: float
    high: float

    def point(self, x: float) -> Floats:
        return self.start + (x - self.low) * self.direction


@dataclass(frozen=True)
class Run:
    """Unbroken plating along a crack's line. Its arc length is x wherever it lies on the x axis."""

    legs: tuple[Leg, ...]

    @property
    def low(self) -> float:
        return self.legs[0].low

    @property
    def high(self) -> float:
        return max(leg.high for leg in self.legs)

    def leg_at(self, x: float) -> Leg:
        """The leg that holds an arc length, or else the nearest."""
        return min(self.legs, key=lambda leg: max(leg.low - x, x - leg.high, 0.0))

    def point(self, x: float) -> Floats:
        return self.leg_at(x).point(x)

    def arc_length(self, point: Floats) -> float:
        """Of the run's nearest point."""
        feet = [float(np.clip(leg.low + (point - leg.start) @ leg.direction, leg.low, leg.high)) for leg in self.legs]
        gaps = [np.linalg.norm(leg.point(x) - point) for leg, x in zip(self.legs, feet, strict=True)]
        return float(feet[np.argmin(gaps)])

    def polyline(self, start: float, end: float) -> Floats:
        """The run's corners (n, 2) between two arc lengths, both ends included."""
        bends = [
            leg.low
            for before, leg in zip(self.legs, self.legs[1:], strict=False)
            if start < leg.low < end and leg.direction @ before.direction < 1 - 1e-14
        ]
        return np.array([self.point(x) for x in (start, *bends, end)])

    def holds(self, trace: Trace, slack: float) -> bool:
        """Whether a trace is one of its own, or lies along one, as where the crack's plane holds a facet's edge."""
        for leg in self.legs:
            arms = trace.ends - leg.start
            if leg.trace is trace or abs(arms @ [leg.direction[1], -leg.direction[0]]).max() < slack:
                return True
        return False

    def extended(
        self, traces: Sequence[Trace], slack: float, knuckles: tuple[float, float], *, backwards: bool = True
    ) -> "Run":
        """Carried on over gentle kinks, and round sharp ones as far as is needed to hold the range `knuckles`."""
        legs, first = list(self.legs), self.leg_at(0.0).direction
        # Each way it stops once it has turned through 120°, so that a tube's two sides do not meet.
        while legs[-1].direction @ first > -0.5:
            last = max(legs, key=lambda leg: leg.high)
            if not (found := _next(last, last.high, 1, legs, traces, slack, last.high < knuckles[1] - slack)):
                break
            legs.append(found)
        while backwards and legs[0].direction @ first > -0.5:
            if not (found := _next(legs[0], legs[0].low, -1, legs, traces, slack, legs[0].low > knuckles[0] + slack)):
                break
            legs.insert(0, found)
        return replace(self, legs=tuple(legs))


def _next(
    leg: Leg, x: float, way: int, taken: Sequence[Leg], traces: Sequence[Trace], slack: float, sharp: bool
) -> Leg | None:
    """The leg that follows the end x of another, going forwards or backwards."""
    point, heading, branches = leg.point(x), way * leg.direction, []
    near = shapely.dwithin([trace.line for trace in traces], shapely.Point(point), slack)
    for trace in (each for each, touches in zip(traces, near, strict=True) if touches):
        for end in trace.ends if all(trace is not each.trace for each in taken) else ():
            length = float(np.linalg.norm(end - point))
            if length > slack and (turn := np.arccos(np.clip((end - point) @ heading / length, -1, 1))) < 0.9 * np.pi:
                branches.append((turn, length, trace, end))
    if not branches:
        return None
    turn, length, trace, end = min(branches, key=lambda branch: branch[0])
    forks = sum(
        other[0] < turn + 1e-3 and np.linalg.norm(unit(other[3] - point) - unit(end - point)) > 0.1
        for other in branches
    )
    if turn > GENTLE and (not sharp or forks or (len(branches) > 1 and turn > _KNUCKLE)):
        return None
    direction = trace.direction * way * np.sign(trace.direction @ (end - point))
    return Leg(trace, point, direction, x, x + length) if way > 0 else Leg(trace, end, direction, x - length, x)


def runs_of(traces: Sequence[Trace], slack: float, touch: float) -> list[Run]:
    """The runs of smooth plating that lie partly on the x axis, rising.

    A trace within `slack` of the axis is on it, and two that come within `touch` are joined.
    """
    rows: list[list[Leg]] = []
    level = [trace for trace in traces if abs(trace.ends[:, 1]).max() < slack]
    for trace in sorted(level, key=lambda each: each.ends[:, 0].min()):
        low, high = sorted(trace.ends[:, 0].tolist())
        if not rows or low > max(leg.high for leg in rows[-1]) + touch:
            rows.append([])
        rows[-1].append(Leg(trace, np.array([low, 0.0]), np.array([1.0, 0.0]), low, high))
    runs: list[Run] = []
    for row in sorted((Run(tuple(row)) for row in rows), key=lambda run: max(run.low, -run.high)):
        if not any(leg.trace is row.legs[0].trace for run in runs for leg in run.legs):
            runs.append(row.extended(traces, touch, (np.inf, -np.inf)))
    return sorted(runs, key=lambda run: run.low)
