"""What free growth asks of a structure: to lay a path into it, and to give K at each tip for each load case."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np

from fe_pipeline.geometry.fronts import Crossing, PlacedCrack
from fe_pipeline.geometry.plating import Plating
from fe_pipeline.meshing.cracked import CrackMesh
from fe_pipeline.sif.factors import FrontFactors, Method
from fe_pipeline.sif.rim_stress import RimStress
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.units import Floats

METHOD: Method = "interaction_integral"
"""The closer of the two on the light meshes of a path, and the one that gives T."""


@dataclass(frozen=True)
class PathSolution:
    """A solved `crack`, with its `transfer` function at one size.

    For each of its f fronts, in the structure's axes: `frames` (f, 3, 3) hold e1, e2 and e3 as rows, and `T`
    (load cases, f) is in MPa per unit load.
    """

    crack: PlacedCrack
    transfer: TransferFunction
    frames: Floats
    T: Floats

    @classmethod
    def of(
        cls, crack: PlacedCrack, cracked: CrackMesh[Any], axes: Floats, fronts: Sequence[FrontFactors], **given: Any
    ) -> Self:
        """From the `fronts` of a `cracked` mesh, whose `axes` are rows in the structure's.

        Their last load case is a unit pressure on the faces. The other fields of the transfer function are `given`.
        """
        opening, sliding, tearing = np.array([[each.three_points(METHOD) for each in fronts]]).transpose(3, 0, 4, 1, 2)
        transfer = TransferFunction(
            route="numeric",
            crack="path",
            K=opening[:, :-1],
            K_II=sliding[:, :-1],
            K_III=tearing[:, :-1],
            K_residual=opening[:, -1],
            reference_stress=given["ligament_stress"][..., 0, 0],
            **given,
        )
        frames = np.array([each.frames[0] @ axes for each in cracked.fronts])
        return cls(crack, transfer, frames, np.array([each.T[len(each.T) // 2, :-1] for each in fronts]).T)

    @property
    def length(self) -> float:
        return float(self.transfer.lengths[0])

    @property
    def tips(self) -> Floats:
        """(f, 3), in the structure's axes."""
        return self.crack.frame.to_outer(self.crack.tips)


class PathModel(Protocol):
    """A loaded structure in which a stiffener that a crack passes is `crossing`."""

    @property
    def crossing(self) -> Crossing: ...

    def plating(self, points: Floats, reach: float) -> Plating:
        """At least that within `reach` mm of the `points` (n, 3)."""
        ...

    def rims(self, crack: PlacedCrack) -> tuple[RimStress, ...]:
        """The stress round each stop hole of a `crack`, in the structure's axes."""
        ...

    def solve(self, crack: PlacedCrack, length: float) -> PathSolution:
        """Of a `crack` that counts as `length` mm long. Raises `FePipelineError` if it cannot be meshed."""
        ...
