"""From the probability of failure against time to its curve, and to how long a crack may stay. Time is in cycles."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from fe_pipeline.errors import AnalysisError, warn
from fe_pipeline.reliability.estimates import Estimate
from fe_pipeline.reliability.lifetime import latest_time


@dataclass(frozen=True)
class Point:
    """The probability of failure by some `cycles`, and in the year up to then if there is a clock."""

    cycles: float
    cumulative: Estimate
    annual: Estimate | None

    @classmethod
    def of(cls, probability: Callable[..., Estimate], now: float, year: float | None, cycles: float) -> Self:
        """From `probability(by, since)`, for a crack that is whole `now`. A `year` has that many cycles."""
        annual = probability(cycles, cycles - year if cycles - year > now else None) if year else None
        return cls(cycles, probability(cycles), annual)


@dataclass(frozen=True)
class Decision:
    """The probability of failing on the `voyage` ahead, and the cycles from now that the `target` allows.

    Where the target `outlasts` the period that was analysed, `allowed` is that period.
    """

    target: float
    voyage: Estimate | None
    allowed: float
    outlasts: bool

    @classmethod
    def of(
        cls, probability: Callable[[float], Estimate], target: float, now: float, voyage: float | None, horizon: float
    ) -> Self:
        """From the `probability` of failure by any time from `now` to the `horizon`. The voyage ends at `voyage`."""
        latest = latest_time(probability, target, now, horizon)
        return cls(target, probability(voyage) if voyage else None, latest - now, latest >= horizon)

    @property
    def may_finish(self) -> bool | None:
        return None if self.voyage is None else self.voyage.at_most <= self.target


def probability_curve(
    probability: Callable[..., Estimate], now: float, horizon: float, year: float | None, count: int
) -> tuple[Point, ...]:
    """`count` points of the `probability` from `now` to the `horizon`, closer at first, and one at every whole `year`.

    FORM leaves out the times for which it finds no design point. The first ones may have none, as failure is then too
    rare; any later one brings a warning.
    """
    years = np.arange(1, min(horizon / year + 1e-9, 101)) * year if year else np.zeros(0)
    points, missed = [], []
    for cycles in np.union1d(now + (horizon - now) * np.linspace(0, 1, count + 1)[1:] ** 2, years[years > now])[::-1]:
        try:
            points.append(Point.of(probability, now, year, float(cycles)))
        except AnalysisError:
            missed.append(cycles)
    if gaps := [cycles for cycles in missed if not points or cycles > points[-1].cycles]:
        warn(
            f"no design point was found at {len(gaps)} of the curve's times, first at {gaps[-1]:.3g} cycles, so the "
            "curve leaves them out; use importance sampling"
        )
    return tuple(points[::-1])
