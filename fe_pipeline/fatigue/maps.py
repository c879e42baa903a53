"""The fatigue life of every cell of a model, from the stress's RAOs."""

from collections.abc import Sequence

import numpy as np

from fe_pipeline.fatigue.curves import SNCurve
from fe_pipeline.fatigue.spectral import SpectralMethod, sea_damage_rate
from fe_pipeline.loads import SeaLoading
from fe_pipeline.loads.mixes import amplitudes_by_mix, by_mix
from fe_pipeline.units import Floats


def yearly_damage_map(
    stresses: Floats, factors: Floats, conditions: Sequence[SeaLoading], curve: SNCurve, method: SpectralMethod
) -> tuple[Floats, Floats]:
    """Miner's sum in a calendar year, and the stress amplitude in MPa at an exceedance of 1e-4: both (cells).

    Each cell takes the one that varies most of its `stresses` (cells, directions, load cases), in MPa per unit load.
    `factors` (cells) raise it for the S-N `curve` alone. The loading `conditions` count by their shares of the time.
    """
    conditions = [each.fatigue for each in conditions]
    shares = np.array([each.share for each in conditions], float)
    worst = np.tensordot(shares, [each.standard_deviation(stresses) ** 3 for each in conditions], 1).argmax(axis=1)
    drivers = stresses[np.arange(len(worst)), worst]
    damage = shares @ [_damage(each, drivers * factors[:, None], curve, method) for each in conditions]
    return damage, np.max([amplitudes_by_mix(each, drivers, 1e-4) for each in conditions], axis=0)


def _damage(loading: SeaLoading, drivers: Floats, curve: SNCurve, method: SpectralMethod) -> Floats:
    """In a year wholly in this condition. It is tabulated against the standard deviation of each mix of loads."""
    sizes = loading.standard_deviation(drivers)
    scales = np.geomspace(sizes.max() / 100, sizes.max(), 25)

    def logarithm(mix: Floats) -> Floats:
        influence = loading.influence(np.outer(scales, mix))
        return np.log(np.maximum(sea_damage_rate(curve, loading.response, influence, method), 1e-20))

    table = by_mix(loading, drivers, logarithm, 0.05)
    place = np.log(np.maximum(sizes / scales[0], 1e-9)) / np.log(scales[1] / scales[0])
    cells, below = np.arange(len(sizes)), np.clip(place.astype(int), 0, len(scales) - 2)
    low, high = table[cells, below], table[cells, below + 1]
    return np.asarray(np.exp(low + (place - below) * (high - low)) * loading.seconds["year"])
