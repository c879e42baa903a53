"""Growing any number of cracks at once.

Size, not time, is the variable of integration: N = ∫ da/(da/dN). So every crack takes the same number of steps, and
none is stiff. Between two sizes the rate is taken as a power of the size, which is exact for Paris's law at constant Y.
"""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from fe_pipeline.failure.arrays import Values
from fe_pipeline.fatigue.growth.laws import Cycle, Law
from fe_pipeline.fatigue.growth.tables import PartThroughTable, ThroughTable
from fe_pipeline.loads.ranges import Spectrum
from fe_pipeline.units import Floats, Mask

FINE_STEPS = 2000
NEVER = 1e30
"""A crack that needs more cycles than this has stopped."""
_SLOWEST = 1e-60
_BLOCK = 100_000


@dataclass(frozen=True, kw_only=True)
class CyclicStress:
    """The stress in MPa is `steady` plus `scale` times the cycles of the `spectrum`. `K_factor` multiplies primary K.

    `residual` stress raises the stress ratio. `static` has the amount of each static load of the geometry, which is
    one that is not in proportion to the cycles; together they add `static_stress`. The last of them may be of loading
    conditions, of which one acts at a time: `alternatives` has the stress of each, and `static_stress` holds the
    greatest. Each number may be a column (samples, 1).
    """

    spectrum: Spectrum
    scale: Values = 1.0
    steady: Values = 0.0
    residual: Values = 0.0
    K_factor: Values = 1.0
    static: tuple[Values, ...] = ()
    static_stress: Values = 0.0
    alternatives: tuple[Values, ...] = ()

    @property
    def mean(self) -> Values:
        """All the stress that does not cycle."""
        return self.steady + self.static_stress

    def extremes(self, exceedance: Values) -> tuple[Values, Values]:
        """The least and the greatest stress; in a sea, those of the cycle with this probability of `exceedance`."""
        low, high = self.spectrum.extremes(exceedance)
        return self.mean + self.scale * low, self.mean + self.scale * high

    def static_K(self, greatest: Floats, least: Floats) -> Values:
        """K of the static loads where they open the crack most, from its bounds (loads, …) for a unit of each."""
        parts = zip(self.static, greatest, least, strict=True)
        each, always = (
            [np.maximum(a * high, a * low) for a, high, low in parts],
            len(self.static) - len(self.alternatives),
        )
        return self.K_factor * (sum(each[:always], 0.0) + reduce(np.maximum, each[always:] or [0.0]))

    def in_each_condition(self) -> list["CyclicStress"]:
        """With the static loads of only one of the `alternatives`."""
        always, found = len(self.static) - len(self.alternatives), []
        for number, stress in enumerate(self.alternatives, always):
            static = tuple(each * (at < always or at == number) for at, each in enumerate(self.static))
            own = self.static_stress - reduce(np.maximum, self.alternatives) + stress
            found.append(replace(self, static=static, static_stress=own, alternatives=()))
        return found


@dataclass(frozen=True)
class Passage:
    """Cracks on their way through one table, as arrays that broadcast to (samples, nodes). `cycles` start at 0.

    The masks (samples, 1) mark those that end at their final size, which are `complete`; that are then `at_end` of the
    table; and that were `outside` it, being smaller or of a shape beyond it. `further` has any other sizes.
    """

    cycles: Floats
    lengths: Floats
    depths: Floats
    complete: Mask
    at_end: Mask
    outside: Mask
    further: tuple[Floats, ...] = ()


