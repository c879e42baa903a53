"""What would change the answer: the value of one input, with the others held, at which the verdict turns."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from fe_pipeline.errors import FePipelineError
from fe_pipeline.plotting import literal, new_figure
from fe_pipeline.report import Table
from fe_pipeline.units import AS_READ, Floats

_STATIONS = (0.0, 0.04, 0.15, 0.4, 1.0)
"""The shares of the way to a limit at which the first crossing is looked for."""
_TOLERANCE, _LARGEST_EXCESS, _BATCH = 5e-5, 20.0, 48
_STYLES: dict[bool, Any] = {
    True: {"facecolor": "#7fbf8e"},
    False: {"facecolor": "#e08b8b", "hatch": "/", "edgecolor": "#a61b1b"},
}


@dataclass(frozen=True)
class Variable:
    """An input, with its `given` value in the bare `unit`, and the `low` and `high` ends of the range to search.

    It is searched on a logarithmic scale where `low` is above 0. `worse` is 1 if a rise is always for the worse, −1 if
    a fall is, and 0 if that is not known.
    """

    name: str
    unit: str
    given: float
    low: float
    high: float
    worse: int = 1

    @classmethod
    def about(cls, name: str, unit: str, given: float, worse: int = 1, ratio: float = 20.0) -> "Variable":
        """With a range of that `ratio` either way."""
        return cls(name, unit, given, given / ratio, given * ratio, worse)

    def turning(self, met: bool, excess: Callable[[float, Any], float], items: Sequence[Any] = (0,)) -> "TurningPoint":
        """The nearest value at which a criterion that is now `met`, or missed, turns.

        It is met where `excess(value, item)` is at most 0 for all the `items`, of which the first governs now.
        """

        @cache
        def clipped(value: float, number: int) -> float:
            return max(min(excess(value, items[number]), _LARGEST_EXCESS), -_LARGEST_EXCESS)

        return self._nearest(met, lambda limit: self._towards(limit, met, clipped, len(items)))

    def turning_of_batches(self, met: bool, excess: Callable[[Floats], Floats]) -> "TurningPoint":
        """As `turning`, where the `excess` of many values (n) costs little more than that of one."""

        def towards(limit: float) -> float | None:
            shares = np.linspace(0, 1, _BATCH)
            for _ in range(2):
                found = np.clip(excess(self._at(limit, shares)), -_LARGEST_EXCESS, _LARGEST_EXCESS)
                if not (turned := (found <= 0) != met).any():
                    return None
                if not (first := int(turned.argmax())):
                    return float(self._at(limit, shares[0]))
                (near, far), (before, after) = shares[first - 1 : first + 1], found[first - 1 : first + 1]
                shares = np.linspace(near, far, _BATCH)
            return float(self._at(limit, near + (far - near) * before / (before - after)))

        return self._nearest(met, towards)

    def _at(self, limit: float, share: Any) -> Any:
        """The value at a `share` of the way to a `limit`."""
        return self.given * (limit / self.given) ** share if self.low > 0 else self.given + share * (limit - self.given)

    def _nearest(self, met: bool, towards: Callable[[float], float | None]) -> "TurningPoint":
        sense = self.worse if met else -self.worse
        try:
            found = [towards(limit) for limit in [self.low] * (sense <= 0) + [self.high] * (sense >= 0)]
        except FePipelineError:
            return TurningPoint(self, met, None, searched=False)
        return min((TurningPoint(self, met, each) for each in found), key=lambda each: each.distance)

    def _towards(self, limit: float, met: bool, excess: Callable[[float, int], float], count: int) -> float | None:
        """Only one item is followed at a time. Any that is still the worse at its crossing takes its place."""
        from scipy.optimize import brentq

        at = partial(self._at, limit)
        item, followed = 0, set()
        while True:
            followed.add(item)
            number = next((n for n, each in enumerate(_STATIONS) if (excess(at(each), item) <= 0) != met), None)
            if number is None and not met:
                return None
            share = 1.0 if number is None else 0.0
            if number:
                ends = _STATIONS[number - 1 : number + 1]
                share = brentq(lambda share, item=item: excess(at(share), item), *ends, xtol=_TOLERANCE)
            others = [each for each in range(count) if each not in followed and excess(at(share), each) > 0]
            if not others:
                return None if number is None else at(share)
            item = max(others, key=lambda each: excess(at(share), each))


@dataclass(frozen=True)
class TurningPoint:
    """The `value` of a `variable` at which a criterion that is now `met`, or missed, turns; None if out of range."""

    variable: Variable
    met: bool
    value: float | None
    searched: bool = True

    @property
    def distance(self) -> float:
        """The logarithm of the ratio to the given value or, from a given 0, of the range to what is left of it."""
        known = self.variable
        if self.value is None:
            return math.inf
        if known.given:
            return abs(math.log(max(self.value / known.given, 1e-300)))
        return -math.log(max(1 - self.value / known.high, 1e-300))

    def row(self) -> dict[str, Any]:
        """As `results.json` has it, in bare units."""
        known = self.variable
        found = {"input": known.name, "unit": known.unit, "given": known.given, "turns_at": self.value}
        return found | {"searched": [known.low, known.high] if self.searched else None}

    def as_read(self) -> tuple[str, float]:
        """Its name with the unit that a person reads, and the size of that unit."""
        unit, size = AS_READ.get(self.variable.unit, (self.variable.unit, 1.0))
        return f"{self.variable.name} [{unit}]" if unit else self.variable.name, size

    def limit(self) -> str:
        """In words, how far it was searched in vain."""
        known, size = self.variable, self.as_read()[1]
        sense = known.worse if self.met else -known.worse
        if not self.searched:
            return "not found"
        if not sense:
            return f"none from {_shown(known.low / size)} to {_shown(known.high / size)}"
        return f"none up to {_shown(known.high / size)}" if sense > 0 else f"none down to {_shown(known.low / size)}"


def turning_table(points: Sequence[TurningPoint]) -> Table:
    rows = []
    for each in points:
        (name, size), given = each.as_read(), each.variable.given
        turn = [each.limit(), ""]
        if each.value is not None:
            ratio = each.value / given if given else math.nan
            turn = [_shown(each.value / size), f"{ratio - 1:+.0%}" if 0.1 < ratio < 3 else f"× {ratio:.2g}"]
        rows.append([name, _shown(given / size), turn[0], turn[1] * bool(given)])
    headings = ["Input", "As given", f"The criterion is {'missed' if points[0].met else 'met'} at", "Change"]
    return Table("What would change the answer: one input at a time", headings, rows)


def turning_plot(points: Sequence[TurningPoint]) -> Any:
    """A scale for each input, green where the criterion is met and red where it is missed."""
    figure, _ = new_figure(len(points), 1, (7.5, 0.45 + 0.95 * len(points)))
    for axes, each in zip(figure.axes, points, strict=True):
        (name, size), known = each.as_read(), each.variable
        given, value = known.given / size, None if each.value is None else each.value / size
        low, high = known.low / size, known.high / size
        if value is not None:
            near, far = sorted((given, value))
            low, high = (near / 1.6, far * 1.6) if min(low, near) > 0 else (min(low, near), max(high, far))
        low, high = (low, high) if high > low else (0.9 * low, 1.1 * high or 1.0)
        logarithmic = low > 0 and high > 12 * low
        turn = high if value is None else value
        rises = value is None or value > given or (value == given and (known.worse > 0) == each.met)
        if each.searched:
            axes.axvspan(low, turn, **_STYLES[each.met == rises])
            axes.axvspan(turn, high, **_STYLES[each.met != rises])
        axes.plot(given, 0.5, "ko", clip_on=False)
        axes.set(xscale="log" if logarithmic else "linear", xlim=(low, high), ylim=(0, 1), yticks=[])
        if logarithmic:
            axes.xaxis.set_major_formatter(lambda tick, _: f"{tick:g}")
        axes.grid(visible=False)
        outcome = f"no turn ({each.limit()})" if value is None else f"turns at {_shown(value)}"
        axes.set_title(literal(f"{name}: given {_shown(given)}, {outcome}"), loc="left", fontsize="medium")
    figure.suptitle("The criterion is met in green and missed in hatched red; the dot is the case", fontsize="medium")
    return figure


def _shown(value: float) -> str:
    return f"{value:.0f}" if 100 <= abs(value) < 1e6 else f"{value:.3g}"
