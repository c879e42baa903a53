"""The stiffener in which a crack lies: one that the structure names, or one that it has only as plates.

A deck may mesh its stiffeners with shells. In a section square to it, such a stiffener is a straight web that stands
on other plating, and ends free or on a narrow flange that nothing else touches.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import shapely

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.fronts import in_space
from fe_pipeline.geometry.profiles import Profile
from fe_pipeline.geometry.space import Box, Frame, Y, unit
from fe_pipeline.geometry.structure import Stiffener, Structure
from fe_pipeline.geometry.traces import Trace, traces_of
from fe_pipeline.units import Floats

SLENDEREST_WEB, SLENDEREST_BAR, SLENDEREST_FLANGE = 100.0, 30.0, 40.0
"""Breadth over thickness, beyond which a plate is no part of a stiffener. The rules allow about 75, 22 and 24."""
SQUARE = float(np.sin(np.radians(3)))


def in_flange(structure: Structure, frame: Frame, member: str, thickness: float, body: int | None) -> Stiffener | None:
    """The stiffener whose flange is the plate `member`, of that `thickness`, with the origin and z of a `frame`."""
    named = [each for each in structure.stiffeners if each.name == member]
    found = min(named, key=lambda each: _distance(each, frame.origin), default=None)
    found = found or plated_stiffener(structure, frame, thickness, body)
    return found if found and found.profile.flange[0] and abs(found.frame.axes[2] @ frame.axes[2]) > 0.9 else None


def plated_stiffener(structure: Structure, frame: Frame, thickness: float, body: int | None) -> Stiffener | None:
    """One of plates that is square to the plane y = 0 of a `frame`, and whose web or flange holds its origin.

    That plate has the `thickness`, in mm, and lies along x.
    """
    section = _Section.of(structure, frame, 2 * SLENDEREST_WEB * thickness, body)
    level = [each for each in section.traces if abs(each.direction[1]) < SQUARE]
    home = min(level, key=lambda each: each.line.distance(shapely.Point(0, 0)), default=None)
    if home is None or home.line.distance(shapely.Point(0, 0)) > thickness:
        return None
    own = section.strip(home)
    if own.breadth > SLENDEREST_WEB * own.thickness:
        return None
    for web in [*map(section.strip, section.touching(own)[:2]), own]:
        found = section.stiffener(web, frame)
        if found and (web is own or (found[1] and home in found[1].traces)):
            return found[0]
    return None


def plated_stiffeners(structure: Structure, frame: Frame, reach: float, body: int | None) -> Iterator[Stiffener]:
    """Those of plates that stand on the x axis of a `frame`, within `reach` mm of its origin, and square to y = 0."""
    section = _Section.of(structure, frame, reach, body)
    for trace in section.traces:
        x, z = trace.ends[abs(trace.ends[:, 1]).argmin()]
        if abs(z) < 1 + 0.1 * abs(x) and abs(trace.direction[1]) > 0.5:
            found = section.stiffener(section.strip(trace), frame)
            yield from found[:1] if found else ()


def web_line(stiffener: Stiffener, frame: Frame) -> Floats | None:
    """The root and the top (2, 2) of its web's mid-line, as (x, z) where it meets the plane y = 0 of a `frame`."""
    top = stiffener.depth - stiffener.profile.flange[1] / 2
    starts = frame.to_local(stiffener.frame.to_outer(np.array([[0, 0, 0], [0, 0, top]])))
    way = frame.axes @ stiffener.frame.axes[0]
    return None if abs(way[1]) < 0.3 else np.asarray(starts - np.outer(starts[:, 1] / way[1], way))[:, ::2]


def _distance(stiffener: Stiffener, point: Floats) -> float:
    return min(part.distance(point) for part in stiffener.panels())


@dataclass(frozen=True)
class _Strip:
    """Traces that make one straight line, between its `ends` (2, 2)."""

    traces: tuple[Trace, ...]
    ends: Floats

    @property
    def breadth(self) -> float:
        return float(np.linalg.norm(self.ends[1] - self.ends[0]))

    @property
    def thickness(self) -> float:
        return max(each.panel.thickness for each in self.traces)

    @property
    def is_square(self) -> bool:
        return all(abs(each.panel.normal[1]) < SQUARE for each in self.traces)


