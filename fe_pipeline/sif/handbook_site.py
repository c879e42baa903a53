"""Which handbook detail stands for a series of cracks, by their surroundings, and how far it holds."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fe_pipeline.geometry.surroundings import CrackedStiffener
from fe_pipeline.sif.handbook import (
    CentreCrackedPanel,
    CrackedLongitudinal,
    Detail,
    EdgeCrackedPlate,
    EmbeddedCrackedPlate,
    SurfaceCrackedPlate,
)
from fe_pipeline.sif.handbook.plane import DEEPEST
from fe_pipeline.sif.handbook.validity import OutOfRange
from fe_pipeline.sif.net_section import NetSection
from fe_pipeline.sif.site import Site
from fe_pipeline.units import Floats

SHORTEST = 0.1
"""The least length, in mm, at which a critical one is sought."""


@dataclass(frozen=True)
class HandbookSite:
    """The series of a `site`, as a `detail` that holds up to the length `longest`, for the reason `limit`."""

    site: Site
    detail: Detail
    longest: float
    limit: str

    @classmethod
    def of(cls, site: Site) -> Self:
        """From the shortest crack of the series. Raises `OutOfRange` where the handbook has nothing for any length."""
        around, placed, panel_width = site.surroundings, site.placed, site.cracks.panel_width
        if placed.path:
            raise OutOfRange("the handbook has no crack that turns")
        if around.stiffener:
            bar = _longitudinal(around.stiffener, panel_width)
            return cls(site, bar, bar.lengths()[-1], "the solution's range ends")
        supports = np.array(around.supports)
        detail: Detail
        if around.on_edge:
            detail = EdgeCrackedPlate(width=supports[-1])
            # A crack that takes more of the strip than this sheds load to whatever holds the strip.
            room = min(supports[supports > 1e-3][0], (supports[-1] - 25 * placed.thickness) / 3)
        else:
            # Members only restrain a crack between them, so K is that of the bare plating out to its nearer edge.
            width = 2 * min(-supports[0], supports[-1])
            room = min(2 * abs(supports).min(), DEEPEST * width)
            detail = plate_of(site, width, site.depth is not None)
            panel_width = panel_width or around.bay()
        if room < placed.thickness:
            raise OutOfRange("it lies across or against a member, or in a narrow strip")
        if panel_width and DEEPEST * panel_width < room:
            return cls(site, detail, DEEPEST * panel_width, "it nearly fills its panel")
        return cls(site, detail, room, "it reaches a member or nears an edge")

    def line(self) -> Floats:
        """Where the stress is needed: rising x along the crack, in mm."""
        around = self.site.surroundings
        if around.stiffener:
            return np.linspace(0, around.stiffener.depth, 13)
        if around.on_edge:
            return max(self.longest, self.net_section(self.longest).positions.max()) * np.linspace(0, 1, 25) ** 2
        reach = self.longest if self.site.depth is None else max(self.site.cracks.lengths)
        return min(reach, self.longest) * np.linspace(-0.5, 0.5, 17)

    def net_section(self, length: float) -> NetSection:
        """That of the series' crack of this `length`, in mm."""
        return self.site.section_at(length, self.site.cracks.depth(length))


def plate_of(site: Site, width: float, part_through: bool) -> Detail:
    """A plate of that `width` in mm with the crack of a `site`, which has a depth if it is `part_through`."""
    keys = {"thickness": site.placed.thickness, "width": width}
    if not part_through:
        return CentreCrackedPanel.parse(keys)
    if site.cracks.below_face:
        return EmbeddedCrackedPlate.parse(keys | {"ligament": site.cracks.below_face})
    return SurfaceCrackedPlate.parse(keys | {"attachment_length": site.placed.weld_footprint or None})


def search_lengths(detail: Detail, longest: float, depth_ratio: float | None = None) -> Floats:
    """Lengths close enough to interpolate a critical one between. Those of a longitudinal stop where its K peaks."""
    longest = min(longest, detail.lengths(depth_ratio)[-1])
    if isinstance(detail, CrackedLongitudinal):
        whole = detail.transfer_function(detail.lengths(), {"stress": 1.0})
        longest = min(longest, whole.lengths[whole.K[:, 0, 0, 1].argmax()])
    closing = longest * (1 - np.geomspace(0.4, 0.01, 10))
    return np.r_[np.geomspace(min(SHORTEST, longest / 100), longest / 2, 16), closing, longest]


def _longitudinal(stiffener: CrackedStiffener, panel_width: float | None) -> CrackedLongitudinal:
    profile = stiffener.profile
    if profile.profile not in ("flat_bar", "bulb_flat"):
        raise OutOfRange(f"the handbook has flat bars and bulb flats, and no {profile.profile}")
    bulb = profile.profile == "bulb_flat"
    return CrackedLongitudinal(
        web_depth=profile.height,
        web_thickness=profile.thickness,
        plate_width=panel_width or stiffener.plate_width,
        plate_thickness=stiffener.plate_thickness,
        span=stiffener.span,
        area=profile.section().area if bulb else None,
        bulb_height=profile.flange[1] if bulb else None,
    )
