"""Where to cut a submodel out of a structure. The structure is all panels, and is seen from the boxes' frame."""

from dataclasses import replace

import numpy as np
import shapely

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.obstacles import Obstacles
from fe_pipeline.geometry.space import Box
from fe_pipeline.geometry.structure import Structure

_SHORT = 0.95
"""A face stops at this share of the way to an obstacle."""


def farthest(wanted: Box) -> Box:
    """The most that `cut_box` makes of a box."""
    return wanted.grown(0.3 * (wanted.high - wanted.low).min())


def cut_box(structure: Structure, region: Box, wanted: Box, least: float, *, exact: bool = False) -> Box:
    """The box `wanted` round a `region`, drawn back from obstacles and clear of edges. If `exact`, it never grows.

    Raises `InputError` if an obstacle is within `least` mm of the region.
    """
    limits = room_round(structure, region, wanted if exact else farthest(wanted), least)
    return clear_of_edges(structure, region, wanted.within(limits), limits)


def room_round(structure: Structure, region: Box, box: Box, least: float) -> Box:
    """The box, with a face drawn back short of each obstacle in it, the nearest to the region first."""
    faces = np.concatenate([-region.low, region.high])
    while nearest := nearest_obstacle(structure, region, box):
        name, face, gap = nearest
        if gap < least:
            raise InputError(
                f"is {round(max(gap, 0), 2):.3g} mm from {name}, which a submodel cannot hold, and needs "
                f"{least:.3g} mm; move it away",
                key="position",
            )
        drawn = np.concatenate([-box.low, box.high])
        drawn[face] = faces[face] + _SHORT * gap
        box = Box(-drawn[:3], drawn[3:])
    return box


def nearest_obstacle(structure: Structure, region: Box, box: Box) -> tuple[str, int, float] | None:
    """Of those in a box: its name, the face of the `region` that it lies beyond, and by how many mm.

    The faces are the three low ones and then the three high.
    """
    inside = _obstacles_in(structure, box, region)
    if not inside.names:
        return None
    start, end = inside.segments.swapaxes(0, 1)
    points = start + np.linspace(0, 1, 65)[:, None, None] * (end - start)
    gaps = np.concatenate([region.low - points, points - region.high], axis=2)  # (points along, obstacles, faces)
    along, nearest = np.unravel_index(gaps.max(axis=2).argmin(), gaps.shape[:2])
    return inside.names[nearest], int(gaps[along, nearest].argmax()), float(gaps[along, nearest].max())


def _obstacles_in(structure: Structure, box: Box, region: Box) -> Obstacles:
    """Their parts in a box. A barred panel counts by its edges, and by its point that is nearest to the region."""
    segments, inside = box.clip(structure.obstacles.segments)
    found = replace(structure.obstacles[inside], segments=segments)
    barred = Structure(tuple(panel for panel in structure.panels if panel.barred))
    for panel in barred.near(box).faceted().clipped(box).panels:
        centre = shapely.Point(panel.frame.to_local((region.low + region.high) / 2)[:2])
        foot = panel.frame.to_outer(shapely.get_coordinates(shapely.shortest_line(panel.shape, centre))[[0, 0]])
        found += Obstacles.of([foot, *panel.edges()], panel.barred)
    return found


def clear_of_edges(structure: Structure, region: Box, box: Box, limits: Box) -> Box:
    """The box, with each face moved out a little where it would graze a plate or an edge and leave a sliver.

    No face goes beyond `limits`. One that starts there moves inwards, by up to a quarter of the way to the `region`.
    """
    room = 0.2 * (box.high - box.low).min()
    nearby = structure.near(box.grown(2 * room)).faceted().clipped(box.grown(2 * room))
    features = [(panel.vertices + panel.offset * panel.normal, panel.thickness / 2) for panel in nearby.panels]
    features += [(panel.vertices, 0.0) for panel in nearby.panels if panel.offset]
    features += [(np.vstack([each.section, each.section + each.run]), 0.0) for each in structure.fillets]
    points = np.vstack([vertices for vertices, _ in features])
    halves = np.concatenate([np.full(len(vertices), half) for vertices, half in features])
    faces = []
    for out, start, limit, core in ((-1, box.low, limits.low, region.low), (1, box.high, limits.high, region.high)):
        last = np.minimum(out * start + 1.5 * room, out * limit)
        places = out * np.linspace(np.maximum(last - 1.5 * room, out * (0.75 * start + 0.25 * core)), last, 31)
        gaps = (abs(places[:, None] - points) - halves[:, None]).min(axis=1)
        # Rounded, so that a model that is only turned or moved makes the same choice between equals.
        merit = ((np.minimum(gaps, 0.5 * room) - 0.01 * abs(places - start)) / room).round(7)
        faces.append(places[merit.argmax(axis=0), np.arange(3)])
    return Box(*faces)
