"""Still-water shear force and bending moment."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fe_pipeline.errors import InputError, warn
from fe_pipeline.units import Floats

_NOTED, _REFUSED = 0.002, 0.05


@dataclass(frozen=True)
class StillWaterLoad:
    """The mean moment at a section in N mm, hogging positive, normal with `deviation`; the shear in N, where known.

    `source` says where it came from, and is None if the case does not state it.
    """

    moment: float = 0.0
    deviation: float = 0.0
    shear: float | None = None
    source: str | None = field(default=None, compare=False)


@dataclass(frozen=True, eq=False)
class WeightCurves:
    """Weight and buoyancy in N/mm, linear between rising `positions` in mm. A position given twice is a step."""

    positions: Floats
    weight: Floats
    buoyancy: Floats

    def __post_init__(self) -> None:
        if len(self.positions) < 2 or (np.diff(self.positions) < 0).any() or not np.ptp(self.positions):
            raise InputError("needs at least two positions, in order along the ship; sort the rows")
        if min(self.weight.min(), self.buoyancy.min()) < 0 or not self._integrals(self.weight, self.positions[-1:])[0]:
            raise InputError("weight and buoyancy must both be zero or more, and the ship must weigh something")

    def loads(self, positions: ArrayLike) -> tuple[Floats, Floats]:
        """Shear V = ∫ (w − b) dx from the aft end, and moment M = ∫ V dx.

        What the curves lack of balance is first taken up by a linear change of buoyancy, as a slight sinkage and
        trim would, so that both close at the fore end.
        """
        wanted, (start, end) = np.atleast_1d(np.asarray(positions, float)), self.positions[[0, -1]]
        if wanted.min() < start or wanted.max() > end:
            raise InputError(f"the curves run from {start:g} to {end:g} mm, short of a segment; extend them")
        net, length, fore = self.weight - self.buoyancy, end - start, self.positions[-1:]
        force, moment = (value.item() for value in self._integrals(net, fore))
        total = self._integrals(self.weight, fore)[0].item()
        couple = force * length / 2 - moment
        if (worst := max(abs(force) / total, abs(couple) / (total * length))) > _NOTED:
            found = (
                f"the weight less the buoyancy is {100 * force / total:.3g} % of the weight, and their moments about "
                f"mid-length differ by {100 * abs(couple) / (total * length):.3g} % of weight times length"
            )
            if worst > _REFUSED:
                raise InputError(f"{found}, above the limit of {100 * _REFUSED:g} %; give the buoyancy at equilibrium")
            warn(f"In still water {found}, above {100 * _NOTED:g} %; buoyancy was added to balance. Check the curves.")
        balance = force / length + 12 * couple / length**3 * (self.positions - (start + end) / 2)
        return self._integrals(net - balance, wanted)

    def _integrals(self, load: Floats, wanted: Floats) -> tuple[Floats, Floats]:
        """The first and second integrals of a piecewise linear load, exactly."""
        widths = np.diff(self.positions)
        slopes = np.diff(load) / np.where(widths > 1e-9, widths, np.inf)
        reach = wanted[:, None] - self.positions[:-1]
        run = np.clip(reach, 0, widths)
        forces = load[:-1] * run + slopes * run**2 / 2
        return forces.sum(axis=1), (forces * reach - load[:-1] * run**2 / 2 - slopes * run**3 / 3).sum(axis=1)
