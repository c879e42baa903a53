"""What one source of loading contributes to Miner's sum: counted cycles, Weibull ranges or a spectrum."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fe_pipeline.errors import leave_out, warn
from fe_pipeline.fatigue.counting import Cycles
from fe_pipeline.fatigue.curves import LOW_CYCLE, SNCurve
from fe_pipeline.fatigue.damage import weibull_damage
from fe_pipeline.fatigue.notch import NotchCycles
from fe_pipeline.fatigue.resistance import NotchLife, Resistance
from fe_pipeline.fatigue.spectral import SPECTRAL_METHODS, SpectralMethod, long_term_damage_rate
from fe_pipeline.loads import LongTerm
from fe_pipeline.units import Floats

CLASSES = 200
_MOST = 10_000
"""More cycles than this are gathered in classes for a search."""


@dataclass(frozen=True, eq=False)
class CountedCycles:
    """Cycles of one pass, the damage of each, and where they come from a history, its samples and times."""

    cycles: Cycles
    damages: Floats
    local: NotchCycles | None = None
    history: Floats | None = None
    times: Floats | None = None

    def columns(self, classes: int | None = None) -> dict[str, Floats]:
        """Each cycle's stresses, count and damage; or their averages and sums over `classes` of range and of mean."""
        cycles, local = self.cycles, self.local
        sizes = {"range": cycles.ranges, "mean": cycles.means}
        if local:
            sizes |= {
                "strain_amplitude": local.strain_amplitudes,
                "stress_amplitude": local.stress_amplitudes,
                "local_mean": local.mean_stresses,
            }
        sums = {"count": cycles.counts, "damage": self.damages}
        if classes:
            row, column = (
                ((v - v.min()) / (np.ptp(v) or 1) * (classes - 1)).round() for v in (cycles.ranges, cycles.means)
            )
            _, group = np.unique(row * classes + column, return_inverse=True)
            sums = {key: np.bincount(group, values).astype(float) for key, values in sums.items()}
            sizes = {key: np.bincount(group, values * cycles.counts) / sums["count"] for key, values in sizes.items()}
        return sizes | sums


@dataclass(frozen=True, eq=False)
class Contribution:
    """`exceeding` is the number of cycles above each of the rising `ranges`, and `shares` the damage in each class.

    `largest_range` is that counted or, for a distribution, the one exceeded once. `duration` is in calendar seconds.
    `curve` is that of a distribution, at its mean stress.
    """

    name: str
    damage: float
    count: float
    largest_range: float
    ranges: Floats
    exceeding: Floats
    shares: Floats
    duration: float | None = None
    counted: CountedCycles | None = None
    by_method: Mapping[SpectralMethod, float] = field(default_factory=dict)
    allowable_range: float | None = None
    mean: float = 0.0
    curve: SNCurve | None = None

    @property
    def peak(self) -> float:
        """The greatest stress of either sign, in MPa. Counted cycles have their own means; others the one `mean`."""
        if self.counted is None:
            return abs(self.mean) + self.largest_range / 2
        cycles = self.counted.cycles
        return float((abs(cycles.means) + cycles.ranges / 2)[cycles.counts > 0].max(initial=0))

    def damage_against_factor(self, resistance: Resistance) -> Callable[[float], float]:
        """The damage as a function of a factor on the ranges alone. It is by classes, scaled to be exact at 1."""
        classes = self.counted.columns(CLASSES if len(self.counted.cycles) > _MOST else None) if self.counted else {}

        def by_classes(factor: float) -> float:
            if self.curve:
                return float(class_damages(self.curve, factor * self.ranges, self.exceeding).sum())
            cycles = Cycles(factor * classes["range"], classes["mean"], classes["count"])
            return float(resistance.damages(cycles).sum()) * self.count / cycles.total if self.count else 0.0

        scale = self.damage / given if (given := by_classes(1.0)) else 1.0
        return lambda factor: scale * by_classes(factor)


def counted_contribution(
    name: str, counted: CountedCycles, repeats: float, duration: float | None = None
) -> Contribution:
    """Of `counted` cycles that occur `repeats` times, each pass lasting `duration` seconds."""
    cycles = counted.cycles
    largest = float(cycles.ranges[cycles.counts > 0].max(initial=0))
    edges = np.linspace(0, largest or 1.0, CLASSES + 1)
    counts, shares = (np.histogram(cycles.ranges, edges, weights=w)[0] for w in (cycles.counts, counted.damages))
    exceeding = np.r_[np.cumsum(counts[::-1])[::-1], 0] * repeats
    damage, count = float(counted.damages.sum()) * repeats, cycles.total * repeats
    return Contribution(
        name, damage, count, largest, edges, exceeding, shares * repeats, duration and duration * repeats, counted
    )


