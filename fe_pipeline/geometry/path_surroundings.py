"""What lies round a crack that turns: that of the straight crack along its chord, with what its branches have cut."""

from dataclasses import replace

import numpy as np

from fe_pipeline.geometry.fronts import PlacedCrack, distances_to
from fe_pipeline.geometry.origins import Origin
from fe_pipeline.geometry.plating import Plating, length_of
from fe_pipeline.geometry.space import unit
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.geometry.surroundings import Surroundings


def round_path(structure: Structure, crack: PlacedCrack) -> tuple[Surroundings, float]:
    """The surroundings of a `crack` with a path in a `structure`, and the length in mm that it takes from its section.

    That is its extent along the chord or, round a knuckle, its whole length in the plating.
    """
    course, on_edge = np.asarray(crack.course), len(crack.mouths) > 0
    length = length_of(course)
    if abs(course[:, 2]).max() < crack.thickness:
        length = float(abs(course[:, 0]).max()) * (1 if on_edge else 2)
    origin = Origin(crack.frame, crack.part, crack.thickness, on_edge, body=crack.body)
    around = Surroundings.of(structure, origin, replace(crack, path=(), course=None, fronts=()), length)
    around = replace(around, severed_area=_cut_members(structure, crack) + _cut_bars(structure, crack))
    return around, min(length, 0.98 * (around.supports[-1] if on_edge else around.bay(length / 2)))


def _cut_members(structure: Structure, crack: PlacedCrack) -> float:
    """The area in mm² of those of its lines that leave its course."""
    course = np.asarray(crack.course)
    off = distances_to(np.stack([course[:-1], course[1:]], axis=1), crack.lines.mean(axis=1)).min(axis=1)
    lines = crack.frame.to_outer(crack.lines[off > 0.4 * crack.thickness])
    if not len(lines):
        return 0.0
    plating = Plating.round(structure, lines.reshape(-1, 3), crack.thickness, crack.body)
    return sum(length_of(line) * plating.under(line.mean(axis=0), unit(line[1] - line[0])).thickness for line in lines)


def _cut_bars(structure: Structure, crack: PlacedCrack) -> float:
    """Their area in mm², as seen square to the crack."""
    if structure.bars is None:
        return 0.0
    (start, end), areas = crack.frame.to_local(structure.bars[0]).swapaxes(0, 1), np.zeros(len(structure.bars[1]))
    for stretch in crack.stretches:
        before, after = (stretch.frame.to_local(each)[:, 1] for each in (start, end))
        rows = np.flatnonzero((before > 0) != (after > 0))
        points = start[rows] + (end - start)[rows] * (before[rows] / (before - after)[rows])[:, None]
        rows = rows[(crack.distances(points) < 1e-3 * crack.thickness) & crack.severs(points)]
        areas[rows] = structure.bars[1][rows] * abs(unit((end - start)[rows])[:, 1])
    return float(areas.sum())
