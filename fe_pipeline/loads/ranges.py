"""Long-term cycles as distributions of range: of stress in MPa, unless they are scaled to another quantity."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fe_pipeline.errors import InputError
from fe_pipeline.loads.exceedance import Exceedance
from fe_pipeline.units import Floats, Values

_COARSE, _FINE = 100, 2000
_COMMONEST, _RAREST = 1e-4, 45.0
"""The span of −ln Q over which a continuous distribution is summed."""


class Spectrum(ABC):
    """Cycles in no particular order: neither overloads nor sequence retard the crack."""

    @abstractmethod
    def classes(self, fine: bool) -> tuple[Floats, Floats, Floats]:
        """Ranges, means and shares of the cycles, each (classes, 1 or samples, 1). About 100 unless `fine`."""

    @abstractmethod
    def moment(self, m: Values, above: Values) -> Values | None:
        """The mean of S^m over all cycles, counting only ranges S `above`. None if it takes a sum over the classes."""

    @abstractmethod
    def extremes(self, exceedance: Values) -> tuple[Values, Values]:
        """The least and the greatest stress; in a sea, those of the cycle with this probability of exceedance."""


@dataclass(frozen=True, eq=False)
class Blocks(Spectrum):
    """Counted cycles, repeated until the crack fails."""

    ranges: Floats
    means: Floats
    counts: Floats

    @classmethod
    def of(cls, ranges: ArrayLike, means: ArrayLike = 0.0, counts: ArrayLike = 1.0) -> Self:
        """One range is constant amplitude."""
        table = np.array(np.broadcast_arrays(np.atleast_1d(ranges), means, counts), float)
        if not np.isfinite(table).all() or (table[[0, 2]] < 0).any() or not (table[0] * table[2]).any():
            raise InputError("the load has no cycles, or a negative range or count; give a stress that varies")
        table = table[:, table[2] > 0]
        return cls(*table[:, np.argsort(table[0])])

    def classes(self, fine: bool) -> tuple[Floats, Floats, Floats]:
        ranges, means, shares = self.ranges, self.means, self.counts / self.counts.sum()
        if len(ranges) > (_FINE if fine else _COARSE):
            # Each class keeps its sum of cubes, and its mean is weighted in the same way.
            across, levels = (200, 20) if fine else (32, 5)
            rows = np.ceil(across * ranges / ranges[-1])
            columns = np.rint((levels - 1) * (means - means.min()) / (np.ptp(means) or 1.0))
            group = np.unique(rows * levels + columns, return_inverse=True)[1]
            cubes = shares * ranges**3
            total, shares = np.bincount(group, cubes), np.bincount(group, shares)
            ranges, means = np.cbrt(total / shares), np.bincount(group, cubes * means) / np.maximum(total, 1e-300)
        return ranges[:, None, None], means[:, None, None], shares[:, None, None]

    def moment(self, m: Values, above: Values) -> Values | None:
        if np.ndim(m):
            return None
        tail = np.r_[np.cumsum((self.counts * self.ranges**m)[::-1])[::-1], 0.0] / self.counts.sum()
        return tail[np.searchsorted(self.ranges, above, side="right")]

    def extremes(self, exceedance: Values) -> tuple[float, float]:
        return float((self.means - self.ranges / 2).min()), float((self.means + self.ranges / 2).max())


class Waves(Spectrum):
    """Independent cycles about a mean of zero, with no largest one."""

    @abstractmethod
    def range_at(self, rarity: Values) -> Floats:
        """The range that one cycle exceeds with the probability Q = exp(−rarity)."""

    @abstractmethod
    def rarity(self, ranges: Floats) -> Floats:
        """−ln Q."""

    def classes(self, fine: bool) -> tuple[Floats, Floats, Floats]:
        rarity, shares = _nodes(_FINE if fine else _COARSE)
        return self.range_at(rarity[:, None, None]), np.zeros((len(shares), 1, 1)), shares[:, None, None]

    def extremes(self, exceedance: Values) -> tuple[Values, Values]:
        amplitude = self.range_at(-np.log(exceedance)) / 2
        return -amplitude, amplitude


@dataclass(frozen=True, eq=False)
class WeibullRanges(Waves):
    """Q = exp(−(S/scale)^shape)."""

    scale: Values
    shape: Values

    def range_at(self, rarity: Values) -> Floats:
        return np.asarray(self.scale * rarity ** (1 / self.shape))

    def rarity(self, ranges: Floats) -> Floats:
        return np.asarray((ranges / self.scale) ** self.shape)

    def moment(self, m: Values, above: Values) -> Values:
        from scipy.special import gamma, gammaincc

        order = 1 + m / self.shape
        whole = self.scale**m * gamma(order)
        return whole * gammaincc(order, self.rarity(np.asarray(above))) if np.any(above) else whole


@dataclass(frozen=True, eq=False)
class SeaRanges(Waves):
    """From a long-term curve of amplitude, each unit of which gives a stress of `stress`.

    Any amplitudes that are `counted` take its place in growth, but not in the extremes.
    """

    amplitudes: Exceedance
    stress: float = 1.0
    counted: Exceedance | None = None

    def classes(self, fine: bool) -> tuple[Floats, Floats, Floats]:
        return super().classes(fine) if self.counted is None else SeaRanges(self.counted, self.stress).classes(fine)

    def range_at(self, rarity: Values) -> Floats:
        return 2 * self.stress * self.amplitudes.amplitude(np.exp(-rarity), quiet=True)

    def rarity(self, ranges: Floats) -> Floats:
        return -np.log(np.maximum(self.amplitudes.probability(ranges / (2 * self.stress), quiet=True), 1e-300))

    def moment(self, m: Values, above: Values) -> Values | None:
        if np.ndim(m):
            return None
        ranges, shares = self._table
        terms = shares * ranges**m
        return np.interp(above, ranges, np.cumsum(terms[::-1])[::-1] - terms / 2, left=terms.sum(), right=0.0)

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        ranges, _, shares = self.classes(fine=True)
        return ranges.ravel(), shares.ravel()


def _nodes(count: int) -> tuple[Floats, Floats]:
    """Values of −ln Q and their weights: the trapezoidal rule in ln(−ln Q), on which the density is smooth."""
    logarithms, step = np.linspace(np.log(_COMMONEST), np.log(_RAREST), count, retstep=True)
    rarity = np.exp(logarithms)
    return rarity, rarity * np.exp(-rarity) * step