def class_damages(curve: SNCurve, ranges: Floats, exceeding: Floats) -> Floats:
    """The damage (n − 1) between the rising `ranges` (n), in MPa, from the cycles `exceeding` each."""
    return np.asarray(-np.diff(exceeding) * curve.damage_at_range((ranges[1:] + ranges[:-1]) / 2))


def weibull_contribution(name: str, curve: SNCurve, scale: float, shape: float, cycles: float) -> Contribution:
    """Of `cycles` whose ranges exceed Δσ with probability exp(−(Δσ/`scale`)^`shape`), in MPa."""
    largest = scale * float(np.log(cycles)) ** (1 / shape)
    ranges = np.linspace(0, 1.2 * largest, CLASSES + 1)
    exceeding = cycles * np.exp(-((ranges / scale) ** shape))
    damage = float(weibull_damage(curve, scale, shape, cycles))
    classes = class_damages(curve, ranges, exceeding)
    return Contribution(name, damage, cycles, largest, ranges, exceeding, classes, curve=curve)


def spectral_contribution(
    name: str, curve: SNCurve, moments: Floats, shares: Floats, method: SpectralMethod, seconds: float, duration: float
) -> Contribution:
    """From moments (4, states), the states' shares of the `seconds` under load, and the calendar `duration`.

    The classes of range are those of the narrow band, with their damage scaled to the method's.
    """
    usable = [m for m in SPECTRAL_METHODS if m in (method, "narrow_band") or len(curve.branches) <= 3]
    if not all(1.5 <= branch.m <= 28 for branch in curve.branches):
        usable = [m for m in usable if m == method or m != "wirsching_light"]
    by_method = {m: float(long_term_damage_rate(curve, moments, shares, m)) * seconds for m in usable}
    amplitudes = LongTerm.of_moments(shares, moments)
    count = amplitudes.cycles(seconds)
    largest = 0.0 if amplitudes.vanishes else 2 * amplitudes.extreme(seconds)
    ranges = np.linspace(0, 1.2 * largest or 1.0, CLASSES + 1)
    exceeding = count * amplitudes.probability(ranges / 2)
    classes = class_damages(curve, ranges, exceeding) * by_method[method] / (by_method["narrow_band"] or 1.0)
    return Contribution(
        name, by_method[method], count, largest, ranges, exceeding, classes, duration, by_method=by_method, curve=curve
    )


def check_peak(resistance: Resistance, peak: float, is_nominal: bool) -> None:
    """Warn of a `peak` stress, in MPa, that the section may not bear, where no tensile strength settles that.

    Strain-life takes a notch's elastic stress, which may pass any strength, so there it must be known that it
    `is_nominal`.
    """
    if isinstance(resistance, NotchLife):
        strength = resistance.notch.constants.strength_coefficient  # It is about the true stress at fracture.
        if is_nominal and peak >= strength:
            leave_out(
                f"the stress reaches {peak:.4g} MPa before any concentration, beyond the steel's {strength:.4g} MPa, "
                "and the section's strength is not checked; check the units, and the section against collapse"
            )
    elif (steel := resistance.correction) and not steel.tensile_strength and peak > (steel.yield_strength or np.inf):
        leave_out(
            f"the stress reaches {peak:.4g} MPa, above yield, and rupture is not checked; give "
            "mean_stress.tensile_strength"
        )


def check_ranges(resistance: Resistance, parts: Sequence[Contribution]) -> None:
    """Warn where the ranges of the `parts` lie beyond those for which the `resistance` holds."""
    largest = max(part.largest_range for part in parts)
    if isinstance(resistance, NotchLife):
        if (life := float(resistance.curve_at(0.0).cycles_at_range(largest))) < 10:
            warn(f"An elastic range of {largest:.4g} MPa lasts {life:.2g} cycles, under 10. Check it against collapse.")
        return
    if largest > (limit := float(resistance.curve.range_at_cycles(LOW_CYCLE))):
        warn(
            f"The largest range, {largest:.4g} MPa, is above the {limit:.4g} MPa that lasts {LOW_CYCLE:,.0f} cycles, "
            "where S-N curves end. Check the units, or use strain_life."
        )
    if resistance.tests is not None:
        low, high = resistance.tests.ranges.min(), resistance.tests.ranges.max()
        middles = [(part.ranges[1:] + part.ranges[:-1]) / 2 for part in parts]
        beyond = sum(p.shares[(m < 0.99 * low) | (m > 1.01 * high)].sum() for p, m in zip(parts, middles, strict=True))
        if beyond > 0.5 * (total := sum(part.shares.sum() for part in parts)):
            warn(
                f"{beyond / total:.0%} of the damage is from ranges outside the tested {low:.4g} to {high:.4g} MPa. "
                "Add tests there, or use a standard curve."
            )
