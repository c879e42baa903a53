"""A doubler or a strap: a plate that is laid over a crack, and welded round its edge."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np
import shapely

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.laid_detail import LaidDetail, View
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.plating import Plating
from fe_pipeline.geometry.sheets import plan_of, rings_of, welded
from fe_pipeline.geometry.space import Frame, unit
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.units import Floats

NAME = "doubler"
_CLEAR = 2.0
"""In thicknesses of the plate: from the doubler to any edge or member, and from its weld to the crack."""
_READ_AT = np.array([0.5, 1.5])
"""In thicknesses from a toe: the points from which its hot-spot stress is extrapolated."""


@dataclass(frozen=True)
class Doubled:
    """A `structure` with a doubler of that `plan`, a Shapely polygon in the xy plane of `frame`, on its `side` of z.

    `toes` (n, 2, 3) are the points beside those of its welds that lie across the load, the nearer first, in `frame`.
    """

    structure: Structure
    frame: Frame
    plan: Any
    side: int
    toes: Floats

    @classmethod
    def over(cls, structure: Structure, crack: PlacedCrack, thickness: float, width: float, overlap: float) -> Self:
        """A rectangle of `thickness`, `width` across a `crack` with a path, and `overlap` beyond each end. In mm.

        It lies on the face with the fewest members, and is cut back from edges and members. Raises `InputError` if it
        does not then cover every tip.
        """
        frame, course, own = crack.frame, np.asarray(crack.course), crack.thickness
        if abs(course[:, 2]).max() > 1e-3 * own:
            raise InputError("a doubler needs a crack in flat plating; remove it", key="type")
        middle = (course[:, 1].min() + course[:, 1].max()) / 2
        (aft, fore), half = (course[:, 0].min() - overlap, course[:, 0].max() + overlap), width / 2
        box = shapely.box(aft, middle - half, fore, middle + half)
        panels = Plating.round(structure, frame.to_outer(shapely.get_coordinates(box)), 3 * own, crack.body).structure
        heights = [frame.to_local(each.vertices)[:, 2] for each in panels.panels]
        level = [each for each, z in zip(panels.panels, heights, strict=True) if abs(z).max() < 1e-3 * own]
        plate = welded([plan_of(rings_of(each), frame) for each in level], 1e-4 * own).buffer(-_CLEAR * own)
        plans = {}
        for side in (1, -1):
            standing = [
                each
                for each, z in zip(panels.panels, heights, strict=True)
                if (side * z).max() > own > (side * z).min()
            ]
            feet = [
                _foot(each, frame).buffer(each.thickness / 2 + _CLEAR * own, cap_style="square") for each in standing
            ]
            pieces = shapely.get_parts(box.intersection(plate).difference(shapely.union_all(feet)))
            plans[side] = max(pieces, key=lambda each: each.area, default=shapely.Polygon()).simplify(own / 2)
        side = max(plans, key=lambda each: round(plans[each].area))
        plan, height = plans[side], side * (own + thickness) / 2 + level[0].offset * (level[0].normal @ frame.axes[2])
        if not shapely.contains_xy(plan.buffer(-_CLEAR * own), *crack.tips[:, :2].T).all():
            raise InputError(
                "it does not cover every tip, once it is clear of edges and members; enlarge it", key="overlap"
            )
        raised = replace(frame, origin=frame.origin + height * frame.axes[2])
        added, toes = [Panel(NAME, raised, plan, thickness, body=crack.body)], []
        gap = shapely.LineString(course[:, :2]).buffer(_CLEAR * own)
        for line in shapely.get_parts(shapely.geometry.polygon.orient(plan).exterior.difference(gap)):
            for start, end in pairwise(np.pad(shapely.get_coordinates(line), ((0, 0), (0, 1)))):
                sides = (end - start) @ frame.axes, height * frame.axes[2]
                weld = Panel.rectangle(f"{NAME}'s weld", frame.to_outer(start), *sides, min(own, thickness))
                added.append(replace(weld, body=crack.body))
                outward = np.cross(unit(end - start), [0, 0, 1])
                if abs(outward[1]) > 0.9 and np.linalg.norm(end - start) > 6 * own:
                    places = start + np.outer([0.2, 0.5, 0.8], end - start)
                    toes += list(places[:, None] + np.outer(_READ_AT * own, outward))
        extent, points = np.vstack([each.vertices for each in added]), np.reshape(toes, (-1, 2, 3))
        fine = frame.to_outer(points.reshape(-1, 3))
        laid = LaidDetail(NAME, "Doubler", (), extent, (View("Doubler", frame),), fine, own, tuple(added))
        whole = replace(
            structure,
            panels=(*structure.panels, *added),
            details=(*structure.details, laid),
            without_details=structure.bare,
        )
        return cls(whole, frame, plan, side, points)

    def covers(self, points: Floats) -> bool:
        """Whether all these `points` (n, 3) of the structure lie within its plan."""
        return bool(shapely.contains_xy(self.plan, *self.frame.to_local(points)[:, :2].T).all())

    def hot_spot(self, stresses: Floats) -> Floats:
        """(n, load cases), from the [membrane, bending of +z] `stresses` (2 n, 2, load cases) across its `toes`."""
        near, far = (stresses[:, 0] + self.side * stresses[:, 1]).reshape(-1, 2, stresses.shape[-1]).swapaxes(0, 1)
        return np.asarray(1.5 * near - 0.5 * far)


def _foot(member: Panel, frame: Frame) -> Any:
    """Where a member meets the xy plane of a frame, as Shapely lines in that plane."""
    line = member.meeting(frame)
    spans = member.spans(*line, 1e-6) if line else []
    return shapely.MultiLineString([frame.to_local(line[0] + np.outer(each, line[1]))[:, :2] for each in spans if line])
