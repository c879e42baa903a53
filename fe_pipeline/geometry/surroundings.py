"""What lies round a crack, as plain numbers: all that its net section and a handbook solution need to know."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fe_pipeline.geometry.cutting import Cutter
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.location import panels_at
from fe_pipeline.geometry.origins import Origin
from fe_pipeline.geometry.profiles import Profile
from fe_pipeline.geometry.space import Frame, X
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
    `on_edge` starts at the first of them. `severed_area`, in mm², is that of the stiffeners that it has broken.
    """

    supports: tuple[float, ...] = (-np.inf, np.inf)
    on_edge: bool = False
    stiffener: CrackedStiffener | None = None
    severed_area: float = 0.0

    @classmethod
    def of(cls, structure: Structure, origin: Origin, crack: PlacedCrack) -> Self:
        """Those of a `crack` that has been laid into the `structure` from an `origin`."""
        if origin.stiffener:
            own = _cracked(structure, origin.stiffener, origin.frame.origin)
            return cls((0.0, own.depth), on_edge=True, stiffener=own)
        supports = Cutter(structure, origin.frame, crack.bounds.size).supports()
        severed = sum(each.profile.section().area for each in structure.stiffeners if _is_severed(each, crack))
        return cls(tuple(supports.tolist()), origin.on_edge, None, severed)

    def bay(self, beyond: float = 0.0) -> float:
        """The width of plating between the nearest members, or edges, that are more than `beyond` to either side."""
        places = np.array(self.supports)
        return float(places[places > beyond].min(initial=places[-1]) - places[places < -beyond].max(initial=places[0]))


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
    stations = [0.0, stiffener.length]
    for panel in structure.panels:
        if abs(slope := panel.normal @ along) > 0.7:
            station = panel.normal @ (panel.frame.origin - stiffener.frame.origin) / slope
            point = stiffener.frame.to_outer(station * X)
            if panel.bounds.grown(1.0).holds(point) and panel.distance(point) < 1:
                stations.append(station)
    fore = min((each for each in stations if each > here), default=stiffener.length)
    aft = max((each for each in stations if each <= here), default=0.0)
    width = Surroundings(tuple(supports.tolist())).bay(web) / 2
    return CrackedStiffener(stiffener.profile, stiffener.depth, stiffener.plate_thickness, width, float(fore - aft))
