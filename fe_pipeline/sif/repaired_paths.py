"""A structure in which a crack grows, once that has been drilled or covered."""

from dataclasses import dataclass, replace

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.doubler import Doubled
from fe_pipeline.geometry.fronts import Crossing, PlacedCrack
from fe_pipeline.geometry.panel import Opening
from fe_pipeline.geometry.plating import Plating
from fe_pipeline.sif.path_solution import PathModel, PathSolution
from fe_pipeline.sif.rim_stress import RimStress
from fe_pipeline.units import Floats


@dataclass(frozen=True)
class RepairedPaths:
    """A `model` with stop `holes` in the structure's axes, through which a path runs on; or one that is `doubled`.

    Its loads are still measured by the nominal `stress` (1, load cases) of the crack as it was found.
    """

    model: PathModel
    stress: Floats
    holes: tuple[Opening, ...] = ()
    doubled: Doubled | None = None

    @property
    def crossing(self) -> Crossing:
        return self.model.crossing

    def plating(self, points: Floats, reach: float) -> Plating:
        return self.model.plating(points, reach)

    def rims(self, crack: PlacedCrack) -> tuple[RimStress, ...]:
        return self.model.rims(crack)

    def solve(self, crack: PlacedCrack, length: float) -> PathSolution:
        if self.doubled and not self.doubled.covers(crack.frame.to_outer(crack.tips)):
            raise InputError("it reaches the doubler's weld")
        holes = tuple(replace(each, frame=each.frame.seen_from(crack.frame)) for each in self.holes)
        gaps = [
            min((np.linalg.norm(tip - each.frame.origin) - each.radius for each in holes), default=np.inf)
            for tip in crack.tips
        ]
        fronts = tuple(
            replace(front, room=min(front.room, gap / 2)) for front, gap in zip(crack.fronts, gaps, strict=True)
        )
        found = self.model.solve(replace(crack, fronts=fronts, stop_holes=holes), length)
        return replace(found, transfer=replace(found.transfer, stress=self.stress))
