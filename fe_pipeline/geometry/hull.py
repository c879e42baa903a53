"""A prismatic hull: plates in a section, transverse members along it, and hatches."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.geometry.corrosion import Corroding
from fe_pipeline.geometry.details import Details, with_details
from fe_pipeline.geometry.hull_builder import HullBuilder
from fe_pipeline.geometry.hull_members import Coaming, Hatch, Transverse
from fe_pipeline.geometry.section import SNAP, Plate, Strake, lay_out
from fe_pipeline.geometry.structure import Stiffener, Structure
from fe_pipeline.geometry.thin_walled import ThinWalledSection
from fe_pipeline.geometry.wastage import Wastage
from fe_pipeline.units import Floats, PositiveLength

__all__ = ["Coaming", "GirderSection", "Hatch", "Hull", "Transverse"]

MOST_TRANSVERSES = 2000


@dataclass(frozen=True)
class GirderSection:
    """Beam properties of the longitudinally continuous members, in mm.

    The height of the `shear_centre` and the constants of torsion and warping are given where torsion acts. A section
    that has corroded unevenly has its centroid at y = `centre`, and a `product_of_inertia`.
    """

    area: float
    neutral_axis: float
    vertical_inertia: float
    horizontal_inertia: float
    shear_centre: float | None = None
    torsion_constant: float | None = None
    warping_constant: float | None = None
    centre: float = 0.0
    product_of_inertia: float = 0.0

    def stress_per_moment(self, points: Floats) -> Floats:
        """At points (..., 3), for a unit hogging moment and a unit moment that stretches the port side: (..., 2)."""
        arms, product = points[..., :0:-1] - [self.neutral_axis, self.centre], self.product_of_inertia
        if not product:
            return np.asarray(arms / [self.vertical_inertia, self.horizontal_inertia])
        return np.asarray(arms @ np.linalg.inv([[self.vertical_inertia, product], [product, self.horizontal_inertia]]))


_laid_out = lru_cache(maxsize=8)(lay_out)


class Hull(Corroding):
    """A model of `length`: x forward from its aft end, y to port, z up from the keel. Lengths are to mid-surfaces."""

    length: PositiveLength
    plates: tuple[Plate, ...] = Field(min_length=1)
    frames: tuple[Transverse, ...] = ()
    bulkheads: tuple[Transverse, ...] = ()
    hatches: tuple[Hatch, ...] = ()
    details: Details = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        points = np.vstack([strake.ends for strake in self.strakes])
        if np.linalg.matrix_rank(points - points[0], tol=SNAP) < 2:
            raise InputError("they lie in one line, so they cannot carry both moments; add a plate", key="plates")
        if self.length < 0.2 * np.ptp(points, axis=0).min():
            raise InputError(f"{self.length:g} mm is too short for this section; lengths are in mm", key="length")
        for group in ("frames", "bulkheads"):
            for number, member in enumerate(getattr(self, group), 1):
                self._check_transverse(member, f"{group}[{number}]")
        edges = sorted((hatch.centre - hatch.reach[0], hatch.centre + hatch.reach[0]) for hatch in self.hatches)
        if np.any(np.diff([0, *np.ravel(edges), self.length]) <= 0):
            raise InputError("they overlap, or reach the model's ends; move or shorten them", key="hatches")
        for number, hatch in enumerate(self.hatches, 1):
            if hatch.reach[1] >= points[:, 0].max() or self.deck_height(0) is None:
                raise InputError(
                    "there is no deck that wide to hold it; make it narrower", key=f"hatches[{number}].width"
                )
        if self.corrosion:
            wastage = self.wastage()
            wastage.on(self._builder().structure())
            wastage.require_met()
        return self

    def _check_transverse(self, member: Transverse, key: str) -> None:
        names = [plate.name for plate in self.plates]
        for name in set(member.plates) - set(names):
            raise InputError(f"there is no plate {name!r}; {suggest(name, names)}", key=f"{key}.plates")
        if any(not 0 <= x <= self.length for x in member.positions):
            raise InputError(f"must lie between 0 and the length, {self.length:g} mm", key=f"{key}.positions")
        if member.spacing and self.length / member.spacing > MOST_TRANSVERSES:
            raise InputError(f"gives more than {MOST_TRANSVERSES} members; lengths are in mm", key=f"{key}.spacing")
        lines = shapely.MultiLineString([strake.line for strake in self.strakes]).buffer(SNAP)
        if member.outline and shapely.Polygon(member.outline).intersection(lines).length < 20 * SNAP:
            raise InputError(f"{member.name!r} does not meet any plate; move a side onto one", key=f"{key}.outline")

    @property
    def strakes(self) -> list[Strake]:
        return list(_laid_out(self.plates))

    def _builder(self) -> HullBuilder:
        return HullBuilder(
            self.length, self.strakes, (*self.bulkheads, *self.frames), self.hatches, len(self.bulkheads)
        )

    def structure(self) -> Structure:
        """The hull as panels and stiffeners, with its details."""
        return with_details(self.wastage().on(self._builder().structure()), self.details)

    def wastage(self) -> Wastage:
        """The thickness that its `corrosion` leaves."""
        names = [each.name for each in self.plates] + [each.name for each in (*self.frames, *self.bulkheads)]
        names += [f"{each.name} face flat" for each in (*self.frames, *self.bulkheads) if each.flange_width]
        names += ["coaming"] * any(each.coaming for each in self.hatches)
        stiffened = [each.name for each in self.plates if each.longitudinals]
        stiffened += [each.name for each in (*self.frames, *self.bulkheads) if each.stiffeners]
        return Wastage.of(self.corrosion, names, stiffened)

    def deck_height(self, y: float) -> float | None:
        """Of the uppermost plate at y, unless that is in the section's lower half."""
        return self._builder().deck_height(y)

    def girder_section(self, torsion: bool = False, x: float | None = None) -> GirderSection:
        """Of the members that no hatch interrupts: the deck between hatches carries little of the girder's load.

        It has its constants of `torsion` only on request. It is that at `x` in mm, or else midway, where corrosion
        varies along the hull.
        """
        walls, stiffeners = self._continuous(x)
        rows = []  # Area, y, z, and the own ∫y², ∫z² and ∫yz.
        for ends, thickness in walls:
            area = np.linalg.norm(ends[1] - ends[0]) * thickness
            rows.append([area, *ends.mean(axis=0), *(area * np.outer(*[ends[1] - ends[0]] * 2).flat[[0, 3, 1]] / 12)])
        for stiffener in stiffeners:
            section, axes = stiffener.profile.section(), stiffener.frame.axes[1:, 1:]
            zz, yy, yz = section.inertia * [1, 1, stiffener.hand]
            own = (axes.T @ [[yy, yz], [yz, zz]] @ axes).flat[[0, 3, 1]]
            rows.append([section.area, *(stiffener.frame.origin + stiffener.offset)[1:], *own])
        area, y, z, own_y, own_z, own_yz = np.array(rows).T
        axis, thin = area @ z / area.sum(), self.thin_walled(x) if torsion else None
        twist = (float(thin.shear_centre[1]), thin.torsion_constant, thin.warping_constant) if thin else ()
        centre = area @ y / area.sum() if self.corrosion else 0.0
        inertias = area @ (z - axis) ** 2 + own_z.sum(), area @ (y - centre) ** 2 + own_y.sum()
        product = area @ ((y - centre) * (z - axis)) + own_yz.sum() if self.corrosion else 0.0
        return replace(GirderSection(area.sum(), axis, *inertias, *twist), centre=centre, product_of_inertia=product)

    def thin_walled(self, x: float | None = None) -> ThinWalledSection:
        """The same members, for torsion."""
        return _thin_walled(self, x if self.corrosion else None)

    def _continuous(self, x: float | None = None) -> tuple[list[tuple[Floats, float]], list[Stiffener]]:
        """The ends and the thickness of each wall that runs the whole length, and the stiffeners that do, at `x`."""
        builder = self._builder()
        gap = max((hatch.width / 2 for hatch in self.hatches), default=0.0)
        wastage, x = self.wastage(), self.length / 2 if x is None else x
        walls = [(builder.beyond(strake, gap), strake.plate) for strake in builder.strakes]
        stiffeners = (each for strake in builder.strakes for each in builder.stiffeners(strake))
        whole = [wastage.stiffener_at(each, x) for each in stiffeners if each.length > self.length - SNAP]
        pieces = (wastage.wall(plate.name, ends, plate.thickness, x) for ends, plate in walls if ends is not None)
        return [piece for wall in pieces for piece in wall], whole


@lru_cache(maxsize=8)
def _thin_walled(hull: Hull, x: float | None) -> ThinWalledSection:
    return ThinWalledSection.of(*hull._continuous(x))
