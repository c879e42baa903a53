"""The long-term distribution of a response's amplitude: Rayleigh distributions, mixed by their shares of the cycles."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fe_pipeline.errors import AnalysisError, InputError
from fe_pipeline.loads.climate import normalised
from fe_pipeline.loads.exceedance import Exceedance, check_probabilities, cycle_probability
from fe_pipeline.units import Floats

BLOCK = 200_000
"""The number of array entries worked on at once, which bounds memory and keeps to the processor's cache."""


@dataclass(frozen=True, eq=False)
class LongTerm:
    """Q(X) = Σ p (fz/f̄z) exp(−X²/(2 m0)), equation 3.6 of SSC-430.

    For each short-term state (n): its share of the time at sea p, the variance m0 and the zero up-crossing rate fz
    in Hz. Without `by_cycles`, fz/f̄z is left out, as Huss and Lidvall print it.
    """

    probabilities: Floats
    variances: Floats
    rates: Floats
    by_cycles: bool = True

    @classmethod
    def of_moments(cls, probabilities: Floats, moments: Floats) -> Self:
        """From each state's share of the time (n), and its spectral `moments` m0, m1, m2 and m4 (4, n) in rad/s."""
        rates = np.sqrt(moments[2] / np.where(moments[0] > 0, moments[0], np.inf)) / (2 * np.pi)
        return cls(probabilities, moments[0], rates)

    @classmethod
    def mix(cls, parts: Sequence[Self], shares: ArrayLike) -> Self:
        """Loading conditions or missions, mixed by their shares of the time."""
        weights = normalised(shares, "shares of the loading conditions")
        time = np.concatenate([weight * part.probabilities for weight, part in zip(weights, parts, strict=True)])
        variances, rates = np.concatenate([(part.variances, part.rates) for part in parts], axis=1)
        return cls(time, variances, rates, parts[0].by_cycles)

    @cached_property
    def weights(self) -> Floats:
        """Each state's share of the cycles."""
        return cycle_shares(self.probabilities, self.rates, self.by_cycles)

    @property
    def vanishes(self) -> bool:
        """Whether there is no response at all, as for horizontal bending in long-crested head seas."""
        return not (self.weights * self.variances).any()

    @property
    def mean_period(self) -> float:
        """1/f̄z in s, and infinite for a response that vanishes."""
        return np.inf if self.vanishes else float(1 / (self.probabilities @ self.rates))

    def cycles(self, time_at_sea: float) -> float:
        """The number of zero up-crossings expected in that many seconds."""
        return time_at_sea / self.mean_period

    def probability(self, amplitudes: ArrayLike) -> Floats:
        """Q for amplitudes of any shape. Every term is positive, so it keeps its digits down to 1e-300."""
        wanted = np.asarray(amplitudes, float)
        active = self.variances > 0
        decay, weights = -0.5 / self.variances[active], self.weights[active]
        blocks = np.array_split(wanted.ravel(), 1 + wanted.size * len(decay) // BLOCK)
        with np.errstate(over="ignore"):
            found = np.concatenate([np.exp(np.outer(block**2, decay)) @ weights for block in blocks])
        return np.where(wanted <= 0, 1.0, np.minimum(found.reshape(wanted.shape), 1.0))

    def amplitude(self, probabilities: ArrayLike) -> Floats:
        """The amplitudes that one cycle exceeds with these probabilities."""
        wanted = np.asarray(probabilities, float)
        return mixture_amplitudes(self.weights[None], self.variances[None], wanted.ravel())[0].reshape(wanted.shape)

    def extreme(self, time_at_sea: float, risk: float | None = None) -> float:
        """The amplitude exceeded once on average in that time or, with `risk`, exceeded with that probability."""
        cycles = max(self.cycles(time_at_sea), 1.0)
        return float(self.amplitude(1 / cycles if risk is None else cycle_probability(risk, cycles)))

    def contributions(self, amplitude: float) -> Floats:
        """Each state's share of the cycles that exceed `amplitude`."""
        active = (self.variances > 0) & (self.weights > 0)
        shares = np.zeros(len(active))
        if active.any():
            logarithms = np.log(self.weights[active]) - amplitude**2 / (2 * self.variances[active])
            shares[active] = np.exp(logarithms - logarithms.max())
        return shares / (shares.sum() or 1.0)

    def curve(self, points: int = 2000) -> Exceedance:
        """As a table down to 1e-300, for use in place of a typed one, and far quicker.

        With the default `points` it is within 0.1 % in Q down to 1e-16.
        """
        if self.vanishes:
            raise InputError("this load is zero in every sea state; check the headings and the RAOs")
        top = float(self.probability(np.finfo(float).tiny))
        least, most = self.amplitude([0.999 * top, 1e-300])
        amplitudes = np.geomspace(least, most, points)
        return Exceedance(np.r_[0, amplitudes], np.r_[top, self.probability(amplitudes)], "the long-term distribution")


def cycle_shares(probabilities: Floats, rates: Floats, by_cycles: bool) -> Floats:
    """p fz/f̄z, along the last axis."""
    shares = probabilities * (rates if by_cycles else np.ones_like(rates))
    total = shares.sum(axis=-1, keepdims=True)
    return np.asarray(shares / np.where(total > 0, total, 1))


def mixture_amplitudes(weights: Floats, variances: Floats, probabilities: Floats) -> Floats:
    """Solve Σ w exp(−X²/(2 m0)) = Q for X: from (points, states) and (levels) to (points, levels).

    The logarithm of the sum is convex in X², so Newton's method rises to the root from any point below it. It starts
    from the largest amplitude that one state alone would give.
    """
    active = (weights > 0) & (variances > 1e-100 * variances.max(axis=1, keepdims=True))
    alive = active.any(axis=1)
    found = np.zeros((len(weights), len(probabilities)))
    active, variances = active[alive], np.where(active, variances, 0)[alive]
    scale = 2 * variances.max(axis=1, initial=0)
    widths = np.where(active, 2 * variances / scale[:, None], 1.0)
    decay = 1 / widths
    with np.errstate(divide="ignore"):
        logarithms, levels = np.log(np.where(active, weights[alive], 0)), np.log(check_probabilities(probabilities))
    for column, level in enumerate(levels):
        if np.isinf(level):
            found[alive, column] = np.inf
            continue
        excess = logarithms - level
        square = np.maximum((excess * widths).max(axis=1, initial=0), 0)
        for _ in range(200):
            terms = np.exp(np.maximum(excess - decay * square[:, None], -700))
            total = terms.sum(axis=1)
            error = np.maximum(np.log(total), 0)
            square += error * total / np.einsum("ps,ps->p", terms, decay)
            if (error < 1e-7).all():
                break
        else:
            raise AnalysisError(f"the amplitude at an exceedance of {probabilities[column]:g} did not converge")
        found[alive, column] = np.sqrt(square * scale) if level else 0.0
    return found
