"""The greatest initial height that lasts a required life, for many flaws at once."""

from collections.abc import Callable

import numpy as np

from fe_pipeline.failure.roots import last_safe
from fe_pipeline.units import Floats, Indices

LOWEST = 0.05
"""In mm. Where a flaw of this height does not last, none is taken to."""

Lives = Callable[[Indices, Floats], Floats]
"""The life over the required one, (n), of the flaws with those numbers (n) at those heights (n) in mm."""


def tolerable_heights(lives: Lives, highest: Floats, stations: int = 12, tolerance: float = 2e-5) -> Floats:
    """The first height in mm at which each flaw stops lasting: 0 if none lasts, and its `highest` if all do.

    That is looked for at so many `stations`, and then closed on from below, to the relative `tolerance`.
    """

    def excess(heights: Floats, numbers: Indices) -> Floats:
        return np.asarray(2 / (1 + np.minimum(lives(numbers, heights), 1e30)) - 1)

    heights = LOWEST + np.outer(np.maximum(highest - LOWEST, 0), np.linspace(0, 1, stations) ** 2)
    found = excess(heights.ravel(), np.repeat(np.arange(len(highest)), stations)).reshape(heights.shape)
    first, result = (found > 0).argmax(axis=1), np.where((found > 0).any(axis=1), 0.0, highest)
    if len(rows := np.flatnonzero(first)):
        ends = (each[rows, first[rows] - back] for each in (heights, found) for back in (1, 0))
        result[rows] = last_safe(lambda x, index: excess(x, rows[index]), *ends, relative=tolerance)
    return result
