"""The probability of failure against time, for a life that is a function of standard normal points.

One sample serves every time: it is drawn about the design points of several, so that early and rare failures are as
well known as late and likely ones. The same sample is reweighted for what an inspection finds.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fe_pipeline.errors import AnalysisError
from fe_pipeline.reliability.design_points import (
    Counted,
    DesignPoint,
    LimitState,
    design_points,
    first_order,
    pilot_points,
    second_order,
)
from fe_pipeline.reliability.estimates import Estimate
from fe_pipeline.reliability.sampling import Mixture, Sampling, weighted_estimate
from fe_pipeline.units import Floats

Sizes = Callable[[float], Floats]
"""The size of every crack at an age."""

_LEVELS = np.array([1, 0.5, 0.25, 0.1, 0.03, 0.01, 0.002])
"""The shares of the horizon whose design points are sampled about."""
_FEWEST_FAILURES = 10


@dataclass(frozen=True, eq=False)
class Population:
    """Weighted samples of one crack, of which those that had failed before the time `now` have no weight.

    The crack began at the time `born`; `lives` are the times of failure, on the same clock. `sizes` gives the size
    that an inspection responds to. `u` are the standard normal points, where they are kept.
    """

    weights: Floats
    lives: Floats
    sizes: Sizes | None = None
    now: float = 0.0
    born: float = 0.0
    u: Floats | None = None

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        sizes = [part.sizes for part in parts if part.sizes]
        points = [part.u for part in parts if part.u is not None]
        return replace(
            parts[0],
            weights=np.concatenate([part.weights for part in parts]),
            lives=np.concatenate([part.lives for part in parts]),
            sizes=(lambda age: np.concatenate([each(age) for each in sizes])) if sizes else None,
            u=np.concatenate(points) if points else None,
        )

    @property
    def effective_samples(self) -> float:
        return float(self.weights.sum() ** 2 / (self.weights @ self.weights)) if self.weights.any() else 0.0

    def size_at(self, time: float) -> Floats:
        assert self.sizes is not None
        return self.sizes(time - self.born)

    def probability(self, time: float, since: float | None = None) -> Estimate:
        """Of failure by `time`; with `since`, for a crack that was whole until then.

        An estimate that rests on under ten failures cannot be trusted, so it becomes a bound: that of the first ten.
        """
        weights = self.weights if since is None else self.weights * (self.lives > since)
        if not weights.any():
            return Estimate(1.0, 0.0, 1.0)
        counted = weights > 0
        weights, lives = weights[counted], self.lives[counted]
        failed = lives <= time
        estimate = weighted_estimate(weights, failed.astype(float))
        if np.ptp(weights) and np.count_nonzero(failed) < _FEWEST_FAILURES < len(lives):
            tenth = np.partition(lives, _FEWEST_FAILURES)[_FEWEST_FAILURES]
            limit = weighted_estimate(weights, (lives <= tenth).astype(float)).at_most if tenth < np.inf else 1.0
            return Estimate.below(min(limit, estimate.at_most) if estimate.bound else min(limit, 1.0))
        return estimate

    def quantiles(self, values: Floats, levels: Sequence[float]) -> Floats:
        order = np.argsort(values)
        shares = np.cumsum(self.weights[order])
        return values[order[np.minimum(np.searchsorted(shares, np.multiply(levels, shares[-1])), len(order) - 1)]]


class Lifetime:
    """`life(u)` is the time of failure at standard normal points (samples, dimension): 0 at once, infinite never."""

    def __init__(self, life: Callable[[Floats], Floats], dimension: int, sampling: Sampling) -> None:
        self.life, self.dimension, self.sampling = Counted(life), dimension, sampling
        self.random = np.random.default_rng(sampling.seed)
        self._pilot = pilot_points(dimension, self.random)
        self._pilot_lives = self.life(self._pilot)
        self._points: dict[float, list[DesignPoint]] = {}

    def limit_state(self, time: float) -> LimitState:
        """About ln(life/time), but finite for a life of zero or without end."""
        return lambda u: np.log((np.minimum(self.life(u) / time, 1e12) + 1e-6) / (1 + 1e-6))

    def design_points(self, time: float) -> list[DesignPoint]:
        if time not in self._points:
            nearest = min(self._points, key=lambda known: abs(np.log(known / time)), default=None)
            starts = [point.u for point in self._points[nearest]] if nearest else []
            self._points[time] = design_points(self.limit_state(time), self._pilot[self._pilot_lives <= time], starts)
        return self._points[time]

    def probability(self, time: float, since: float | None = None) -> Estimate:
        """By FORM or SORM. With `since`, for a crack that was whole until then."""
        if since:
            late = self.probability(time).probability
            # With no design point at all, failure by then is too rare to count.
            early = self.probability(since).probability if self.design_points(since) else 0.0
            return Estimate(max(late - early, 0.0) / max(1 - early, 1e-300))
        points = self.design_points(time)
        return first_order(points) if self.sampling.method == "form" else second_order(self.limit_state(time), points)

    def population(
        self, times: Sequence[float], build: Callable[[Floats, Floats], Population] | None = None, start: float = 0.0
    ) -> Population:
        """A sample that gives the probabilities at `times` to the precision asked for, and the curve from `start`.

        `build(u, weights)` makes the population of some points, where it is to have sizes or to know of findings.
        """
        groups: list[tuple[Sequence[DesignPoint], float]] = []
        if self.sampling.method != "monte_carlo":
            levels = dict.fromkeys((start + (max(times) - start) * _LEVELS).tolist(), 1.0) | dict.fromkeys(times, 3.0)
            groups = [(self.design_points(time), levels[time]) for time in sorted(levels, reverse=True)]
        mixture, parts = Mixture.about(groups, self.dimension), []
        for count in self.sampling.batches():
            u, weights = mixture.draw(count, self.random)
            parts.append(build(u, weights) if build else Population(weights, self.life(u), u=u))
            self.life.evaluations += count if build else 0
            if self.sampling.method != "monte_carlo" and len(parts) >= 3:
                so_far = Population.joined(parts)
                widths = [so_far.probability(time).half_width for time in times]
                # No more samples will turn a bound into an estimate where no design point was found.
                hopeless = [not self.design_points(time) for time in times]
                if all(
                    w <= self.sampling.precision or (np.isinf(w) and h) for w, h in zip(widths, hopeless, strict=True)
                ):
                    break
        population = Population.joined(parts)
        if not population.weights.any():
            raise AnalysisError(
                "no sample agrees with the findings; check them against the inputs, or widen their error"
            )
        return population


def latest_time(probability: Callable[[float], Estimate], target: float, start: float, horizon: float) -> float:
    """The last time, up to `horizon`, at which even the upper limit of the probability is within `target`.

    It is `start` if there is none beyond a ten-thousandth of the span.
    """
    low = high = horizon - start
    while probability(start + low).at_most > target:
        low, high = low / 2, low
        if low < 1e-4 * (horizon - start):
            return start
    while high > 1.002 * low:
        middle = float(np.sqrt(low * high))
        low, high = (middle, high) if probability(start + middle).at_most <= target else (low, middle)
    return horizon if low == high else start + low
