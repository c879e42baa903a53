"""Inverse reliability: the size that fails with a given probability, for many problems at once.

Each problem has a capacity, the size at which it just fails, that is a function of standard normal points. The size
that is sought is a quantile of that. The advanced mean value method (Wu, Millwater and Cruse 1990) finds the least
capacity on the sphere of the target's reliability index, and importance sampling about that point then corrects it for
the curvature and for any second mode of failure.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from fe_pipeline.units import Floats, Mask

_ROUNDS, _STEP, _CORRECTIONS = 3, 0.5, 3
_WIDER = 1.15
"""The standard deviation of the samples, which reach a second mode the better for being above 1."""


def size_at_probability(
    capacity: Callable[[Floats], Floats],
    fails: Callable[[Floats, Floats], Mask],
    largest: Floats,
    variables: int,
    probability: float,
    random: np.random.Generator,
    samples: int = 500,
) -> Floats:
    """The size (problems) that fails with that `probability`, from 0 to the `largest` of each.

    `capacity(u)` gives the sizes (problems, n) that just fail at the points `u` (problems, n, `variables`), and
    `fails(u, sizes)` whether `sizes` (problems, 1) fail there. Each correction takes so many `samples`.
    """
    shape = len(largest), variables
    beta, steps = -float(ndtri(probability)), np.vstack([np.zeros(shape[1]), _STEP * np.eye(shape[1])])
    direction, point, slope = np.zeros(shape), np.zeros(shape), np.full(len(largest), 0.3)
    for number in range(_ROUNDS):
        found = np.log(np.maximum(capacity(point[:, None] + steps), 1e-9))
        if not number and (flat := np.ptp(found, axis=1) == 0).any():  # At the largest size, it borrows a direction.
            found[flat] = found[~flat].mean(axis=0) if not flat.all() else found[flat]
        fall = (found[:, :1] - found[:, 1:]) / _STEP
        slope = np.where((moves := fall.any(axis=1)), np.linalg.norm(fall, axis=1), slope)
        kept = ~moves | (number > 1)  # The last step is halved, in case it swings.
        direction = _unit(_unit(fall) + direction * kept[:, None])
        point = beta * direction
    offsets = _WIDER * random.standard_normal((samples // 2, variables))
    u = point[:, None] + np.vstack([offsets, -offsets])
    weights = _WIDER**variables * np.exp((((u - point[:, None]) / _WIDER) ** 2 - u**2).sum(axis=2) / 2)
    size, before = capacity(point[:, None])[:, 0], None
    for _ in range(_CORRECTIONS):  # By the secant rule, with the same samples.
        reached = np.clip((weights * fails(u, size[:, None])).mean(axis=1), probability / 30, 0.999)
        spare = -ndtri(reached) - beta
        if before is not None:
            step, gained = np.log(np.maximum(size, 1e-9) / np.maximum(before[0], 1e-9)), before[1] - spare
            slope = np.where(abs(step) > 0.01, abs(step) / np.maximum(np.sign(step) * gained, abs(step) / 20), slope)
        before, size = (size, spare), np.minimum(size * np.exp(np.clip(slope * spare, -1, 0.5)), largest)
    return np.asarray(size)


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-12))
