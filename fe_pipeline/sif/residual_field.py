"""A residual stress in a specimen, as a field that balances over the section."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.bodies import Cylinder
from fe_pipeline.sif.specimen import Specimen
from fe_pipeline.sif.specimen_loads import FaceStress
from fe_pipeline.units import Floats

_BAND, _FADE = 1.5, 1 / 6
"""The usual band, in lengths of the crack; and how far beyond each side of a band it fades, as a share of its width."""
_UNBALANCED = 0.02


@dataclass(frozen=True)
class ResidualField:
    """σyy in MPa, the same at every y: as `given` within a `band` of x in mm, and beyond it a + b x + c z.

    That `balance` leaves the section no force and no moment.
    """

    given: float | FaceStress
    band: Floats
    balance: Floats

    @classmethod
    def of(cls, specimen: Specimen, given: float | FaceStress, width: float | None, yield_strength: float) -> Self:
        """For a crack in a `specimen`. A profile along x has its own band, and any other one this `width`."""
        body, crack = specimen.body, specimen.crack
        if isinstance(body, Cylinder) or crack.path or abs(crack.frame.axes[1, 1]) < 0.9999:
            raise InputError("is for a straight crack that is square to y, in a flat body; remove it", key="residual")
        along_x, solid = not isinstance(given, FaceStress) or given.axis == "x", body.model == "solid"
        if isinstance(given, FaceStress) and not (along_x or (given.axis == "z" and solid)):
            raise InputError('must be "x", or in a solid "z"', key="residual.axis")
        plate, level = body.structure().panels[0].shape, crack.frame.origin[1]
        section = plate.intersection(shapely.LineString([(x, level) for x in plate.bounds[::2]])).bounds[::2]
        corners = crack.frame.to_outer(np.array([crack.bounds.low, crack.bounds.high]))
        low, high = np.clip(
            np.sort(corners, axis=0),
            [section[0], -np.inf, -body.thickness / 2],
            [section[1], np.inf, body.thickness / 2],
        )
        band = (low[0] + high[0]) / 2 + np.array([-0.5, 0.5]) * (width or _BAND * (high[0] - low[0]))
        if width and width < 0.999 * (high[0] - low[0]):
            raise InputError(f"must cover the crack's {high[0] - low[0]:.4g} mm", key="residual_width")
        if isinstance(given, FaceStress):
            positions, axis = given.samples()[0], "xyz".index(given.axis)
            start, end = (low[0], high[0]) if along_x else (-body.thickness / 2, body.thickness / 2)
            if positions[0] > start + 1e-3 * (end - start) or positions[-1] < end - 1e-3 * (end - start):
                raise InputError(f"must cover {'xyz'[axis]} = {start:.4g} to {end:.4g} mm", key="residual.position")
            if along_x and width:
                raise InputError("is that of the profile's own positions; remove it", key="residual_width")
            band = positions[[0, -1]] if along_x else band
        across, through = ((np.arange(count) + 0.5) / count for count in (400, 60 if solid else 1))
        x, z = np.meshgrid(section[0] + np.ptp(section) * across, body.thickness * (through - 0.5))
        return cls(given, band, np.zeros(3))._balanced(
            np.column_stack([x.ravel(), 0 * x.ravel(), z.ravel()]), yield_strength
        )

    def __call__(self, points: Floats) -> Floats:
        """At `points` (n, 2 or 3) in the specimen's axes, (n)."""
        points = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
        own: Floats | float = self.given  # type: ignore[assignment]
        if isinstance(self.given, FaceStress):
            own = np.interp(points[:, "xyz".index(self.given.axis)], *self.given.samples())
        outside = self._outside(points)
        return np.asarray((1 - outside) * own + outside * (_planes(points) @ self.balance))

    def _outside(self, points: Floats) -> Floats:
        """From 0 in the band, smoothly to 1."""
        share = np.clip((abs(points[:, 0] - self.band.mean()) / np.ptp(self.band) - 0.5) / _FADE, 0, 1)
        return np.asarray(share**2 * (3 - 2 * share))

    def _balanced(self, section: Floats, yield_strength: float) -> Self:
        """Over these points (n, 3), which share the section's area equally."""
        planes, stress, outside = _planes(section), self(section), self._outside(section)
        linear = planes @ np.linalg.lstsq(planes, stress)[0]
        if abs(linear).max() <= _UNBALANCED * abs(stress).max():
            return self
        balance = np.linalg.lstsq((planes.T * outside) @ planes, -planes.T @ stress)[0]
        if not outside.any() or abs(outside * (planes @ balance)).max() > yield_strength:
            raise InputError(
                f"leaves {abs(linear).max():.3g} MPa of tension or bending on the section, which the rest of it cannot "
                "balance; narrow it with residual_width or its positions, widen the body, or give that part as a load",
                key="residual",
            )
        return type(self)(self.given, self.band, np.asarray(balance, float))


def _planes(points: Floats) -> Floats:
    return np.column_stack([np.ones(len(points)), points[:, 0], points[:, 2]])
