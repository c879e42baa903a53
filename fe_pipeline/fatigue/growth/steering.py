"""How fast each tip of a crack grows under a loading, and which way it turns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fe_pipeline.fatigue.growth.integration import CyclicStress, mean_rate
from fe_pipeline.fatigue.growth.laws import Law
from fe_pipeline.fatigue.growth.tables import LIGAMENT, RATE_FACTOR, ThroughTable, drive_of
from fe_pipeline.sif.path_solution import PathSolution
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.units import Floats

KINK = np.radians(8)
"""A tip that turns by more than this at once has a kink, and no smooth curve."""
_ANGLES = np.radians(np.arange(-90, 90.1, 0.5))
_PROBE = np.radians(8)
_BENT = 3.0
"""Where a surface has this many times the range of K of the mid-surface, that surface steers the tip."""


@dataclass(frozen=True)
class Reading:
    """Of each front of one solution: its `rates` in mm a cycle; and the `sizes` of its range of K, in any one unit.

    `turns` are in radians from e1 towards e2, and `biaxiality` is T/K_I in 1/√mm. `paces` are the rates or, where no
    tip grows, numbers in the proportion in which they would under more load.
    """

    rates: Floats
    paces: Floats
    sizes: Floats
    turns: Floats
    biaxiality: Floats


@dataclass(frozen=True, eq=False)
class Steering:
    """A `law` under the `median` stress, per unit of which `combined` tabulates a transfer function.

    The load cases cycle with the `covariance` (load cases, load cases) of their amplitudes, about their `means`. Where
    they are not in proportion, no direction is free of shear in every cycle, and a tip takes that in which the hoop
    stress's K gives the most growth over the spectrum. Tips that are not `free` go straight on.
    """

    law: Law
    median: CyclicStress
    combined: Callable[[TransferFunction], Floats]
    covariance: Floats
    means: Floats
    free: bool = True
    _known: dict[int, tuple[PathSolution, Reading, Floats]] = field(default_factory=dict, init=False, repr=False)

    def read(self, solution: PathSolution) -> Reading:
        """Of a `solution`. A tip that kinks grows by the K that it then has."""
        return self._worked_out(solution)[1]

    def peaks(self, solution: PathSolution, front: int) -> tuple[float, float]:
        """In MPa √mm, at one `front` of a `solution` in the largest cycle: the greatest K_I, and the largest K_II."""
        assert solution.transfer.K_II is not None
        opening, sliding = (each[0, :, front].T for each in (solution.transfer.K, solution.transfer.K_II))
        greatest = opening @ self.means + self.ranges(opening)
        return float(greatest.max()), float(abs(sliding[1] @ self.means) + self.ranges(sliding[1]))

    def table(self, solutions: Sequence[PathSolution], end: float = 0.0) -> ThroughTable:
        """Against the whole length, through the `solutions` and on to any `end` beyond them, in mm.

        The length gains the sum of the tips' own rates, which is a factor on that of the worst.
        """
        lengths, columns = [each.length for each in solutions], [self._worked_out(each)[2] for each in solutions]
        if end > lengths[-1] * (1 + 1e-9) or len(lengths) == 1:
            lengths, columns = [*lengths, max(end, lengths[-1] * (1 + 1e-6))], [*columns, columns[-1]]
        return ThroughTable.through(lengths, np.stack(columns, axis=-1), solutions[0].transfer.tips or 1)

    def _worked_out(self, solution: PathSolution) -> tuple[PathSolution, Reading, Floats]:
        if id(solution) not in self._known:  # The solution is held too, so that no other takes its id.
            reading, tips = self._read(solution), solution.transfer.tips or 1
            values = self.combined(solution.transfer)[..., 0]
            worst = self._rate(values, solution.length, tips)
            if len(values) <= RATE_FACTOR:  # All of σref is then normal to the crack.
                further = np.zeros((LIGAMENT.stop - RATE_FACTOR, values.shape[1]))
                further[:2] = 1
                values = np.vstack([values, further])
            values[RATE_FACTOR] *= (
                reading.paces.sum() / (worst if worst > 0 and reading.rates.any() else reading.paces.max()) / tips
            )
            self._known[id(solution)] = solution, reading, values
        return self._known[id(solution)]

    def _read(self, solution: PathSolution) -> Reading:
        transfer = solution.transfer
        assert transfer.K_II is not None
        opening, sliding = (each[0].transpose(1, 2, 0) for each in (transfer.K, transfer.K_II))  # (f, points, cases)
        ranges = np.hypot(self.ranges(opening), self.ranges(sliding))
        sizes, (rates, turns, biaxiality) = ranges.max(axis=1), np.zeros((3, len(ranges)))
        for front, own in enumerate(ranges):
            alone, point = _one_front(transfer, front), int(own.argmax()) if own.max() > _BENT * own[1] else 1
            rates[front] = self._rate_of(alone)
            if not self.free:
                continue
            modes = opening[front, point], sliding[front, point]
            turns[front] = self._turn(alone, *modes)
            biaxiality[front] = solution.T[:, front] @ self.covariance @ modes[0] / max(own[point] ** 2, 1e-300)
            if abs(turns[front]) > KINK:
                hoop = _hoop(turns[[front]], *modes)[0]
                rates[front] = max(rates[front], self._rate_of(_in_mode_one(alone, hoop)))
                sizes[front] = max(sizes[front], self.ranges(hoop))
        paces = rates if rates.any() else (sizes / max(sizes.max(), 1e-300)) ** 3 + 1e-12
        return Reading(rates, paces, sizes, turns, biaxiality)

    def _rate_of(self, transfer: TransferFunction) -> float:
        if not (self.ranges(np.moveaxis(transfer.K[0], 0, -1)).any() or np.any(transfer.K_II)):
            return 0.0
        return self._rate(self.combined(transfer)[..., 0], float(transfer.lengths[0]), transfer.tips or 1)

    def _rate(self, values: Floats, length: float, tips: int) -> float:
        """Of tabulated values (quantities, points), at the point with the greatest range of K."""
        high, low = drive_of(values[:, :2]).T
        drive = (high if high[0] >= -low[0] else low).reshape(-1, 1, 1)
        rate = mean_rate(self.law, self.median, drive, np.sqrt(length), np.full((1, 1), length / tips))
        return float(np.nan_to_num(rate.item(), posinf=1e3))

    def ranges(self, drivers: Floats) -> Floats:
        """The amplitudes (...) of `drivers` (..., load cases) in the largest cycle."""
        return np.sqrt(np.maximum(((drivers @ self.covariance) * drivers).sum(axis=-1), 0))

    def _turn(self, transfer: TransferFunction, opening: Floats, sliding: Floats) -> float:
        """Of the directions in which the hoop stress's range has a peak, the one that is opened most."""
        hoop = _hoop(_ANGLES, opening, sliding)
        ranges = self.ranges(hoop)
        peaks = 1 + np.flatnonzero((ranges[1:-1] > ranges[:-2]) & (ranges[1:-1] >= ranges[2:]))
        if not len(peaks):
            return 0.0
        best = peaks[(hoop[peaks] @ self.means + ranges[peaks]).argmax()]
        turn = _ANGLES[best] + _vertex(ranges[best - 1 : best + 2]) * (_ANGLES[1] - _ANGLES[0])
        acting = np.array([opening, sliding]) @ self.covariance @ np.array([opening, sliding]).T
        if np.linalg.det(acting) < 1e-6 * np.trace(acting) ** 2:
            return float(turn)
        probes = _hoop(turn + np.array([-1, 0, 1]) * _PROBE, opening, sliding)
        rates = [self._rate_of(_in_mode_one(transfer, each)) for each in probes]
        return float(turn + (_vertex(np.log(rates)) * _PROBE if min(rates) > 0 else 0.0))


def _hoop(angles: Floats, opening: Floats, sliding: Floats) -> Floats:
    """σθθ √(2πr) at the `angles` (n), for each load case: (n, load cases)."""
    cosine, sine = np.cos(angles / 2)[:, None], np.sin(angles / 2)[:, None]
    return np.asarray(cosine**2 * (cosine * opening - 3 * sine * sliding))


def _vertex(values: Floats) -> float:
    """Where the parabola through three even `values` has its peak, in their spacings from the middle one."""
    bend = 2 * values[1] - values[0] - values[2]
    return float(np.clip((values[2] - values[0]) / (2 * bend), -2, 2)) if bend > 0 else 0.0


def _in_mode_one(transfer: TransferFunction, K: Floats) -> TransferFunction:
    """With that `K` (load cases) at every point, and no shear."""
    return replace(transfer, K=np.broadcast_to(K[:, None, None], transfer.K.shape), K_II=None, K_III=None)


def _one_front(transfer: TransferFunction, front: int) -> TransferFunction:
    names = (name for name in ("K", "K_II", "K_III", "K_residual") if getattr(transfer, name) is not None)
    return replace(transfer, **{name: getattr(transfer, name)[..., [front], :] for name in names})
