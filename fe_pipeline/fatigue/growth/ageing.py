"""Stress that rises with time, as a ship corrodes.

Time is cut into epochs. The cycles that each step of size takes are found at the stress of their bounds, and are a
power of the stress between those. A crack crosses each step at the pace of its time, so one that is below its threshold
waits until the stress has risen.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from fe_pipeline.fatigue.growth.integration import FINE_STEPS, NEVER, CyclicStress, Passage
from fe_pipeline.units import Floats, Indices

_EPOCHS, _FINE_EPOCHS, _PARTS = 6, 40, 6
_ENDLESS = 1e60


@dataclass(frozen=True, eq=False)
class Ageing:
    """The `factors` (1 + static loads, n) on the cycles and on each static load, after `cycles` (n) from 0.

    Those are evenly spaced. The factors are linear between them, and constant after the last.
    """

    cycles: Floats
    factors: Floats

    def at_nodes(self, loading: CyclicStress, cycles: Floats) -> CyclicStress:
        """The `loading` at each node of cracks that come to them after `cycles` (samples, nodes).

        Where a crack stops for good, it has that of the end of time.
        """
        times = cycles.copy()
        times[:, :-1][cycles[:, 1:] >= NEVER] = np.inf
        return _scaled(loading, [np.interp(times, self.cycles, each) for each in self.factors])

    def passage(
        self, grow: Callable[[CyclicStress], Passage], loading: CyclicStress, start: Floats, steps: int
    ) -> Passage:
        """Of cracks that begin after `start` cycles (samples, 1). `grow` gives it under a constant stress, in `steps`.

        Each crack has the sizes of the epoch in which it comes halfway.
        """
        rows = self._epochs(_FINE_EPOCHS if steps >= FINE_STEPS else _EPOCHS)
        rows = rows[np.searchsorted(self.cycles[rows], start.min(), "right") - 1 :]
        found = before = grow(_scaled(loading, self.factors[:, rows[0]]))
        left, spent = np.ones((1, 1)), np.zeros((1, 1))
        for first, last in pairwise(rows.tolist()):
            after = grow(_scaled(loading, self.factors[:, last]))
            found = _chosen(left[:, [left.shape[1] // 2]] > 0, after, found)
            slow, fast = _step_cycles(before), _step_cycles(after)
            slow = np.where(slow < NEVER, slow, fast)  # It may have started at once.
            for begin, end, share in self._parts(first, last):
                left, taken = _advanced(left, slow * (fast / slow) ** share, end - np.maximum(start, begin))
                spent = spent + taken
            if not left.any():
                break
            before = after
        spent = spent + left * _step_cycles(before)
        return replace(found, cycles=np.pad(np.cumsum(spent, axis=1), ((0, 0), (1, 0))))

    @cached_property
    def _change(self) -> Floats:
        """How far the stress has come at each of the `cycles`, as the logarithm of a factor."""
        return np.r_[0, np.cumsum(abs(np.diff(np.log(self.factors))).max(axis=0))]

    def _epochs(self, count: int) -> Indices:
        """The rows that bound them. The stress changes least in the first."""
        levels = self._change[-1] * np.linspace(0, 1, count + 1)[:-1] ** 1.5
        return np.unique(np.r_[0, np.searchsorted(self._change, levels, "right") - 1, len(self.cycles) - 1])

    def _parts(self, first: int, last: int) -> Iterator[tuple[float, float, float]]:
        """Of the epoch between two rows: each one's start and end in cycles, and its mean share of the change."""
        change = self._change - self._change[first]
        for begin, end in pairwise(np.unique(np.linspace(first, last, _PARTS + 1).round().astype(int)).tolist()):
            mean = np.trapezoid(change[begin : end + 1]) / (end - begin)
            yield self.cycles[begin], self.cycles[end], mean / change[last] if change[last] else 0.0


def _step_cycles(passage: Passage) -> Floats:
    """From each node to the next. Beyond a stop they are lost in its round-off, and count as endless too."""
    return np.where(passage.cycles[:, 1:] < NEVER, np.maximum(np.diff(passage.cycles), 1e-300), _ENDLESS)


def _advanced(left: Floats, whole: Floats, cycles: Floats) -> tuple[Floats, Floats]:
    """The share of each step that is left after so many `cycles`, and the cycles spent in it, both (samples, steps).

    Before, that share was `left`, and the `whole` of a step takes so many cycles.
    """
    needed = left * whole
    taken = np.clip(cycles - np.pad(np.cumsum(needed, axis=1)[:, :-1], ((0, 0), (1, 0))), 0, needed)
    return np.where(taken < needed, left - taken / whole, 0.0), taken


def _scaled(loading: CyclicStress, factors: Any) -> CyclicStress:
    return replace(
        loading,
        scale=loading.scale * factors[0],
        steady=loading.steady * factors[0],
        static=tuple(amount * each for amount, each in zip(loading.static, factors[1:], strict=False)),
        static_stress=loading.static_stress * factors[0],
        alternatives=tuple(each * factors[0] for each in loading.alternatives),
    )


def _chosen(mask: Any, first: Any, second: Any) -> Any:
    """Of two passages, the `first` for the samples of the `mask` (samples, 1), and the `second` for the others."""
    if isinstance(first, Passage):
        names = [each.name for each in fields(first)]
        return replace(first, **{name: _chosen(mask, getattr(first, name), getattr(second, name)) for name in names})
    if isinstance(first, tuple):
        return tuple(_chosen(mask, *pair) for pair in zip(first, second, strict=True))
    return np.where(mask, first, second)
