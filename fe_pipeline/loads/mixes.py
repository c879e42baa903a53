"""Long-term values for very many drivers, such as the cells of a map, without a sum over the sea for each."""

from collections.abc import Callable

import numpy as np

from fe_pipeline.errors import warn
from fe_pipeline.loads.loading import Loading, Span
from fe_pipeline.units import Floats, Indices

_MOST_SAMPLES, _CHECKS = 200, 8
_SMOOTH = 0.03


def by_mix(loading: Loading, drivers: Floats, logarithm: Callable[[Floats], Floats], tolerance: float) -> Floats:
    """A function of the mix of loads alone, (cells, values), at drivers (cells, load cases).

    It is computed for drivers of unit deviation, each time for the mix that is least like those before, and
    interpolated by multiquadrics. That ends when several last values in a row were predicted within `tolerance`.
    """
    sizes = loading.standard_deviation(drivers)
    mixes = drivers / np.maximum(sizes, 1e-300)[:, None]

    def distances(these: Floats, those: Floats) -> Floats:
        """One less the square of their correlation."""
        return np.maximum(1 - (these @ loading.covariance(those).T) ** 2, 0)

    def interpolated(wanted: Floats) -> Floats:
        known = mixes[samples]
        matrix = np.pad(np.sqrt(distances(known, known) + _SMOOTH), (0, 1), constant_values=1)
        matrix[-1, -1] = 0
        weights = np.linalg.lstsq(matrix, np.pad(values, ((0, 1), (0, 0))))[0]
        blocks = np.array_split(wanted, 1 + len(wanted) // 4096)
        return np.vstack([np.sqrt(distances(each, known) + _SMOOTH) @ weights[:-1] + weights[-1] for each in blocks])

    samples, errors = [int(sizes.argmax())], [np.inf]
    values, nearest = [logarithm(mixes[samples[0]])], 1.0 * (sizes > 1e-3 * sizes.max())
    while len(samples) < _MOST_SAMPLES:
        nearest = np.minimum(nearest, distances(mixes, mixes[samples[-1]]))
        chosen = int(nearest.argmax())
        if nearest[chosen] < 1e-4 or max(errors[-_CHECKS:]) < tolerance:
            break
        found = logarithm(mixes[chosen])
        errors.append(abs(interpolated(mixes[[chosen]])[0, -1] - found[-1]))
        samples.append(chosen)
        values.append(found)
    else:
        warn(
            f"a map interpolates between {_MOST_SAMPLES} mixes of the loads, and may be {max(errors[-_CHECKS:]):.0%} "
            "out in places; put a location where it matters"
        )
    return interpolated(mixes)


def amplitudes_by_mix(loading: Loading, drivers: Floats, exceedance: float) -> Floats:
    """The amplitudes (cells) of `drivers` (cells, load cases) that one cycle exceeds with that probability."""

    def logarithm(mix: Floats) -> Floats:
        return np.log(loading.waves(mix)[0].curve.amplitude([exceedance]))

    return loading.standard_deviation(drivers) * np.exp(by_mix(loading, drivers, logarithm, 0.03)[:, 0])


def extremes_by_mix(loading: Loading, drivers: Floats, probability: float, span: Span) -> tuple[Indices, Floats]:
    """The extremes that have a `probability` in a `span`, among each cell's `drivers` (cells, choices, load cases).

    It returns which choice has the greatest and the least value, (2, cells), and the loads that then act, still water
    included, (2, cells, load cases).
    """

    def reach(each: Floats) -> Floats:
        """Roughly the extreme, so that only a smooth remainder is left to interpolate."""
        return np.hypot(loading.standard_deviation(each), 4 * each @ loading.deviation)

    def logarithm(mix: Floats) -> Floats:
        return np.log([loading.extreme(mix, probability, span) / reach(mix)])

    sizes, steady, cells = reach(drivers), drivers @ loading.steady, np.arange(len(drivers))
    leading = drivers[np.unravel_index(sizes.argmax(), sizes.shape)]
    typical = np.exp(logarithm(leading / loading.standard_deviation(leading))[0])
    chosen = np.array([(sign * steady + typical * sizes).argmax(axis=1) for sign in (1, -1)])
    worst = drivers[cells, chosen]
    ratios = np.exp(by_mix(loading, worst.reshape(2 * len(cells), -1), logarithm, 0.01)).reshape(2, -1)
    together = loading.covariance(worst) + 16 * (worst @ loading.deviation)[..., None] * loading.deviation
    departure = together * (ratios * [[1], [-1]] / np.maximum(sizes[cells, chosen], 1e-300))[..., None]
    return chosen, loading.steady + departure
