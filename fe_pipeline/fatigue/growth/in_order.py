"""Cracks in seas that come in an order: each sea grows a crack, and may break it at the size that it then has."""

import numpy as np

from fe_pipeline.fatigue.growth.integration import mean_of_exponential
from fe_pipeline.fatigue.growth.life import Grown
from fe_pipeline.units import Floats, Indices

_RAREST = 200.0


def failure_in_order(grown: Grown, samples: Indices, worth: Floats, waves: Floats, deviations: Floats) -> Floats:
    """The probability (voyages, steps) that a crack has failed by the end of each step of each voyage.

    A voyage carries that one of the cracks, `grown` under the long-term spectrum, which `samples` (voyages) names. The
    other arrays are (voyages, steps): a step has so many `waves`, whose stress has a Rayleigh distribution of those
    standard `deviations` in MPa, and grows the crack as much as `worth` cycles of the long-term spectrum would.
    """
    loading, limits = grown.loading, grown.limits
    borne = np.maximum(np.minimum(limits.tension - loading.mean, limits.compression + loading.mean), 0) / loading.scale
    borne, cycles = np.broadcast_arrays(borne, grown.histories.cycles)
    rows = np.minimum(samples, len(cycles) - 1)[:, None]
    ages = np.concatenate([np.zeros((len(worth), 1)), worth.cumsum(axis=1)], axis=1)
    # One search serves every crack, as each has its own range of a key that rises with its age.
    keys = np.arange(len(cycles))[:, None] + np.log1p(cycles) / 1000
    left = np.searchsorted(keys.ravel(), rows + np.log1p(ages) / 1000, "right") - 1 - rows * cycles.shape[1]
    left = left.clip(0, cycles.shape[1] - 2)
    start, end = cycles[rows, left], cycles[rows, left + 1]
    part = np.clip((ages - start) / np.maximum(end - start, 1e-300), 0, 1)
    amplitude = borne[rows, left] + part * (borne[rows, left + 1] - borne[rows, left])
    spread = 2 * np.maximum(deviations, 1e-30) ** 2
    before, after = (np.minimum(each**2 / spread, _RAREST) for each in (amplitude[:, :-1], amplitude[:, 1:]))
    hazard = (waves * np.exp(-before) * mean_of_exponential(before - after)).cumsum(axis=1)
    return np.where(ages[:, 1:] >= cycles[rows, -1], 1.0, -np.expm1(-hazard))
