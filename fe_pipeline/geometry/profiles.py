"""Stiffener profiles."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.model import Model
from fe_pipeline.units import Floats, PositiveLength


@dataclass(frozen=True)
class SectionProperties:
    """With z up the web from the plate's face, and y across. `inertia` is ∫z², ∫y² and ∫yz about `centroid`."""

    area: float
    centroid: Floats
    inertia: Floats
    torsion: float
    shear_area: Floats


class Profile(Model):
    """A stiffener's cross-section. `height` is overall, from the plate's face; `thickness` is the web's.

    An angle or a tee needs its flange. A bulb flat is modelled as the equivalent angle of the IACS Common Structural
    Rules, unless a flange is given for it.
    """

    profile: Literal["flat_bar", "bulb_flat", "angle", "tee"] = "flat_bar"
    height: PositiveLength
    thickness: PositiveLength
    flange_width: PositiveLength | None = None
    flange_thickness: PositiveLength | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = (self.flange_width is not None, self.flange_thickness is not None)
        if self.profile == "flat_bar" and any(given):
            raise InputError("a flat bar has no flange; remove it, or choose 'angle' or 'tee'", key="profile")
        if not all(given) and (any(given) or self.profile in ("angle", "tee")):
            raise InputError("give both flange_width and flange_thickness", key="flange_width")
        width, thickness = self.flange
        if self.profile != "flat_bar" and not (width > self.thickness and 0 < thickness < self.height / 2):
            raise InputError(
                f"a flange of {width:g} × {thickness:g} mm does not suit the web; it must be wider than the web's "
                "thickness, and thinner than half the height",
                key="flange_width",
            )
        return self

    def __str__(self) -> str:
        width, thickness = self.flange
        flange = f" with a flange of {width:.4g} × {thickness:.3g}" if width else ""
        return f"{self.profile.replace('_', ' ')} {self.height:.4g} × {self.thickness:.3g}{flange} mm"

    @property
    def flange(self) -> tuple[float, float]:
        """Its overall width and its thickness; zeros for a flat bar."""
        if self.flange_width is not None and self.flange_thickness is not None:
            return self.flange_width, self.flange_thickness
        if self.profile == "flat_bar":
            return 0.0, 0.0
        factor = 1.1 + (120 - self.height) ** 2 / 3000 if self.height <= 120 else 1.0
        return factor * (self.thickness + self.height / 6.7 - 2), self.height / 9.2 - 2

    @property
    def flange_edges(self) -> tuple[float, float]:
        """The y of the flange's two edges."""
        start = -(self.flange[0] if self.profile == "tee" else self.thickness) / 2
        return start, start + self.flange[0]

    def section(self) -> SectionProperties:
        width, thickness = self.flange
        web = self.height - thickness
        sides = np.array([[self.thickness, web], [width, thickness]])
        centres = np.array([[0, web / 2], [sum(self.flange_edges) / 2, web + thickness / 2]])
        areas = sides.prod(axis=1)
        centroid = areas @ centres / areas.sum()
        y, z = (centres - centroid).T
        inertia = areas @ np.column_stack([z**2 + sides[:, 1] ** 2 / 12, y**2 + sides[:, 0] ** 2 / 12, y * z])
        torsion = areas @ sides.min(axis=1) ** 2 / 3
        shear = 5 / 6 * np.array([areas[1] or areas[0], self.thickness * self.height])
        return SectionProperties(float(areas.sum()), centroid, inertia, float(torsion), shear)