def mean_rate(
    law: Law,
    loading: CyclicStress,
    drive: Floats,
    root: Values,
    size: Floats,
    fine: bool = True,
    depth: Floats | None = None,
) -> Floats:
    """da/dN in mm, (samples, points), averaged over the spectrum at tips of `size` a.

    `drive` (quantities, samples, points) is as `tables.drive_of` gives it, with each K over `root`. `depth` is a of a
    part-through crack.
    """
    K, factor = drive[0] * root * loading.K_factor, drive[2] if len(drive) > 2 else 1.0
    per_range = np.maximum(np.abs(K) * loading.scale, 1e-30)
    if (rate := _by_moments(law, loading.spectrum, per_range)) is not None:
        return rate * factor
    ranges, means, shares = loading.spectrum.classes(fine)
    held = K * loading.steady + (drive[1] * loading.residual + loading.static_K(drive[3::2], drive[4::2])) * root
    total, count = np.zeros(()), max(1, _BLOCK // held.size)
    for part in (slice(start, start + count) for start in range(0, len(shares), count)):
        stress, mean = loading.scale * ranges[part], loading.scale * means[part]
        K_range, peak = per_range * ranges[part], loading.mean + mean + stress / 2
        cycle = Cycle(K_range, held + K * mean + K_range / 2, stress, peak, size, size if depth is None else depth)
        total = total + (shares[part] * law.rate(cycle)).sum(axis=0)
    return np.asarray(total * factor + np.zeros(held.shape))


def _by_moments(law: Law, spectrum: Spectrum, per_range: Floats) -> Floats | None:
    stages = law.stages()
    if stages is None:
        return None
    total = np.zeros(())
    for stage, following in zip(stages, [*stages[1:], None], strict=True):
        moment = spectrum.moment(stage.m, stage.start / per_range if np.any(stage.start) else 0.0)
        beyond = 0.0 if following is None else spectrum.moment(stage.m, following.start / per_range)
        if moment is None or beyond is None:
            return None
        total = total + stage.C * np.maximum(moment - beyond, 0.0) * per_range**stage.m
    return total


def grow_through(
    table: ThroughTable, law: Law, loading: CyclicStress, start: Floats, final: Values, steps: int, count: int = 0
) -> Passage:
    """From the lengths `start`, a column in mm, to the `final` ones or the table's last, in so many `steps`.

    A `count` of steps takes their place, and they then only say how finely the spectrum is summed.
    """
    even = np.linspace(0, 1, (count or steps) + 1)
    span = np.maximum(np.log(np.minimum(final, table.lengths[-1]) / start), 0.0)
    logarithms = span * (even * (0.25 + 0.75 * even))  # Closer at first, where most of the life is spent.
    lengths = start * np.exp(logarithms)
    rate = mean_rate(law, loading, table.driving(lengths), np.sqrt(lengths), lengths / table.tips, steps >= FINE_STEPS)
    cycles, last = cycles_along(np.diff(logarithms), table.tips * rate / lengths), lengths[:, -1:] * (1 + 1e-9)
    outside = start * (1 + 1e-9) < table.lengths[0]
    return Passage(cycles, lengths, np.full((1, 1), np.nan), last >= final, last >= table.lengths[-1], outside)


def grow_part_through(
    table: PartThroughTable,
    law: Law,
    loading: CyclicStress,
    start: tuple[Floats, Floats],
    finals: tuple[Values, Values],
    steps: int,
    narrow: bool = False,
    count: int = 0,
) -> Passage:
    """From the lengths and depths at the `start`, columns in mm, until either is at its `finals` or the table's limit.

    The table's end is its last depth and, in a `narrow` plate, its greatest length too. See `grow_through` for `count`.
    """
    limits = (np.minimum(finals[0], table.longest), np.minimum(finals[1], table.depths[-1]))
    cycles, lengths, depths = _part_through(
        table, law, loading, *start, limits, min(count or steps, 500), steps >= FINE_STEPS
    )
    length, depth = lengths[:, -1:] * (1 + 1e-6), depths[:, -1:] * (1 + 1e-6)
    complete = (length >= finals[0]) | (depth >= finals[1])
    at_end = (depth >= table.depths[-1]) | (narrow & (length >= table.longest))
    outside = np.asarray(~table.covers(lengths, depths).all(axis=1, keepdims=True))
    return Passage(cycles, lengths, depths, complete, at_end, outside)


def _part_through(
    table: PartThroughTable,
    law: Law,
    loading: CyclicStress,
    length: Floats,
    depth: Values,
    limits: tuple[Values, Values],
    steps: int,
    fine: bool,
) -> tuple[Floats, Floats, Floats]:
    """The midpoint rule in ln(length × depth), which advances even where one of the two points has stopped."""
    tips = np.array(table.tips, float)

    def speeds(logarithms: Floats) -> Floats:
        """d ln(length, depth)/dN: (samples, 2)."""
        sizes = np.exp(logarithms)
        drive = table.driving(sizes[:, 0], sizes[:, 1]).transpose(0, 2, 1)
        rate = mean_rate(law, loading, drive, np.sqrt(sizes[:, 1:]), sizes / tips, fine, sizes[:, 1:] / tips[1])
        return np.maximum(tips * rate / sizes, _SLOWEST)

    def advance(speed: Floats, room: Floats, left: int) -> Floats:
        """The step that shares what is left, to whichever limit comes first, among the steps that are left."""
        shares = speed / speed.sum(axis=1, keepdims=True)
        return np.asarray(shares * (room / shares).min(axis=1, keepdims=True) / left)

    here, end = (np.log(np.hstack(np.broadcast_arrays(np.atleast_2d(a), b))) for a, b in ((length, depth), limits))
    speed = speeds(here)
    here = np.broadcast_to(here, np.broadcast_shapes(speed.shape, end.shape))
    path, totals = [here], [np.broadcast_to(speed, here.shape).sum(axis=1)]
    for left in range(steps, 0, -1):
        room = np.maximum(end - here, 0.0)
        here = here + advance(speeds(here + advance(speed, room, left) / 2), room, left)
        speed = speeds(here)
        path.append(here)
        totals.append(speed.sum(axis=1))
    logarithms = np.stack(path, axis=-1)
    cycles = cycles_along(np.diff(logarithms.sum(axis=1)), np.stack(totals, axis=-1))
    return cycles, np.exp(logarithms[:, 0]), np.exp(logarithms[:, 1])


def cycles_along(steps: Floats, speeds: Floats) -> Floats:
    """∫ dx/speed from the first node to each, where the logarithm of the speed is linear across a step."""
    slowness = 1 / np.maximum(speeds, _SLOWEST)
    parts = steps * slowness[:, :-1] * mean_of_exponential(np.diff(np.log(slowness)))
    return np.concatenate([np.zeros((len(parts), 1)), np.cumsum(parts, axis=1)], axis=1)


def mean_of_exponential(rise: Floats) -> Floats:
    """The mean of exp(rise × s) for s from 0 to 1."""
    rise = np.where(rise == 0, 1e-100, rise)
    return np.asarray(np.expm1(rise) / rise)
