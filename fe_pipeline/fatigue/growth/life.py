"""From grown cracks to what is reported of them: one crack's course, and the scatter of many."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from fe_pipeline.errors import warn
from fe_pipeline.fatigue.growth.ending import End, Strength
from fe_pipeline.fatigue.growth.histories import Histories
from fe_pipeline.fatigue.growth.integration import NEVER, CyclicStress
from fe_pipeline.fatigue.growth.stages import BREAKTHROUGH, Event
from fe_pipeline.units import Floats

Ending = Literal[
    "fracture",
    "collapse",
    "final_size",
    "event",
    "edge",
    "hole",
    "end_of_solution",
    "already_critical",
    "below_threshold",
    "arrested",
]
_ROWS = 200
_STEPS, _EXACT_STEPS, _TOLERANCE = (32, 64, 128, 256), 1024, 0.002


@dataclass(frozen=True)
class Grown:
    """Cracks that have grown under a `loading`, with their strength at each node and where each ends."""

    histories: Histories
    loading: CyclicStress
    limits: Strength
    end: End

    def length_quantiles(self, ages: Floats, shares: Sequence[float]) -> Floats:
        """(shares, ages): the length in mm that those `shares` of the cracks are within; infinite once they fail."""
        lengths = [np.where(self.end.life > age, self.histories.size_at(age), np.inf) for age in ages]
        return np.asarray(np.quantile(lengths, shares, axis=1, method="inverted_cdf"))


@dataclass(frozen=True)
class StageLife:
    """One crack's time in the stage of that `number` and `name`, which is the `rows` of its course.

    It has the `cycles` and the whole `lengths`, in mm, at its start and its end, and the `events` with which it left.
    """

    number: int
    name: str
    rows: slice
    cycles: tuple[float, float]
    lengths: tuple[float, float]
    events: tuple[Event, ...]


@dataclass(frozen=True, kw_only=True)
class Life:
    """`cycles` is the life, and `peak` the stress that the crack is assessed under. `breakthrough` is in cycles.

    Its course is `lengths` and `depths` (NaN where it has none) at `elapsed` cycles, with the tension that it stands.
    `stages` are those that it came to.
    """

    cycles: float
    ending: Ending
    elapsed: Floats
    lengths: Floats
    depths: Floats
    strengths: Floats | None
    breakthrough: float | None
    peak: float
    stages: tuple[StageLife, ...] = ()

    @property
    def events(self) -> list[tuple[Event, float]]:
        """In order, each with its cycles."""
        return [(event, stage.cycles[1]) for stage in self.stages for event in stage.events]

    @classmethod
    def of(cls, grown: Grown, exceedance: float, assessed: bool) -> Self:
        """Of the first crack that was `grown`, under the cycle of that `exceedance`, with strengths if `assessed`."""
        histories, limits, life, place = grown.histories, grown.limits, float(grown.end.life[0]), grown.end.place[0]
        cycles, lengths, depths, strengths, compression, *collapses = (
            each[0]
            for each in np.broadcast_arrays(
                *(histories.cycles, histories.lengths, histories.depths, limits.tension, limits.compression),
                *(limits.tension_collapses, limits.compression_collapses),
            )
        )
        begin = next((leg.nodes.start for leg in histories.legs if leg.entered[0, 0]), 0)
        place = max(place, begin)
        node = int(np.ceil(place))
        extremes = (
            np.broadcast_to(np.atleast_2d(each)[0], cycles.shape) for each in grown.loading.extremes(exceedance)
        )
        low, high = (float(each[node]) for each in extremes)
        crushed = bool(grown.end.failed[0] and compression[node] + low < strengths[node] - high)
        ending: Ending
        if np.isinf(life):
            place = np.count_nonzero(cycles < NEVER) - 1
            ending = "arrested" if place > begin else "below_threshold"
        elif grown.end.failed[0]:
            ending = "collapse" if collapses[crushed][node] else "fracture"
            ending = ending if life else "already_critical"
        else:
            ending = "final_size" if histories.complete[0] else "end_of_solution"
        legs = [(n, leg) for n, leg in enumerate(histories.legs) if leg.entered[0, 0] and leg.nodes.start < place + 1]
        corners = [node for _, leg in legs for node in (leg.nodes.start, leg.nodes.stop - 1)]
        places = np.unique(np.r_[np.linspace(begin, place, _ROWS).round(), corners, place].clip(begin, place))
        elapsed, lengths, depths, strengths = (
            np.interp(places, np.arange(len(cycles)), each) for each in (cycles, lengths, depths, strengths)
        )
        stages = []
        for number, leg in legs:
            last = leg.nodes.stop - 1
            first_row, last_row = np.searchsorted(places, np.minimum([leg.nodes.start, last], place)).tolist()
            left = leg.left[0, 0] and (place > last or (place == last and not grown.end.failed[0]))
            spans = ((float(each[first_row]), float(each[last_row])) for each in (elapsed, lengths))
            events = leg.stage.events if left else ()
            rows = slice(first_row, last_row + 1)
            stages.append(StageLife(number, leg.stage.name, rows, next(spans), next(spans), events))
        if ending == "final_size" and stages and stages[-1].events:
            ending = "event"
        return cls(
            stages=tuple(stages),
            cycles=life,
            ending=ending,
            elapsed=elapsed,
            lengths=lengths,
            depths=depths,
            strengths=strengths if assessed else None,
            breakthrough=next((each.cycles[1] for each in stages if BREAKTHROUGH in each.events), None),
            peak=low if crushed else high,
        )


def fewest_steps(lives: Callable[[int], Floats]) -> int:
    """The fewest steps of integration with which `lives(steps)`, in cycles, are within 0.2 % of their limit."""
    exact, error = np.minimum(lives(_EXACT_STEPS), NEVER), 0.0
    for steps in _STEPS:
        error = float(np.max(np.abs(np.minimum(lives(steps), NEVER) - exact) / np.maximum(exact, 1.0)))
        if error <= _TOLERANCE:
            return steps
    if error > 5 * _TOLERANCE:
        warn(f"the sampled lives are good only to {error:.1%}, as the rate changes abruptly; shorten the span of sizes")
    return _STEPS[-1]
