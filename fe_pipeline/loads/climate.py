"""A wave climate as a list of sea states, and how a ship is sailed in each of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fe_pipeline.errors import InputError, warn
from fe_pipeline.loads.spectra import Period, period_ratio, wave_spectrum
from fe_pipeline.units import Floats

SEA_STATE_LIMITS = (0.0, 0.1, 0.5, 1.25, 2.5, 4.0, 6.0, 9.0, 14.0, np.inf)
"""Sea state n of the WMO code has Hs, in m, between entries n − 1 and n."""

# Cheater (2000): for each Hs, nine modal frequencies ωm = c1 (c2 − ln Hs), as (c1, c2, weight).
_FAMILY = (
    (0.048, 8.75, 0.05), (0.054, 8.44, 0.05), (0.061, 8.07, 0.0875), (0.069, 7.77, 0.1875), (0.079, 7.63, 0.25),
    (0.099, 6.87, 0.1875), (0.111, 6.67, 0.0875), (0.119, 6.65, 0.05), (0.134, 6.41, 0.05),
)  # fmt: skip
_FAMILY_HEIGHTS = (
    0.0503, 0.2665, 0.2603, 0.1757, 0.1014, 0.0589, 0.0346, 0.0209, 0.0120,
    0.0079, 0.0054, 0.0029, 0.0016, 0.00074, 0.00045, 0.00020, 0.00012, 0.00009,
)  # fmt: skip


def normalised(shares: ArrayLike, what: str, whole: float = 1.0) -> Floats:
    """Shares scaled to sum to one, with a warning that gives the amount where they did not sum to `whole`."""
    values = np.asarray(shares, float)
    if not (np.isfinite(values) & (values >= 0)).all() or not values.any():
        raise InputError(f"{what} must be zero or more, and not all zero; correct them")
    total = float(values.sum())
    if abs(total / whole - 1) > 2e-4:
        warn(f"The {what} sum to {total:.6g}, not {whole:g}, and were scaled by {whole / total:.5g}. Check them.")
    return values / total


@dataclass(frozen=True, eq=False)
class Climate:
    """Sea states (n): Hs in m, Tp in s, JONSWAP's γ, and shares of time that sum to one.

    `spreading` is the power of the cosine, or None for long-crested seas.
    """

    heights: Floats
    peak_periods: Floats
    gammas: Floats
    probabilities: Floats
    spreading: float | None = None

    @classmethod
    def of(
        cls,
        heights: ArrayLike,
        periods: ArrayLike,
        probabilities: ArrayLike = 1.0,
        *,
        period: Period,
        gamma: float = 1.0,
        spreading: float | None = None,
    ) -> Self:
        """From arrays that broadcast. `period` says which period they hold. States that never occur are left out."""
        height, given, shares = (
            np.ravel(a).astype(float) for a in np.broadcast_arrays(heights, periods, probabilities)
        )
        shares = normalised(shares, "probabilities of the sea states")
        occurs = shares > 0
        if not ((height[occurs] >= 0) & (given[occurs] > 0)).all():
            raise InputError("a wave height is negative, or a period is not above zero; correct it")
        peaks = given[occurs] / period_ratio(period, gamma)
        return cls(height[occurs], peaks, np.full(len(peaks), gamma), shares[occurs], spreading)

    @classmethod
    def cheater(cls, gamma: float = 1.0, spreading: float | None = None) -> Self:
        """Cheater's (2000) family: 18 classes of height, each with nine weighted modal frequencies."""
        factor, offset, weights = np.array(_FAMILY).T
        heights = np.arange(len(_FAMILY_HEIGHTS))[:, None] + 0.5
        periods = 2 * np.pi / (factor * (offset - np.log(heights)))
        return cls.of(
            heights, periods, np.outer(_FAMILY_HEIGHTS, weights), period="Tp", gamma=gamma, spreading=spreading
        )

    @classmethod
    def route(cls, areas: Sequence[Self], shares: ArrayLike) -> Self:
        """Sea areas mixed by the share of time spent in each."""
        if len({area.spreading for area in areas}) != 1:
            raise InputError("the areas of a route must have one spreading; give it once, for all of them")
        weights = normalised(shares, "shares of the sea areas")
        states = np.vstack([np.column_stack([area.heights, area.peak_periods, area.gammas]) for area in areas])
        time = np.concatenate([weight * area.probabilities for weight, area in zip(weights, areas, strict=True)])
        distinct, index = np.unique(states[time > 0], axis=0, return_inverse=True)
        heights, periods, gammas = distinct.T
        return cls(
            heights, periods, gammas, np.bincount(index.ravel(), time[time > 0]).astype(float), areas[0].spreading
        )

    def periods(self, period: Period) -> Floats:
        return self.peak_periods * np.array([period_ratio(period, gamma) for gamma in self.gammas.tolist()])

    def spectra(self, frequencies: Floats) -> Floats:
        """(states, frequencies), in m² s."""
        return wave_spectrum(frequencies, self.heights[:, None], self.peak_periods[:, None], self.gammas[:, None])


@dataclass(frozen=True, eq=False)
class Choice:
    """Speeds or headings (n), and the probability (bands, n) of each, given that Hs lies in a band.

    `bands` (bands, 2) are the limits of Hs in m. One band of all heights makes the choice independent of the sea.
    """

    values: Floats
    probabilities: Floats
    bands: Floats = field(default_factory=lambda: np.array([[0.0, np.inf]]))
    source: str = "the profile"

    @classmethod
    def of(cls, values: ArrayLike, shares: ArrayLike | None = None, what: str = "shares") -> Self:
        """Independent of the sea, and equally likely unless `shares` are given."""
        given = np.atleast_1d(np.asarray(values, float))
        return cls(given, (np.full(len(given), 1 / len(given)) if shares is None else normalised(shares, what))[None])

    def given(self, climate: Climate) -> Floats:
        """(states, n). A height on the border of two bands takes half of each; one in no band takes the nearest."""
        heights = climate.heights[:, None]
        distance = np.maximum(np.maximum(self.bands[:, 0] - heights, heights - self.bands[:, 1]), 0)
        least = distance.min(axis=1, keepdims=True)
        outside = least[:, 0] > 1e-9
        if outside.any():
            warn(
                f"{self.source} has no data for {100 * climate.probabilities[outside].sum():.3g} % of the time, "
                f"with Hs from {heights[outside].min():g} to {heights[outside].max():g} m; the nearest sea state "
                "with data was used. Add those sea states: the highest govern the extremes."
            )
        nearest = distance <= least + 1e-9
        return np.asarray(nearest / nearest.sum(axis=1, keepdims=True) @ self.probabilities)

    def on_both_sides(self) -> Self:
        """Headings given for one side only, each shared equally with its mirror image. Others are left as they are."""
        sides = np.sin(np.radians(self.values))
        if sides.min() < -1e-9 and sides.max() > 1e-9:
            return self
        values, index = np.unique(np.concatenate([self.values, -self.values]) % 360, return_inverse=True)
        halves = np.tile(self.probabilities / 2, 2) @ (index[:, None] == np.arange(len(values)))
        return type(self)(values, halves, self.bands, self.source)
