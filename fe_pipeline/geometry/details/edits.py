"""The changes that details make to a structure. Each returns a new one."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from fe_pipeline.geometry.details.members import TOUCH
from fe_pipeline.geometry.panel import Opening, Panel
from fe_pipeline.geometry.sheets import GENTLE, welded
from fe_pipeline.geometry.space import Box
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.units import Floats


def plan_on(panel: Panel, corners: Floats) -> Any:
    """The polygon with these corners (n, 3), seen along a panel's normal, in its own coordinates."""
    return shapely.Polygon(panel.frame.to_local(corners)[:, :2])


def added(structure: Structure, panels: Sequence[Panel]) -> Structure:
    """With more panels."""
    return replace(structure, panels=(*structure.panels, *panels))


def pierced(structure: Structure, host: Panel, opening: Opening) -> Structure:
    """With an opening in the `host`, and in whatever carries its plane on. That may be a stiffener's web."""
    outline = opening.outline()
    box = Box.around(outline).grown(0.4 * opening.length + 0.4 * opening.width)

    def holds(panel: Panel) -> bool:
        level = abs(host.frame.to_local(panel.vertices)[:, 2]).max() < 10 * TOUCH
        return level and panel.body == host.body and panel.bounds.meets(box)

    panels = [replace(each, openings=(*each.openings, opening)) if holds(each) else each for each in structure.panels]
    stiffeners = [
        replace(each, openings=(*each.openings, replace(opening, frame=opening.frame.seen_from(each.frame))))
        if each.name == host.name and holds(each.panels()[0])
        else each
        for each in structure.stiffeners
    ]
    return replace(structure, panels=tuple(panels), stiffeners=tuple(stiffeners))


def replated(
    structure: Structure,
    host: Panel,
    corners: Floats,
    thickness: float | None,
    *,
    names: Collection[str] | None = None,
    flush: Floats | None = None,
) -> Structure:
    """With the plating within a polygon (n, 3) on the `host` given another `thickness`, or with None taken away.

    That is the plating of these `names`, or else all that carries the host's plane on. The face whose outward normal is
    `flush` stays where it is; without it, the mid-surface does.
    """
    box, panels = Box.around(corners).grown(TOUCH), []
    for panel in structure.panels:
        if names is None:
            is_own = abs(host.frame.to_local(panel.vertices)[:, 2]).max() < 10 * TOUCH and panel.bounds.meets(box)
        else:
            is_own = panel.name in names and abs(panel.normal @ host.normal) > np.cos(GENTLE)
            is_own = is_own and panel.bounds.meets(box.grown(0.2 * box.size))
        window = shapely.snap(plan_on(panel, corners), panel.shape, TOUCH) if is_own else None
        if not is_own or panel.body != host.body or panel.shape.intersection(window).area < 1:
            panels.append(panel)
            continue
        panels += _pieces(panel, panel.shape.difference(window))
        if thickness is not None:
            side = 0.0 if flush is None else float(np.sign(flush @ panel.normal))
            other = replace(panel, thickness=thickness, offset=panel.offset + side * (panel.thickness - thickness) / 2)
            panels += _pieces(other, panel.shape.intersection(window))
    return replace(structure, panels=tuple(panels))


def extended(structure: Structure, host: Panel, corners: Floats) -> Structure:
    """With the `host`, which is one of its panels, grown by a polygon (n, 3) in its plane."""
    grown = _pieces(host, welded([host.shape, plan_on(host, corners)], TOUCH / 100))
    return replace(structure, panels=(*(each for each in structure.panels if each is not host), *grown))


def _pieces(panel: Panel, shape: Any) -> list[Panel]:
    """Without the hairlines that round-off leaves where two outlines run together."""
    solid = shape.buffer(-TOUCH / 100, join_style="mitre").buffer(TOUCH / 100, join_style="mitre")
    return [replace(panel, shape=part.simplify(TOUCH / 100)) for part in shapely.get_parts(solid) if part.area > 1]
