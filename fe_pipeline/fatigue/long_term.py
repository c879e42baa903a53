"""From the stress of points under the unit loads to their long-term stress and damage, with the loads' phases kept."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from fe_pipeline.fatigue.curves import SNCurve
from fe_pipeline.fatigue.damage import weibull_damage
from fe_pipeline.fatigue.spectral import SpectralMethod, sea_damage_rate
from fe_pipeline.loads import LongTerm, Weibull
from fe_pipeline.loads.segment import SegmentLoads, long_term_over
from fe_pipeline.units import YEAR, Floats

EXTREME = 1e-8
"""The probability per cycle of an extreme stress."""


@dataclass(frozen=True)
class Damage:
    """Miner's sum over the ship's life (conditions, ...), were all of it in one condition; their `shares`; that life in
    `years`; and the ratio of the mean life to the design life, where the curve's scatter is known."""

    by_condition: Floats
    shares: Floats
    years: float
    mean_ratio: float | None

    @property
    def mixed(self) -> Floats:
        return np.tensordot(self.shares, self.by_condition, axes=1)

    def lives(self, damage: Floats) -> Floats:
        """In years."""
        with np.errstate(divide="ignore"):
            return self.years / np.asarray(damage)


@dataclass(frozen=True)
class Statistics:
    """Over all conditions: the `extreme` range in MPa, the Weibull `shape`, and the damage by that Weibull fit."""

    extreme: Floats
    shape: Floats
    weibull_damage: Floats


@dataclass(frozen=True)
class SeaStresses:
    """For each loading condition: its `loads`, and how much of each unit load case (cases) each sea load brings.

    `unit` is always the stress of some points in the unit load cases, (..., cases).
    """

    loads: tuple[SegmentLoads, ...]
    mixes: tuple[Mapping[str, Floats], ...]
    method: SpectralMethod

    def influence(self, unit: Floats, condition: int) -> dict[str, Floats]:
        """The coefficients (...) of each sea load."""
        return {load: unit @ mix for load, mix in self.mixes[condition].items()}

    def damage(self, unit: Floats, curve: SNCurve) -> Damage:
        """Of the points whose stresses in MPa are `unit`, on the S-N `curve`."""
        rates = [
            sea_damage_rate(curve, loads.response, self.influence(unit, number), self.method)
            for number, loads in enumerate(self.loads)
        ]
        profile, shares = self.loads[0].profile, np.array([loads.share for loads in self.loads])
        ratio = 10 ** (2 * curve.scatter) if curve.scatter is not None and curve.basis == "design" else None
        return Damage(np.array(rates) * profile.time_at_sea(), shares, profile.life / YEAR, ratio)

    def long_term(self, unit: Floats) -> LongTerm:
        """Of one point, over all the conditions."""
        return long_term_over(self.loads, [self.influence(unit, number) for number in range(len(self.loads))])

    def extremes(self, unit: Floats) -> Floats:
        """The ranges (...) in MPa that a cycle exceeds with the probability `EXTREME`."""
        found = [2 * float(self.long_term(point).amplitude(EXTREME)) for point in unit.reshape(-1, unit.shape[-1])]
        return np.reshape(found, unit.shape[:-1])

    def statistics(self, unit: Floats, curve: SNCurve) -> Statistics:
        """Of each point. A point that is at rest in most seas has no Weibull fit."""
        found = []
        for point in unit.reshape(-1, unit.shape[-1]):
            distribution = self.long_term(point)
            common, extreme = distribution.amplitude([0.1, EXTREME])
            if common > 0:
                fit, cycles = Weibull.fit(distribution), distribution.cycles(self.loads[0].profile.time_at_sea())
                found.append((2 * extreme, fit.shape, float(weibull_damage(curve, 2 * fit.scale, fit.shape, cycles))))
            else:
                found.append((2 * extreme, np.nan, np.nan))
        return Statistics(*np.transpose(found).reshape(3, *unit.shape[:-1]))


@dataclass(frozen=True)
class Assessed:
    """The damage at the `points` (n, 3) of one detail, and the statistics at the `worst` of them.

    `unit` is their stress in MPa in the unit load cases, (n, cases).
    """

    name: str
    points: Floats
    curve: SNCurve
    damage: Damage
    worst: int
    statistics: Statistics
    unit: Floats = field(default_factory=lambda: np.zeros((0, 0)), repr=False)

    @classmethod
    def of(cls, sea: SeaStresses, name: str, points: Floats, unit: Floats, curve: SNCurve) -> Self:
        damage = sea.damage(unit, curve)
        worst = int(damage.mixed.argmax())
        return cls(name, points, curve, damage, worst, sea.statistics(unit[worst], curve), unit)

    @property
    def life(self) -> float:
        """In years, on the curve as it was given."""
        return float(self.damage.lives(self.damage.mixed[self.worst]))

    @property
    def mean_life(self) -> float | None:
        return self.damage.mean_ratio and self.damage.mean_ratio * self.life

    @property
    def lives(self) -> Floats:
        """The least in each loading condition, were the whole life spent in it."""
        return self.damage.lives(self.damage.by_condition.max(axis=1))
