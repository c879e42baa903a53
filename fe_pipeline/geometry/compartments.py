"""The spaces of a prismatic hull that a fluid may fill: the sea outside it, and tanks made of its section's cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.hull import Hull
from fe_pipeline.geometry.section import SNAP
from fe_pipeline.units import Floats, Mask

_LINE = 0.5
"""In mm: half the width that a plate's line is given, so that lines which meet but for rounding close a cell."""
_TIGHT = 0.98
"""The share of a tank's section that a bulkhead must cover."""
_NEAR = 50.0


@dataclass(frozen=True)
class Space:
    """A prism: the Shapely polygon `section` in (y, z), over the range `x`, in mm. Or all that is `outside` it."""

    section: Any
    x: tuple[float, float] = (-np.inf, np.inf)
    outside: bool = False

    def holds(self, points: Floats) -> Mask:
        """Whether it holds each of the `points` (..., 3)."""
        shapely.prepare(self.section)
        within = shapely.contains_xy(self.section, points[..., 1], points[..., 2])
        return np.asarray((within & (points[..., 0] > self.x[0]) & (points[..., 0] < self.x[1])) != self.outside)

    def below(self, level: float) -> Any:
        """The part of its section under the height `level`."""
        left, bottom, right, _ = self.section.bounds
        return self.section.intersection(shapely.box(left - 1, bottom - 1, right + 1, level))

    def level(self, filling: float) -> float:
        """The height to which the share `filling` of its volume fills it."""
        from scipy.optimize import brentq

        bottom, top = self.section.bounds[1::2]
        wanted = filling * self.section.area
        return float(top if filling >= 1 else brentq(lambda z: self.below(z).area - wanted, bottom, top, xtol=1e-3))


@dataclass(frozen=True)
class Compartments:
    """A hull by the `lines` (n, 2, [y, z]) of its section's plates and its range `x`, in mm.

    Its transverse plating is the Shapely polygons `walls` in (y, z), which stand at the `stations` along x.
    """

    lines: Floats
    x: tuple[float, float]
    stations: Floats
    walls: Any

    @classmethod
    def of(cls, hull: Hull) -> Self:
        """Those of a generated `hull`."""
        across = [each for each in hull.structure().panels if abs(each.normal[0]) > 1 - 1e-9]
        walls = [shapely.transform(each.shape, lambda xy, on=each: on.frame.to_outer(xy)[:, 1:]) for each in across]
        lines, stations = np.array([each.ends for each in hull.strakes]), [each.frame.origin[0] for each in across]
        return cls(lines, (0.0, hull.length), np.array(stations), np.array(walls, object))

    @classmethod
    def of_cells(cls, corners: Floats) -> Self:
        """Those of a mesh, by the `corners` (cells, 4, 3) of its shells. Its section is that of its aft end."""
        x = corners[..., 0]
        across, aft = np.ptp(x, axis=1) < SNAP, x < x.min() + SNAP
        edges = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2)[..., 1:]
        lines = edges[aft & np.roll(aft, -1, axis=1) & ~across[:, None]]
        walls = shapely.convex_hull(shapely.multipoints(corners[across, :, 1:]))
        return cls(lines, (float(x.min()), float(x.max())), x[across].mean(axis=1), walls)

    @cached_property
    def cells(self) -> list[Any]:
        """The polygons that the plates enclose. A section that is open at the top is closed there."""
        points = self.lines.reshape(-1, 2)
        top = points[points[:, 1] > points[:, 1].max() - SNAP]
        lid = top[[top[:, 0].argmin(), top[:, 0].argmax()]]
        grown = shapely.union_all(shapely.buffer(shapely.linestrings([*self.lines, lid]), _LINE, cap_style="square"))
        holes = (shapely.Polygon(ring) for part in shapely.get_parts(grown) for ring in part.interiors)
        return [hole.buffer(1.01 * _LINE, join_style="mitre") for hole in holes]

    @cached_property
    def sea(self) -> Space:
        """All that lies outside the shell."""
        if not self.cells:
            raise InputError("the hull's section encloses no space, so no water can press on it; close it")
        return Space(_joined(self.cells), outside=True)

    def tank(self, within: Sequence[Sequence[float]], x: tuple[float, float] | None = None) -> Space:
        """The cells that hold the points `within` (n, [y, z]), between bulkheads at `x` or else from end to end.

        Where the model ends without a bulkhead, the tank goes on.
        """
        chosen = []
        for y, z in within:
            holding = [each for each in self.cells if shapely.contains_xy(each, y, z)]
            if len(holding) != 1 or holding[0].boundary.distance(shapely.Point(y, z)) < SNAP:
                where = "on a plate" if holding else "in no closed cell of the section"
                raise InputError(f"[{y:g}, {z:g}] is {where}; give a point inside the tank, in mm", key="within")
            chosen += holding
        section = _joined(chosen)
        if section.geom_type != "Polygon":
            raise InputError("its cells do not adjoin; add those between them, or make two tanks", key="within")
        aft, fore = np.clip(x or self.x, *self.x).tolist()
        if fore - aft < 2 * _NEAR:
            raise InputError(f"lies outside the model, from {self.x[0]:g} to {self.x[1]:g} mm; correct it", key="x")
        return Space(section, (self._bulkhead(section, aft, 0), self._bulkhead(section, fore, 1)))

    def _bulkhead(self, section: Any, x: float, end: int) -> float:
        """The x of the one that closes a tank's aft or fore `end` there."""
        near = abs(self.stations - x) < _NEAR
        if shapely.union_all(self.walls[near]).intersection(section).area > _TIGHT * section.area:
            return float(np.median(self.stations[near]))
        if abs(x - self.x[end]) < _NEAR:
            return (-np.inf, np.inf)[end]
        raise InputError(f"no plane bulkhead closes the tank at x = {x:g} mm; end it at one, or add one", key="x")


def _joined(cells: Sequence[Any]) -> Any:
    return shapely.union_all(cells).simplify(0.1 * _LINE)
