"""What lies round a crack, as plain numbers: all that its net section and a handbook solution need to know."""

from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np
import shapely

from fe_pipeline.geometry.cutting import Cutter
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.location import SAME_PLATING, panels_at
from fe_pipeline.geometry.origins import Origin
from fe_pipeline.geometry.profiles import Profile
from fe_pipeline.geometry.space import Box, Frame, X, unit
from fe_pipeline.geometry.structure import Stiffener, Structure
from fe_pipeline.units import Floats


@dataclass(frozen=True)
class CrackedStiffener:
    """A stiffener that is cracked from its free edge, which is `depth` mm from the mid-surface of its plating.

    That is `plate_width` wide, halfway to the next member on either side. `span` is between the members that it passes.
    """

    profile: Profile
    depth: float
    plate_thickness: float
    plate_width: float
    span: float


@dataclass(frozen=True)
class Surroundings:
    """Places are x of the crack's frame, in mm. The defaults are those of a crack in an infinite plate.

    `supports` rise, from one edge of the plating, by every member that stands on it, to the other edge. A crack that is
    `on_edge` starts at the first of them. `severed_area`, in mm², is that of the stiffeners and bars that it has cut.
    `curvature`, in 1/mm, is the plating's across the crack, as a pipe's is across an axial one. A through crack
    in the `flange` of a stiffener has the flange as its plating, and what it has cut of the web as its `severed_area`.
    """

    supports: tuple[float, ...] = (-np.inf, np.inf)
    on_edge: bool = False
    stiffener: CrackedStiffener | None = None
    severed_area: float = 0.0
    curvature: float = 0.0
    flange: CrackedStiffener | None = None

    @classmethod
    def of(cls, structure: Structure, origin: Origin, crack: PlacedCrack, length: float) -> Self:
        """Those of a `crack` of `length` mm that has been laid into the `structure` from an `origin`."""
        if origin.stiffener:
            own = _cracked(structure, origin.stiffener, origin.frame.origin)
            return cls((0.0, own.depth), on_edge=True, stiffener=own)
        cutter = Cutter(structure, origin.frame, length, body=crack.body)
        supports = cutter.supports(origin.span(length))
        if max(abs(cutter.point(x)[2]) for x in supports[[0, -1]]) > length:
            # The plating bends out of the cutter's sight, and members may stand on it there.
            supports = Cutter(structure, origin.frame, 10 * length, body=crack.body).supports(origin.span(length))
        if crack.through and crack.web is not None and (host := origin.flange_of(structure)):
            down = max(float(abs(crack.lines[..., 2]).max()) - crack.thickness / 2, 0.0)
            cracked = _cracked(structure, host, origin.frame.origin)
            return cls(tuple(supports.tolist()), origin.on_edge, None, down * host.profile.thickness, flange=cracked)
        stiffeners = [each for each in structure.stiffeners if each is not origin.severed and _is_severed(each, crack)]
        severed = sum(each.profile.section().area for each in [*stiffeners, origin.severed] if each)
        severed += _severed_bars(structure, crack)
        along, across, _ = origin.frame.axes
        turned = Frame.of(origin.frame.to_outer(cutter.point(sum(origin.span(length)) / 2)), across, -along)
        reach = max(length, 10 * crack.thickness)
        curvature = _curvature(structure, turned, reach, crack.body)
        return cls(tuple(supports.tolist()), origin.on_edge, None, severed, curvature)

    def bay(self, beyond: float = 0.0) -> float:
        """The width of plating between the nearest members, or edges, that are more than `beyond` to either side."""
        places = np.array(self.supports)
        return float(places[places > beyond].min(initial=places[-1]) - places[places < -beyond].max(initial=places[0]))


