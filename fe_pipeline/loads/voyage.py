"""The seas of one voyage, in their order. A storm lasts for many hours, so they are far from independent."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr

from fe_pipeline.loads.sea_loading import MixedLoading
from fe_pipeline.units import Floats, Indices

STEADY = 3 * 3600.0
"""In s: the longest time for which a sea state is taken as steady."""
_STORMS = np.array([0.0, 1.5, 2.5, 3.3, 4.0])
_STORM_SHARES = np.array([0.3, 0.22, 0.22, 0.16, 0.1])
"""Voyages are drawn with a storm of these normal scores laid over them, in these shares, and are weighted back."""

_Pool = tuple[Indices, Floats]
"""States by rising severity, and their cumulative probabilities."""


@dataclass(frozen=True, eq=False)
class VoyageSeas:
    """A voyage in steps of `durations` (steps) in s, each of which is spent in one short-term state.

    For each state, one response has the standard `deviations` that give its extremes, those that are `counted` for
    growth, and its zero up-crossing `rates` in Hz. A voyage is made in one loading condition, by their `shares`, and
    `pools[condition][step]` are the states that may come then. The rank of the state that does come follows a
    Gaussian process, whose correlation falls as exp(−time/`persistence`).
    """

    durations: Floats
    deviations: Floats
    counted: Floats
    rates: Floats
    shares: Floats
    pools: tuple[tuple[_Pool, ...], ...]
    persistence: float

    @classmethod
    def of(cls, loading: MixedLoading, driver: Floats, seconds: float, persistence: float, in_order: bool) -> Self:
        """Of so many `seconds` under a `loading`, for the response to a `driver` (load cases).

        Sea states that are `in_order` come one after the other, each for its share of the time; only speed and heading
        are then left to chance. Otherwise any may come at any time.
        """
        climate = loading.conditions[0].response.climate
        spans = seconds * (climate.probabilities if in_order else np.ones(1))
        counts = np.ceil(spans / STEADY - 1e-9).clip(1).astype(int)
        columns, pools, start = [], [], 0
        for each in loading.conditions:
            own, counted = (one.response.long_term(one.influence(driver)) for one in (each, each.fatigue))
            columns.append([np.sqrt(own.variances), np.sqrt(counted.variances), own.rates])
            order, by_span = own.variances.argsort(), []
            for span in range(len(spans)):
                states = order[each.response.states.sea_states[order] == span] if in_order else order
                by_span.append((start + states, own.probabilities[states].cumsum() / own.probabilities[states].sum()))
            pools.append(tuple(by_span[span] for span in np.repeat(np.arange(len(spans)), counts)))
            start += len(order)
        deviations, grown, rates = np.concatenate(columns, axis=1)
        shares = np.array([each.share for each in loading.conditions], float)
        durations = np.repeat(spans / counts, counts)
        return cls(durations, deviations, grown, rates, shares / shares.sum(), tuple(pools), persistence)

    def draw(self, count: int, random: np.random.Generator) -> tuple[Indices, Floats]:
        """The states (`count`, steps) of so many voyages, in which storms are made common; and their weights."""
        times = self.durations.cumsum() - self.durations / 2
        correlation = np.exp(-abs(times[:, None] - times) / self.persistence)
        scores = (
            random.standard_normal((count, len(times))) @ np.linalg.cholesky(correlation + 1e-12 * np.eye(len(times))).T
        )
        storms = random.choice(_STORMS, count, p=_STORM_SHARES)
        scores += storms[:, None] * correlation[random.integers(len(times), size=count)]
        likelihoods = np.array([np.exp(storm * scores - storm**2 / 2).mean(axis=1) for storm in _STORMS])
        ranks, conditions = ndtr(scores), random.choice(len(self.shares), count, p=self.shares)
        found = np.zeros(scores.shape, np.int64)
        for condition, pools in enumerate(self.pools):
            rows = np.flatnonzero(conditions == condition)
            for step, (states, cumulative) in enumerate(pools):
                found[rows, step] = states[np.searchsorted(cumulative[:-1], ranks[rows, step])]
        return found, 1 / (_STORM_SHARES @ likelihoods)