@dataclass(frozen=True)
class _Section:
    """The `traces` of a structure's plates. Two that come within `touch` mm are joined."""

    traces: Sequence[Trace]
    touch: float

    @classmethod
    def of(cls, structure: Structure, frame: Frame, reach: float, body: int | None) -> Self:
        near = structure.near(Box(np.zeros(3), np.zeros(3)).grown(np.array([reach, 1e-3, reach])), frame)
        panels = tuple(each for each in near.panels if body in (None, each.body))
        seen = Structure(panels).seen_from(frame).faceted(degrees=5).panels
        return cls(traces_of(seen, 1e-6 * reach), 1e-2 * min((each.thickness for each in panels), default=1.0))

    def strip(self, seed: Trace) -> _Strip:
        found = [seed]
        for trace in found:
            near = self._near(trace.line)
            found += [each for each in near if each not in found and abs(each.direction @ seed.direction) > 0.999]
        points = np.vstack([each.ends for each in found])
        along = points @ seed.direction
        return _Strip(tuple(found), points[[along.argmin(), along.argmax()]])

    def touching(self, strip: _Strip) -> list[Trace]:
        near = self._near(shapely.MultiLineString([each.ends for each in strip.traces]))
        return [each for each in near if each not in strip.traces]

    def stiffener(self, web: _Strip, frame: Frame) -> tuple[Stiffener, _Strip | None] | None:
        """The one that has this `web`, with its flange."""
        others = self.touching(web)
        at_ends = [[each for each in others if each in self._near(shapely.Point(end))] for end in web.ends]
        if not web.is_square or sum(map(len, at_ends)) != len(others):
            return None
        strips = [self.strip(each[0]) if each else None for each in at_ends]
        breadths = [each.breadth + 1e9 * (not self._is_flange(each, web)) if each else 0.0 for each in strips]
        top = int(np.lexsort((np.linalg.norm(web.ends, axis=1), np.round(breadths, 2)))[0])  # Of an I, the nearer.
        flange, plate = strips[top], strips[1 - top]
        if plate is None or breadths[top] > 1e9 or (flange and not set(at_ends[top]) <= set(flange.traces)):
            return None
        if web.breadth > (SLENDEREST_WEB if flange else SLENDEREST_BAR) * web.thickness:
            return None
        if not (plate.is_square and (flange or _is_bar(web, web.ends[top], web.ends[1 - top]))):
            return None
        try:
            return _as_stiffener(web, web.ends[[1 - top, top]], flange, at_ends[1 - top][0], frame), flange
        except InputError:  # No profile has such proportions.
            return None

    def _is_flange(self, strip: _Strip, web: _Strip) -> bool:
        is_across = bool(abs(strip.traces[0].direction @ web.traces[0].direction) < SQUARE)
        is_narrow = strip.breadth <= min(SLENDEREST_FLANGE * strip.thickness, 2 * web.breadth)
        return is_across and is_narrow and strip.is_square and set(self.touching(strip)) <= set(web.traces)

    def _near(self, shape: Any) -> list[Trace]:
        near = shapely.dwithin([each.line for each in self.traces], shape, self.touch)
        return [each for each, is_near in zip(self.traces, near, strict=True) if is_near]


def _is_bar(web: _Strip, top: Floats, root: Floats) -> bool:
    """Whether its free edge runs level to either side, as that of a bracket or a cut-out does not."""
    beside, step = in_space(top) + np.outer([-1, 1], web.breadth * Y), in_space(unit(top - root)) * web.thickness / 2
    gaps = np.min([each.panel.distances(np.vstack([beside - step, beside + step])) for each in web.traces], axis=0)
    return bool(gaps[:2].max() < web.thickness / 4 < gaps[2:].min())


def _as_stiffener(web: _Strip, line: Floats, flange: _Strip | None, plate: Trace, frame: Frame) -> Stiffener:
    """From a web's `line` (root and top, 2), in the plane y = 0 of a `frame`."""
    root, top = in_space(line)
    up, stations = unit(top - root), np.concatenate([each.panel.vertices[:, 1] for each in web.traces])
    across, offset = np.cross(up, Y), float(plate.panel.offset * (plate.panel.normal @ up))
    sizes: dict[str, Any] = {"thickness": web.thickness}
    sizes["height"], hand = web.breadth - plate.panel.thickness / 2 - offset, 1
    if flange:
        low, high = sorted((in_space(flange.ends) - top) @ across)
        is_tee, hand = min(-low, high) > web.thickness, 1 if high > -low else -1
        sizes |= {"profile": "tee" if is_tee else "angle", "height": sizes["height"] + flange.thickness / 2}
        sizes["flange_width"] = flange.breadth if is_tee else max(-low, high) + web.thickness / 2
        sizes["flange_thickness"] = flange.thickness
    own = Frame.of(frame.to_outer(root + stations.min() * Y), frame.axes[1], across @ frame.axes)
    panel, length = web.traces[0].panel, float(np.ptp(stations))
    return Stiffener(
        panel.name, own, length, Profile(**sizes), plate.panel.thickness, hand, body=panel.body, plate_offset=offset
    )