def _curvature(structure: Structure, frame: Frame, reach: float, body: int) -> float:
    """Along the x axis of a frame, of the plating at its origin."""
    found = [each for each in panels_at(structure, frame.origin) if each.body == body]
    found = [each for each in found if abs(each.normal @ frame.axes[2]) > SAME_PLATING]
    if not found:
        return 0.0
    own = Frame.of(frame.origin, np.cross(frame.axes[1], found[0].normal), frame.axes[1])
    return Cutter(structure, own, reach, body=body).curvature(reach)


def _severed_bars(structure: Structure, crack: PlacedCrack) -> float:
    """Their area, as seen square to the crack."""
    if structure.bars is None or not crack.through:
        return 0.0
    start, end = crack.frame.to_local(structure.bars[0]).swapaxes(0, 1)
    slack = 1e-4 * crack.thickness
    passing = (start[:, 1] > slack) != (end[:, 1] > slack)
    start, way, areas = start[passing], (end - start)[passing], structure.bars[1][passing]
    points = start - way * start[:, 1:2] / way[:, 1:2]
    cut = shapely.dwithin(shapely.multilinestrings(crack.cuts), shapely.points(points[:, ::2]), 10 * slack)
    return float((areas * abs(unit(way)[:, 1]))[cut & crack.severs(points)].sum())


def _is_severed(stiffener: Stiffener, crack: PlacedCrack) -> bool:
    """Whether the crack has run from the plating to the top of its web."""
    top = stiffener.frame.to_outer(
        [[x, 0, stiffener.depth - stiffener.profile.flange[1]] for x in (0, stiffener.length)]
    )
    start, end = crack.frame.to_local(top)
    if stiffener.name == crack.part or start[1] * end[1] >= 0:
        return False
    crossing: Floats = (start + (end - start) * start[1] / (start[1] - end[1])) * [1, 0, 1]
    return bool(crack.covers(crossing[None], 1e-3)[0])


def _cracked(structure: Structure, stiffener: Stiffener, edge: Floats) -> CrackedStiffener:
    along, here = stiffener.frame.axes[0], stiffener.frame.to_local(edge)[0]
    root, web = stiffener.frame.to_outer(here * X), stiffener.profile.thickness
    plate = max(panels_at(structure, root), key=lambda each: abs(each.normal @ stiffener.frame.axes[2]))
    across = np.cross(along, plate.normal)
    on_plate = root - plate.normal * plate.frame.to_local(root)[2]
    supports = Cutter(structure, Frame.of(on_plate, across, np.cross(plate.normal, across)), web).supports()
    stations = _stations(structure, stiffener)
    fore, aft = (
        stations[stations > here].min(initial=stations.max()),
        stations[stations <= here].max(initial=stations.min()),
    )
    width = Surroundings(tuple(supports.tolist())).bay(web) / 2
    return CrackedStiffener(stiffener.profile, stiffener.depth, stiffener.plate_thickness, width, float(fore - aft))


def _stations(structure: Structure, stiffener: Stiffener) -> Floats:
    """Along a stiffener: its two ends and the members that it passes. A curved one is a row of straight pieces."""
    row, rest = [stiffener], [each for each in structure.stiffeners if each.name == stiffener.name]
    for piece in row:
        for each in rest:
            is_joined = np.linalg.norm(each.ends[:, None] - piece.ends, axis=2).min() < 1
            if is_joined and all(each is not taken for taken in row):
                row.append(each)
    ends = stiffener.frame.to_local(np.vstack([piece.ends for piece in row]))[:, 0]
    stations = [ends.min(), ends.max()]
    near = structure.near(Box.around(np.vstack([piece.ends for piece in row])).grown(1.0))
    for piece, panel in product(row, near.panels):
        if abs(slope := panel.normal @ piece.frame.axes[0]) > 0.7:
            station = panel.normal @ (panel.frame.origin - piece.frame.origin) / slope
            point = piece.frame.to_outer(station * X)
            if -1 < station < piece.length + 1 and panel.bounds.grown(1.0).holds(point) and panel.distance(point) < 1:
                stations.append(stiffener.frame.to_local(point)[0])
    return np.array(stations)
