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

_ROUNDS, _STEP = 3, 0.5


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
    `fails(u, sizes)` whether `sizes` (problems, 1) fail there. Each correction takes up to so many `samples`.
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
    size = capacity(point[:, None])
    for count in (samples // 3, samples):
        offsets = random.standard_normal((count // 2, shape[1]))
        offsets = np.vstack([offsets, -offsets])
        weights = np.exp(-point @ offsets.T - (point**2).sum(axis=1, keepdims=True) / 2)
        reached = np.clip((weights * fails(point[:, None] + offsets, size)).mean(axis=1), probability / 30, 0.999)
        size = np.minimum(size * np.exp(np.minimum(slope, 1.0) * (-ndtri(reached) - beta))[:, None], largest[:, None])
    return np.asarray(size[:, 0])


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-12))
