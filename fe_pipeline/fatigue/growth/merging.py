"""Flaws that grow side by side. Each grows as if alone until two interact, and then the rectangle round them grows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, Self

import numpy as np

from fe_pipeline.failure.neighbours import clearance
from fe_pipeline.fatigue.growth.ending import End
from fe_pipeline.fatigue.growth.in_wall import course_of
from fe_pipeline.fatigue.growth.integration import NEVER
from fe_pipeline.fatigue.growth.life import Grown
from fe_pipeline.geometry.flaws import TOUCHING, Extent
from fe_pipeline.units import Floats, Indices, Values

_HALVINGS = 26
_SIZES = ("position", "length", "ligament", "height")


@dataclass(frozen=True)
class Member:
    """A flaw that has that `extent` when it is `born`, in cycles, and is `grown` from then.

    It is gone when it is `absorbed`. Both times are columns (samples, 1), infinite for never. `parents` (samples, 2)
    are the numbers of the two members of which it was made, if any.
    """

    extent: Extent
    grown: Grown
    course: Extent
    born: Floats
    absorbed: Floats
    parents: Indices | None = None

    @classmethod
    def of(cls, extent: Extent, grown: Grown, born: Floats, parents: Indices | None = None) -> Self:
        return cls(extent, grown, course_of(grown.histories, extent), born, np.full((1, 1), np.inf), parents)

    @property
    def is_there(self) -> Any:
        """Whether it has been made, and has not merged, (samples, 1)."""
        return np.isfinite(self.born) & np.isinf(self.absorbed)

    @property
    def life(self) -> Floats:
        """The cycle at which it ends, (samples, 1); infinite where it has merged before."""
        return np.where(self.is_there, self.grown.end.life[:, None], np.inf)

    def at(self, cycles: Floats) -> Extent:
        """Its extent after so many `cycles` (samples, 1). It is the first or the last, beyond its history."""
        age, known, *sizes = np.broadcast_arrays(
            cycles,
            self.grown.histories.cycles,
            *(getattr(self.course, name) for name in _SIZES),
        )
        left = np.clip(np.count_nonzero(known <= age, axis=1, keepdims=True) - 1, 0, known.shape[1] - 2)
        start, end = (np.take_along_axis(known, each, 1) for each in (left, left + 1))
        part = np.clip((age[:, :1] - start) / np.maximum(end - start, 1e-30), 0, 1)
        found: dict[str, Any] = {
            name: (1 - part) * np.take_along_axis(each, left, 1) + part * np.take_along_axis(each, left + 1, 1)
            for name, each in zip(_SIZES, sizes, strict=True)
        }
        return replace(self.course, **found)


def grow_together(flaws: Sequence[Extent], grow: Callable[[Extent, Values], Grown]) -> list[Member]:
    """The `flaws`, each grown by `grow(flaw, born)`, and then those that they merge into before the first ends."""
    members = [Member.of(each, grow(each, 0.0), np.zeros((1, 1))) for each in flaws]
    for _ in flaws[1:]:
        horizon = np.min(np.broadcast_arrays(*(each.life for each in members)), axis=0)
        pairs = np.array(list(combinations(range(len(members)), 2)))
        times = np.hstack([_meeting(members[i], members[j], horizon) for i, j in pairs])
        born, parents = times.min(axis=1, keepdims=True), pairs[times.argmin(axis=1)]
        if np.isinf(born).all():
            break
        when = np.where(np.isinf(born), 0.0, born)
        now = [each.at(when) for each in members]
        first, second = (_chosen(now, column) for column in parents.T)
        box = _chosen([first, first.bounding(second)], 1 * np.isfinite(born[:, 0]))
        for number, each in enumerate(members):
            gone = np.where((parents == number).any(axis=1, keepdims=True), born, np.inf)
            members[number] = replace(each, absorbed=np.minimum(each.absorbed, gone))
        members.append(Member.of(box, grow(box, when), born, parents))
    return members


def first_to_end(members: Sequence[Member]) -> tuple[int, Grown]:
    """The number of the member that most often ends first; and its history, with each sample's first end of any."""
    lives = np.hstack(np.broadcast_arrays(*(each.life for each in members)))
    there = np.hstack(np.broadcast_arrays(*(each.is_there for each in members)))
    rows, first = np.arange(len(lives)), np.where(there, np.minimum(lives, NEVER), np.inf).argmin(axis=1)
    number = int(np.bincount(first).argmax())
    grown = members[number].grown
    failed = np.column_stack([np.broadcast_to(each.grown.end.failed, len(rows)) for each in members])[rows, first]
    end = End(lives[rows, first], np.broadcast_to(grown.end.place, len(rows)), failed)
    return number, replace(grown, end=end)


def _meeting(first: Member, second: Member, horizon: Floats) -> Floats:
    """The cycle (samples, 1) at which two come to interact; infinite if that is not before the `horizon`."""
    low = np.maximum(first.born, second.born) + np.zeros(horizon.shape)
    there = first.is_there & second.is_there
    last = np.maximum(*(_last_cycle(each.grown.histories.cycles) for each in (first, second)))
    low, high = (np.where(there, each, 0.0) for each in (low, np.maximum(low, np.minimum(horizon, last))))

    def meet(cycles: Floats) -> Any:
        return clearance(first.at(cycles), second.at(cycles)) <= TOUCHING

    at_once = meet(low)
    if not (meets := there & (at_once | meet(high))).any():
        return np.full(meets.shape, np.inf)
    high = np.where(at_once, low, high)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        met = meet(middle)
        low, high = np.where(met, low, middle), np.where(met, middle, high)
    return np.where(meets, high, np.inf)


def _last_cycle(cycles: Floats) -> Floats:
    """Before the crack stops, if it does."""
    return np.asarray(np.where(cycles < NEVER, cycles, 0.0).max(axis=1, keepdims=True))


def _chosen(extents: Sequence[Extent], numbers: Indices) -> Extent:
    """For each sample, the one of the `extents` with its number."""
    columns = {name: np.hstack(np.broadcast_arrays(*(getattr(each, name) for each in extents))) for name in _SIZES}
    found: dict[str, Any] = {name: np.take_along_axis(each, numbers[:, None], 1) for name, each in columns.items()}
    return replace(extents[0], **found)
