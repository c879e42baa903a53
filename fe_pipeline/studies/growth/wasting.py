"""Corrosion that goes on while a crack grows: how far it is followed, and how it raises the stress.

The initial crack is solved again in the thinner steel, and every size of it takes the same rise of K.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError, collecting_warnings, leave_out, warn
from fe_pipeline.fatigue.growth.ageing import Ageing
from fe_pipeline.geometry.corrosion import Progress
from fe_pipeline.geometry.wastage import LEAST_LEFT
from fe_pipeline.sif.load_mixing import mixed
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.growth.stresses import Stresses
from fe_pipeline.units import YEAR, Floats, PositiveLength, Values

LONGEST = 50 * YEAR
"""Corrosion is followed no further, unless the case asks about a later time."""
_TIMES = 600
_STRAIGHT = 1.15
"""Up to this factor on the stress, its inverse is taken as linear in the loss. Beyond, a state is solved halfway."""


class PlateCorrosion(Progress):
    """The [corrosion] table: a plate that goes on corroding, so that all its stress rises as its thickness falls."""

    thickness: PositiveLength = Field(description="The plate's now, for which the stress is given")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rate is None and self.law is None:
            raise InputError("this is required, or else a law; add one", key="rate")
        return self

    def after(self, first: TransferFunction, later: float) -> TransferFunction:
        """The transfer function `first`, as it will be `later` s from now."""
        if (left := 1 - self.further_loss(later) / self.thickness) < LEAST_LEFT:
            raise InputError(f"leaves {left:.0%} of the thickness")
        return mixed(first, first.load_cases, np.eye(len(first.load_cases)) / left)


@dataclass(frozen=True, eq=False)
class Wasting:
    """The `progress` (n) of corrosion, from 0 to 1, at `times` (n) in s from now.

    The initial crack has the `transfers` at the `levels` of that progress. It is `cut_short` if the steel would go on
    thinning after the last time.
    """

    times: Floats
    progress: Floats
    levels: Floats
    transfers: Sequence[TransferFunction]
    cut_short: bool

    @classmethod
    def of(
        cls,
        tables: Sequence[Progress],
        span: float,
        first: TransferFunction,
        solve: Callable[[float], TransferFunction],
    ) -> Self | None:
        """Under the `tables`, over a `span` in s or as much of it as leaves enough steel. None if nothing is lost.

        `solve(later)` gives the initial crack's transfer function so many s from now, and `first` is that of now.
        """

        def loss(later: float) -> float:
            return sum(each.further_loss(later) for each in tables)

        with collecting_warnings():  # They were given for the steel of today.
            while loss(span) > 0:
                try:
                    last = solve(span)
                    break
                except InputError:
                    span *= 0.8
                    if span < 86400:
                        raise
            else:
                return None
            times = np.linspace(0, span, _TIMES)
            progress = np.array([loss(each) for each in times]) / loss(span)
            states = [(0.0, first), (1.0, last)]
            if abs(last.K).max(axis=(0, 2, 3))[0] > _STRAIGHT * abs(first.K).max(axis=(0, 2, 3))[0]:
                row = int(np.searchsorted(progress, 0.5))
                states.insert(1, (float(progress[row]), solve(float(times[row]))))
        levels, transfers = zip(*states, strict=True)
        return cls(times, progress, np.array(levels), transfers, loss(10 * span) > 1.02 * loss(span))

    def ageing(self, stresses: Stresses) -> Ageing:
        """The factors on the cycles of the `stresses`, and on each of their static loads."""
        from scipy.interpolate import PchipInterpolator

        assert stresses.clock is not None
        sizes = np.array([_sizes(each, stresses) for each in self.transfers]).T
        sizes = np.where(sizes.min(axis=1, keepdims=True) > 0, sizes, sizes[0])
        falling = PchipInterpolator(self.levels, sizes[:, :1] / sizes, axis=1)(self.progress)
        return Ageing(stresses.clock.cycles(1.0) * self.times, 1 / falling)

    def rise(self, stresses: Stresses, cycles: Values) -> Floats:
        """The factor on the cyclic stress after so many `cycles`."""
        ageing = self.ageing(stresses)
        return np.asarray(np.interp(cycles, ageing.cycles, ageing.factors[0]))

    def name_gaps(self, life: float, required: float | None) -> None:
        """Where a `life` outlasts the time for which corrosion is followed. It and the `required` one are in s."""
        if self.cut_short and life > (span := self.times[-1]) * 1.001:
            (leave_out if required and required > span * 1.001 else warn)(
                f"corrosion is followed for only {span / YEAR:.3g} years, so any life beyond that is overstated; "
                "rely on no more than that time"
            )


def _sizes(transfer: TransferFunction, stresses: Stresses) -> list[float]:
    """The largest K, in all modes, of the cycles and of each static load."""
    names, modes = transfer.load_cases, [K[0] for K in (transfer.K, transfer.K_II, transfer.K_III) if K is not None]
    drivers = np.moveaxis(np.array(modes), 1, -1)  # (modes, fronts, points, load cases)
    mixes = [{each: 1.0} if isinstance(each, str) else each for each in (stresses.cycled, *stresses.static)]
    found = [drivers @ [mix.get(name, 0.0) for name in names] for mix in mixes]
    if stresses.combination:
        found[0] = stresses.combination.loading.standard_deviation(drivers)
    return [float(np.linalg.norm(each, axis=0).max()) for each in found]
