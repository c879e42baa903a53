"""The residual stress that welds leave along themselves in plating."""

from collections.abc import Callable
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import Field

from fe_pipeline.geometry.fronts import PlacedCrack, distances_to
from fe_pipeline.geometry.plating import Plating
from fe_pipeline.geometry.sheets import GENTLE
from fe_pipeline.geometry.space import unit
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.model import Model
from fe_pipeline.units import Floats, Length

REACH = 50.0
"""In thicknesses: the farthest from a weld that plating balances its tension."""
_Point = tuple[Length, Length, Length]


class ResidualField(Model):
    """Faulkner's block: tension within `width_ratio` thicknesses of each weld, and compression to half-way to the next.

    The two balance on each side of each weld. Every member that stands on the plating has one, and so have the `butts`.
    """

    width_ratio: Annotated[float, Field(ge=1, le=10, description="η: half the width in tension, in thicknesses.")] = 4.0
    butts: Annotated[tuple[tuple[_Point, _Point], ...], Field(description="The two ends of each butt weld.")] = ()

    def on_faces(self, structure: Structure, crack: PlacedCrack) -> Callable[[Floats], Floats]:
        """The stress normal to a `crack` with a path, over its peak, as a function of points (n, 3) of its frame."""
        welds, thickness = self._welds(structure, crack), crack.thickness
        ways, half = unit(welds[:, 1] - welds[:, 0]), self.width_ratio * thickness

        def stress(points: Floats) -> Floats:
            total, left, rows = np.zeros(len(points)), np.ones(len(welds), bool), np.arange(len(points))
            while left.any():  # One family of parallel welds at a time.
                way = ways[left.argmax()]
                family = left & (abs(ways @ way) > 0.98)
                gaps, left = distances_to(welds[family], points), left & ~family
                arms = points[:, None] - welds[family, 0]
                arms -= (arms @ way)[..., None] * way
                nearest = gaps.argmin(axis=1)
                gap, arm = gaps[rows, nearest], arms[rows, nearest]
                spacings = np.linalg.norm(arms - arm[:, None], axis=2)
                beyond = (spacings > thickness) & (((arm[:, None] - arms) * arm[:, None]).sum(axis=2) > -1e-6)
                reach = np.minimum(np.where(beyond, spacings, np.inf).min(axis=1) / 2, REACH * thickness)
                compression = half / np.maximum(reach - half, half) * (gap <= reach * (1 + 1e-9))
                # The block's edge is spread over one thickness, which the mesh can follow.
                tension = np.clip(0.5 + (half - gap) / thickness, 0, 1)
                total += (tension - (1 - tension) * compression) * (crack.normals(points) @ way) ** 2
            return total.clip(-1, 1)

        return stress

    def _welds(self, structure: Structure, crack: PlacedCrack) -> Floats:
        """Their lines (n, 2, 3), in the crack's frame."""
        course = crack.frame.to_outer(np.asarray(crack.course))
        plating = Plating.round(structure, course, 2 * REACH * crack.thickness, crack.body)
        under = (plating.under((a + b) / 2, unit(b - a)) for a, b in pairwise(course))
        lines = list(np.reshape(self.butts, (-1, 2, 3)))
        for plate in {id(each): each for each in under}.values():
            for member in plating.structure.panels:
                if abs(member.normal @ plate.normal) < np.cos(GENTLE) and (line := member.meeting(plate.frame)):
                    lines += [line[0] + np.outer(each, line[1]) for each in member.spans(*line, 1e-6)]
        return crack.frame.to_local(np.reshape(lines, (-1, 2, 3)))
