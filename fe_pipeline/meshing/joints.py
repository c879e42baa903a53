"""The metal at a joint that its plates, as prisms, leave out: the outside of a knuckle, and the gap of an offset."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from fe_pipeline.geometry.space import unit
from fe_pipeline.geometry.structure import Fillet
from fe_pipeline.units import Floats

_SHARPEST_MITRE = np.radians(100)
"""A knuckle that turns by more than this is chamfered."""


@dataclass(frozen=True)
class Flank:
    """A plate as it leaves a joint, in the direction `inward`. Its mid-surface is `offset` mm along its `normal`."""

    inward: Floats
    normal: Floats
    thickness: float
    offset: float


def fillers(joints: Sequence[tuple[Floats, Sequence[Flank]]]) -> list[Fillet]:
    """For straight joints, each given by its two ends (2, 3) and its plates. Those in one line become one."""
    rows: dict[tuple[float, ...], list[tuple[Floats, Floats]]] = defaultdict(list)
    for ends, flanks in joints:
        along = unit(ends[1] - ends[0])
        ends = ends if along[abs(along).argmax()] > 0 else ends[::-1]
        if (section := _section(ends, flanks)) is not None:
            foot = ends[0] - along * (ends[0] @ along)
            rows[tuple(np.round([*foot, *abs(along), *section.mean(axis=0)], 4) + 0.0)].append((ends, section))
    found = []
    for row in rows.values():
        along = row[0][0][1] - row[0][0][0]
        row.sort(key=lambda each: each[0][0] @ along)
        first = 0
        for last, (ends, _) in enumerate(row):
            if last + 1 == len(row) or not np.allclose(ends[1], row[last + 1][0][0], rtol=0, atol=1e-6):
                (start, _), section = row[first]
                found.append(Fillet(start + section, ends[1] - start))
                first = last + 1
    return found


def _section(ends: Floats, flanks: Sequence[Flank]) -> Floats | None:
    """The polygon (n, 3), from the joint's line, that completes it, if it lacks anything."""
    axes = np.array([flanks[0].inward, np.cross(unit(ends[1] - ends[0]), flanks[0].inward)])
    ways, normals = (np.array([getattr(each, name) for each in flanks]) @ axes.T for name in ("inward", "normal"))
    levels = np.array([each.offset + np.array([-0.5, 0.5]) * each.thickness for each in flanks])
    corners = levels[..., None] * normals[:, None]  # (plates, 2 faces, 2)
    angles = np.arctan2(ways[:, 1], ways[:, 0])
    order = angles.argsort()
    gaps = np.diff(angles[order], append=angles[order[0]] + 2 * np.pi)
    turn = gaps.max() - np.pi
    if turn < 1e-3 and all(abs(each.offset) < 0.45 * each.thickness for each in flanks):
        return None
    points = corners.reshape(-1, 2)
    if 1e-3 <= turn < _SHARPEST_MITRE:
        pair = order[[gaps.argmax(), (gaps.argmax() + 1) % len(order)]]
        outward = -ways[pair].sum(axis=0)
        faces = [corners[plate, (corners[plate] @ outward).argmax()] for plate in pair]
        steps = np.linalg.solve(np.column_stack([-ways[pair[0]], ways[pair[1]]]), faces[1] - faces[0])
        if steps.min() > 0:  # Otherwise the thicker plate's end hides the corner.
            points = np.vstack([points, faces[0] - steps[0] * ways[pair[0]]])
    hull, reach = shapely.MultiPoint(points).convex_hull, 4 * abs(levels).max()
    plates = [shapely.Polygon([*each, *(each[::-1] + reach * way)]) for each, way in zip(corners, ways, strict=True)]
    least = min(each.thickness for each in flanks)
    if hull.difference(shapely.union_all(plates)).area < 1e-3 * least**2:
        return None
    return np.asarray(shapely.get_coordinates(hull.simplify(1e-9 * least))[:-1] @ axes)
