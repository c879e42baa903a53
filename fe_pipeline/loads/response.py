"""The loads on one section in every short-term state, and any linear combination of them, with its phases kept.

For real influence coefficients c, a stress has the RAO H = Σ cᵢ Hᵢ, so its spectral moments are mₙ = cᵀ Cₙ c with
Cₙ = ∫∫ |ωe|ⁿ Re(Hᵢ Hⱼ*) S D dω dβ. The matrices are integrated once; after that a point costs no integration.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.loads.climate import Choice, Climate
from fe_pipeline.loads.long_term import BLOCK, LongTerm, cycle_shares, mixture_amplitudes
from fe_pipeline.loads.rao import Complex, Responses
from fe_pipeline.loads.spectra import encounter_frequency, spread, wave_spectrum
from fe_pipeline.units import Floats, Indices

ORDERS = (0, 1, 2, 4)
FREQUENCY_STEP = 0.02
MAX_ENTRIES = 200_000_000

Influence = str | Mapping[str, ArrayLike]
"""One load by name, or coefficients by load: numbers, or arrays of one shape with an entry for each point."""


@dataclass(frozen=True, eq=False)
class ShortTermStates:
    """Every sea state, speed and mean heading that occurs together (n), and its share of the time at sea."""

    sea_states: Indices
    heights: Floats
    peak_periods: Floats
    speeds: Floats
    headings: Floats
    probabilities: Floats


@dataclass(frozen=True, eq=False)
class SeaResponse:
    """Made by `SeaResponse.of`. Wherever a result has the shape `...`, that is the shape of the coefficients."""

    raos: Responses
    climate: Climate
    states: ShortTermStates
    frequencies: Floats
    steps: Floats
    by_cycles: bool
    _matrices: Floats  # (orders, speeds × headings × spectral shapes, loads²), for Hs = 1 m
    _matrix_of: Indices  # (states)
    _sailing: tuple[Choice, Choice, float] | None = None  # The speeds, the headings and the step of frequency

    @classmethod
    def of(
        cls,
        raos: Responses,
        climate: Climate,
        speeds: Choice,
        headings: Choice,
        *,
        frequency_step: float = FREQUENCY_STEP,
        by_cycles: bool = True,
    ) -> Self:
        """Integrate over wave frequency, which unlike encounter frequency stays single-valued in following seas."""
        shapes, shape_of = np.unique(np.c_[climate.peak_periods, climate.gammas], axis=0, return_inverse=True)
        size = (len(speeds.values), len(headings.values), len(shapes))
        if np.prod(size) * max(4 * len(raos.units) ** 2, 10 * len(climate.heights) / len(shapes)) > MAX_ENTRIES:
            raise InputError(
                f"{size[0]} speeds, {size[1]} headings, {len(climate.heights)} sea states and {len(raos.units)} loads "
                f"need more than the limit of {MAX_ENTRIES * 8e-9:g} GB; use fewer, or gather the sea states in classes"
            )
        time = np.einsum("s,sv,sh->svh", climate.probabilities, speeds.given(climate), headings.given(climate))
        directions, shares = spread(headings.values, climate.spreading)
        raos.check(speeds.values, directions, time.sum(axis=0) @ shares, *_energy_shares(climate))

        frequencies, steps = _quadrature(raos.knots, frequency_step)
        energy = wave_spectrum(frequencies, 1.0, shapes[:, :1], shapes[:, 1:]) * steps
        matrices = np.empty((len(ORDERS), *size, len(raos.units) ** 2))
        for index, speed in enumerate(speeds.values):
            values = raos.at(speed, directions, frequencies)
            met = np.abs(encounter_frequency(frequencies, speed, directions[:, None]))
            matrices[:, index] = _integrate(values, met, energy, shares)

        sea, speed, heading = np.nonzero(time)
        states = ShortTermStates(
            sea,
            climate.heights[sea],
            climate.peak_periods[sea],
            speeds.values[speed],
            headings.values[heading],
            time[sea, speed, heading],
        )
        matrix_of = np.ravel_multi_index((speed, heading, shape_of.ravel()[sea]), size)
        flat = matrices.reshape(len(ORDERS), -1, matrices.shape[-1])
        return cls(
            raos, climate, states, frequencies, steps, by_cycles, flat, matrix_of, (speeds, headings, frequency_step)
        )

    def with_raos(self, raos: Responses) -> Self:
        """Of other `raos`, in the same seas and on the same courses."""
        assert self._sailing is not None
        speeds, headings, step = self._sailing
        return self.of(raos, self.climate, speeds, headings, frequency_step=step, by_cycles=self.by_cycles)

    @property
    def loads(self) -> tuple[str, ...]:
        return tuple(self.raos.units)

    def rao(
        self, influence: Influence, speed: float, headings: ArrayLike, frequencies: ArrayLike | None = None
    ) -> Complex:
        """The complex RAO (..., headings, frequencies) of a load, a stress or K, by default at `self.frequencies`."""
        wanted = self.frequencies if frequencies is None else np.atleast_1d(np.asarray(frequencies, float))
        values = self.raos.at(speed, np.atleast_1d(np.asarray(headings, float)), wanted)
        return np.tensordot(self._coefficients(influence), values, axes=1)

    def spectrum(self, influence: Influence, state: int) -> tuple[Floats, Floats]:
        """The response in one state as wave components: |ωe| (components), and their variances (..., components).

        A histogram of the one weighted by the other is the encountered spectrum, and cosines of amplitude
        √(2 variance) with random phases are a history.
        """
        speed = self.states.speeds[state]
        directions, shares = spread(self.states.headings[[state]], self.climate.spreading)
        waves = self.climate.spectra(self.frequencies)[self.states.sea_states[state]] * self.steps
        variances = np.abs(self.rao(influence, speed, directions)) ** 2 * shares.T * waves
        met = np.abs(encounter_frequency(self.frequencies, speed, directions[:, None]))
        return met.ravel(), variances.reshape(*variances.shape[:-2], -1)

    def moments(self, influence: Influence) -> Floats:
        """m0, m1, m2 and m4 in encounter frequency, rad/s, as (4, ..., states). Their weights are in `states`."""
        coefficients = self._coefficients(influence)
        found = self._moments(coefficients.reshape(-1, len(self.loads)), ORDERS)
        return found.reshape(len(ORDERS), *coefficients.shape[:-1], -1)

    def long_term(self, influence: Influence) -> LongTerm:
        """The distribution at one point. For many points at once use `amplitudes` and `mean_periods`."""
        if self._coefficients(influence).size != len(self.loads):
            raise InputError("a distribution is for one point; give one coefficient a load, or use amplitudes()")
        variances, rates = next(self._blocks(influence))
        return LongTerm(self.states.probabilities, variances[0], rates[0], self.by_cycles)

    def amplitudes(self, influence: Influence, probabilities: ArrayLike) -> Floats:
        """(..., levels): the amplitudes exceeded with these probabilities per cycle, in time linear in the points."""
        levels = np.atleast_1d(np.asarray(probabilities, float))
        found = [
            mixture_amplitudes(cycle_shares(self.states.probabilities, rates, self.by_cycles), variances, levels)
            for variances, rates in self._blocks(influence)
        ]
        return np.concatenate(found).reshape(*self._coefficients(influence).shape[:-1], len(levels))

    def mean_periods(self, influence: Influence) -> Floats:
        """(...): the inverse of the mean rate of zero up-crossings, in s; infinite where there is no response."""
        rates = np.concatenate([rates @ self.states.probabilities for _, rates in self._blocks(influence)])
        with np.errstate(divide="ignore"):
            return (1 / rates).reshape(self._coefficients(influence).shape[:-1])

    def _coefficients(self, influence: Influence) -> Floats:
        """(..., loads)"""
        given = {influence: 1.0} if isinstance(influence, str) else influence
        for name, values in given.items():
            if name not in self.loads:
                raise InputError(f"there is no RAO of the load {name!r}; add it, or {suggest(name, self.loads)}")
            if np.iscomplexobj(values) or not np.size(values) or not np.isfinite(np.asarray(values, float)).all():
                raise InputError(f"the influence coefficients of {name!r} must be real and finite; correct them")
        return np.stack(np.broadcast_arrays(*(np.asarray(given.get(name, 0.0), float) for name in self.loads)), axis=-1)

    def _moments(self, coefficients: Floats, orders: tuple[int, ...]) -> Floats:
        pairs = (coefficients[:, :, None] * coefficients[:, None, :]).reshape(len(coefficients), -1)
        diagonal = slice(None, None, len(self.loads) + 1)
        found = []
        for matrices in (self._matrices[ORDERS.index(order)] for order in orders):
            moments = pairs @ matrices.T
            # Where loads cancel, what is left of the sum is round-off of either sign.
            moments[moments < 1e-13 * (pairs[:, diagonal] @ matrices[:, diagonal].T)] = 0
            found.append(moments[:, self._matrix_of] * self.states.heights**2)
        return np.array(found)

    def _blocks(self, influence: Influence) -> Iterator[tuple[Floats, Floats]]:
        """Variances and zero up-crossing rates (points, states), a few points at a time."""
        coefficients = self._coefficients(influence).reshape(-1, len(self.loads))
        count = max(1, BLOCK // len(self._matrix_of))
        for start in range(0, len(coefficients), count):
            zeroth, second = self._moments(coefficients[start : start + count], (0, 2))
            yield zeroth, np.sqrt(second / np.where(zeroth > 0, zeroth, np.inf)) / (2 * np.pi)


def _quadrature(knots: Floats, step: float) -> tuple[Floats, Floats]:
    """Two Gauss points in each cell. Cells end at the knots, are `step` wide up to 1 rad/s, and grow with ω above."""
    regular = np.r_[np.arange(0, 1, step), np.exp(np.arange(0, np.log(max(knots[-1], 1)), step))]
    edges = np.union1d(knots, regular[(regular > knots[0]) & (regular < knots[-1])])
    halves = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + halves * (1 + np.array([-1, 1]) / np.sqrt(3))).ravel(), np.repeat(halves, 2)


def _energy_shares(climate: Climate) -> tuple[Floats, Floats]:
    frequencies = np.geomspace(0.05, 50, 1500)
    energy = climate.probabilities @ climate.spectra(frequencies) * frequencies
    return frequencies, energy / (energy.sum() or 1.0)


def _integrate(values: Complex, met: Floats, energy: Floats, shares: Floats) -> Floats:
    """(orders, headings, shapes, loads²) from RAOs (loads, directions, frequencies) and |ωe| at the last two."""
    found = np.zeros((len(ORDERS), len(shares), len(energy), len(values) ** 2))
    for direction, share in enumerate(shares.T):
        one = values[:, direction]
        products = (one[:, None] * one.conj()).real.reshape(-1, one.shape[-1]).T
        moments = (met[direction] ** np.array(ORDERS)[:, None, None] * energy) @ products
        found[:, share > 0] += share[share > 0, None, None] * moments[:, None]
    return found
