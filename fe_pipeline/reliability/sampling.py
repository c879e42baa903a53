"""The probability that a limit state fails, by any of the four methods."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field

from fe_pipeline.errors import warn
from fe_pipeline.model import Model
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
from fe_pipeline.reliability.variables import normal_probability
from fe_pipeline.units import Floats

BATCH = 10_000
PLAIN_SHARE = 0.2
"""The share of an importance sample that is drawn as in Monte Carlo. It bounds the weights, whatever was missed."""


class Sampling(Model):
    """Importance sampling stops when half the 95 % interval is `precision` of the estimate, or at `samples`.

    Monte Carlo always takes all the `samples`.
    """

    method: Literal["importance_sampling", "monte_carlo", "form", "sorm"] = "importance_sampling"
    samples: Annotated[int, Field(ge=1000, le=20_000_000)] = 180_000
    precision: Annotated[float, Field(ge=0.001, le=0.5, strict=True)] = 0.025
    seed: Annotated[int, Field(ge=0, strict=True)] = 0

    @property
    def is_sampled(self) -> bool:
        return self.method in ("importance_sampling", "monte_carlo")

    def warn_of_slips(self, key: str) -> None:
        if not self.is_sampled and (idle := sorted({"samples", "precision", "seed"} & self.model_fields_set)):
            warn(f"the method {self.method!r} takes no samples, so {key}.{idle[0]} does nothing; remove it")

    def batches(self) -> list[int]:
        return [min(BATCH, self.samples - start) for start in range(0, self.samples, BATCH)]

    def caution(self, estimate: Estimate, what: str) -> None:
        """Warn of an interval that is over twice as wide as was asked for."""
        if not estimate.bound and estimate.half_width > 2 * self.precision:
            remedy = "use importance sampling" if self.method == "monte_carlo" else "raise samples"
            warn(
                f"{what} is known only to ±{estimate.half_width:.0%}, not the ±{self.precision:.1%} asked for; {remedy}"
            )


@dataclass(frozen=True, eq=False)
class Mixture:
    """Unit normal distributions about `centres`, the first of which is the origin, in these `shares`."""

    centres: Floats
    shares: Floats

    @classmethod
    def about(cls, groups: Sequence[tuple[Sequence[DesignPoint], float]], dimension: int) -> Self:
        """Each group has the design points of one event, and a weight. A likely event needs none."""
        centres, shares = [np.zeros(dimension)], []
        for points, weight in groups:
            rare = [point for point in points if point.beta > 0.5]
            likelihoods = np.sqrt(normal_probability([-point.beta for point in rare]))
            centres += [point.u for point in rare]
            shares += list(weight * likelihoods / likelihoods.sum()) if rare else []
        shifted = (1 - PLAIN_SHARE) * np.array(shares) / (sum(shares) or 1.0)
        return cls(np.array(centres), np.r_[1 - shifted.sum(), shifted])

    def draw(self, count: int, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Independent points, and their weights: the standard normal density over that of the mixture."""
        u = random.standard_normal((count, self.centres.shape[1]))
        u += self.centres[random.choice(len(self.shares), count, p=self.shares)]
        return u, 1 / (np.exp(u @ self.centres.T - (self.centres**2).sum(axis=1) / 2) @ self.shares)


def weighted_estimate(weights: Floats, failed: Floats) -> Estimate:
    """Equal weights have an exact interval. With no failure, the bound is that of as many effective samples."""
    if not np.ptp(weights) and np.isin(failed, (0, 1)).all():
        return Estimate.of_count(int(failed.sum()), len(failed))
    shares = weights / weights.sum()
    if not shares @ failed:
        return Estimate.of_count(0, int(1 / shares.max()))
    if not shares @ (1 - failed):
        return Estimate.of_count(int(1 / shares.max()), int(1 / shares.max()))
    return Estimate.of_weights(weights, failed)


def failure_probability(limit_state: LimitState, dimension: int, sampling: Sampling | None = None) -> Estimate:
    """P(g ≤ 0), for a function of independent standard normal points (samples, dimension); see `Joint.values`."""
    sampling, g = sampling or Sampling(), Counted(limit_state)
    random, points = np.random.default_rng(sampling.seed), []
    if sampling.method != "monte_carlo":
        pilot = pilot_points(dimension, random)
        points = design_points(g, pilot[g(pilot) <= 0])
    if not sampling.is_sampled:
        estimate = first_order(points) if sampling.method == "form" else second_order(g, points)
        return replace(estimate, evaluations=g.evaluations)
    mixture, weights, failed = Mixture.about([(points, 1.0)], dimension), [], []
    for count in sampling.batches():
        u, weight = mixture.draw(count, random)
        weights.append(weight)
        failed.append((g(u) <= 0).astype(float))
        if sampling.method == "monte_carlo":
            continue
        if weighted_estimate(np.concatenate(weights), np.concatenate(failed)).half_width <= sampling.precision:
            break
    estimate = weighted_estimate(np.concatenate(weights), np.concatenate(failed))
    sampling.caution(estimate, "the probability of failure")
    return replace(estimate, evaluations=g.evaluations)
