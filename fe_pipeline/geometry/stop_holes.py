"""Holes that are drilled on a crack's tips."""

from dataclasses import replace

import numpy as np
import shapely

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.fronts import PlacedCrack, in_space
from fe_pipeline.geometry.panel import Opening
from fe_pipeline.geometry.paths import shown
from fe_pipeline.geometry.plating import Plating
from fe_pipeline.geometry.sheets import plan_of, rings_of, welded
from fe_pipeline.geometry.space import Frame
from fe_pipeline.geometry.structure import Structure

_CLEAR = 1.2
"""In radii: from the centre of a stop hole to any edge, member or other hole."""


def with_stop_holes(structure: Structure, crack: PlacedCrack, diameter: float) -> PlacedCrack:
    """A through `crack` of the `structure`, with a hole of `diameter` mm centred on each tip of its run in the plating.

    A front in a member that it has entered stays. Raises `InputError` if a hole does not fit.
    """
    ends = crack.run_ends
    radius, holes, kept = diameter / 2, list[Opening](), []
    plating = Plating.round(structure, crack.frame.to_outer(ends), diameter, crack.body)
    for front, tip in zip(crack.fronts, crack.tips, strict=True):
        if np.linalg.norm(ends - tip, axis=1).min() > 1e-3 * crack.thickness:
            kept.append(front)
            continue
        centre, advance = crack.frame.to_outer(tip), in_space(front.trace(np.zeros(1))[1][0]) @ front.frame.axes
        panel = plating.under(centre, advance @ crack.frame.axes)
        near = plating.at(centre, _CLEAR * radius + 2 * panel.thickness)
        level = [each for each in near if abs(each.normal @ panel.normal) > 1 - 1e-6]
        plan = welded([plan_of(rings_of(each), panel.frame) for each in level], 10 * plating.touch)
        rooms = [(plan.boundary.distance(shapely.Point(panel.frame.to_local(centre)[:2])), "the plating's edge")]
        rooms += [
            (each.clearances(centre[None])[0], repr(each.name)) for each in near if all(each is not o for o in level)
        ]
        rooms += [(np.linalg.norm(each.frame.origin - tip) / 2, "the other hole") for each in holes]
        room, what = min(rooms)
        if room < _CLEAR * radius:
            raise InputError(
                f"a hole of {diameter:g} mm on the tip at {shown(centre)} comes too near {what}; the most that fits is "
                f"{2 * room / _CLEAR:.3g} mm",
                key="stop_hole_diameter",
            )
        normal = crack.frame.axes @ panel.normal
        holes.append(Opening(Frame.of(tip, advance, np.cross(normal, advance)), diameter, diameter, radius))
    return replace(crack, fronts=tuple(kept), stop_holes=tuple(holes))
