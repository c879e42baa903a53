"""The course of a crack through a stiffener: across its flange, down its web and into its plating.

The crack stays in one section, and all its fronts advance alike. A front cannot be solved at a junction or just short
of an edge, so the course is a row of reaches with gaps between them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fe_pipeline.geometry.cutting import Cutter
from fe_pipeline.geometry.origins import Origin, on_web, under_web
from fe_pipeline.geometry.space import Frame
from fe_pipeline.geometry.stiffener_sections import SQUARE, web_line
from fe_pipeline.geometry.structure import Stiffener, Structure

Milestone = Literal["flange_edge", "web_entered", "flange_severed", "plating_reached"]
_CLEAR = 0.5
"""In thicknesses: how near a front comes to another plate's face. It stops one thickness short of a free edge."""
LEAST_SPAN = 1.08
"""The ratio of its last length to its first, under which a reach is passed at once."""


@dataclass(frozen=True)
class Reach:
    """Through cracks from one `origin` in a `part`, from the `shortest` to the `longest`, in mm.

    `behind` is the breadth of the parts that are already severed. The crack then passes the `milestones`.
    """

    part: Literal["flange", "web", "plating"]
    origin: Origin
    shortest: float
    longest: float
    behind: float = 0.0
    milestones: tuple[Milestone, ...] = ()

    @property
    def tips(self) -> int:
        return 1 if self.origin.on_edge else 2

    @property
    def is_passed(self) -> bool:
        """Whether it is too short to grow in."""
        return self.longest < LEAST_SPAN * self.shortest


def reaches_of(structure: Structure, origin: Origin, length: float | None = None) -> tuple[Reach, ...]:
    """That of a through crack from an `origin` in a stiffener's flange or at the top of its web; or else nothing.

    If a crack of `length` mm is known to fit there, the first reach holds it. Any other reach may be passed.
    """
    stiffener = origin.stiffener or origin.flange_of(structure)
    if stiffener is None or np.linalg.norm(np.cross(stiffener.frame.axes[0], origin.frame.axes[1])) > SQUARE:
        return ()
    profile, point = stiffener.profile, origin.frame.origin
    reaches: list[Reach] = []
    behind, depth = 0.0, 0.0
    if origin.stiffener is None:
        behind, passed, reaches = _across_flange(structure, replace(origin, weld=None, toe=None), stiffener, length)
        depth = max(passed + origin.thickness / 2, origin.thickness + profile.thickness)
    elif profile.flange[1]:
        depth = min(profile.flange[1] + _CLEAR * profile.thickness, length or np.inf)
    deepest = max(profile.height - _CLEAR * profile.thickness, (length or 0.0) * (not reaches))
    web, plating = origin if origin.stiffener else on_web(stiffener, point), under_web(structure, stiffener, point)
    return (
        *reaches,
        Reach("web", web, depth, deepest, behind, ("plating_reached",)),
        Reach("plating", plating, profile.thickness + 2 * plating.thickness, np.inf, behind + profile.height),
    )


def _across_flange(
    structure: Structure, origin: Origin, stiffener: Stiffener, length: float | None
) -> tuple[float, float, list[Reach]]:
    """The flange's breadth, how far the last tip runs beyond the web, and the reaches."""
    thickness, frame = origin.thickness, origin.frame
    cutter, line = Cutter(structure, frame, thickness, body=origin.body), web_line(stiffener, frame)
    edges = cutter.plating(-thickness)
    assert edges is not None and line is not None
    (low, high), web, gap = edges, float(line[1, 0]), stiffener.profile.thickness / 2 + _CLEAR * thickness
    reaches: list[Reach] = []
    start = 0.0
    if not origin.on_edge:
        near, way = (low, 1) if -low <= high else (high, -1)
        start, blocked = 2 * abs(near), (2 * (abs(web) - gap), 2 * abs(web), 2 * (abs(web) + gap))
        reaches += _parted(Reach("flange", origin, 0.0, start - 2 * thickness, 0.0, ("flange_edge",)), blocked, length)
        mouth = Frame.of(frame.to_outer(cutter.point(near)), way * frame.axes[0], way * frame.axes[1])
        origin, web, length = replace(origin, frame=mouth, on_edge=True), abs(web - near), None
    whole = Reach("flange", origin, start, high - low - thickness, 0.0, ("flange_severed",))
    reaches += _parted(whole, (web - gap, web, web + gap), length)
    return high - low, high - low - web, reaches


def _parted(reach: Reach, web: tuple[float, float, float], length: float | None) -> Iterator[Reach]:
    """On either side of the lengths at which a tip nears the `web`, is over it, and is clear of it."""
    before, over, after = web
    if length is not None:
        reach = replace(reach, longest=max(reach.longest, length))
        before, after = (max(before, length), after) if length < over else (before, min(after, length))
    if over >= reach.longest and after > reach.longest:
        yield replace(reach, longest=min(reach.longest, before))
        return
    if max(reach.shortest, length or 0.0) < over and before > 0:
        yield replace(reach, longest=before, milestones=("web_entered",))
    yield replace(reach, shortest=max(reach.shortest, after))
