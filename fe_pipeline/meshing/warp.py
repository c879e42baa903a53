"""A smooth map from plating that was laid flat back to its true, faceted shape."""

from dataclasses import dataclass

import numpy as np

from fe_pipeline.geometry.space import unit
from fe_pipeline.units import Floats


@dataclass(frozen=True)
class Warp:
    """Triangles (n, 3 corners, 3) of plating as they lie `flat`, and where they are in `true`.

    Each carries the space round it along as a rigid body, from its nearest point. Those motions are blended over
    `rounding` mm, so a kink becomes a short arc and the plate keeps its thickness.
    """

    flat: Floats
    true: Floats
    rounding: float

    def __call__(self, points: Floats) -> Floats:
        """The true places of points (k, 3)."""
        before, after = (unit(np.cross(t[:, 1] - t[:, 0], t[:, 2] - t[:, 0])) for t in (self.flat, self.true))
        moved, total, least = np.zeros_like(points), np.zeros(len(points)), np.full(len(points), np.inf)
        for flat, true, first, second in zip(self.flat, self.true, before, after, strict=True):
            bounds = np.maximum(np.maximum(flat.min(axis=0) - points, points - flat.max(axis=0)), 0)
            near = np.flatnonzero((bounds**2).sum(axis=1) / self.rounding**2 < least + 30)
            shares = _nearest(flat, points[near])
            arms = points[near] - shares @ flat
            # The weights are exp(least - squares), kept up to date with the least so that none underflows.
            squares = (arms**2).sum(axis=1) / self.rounding**2
            lower = np.minimum(least[near], squares)
            fade, weight = np.exp(lower - least[near]), np.exp(lower - squares)
            spin = np.cross(first, second)
            turned = arms + np.cross(spin, arms) + np.cross(spin, np.cross(spin, arms)) / (1 + abs(first @ second))
            moved[near] = moved[near] * fade[:, None] + weight[:, None] * (shares @ true + turned)
            total[near], least[near] = total[near] * fade + weight, lower
        return moved / total[:, None]


def _nearest(corners: Floats, points: Floats) -> Floats:
    """The area coordinates (k, 3) of the point of a triangle (3, 3) that is nearest to each of the points (k, 3)."""
    inner = (points - corners[0]) @ np.linalg.pinv(corners[1:] - corners[0])
    shares = np.column_stack([1 - inner.sum(axis=1), inner])
    outside = np.flatnonzero((shares < 0).any(axis=1))
    sides, arms = np.roll(corners, -1, axis=0) - corners, points[outside, None] - corners
    along = np.clip((arms * sides).sum(axis=2) / (sides**2).sum(axis=1), 0, 1)
    side = ((arms - along[..., None] * sides) ** 2).sum(axis=2).argmin(axis=1)
    share = np.take_along_axis(along, side[:, None], axis=1)
    shares[outside] = np.eye(3)[side] * (1 - share) + np.eye(3)[(side + 1) % 3] * share
    return shares
