"""Adding costly solutions for K, such as finite-element ones, until interpolation between them is good enough.

An interval is tested by solving at its middle and comparing with what was interpolated there. The new solution is
then kept, so the error that is reported is that of a coarser table than the one that is used.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from fe_pipeline.errors import AnalysisError, FePipelineError, InputError, warn
from fe_pipeline.fatigue.growth.tables import BEARING, PartThroughTable, ThroughTable, difference
from fe_pipeline.units import Floats

_NARROWEST = 1.04
"""An interval that is still wrong when it is this narrow holds a jump, as where a crack enters a stiffener."""
_SAME_SHAPE = np.log(1.1)
_BESIDE = (0.5, 0.35, 0.65)
"""Where in an interval to solve, if the places before cannot be meshed."""


@dataclass(frozen=True)
class Check:
    """The relative error of interpolation, as last tested, between two lengths or depths in mm."""

    low: float
    high: float
    error: float


@dataclass
class Refiner:
    """Holds the budget of solutions for one crack, and afterwards the `checks` of every interval."""

    tolerance: float = 0.01
    most_solutions: int = 40
    solutions: int = 0
    checks: list[Check] = field(default_factory=list)
    whole_loads: int = 0
    """As `difference` takes it."""

    def through(
        self,
        solve: Callable[[float], Floats],
        shortest: float,
        longest: float,
        tips: int,
        enough: Callable[[ThroughTable], bool] = lambda table: False,
        last_step: float = 2.6,
    ) -> ThroughTable:
        """Double the length until `longest`, until the table is `enough`, or until the crack no longer fits.

        `solve(length)` gives the tabulated (quantities, points), and raises `InputError` for a crack that does not fit.
        The `last_step` may multiply the length by up to so much.
        """
        known = {shortest: self._count(solve(shortest))}

        def table() -> ThroughTable:
            lengths = sorted(known)
            return ThroughTable.through(lengths, np.stack([known[each] for each in lengths], axis=-1), tips)

        while (last := max(known)) < longest and (len(known) < 2 or not enough(table())) and not self.is_spent:
            steps = (np.inf if longest <= last_step * last else 2, 2, 1.5, 1.2)
            trials = dict.fromkeys(min(last * factor, longest) for factor in steps)
            found = self._first(solve, list(trials))
            if found is None:
                break
            known[found[0]] = found[1]
        if len(known) < 2:
            raise AnalysisError(f"no crack longer than {shortest:g} mm fits here and can be meshed, so none can grow")

        def test(low: float, high: float) -> tuple[float, float] | None:
            found = self._first(solve, [low * (high / low) ** place for place in _BESIDE])
            if found is None:
                return None
            error = difference(table().at(np.array(found[0])), found[1], self.whole_loads)
            known[found[0]] = found[1]
            return found[0], error

        self._bisect(sorted(known), test, "lengths")
        return table()

    def part_through(
        self,
        solve: Callable[[float, float], Floats],
        handbook: PartThroughTable,
        path: Callable[[PartThroughTable], tuple[Floats, Floats]],
        shallowest: float,
    ) -> PartThroughTable:
        """The `handbook` table, corrected to the solutions `solve(length, depth)` along the crack's own path.

        `path(table)` gives the lengths and depths that the crack passes. The correction is known at some depths, and
        at each for one or more shapes; a shape is added where the path has moved over 10 % from those solved.
        """
        levels: dict[float, dict[float, Floats]] = {}

        def table() -> PartThroughTable:
            return _corrected(handbook, levels) if levels else handbook

        def shape_at(depth: float, lengths: Floats, depths: Floats) -> float:
            shape = np.exp(np.interp(np.log(depth), np.log(depths), np.log(depths / lengths)))
            return float(np.clip(shape, *handbook.shapes[[0, -1]]))

        def add(depth: float, shape: float, values: Floats) -> None:
            base = handbook.at(np.array(depth / shape), np.array(depth))
            levels.setdefault(depth, {})[float(np.log(shape))] = values / _scales(base, values.shape)

        def follow(depths: list[float]) -> None:
            """Solve at these depths until the path that results stays by the shapes that were solved."""
            while True:
                route = path(table())
                shapes = {depth: shape_at(depth, *route) for depth in depths}
                moved = [
                    depth
                    for depth, shape in shapes.items()
                    if min((abs(np.log(shape) - each) for each in levels.get(depth, ())), default=1.0) > _SAME_SHAPE
                ]
                if not moved:
                    return
                for depth in moved:
                    if self.is_spent and depth in levels:
                        warn(f"the crack's shape had not settled after {self.solutions} solutions; allow more")
                        return
                    add(depth, shapes[depth], self._count(solve(depth / shapes[depth], depth)))

        def test(low: float, high: float) -> tuple[float, float] | None:
            current = table()
            route = path(current)
            found = self._first(
                lambda depth: solve(depth / shape_at(depth, *route), depth),
                [low * (high / low) ** place for place in _BESIDE],
            )
            if found is None:
                return None
            depth, shape = found[0], shape_at(found[0], *route)
            add(depth, shape, found[1])
            return depth, difference(current.at(np.array(depth / shape), np.array(depth)), found[1], self.whole_loads)

        deepest = float(handbook.depths[-1])
        first = np.geomspace(shallowest, deepest, 2 + int(np.log(deepest / shallowest) / np.log(3))).tolist()
        follow(first)
        self._bisect(first, test, "depths")
        follow(sorted(levels))
        return table()

    @property
    def is_spent(self) -> bool:
        """Whether it has used all its solutions."""
        return self.solutions >= self.most_solutions

    def _count(self, values: Floats) -> Floats:
        self.solutions += 1
        return values

    def _first(self, solve: Callable[[float], Floats], sizes: list[float]) -> tuple[float, Floats] | None:
        """The first of these sizes that fits and can be solved."""
        for size in sizes:
            try:
                return size, self._count(solve(size))
            except FePipelineError as error:
                if not isinstance(error, InputError):
                    warn(f"the crack of {size:.4g} mm was left out, as it could not be solved: {error}")
        return None

    def _bisect(
        self, sizes: list[float], test: Callable[[float, float], tuple[float, float] | None], what: str
    ) -> None:
        pending, done = [Check(low, high, np.inf) for low, high in pairwise(sizes)], []
        while pending and not self.is_spent:
            worst = max(pending, key=lambda check: check.error)
            pending.remove(worst)
            found = test(worst.low, worst.high)
            if found is None:
                done.append(worst)
                continue
            for half in (Check(worst.low, found[0], found[1]), Check(found[0], worst.high, found[1])):
                settled = half.error <= self.tolerance or half.high < _NARROWEST * half.low
                (done if settled else pending).append(half)
        self.checks += sorted(done + pending, key=lambda check: check.low)
        rough = [check for check in done + pending if check.error > self.tolerance]
        if rough:
            error = max(check.error for check in rough)
            found_error = f"is off by up to {error:.1%}" if np.isfinite(error) else "is untested"
            cause = "allow more solutions" if pending else "K jumps there, or the crack cannot be meshed"
            warn(
                f"interpolation {found_error} at {what} from {min(check.low for check in rough):.4g} to "
                f"{max(check.high for check in rough):.4g} mm, where {self.tolerance:.1%} was asked for; {cause}"
            )


def corrected_table(handbook: PartThroughTable, solved: Mapping[tuple[float, float], Floats]) -> PartThroughTable:
    """The `handbook` table, corrected to the values (quantities, points) `solved` at each length and depth."""
    levels: dict[float, dict[float, Floats]] = {}
    for (length, depth), values in solved.items():
        base = handbook.at(np.array(length), np.array(depth))
        levels.setdefault(depth, {})[float(np.log(depth / length))] = values / _scales(base, values.shape)
    return _corrected(handbook, levels)


def _scales(handbook: Floats, like: tuple[int, ...]) -> Floats:
    """What each solved value, of shape `like`, is a multiple of among the `handbook`'s (5, 2, …).

    The handbook has no shear, so that goes with K, as does the K of a static load. Ratios go with nothing.
    """
    rows = np.concatenate([handbook, np.ones_like(handbook[:1])])
    chosen = [0, 1, 0, 0, BEARING, *[-1] * 7, *([0] * 4 + [-1] * 6) * like[0]][: like[0]]
    return np.concatenate([rows[chosen]] * (like[1] // 2), axis=1)


def _corrected(handbook: PartThroughTable, levels: dict[float, dict[float, Floats]]) -> PartThroughTable:
    """The correction is linear in ln(shape) at each depth, and a monotone cubic in ln(depth)."""
    from scipy.interpolate import PchipInterpolator

    depths, rows = np.array(sorted(levels)), []
    for depth in depths:
        shapes = sorted(levels[depth])
        weights = np.array([np.interp(np.log(handbook.shapes), shapes, unit) for unit in np.eye(len(shapes))])
        rows.append(np.stack([levels[depth][shape] for shape in shapes], axis=-1) @ weights)
    fine = np.geomspace(depths[0], depths[-1], len(handbook.depths))
    correction = PchipInterpolator(np.log(depths), np.stack(rows, axis=2), axis=2)(np.log(fine))
    base = handbook.at(fine[:, None] / handbook.shapes, fine[:, None] + 0 * handbook.shapes)
    return replace(handbook, depths=fine, values=correction * _scales(base, correction.shape))
