"""Growing a crack along the path that it finds, one straight stretch at each tip at a time.

A tip's K gives the path's tangent there. A stretch along the tangent at its start lags behind the true path and
zigzags, and one that leaves no K_II at its end leads it, both by an error of the first order. So each is the chord that
halves the angle between the two tangents: it is predicted from the last curvature, solved once, and corrected.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from fe_pipeline.errors import AnalysisError, FePipelineError, InputError
from fe_pipeline.fatigue.growth.steering import KINK, Reading, Steering
from fe_pipeline.geometry.paths import NoTip, first_crossing, lay_path, opening_at, shown
from fe_pipeline.geometry.plating import Plating, Walk
from fe_pipeline.sif.path_solution import PathModel, PathSolution
from fe_pipeline.units import Floats

_TURN, _CHANGE, _LONGEST, _OF_GAP, _SHORTEST = 1.2, 1.5, 2.5, 4.0, 0.06
"""Times the root of the tolerance: the most that one step turns, in radians, and changes ln K; its greatest length over
that of the crack for each tip, and over the gap to an edge; and its least length over the crack's."""
_T_EFFECT = 4 * np.sqrt(2 / np.pi)
"""Turning a last stretch of length h turns the tangent at its end by this times T √h / K_I as much
(Cotterell and Rice)."""
_RETRIES = (0.7, 1.4, 0.35, 2.0, 3.0)
"""Factors on a step that cannot be laid or meshed."""
_MOST_REJECTIONS = 4


@dataclass(frozen=True)
class Trail:
    """The `points` (n, 3) that one tip passed, the crack's whole `lengths` (n) at each, and its first `member`.

    `fronts` has the number of each solution that has this tip, with that of its front there.
    """

    points: Floats
    lengths: Floats
    member: str
    fronts: tuple[tuple[int, int], ...] = ()

    def until(self, length: float) -> "Trail":
        """As far as it had come when the crack had that whole `length`, in mm."""
        if length >= self.lengths[-1]:
            return self
        kept = self.lengths < length
        end = [np.interp(length, self.lengths, each) for each in self.points.T]
        return replace(self, points=np.vstack([self.points[kept], end]), lengths=np.append(self.lengths[kept], length))


@dataclass(frozen=True)
class GrownPath:
    """The `solutions` on the way, by rising length, and the `trails` of the tips.

    Its `end` is "enough"; or "edge" or "hole", where the last tip runs out at the whole `length` in mm; or "stuck", for
    the `reason` given. At an edge the plating is parted, and at a hole a new crack must first start.
    """

    solutions: tuple[PathSolution, ...]
    trails: tuple[Trail, ...]
    length: float
    end: Literal["enough", "edge", "hole", "stuck"]
    reason: str = ""


@dataclass(eq=False)
class _Tip:
    """At one `end`, 0 or -1, of a `course`. Angles are about its `normal`, and it `owes` any growth not yet made."""

    course: int
    end: int
    member: str
    points: list[Floats]
    lengths: list[float]
    step: float
    direction: Floats = field(default_factory=lambda: np.zeros(3))
    normal: Floats = field(default_factory=lambda: np.zeros(3))
    fronts: list[tuple[int, int]] = field(default_factory=list)
    pace: float = 0.0
    size: float = 0.0
    curvature: float = 0.0
    owes: float = 0.0
    kinks: bool = False
    live: bool = True


@dataclass(frozen=True)
class _Move:
    """An `advance` in mm, on a chord that leaves the tangent by `bend`. A `leap` passes a member or ends at an edge."""

    advance: float
    bend: float
    leap: bool


def grow_path(
    model: PathModel,
    steering: Steering,
    first: PathSolution,
    enough: Callable[[Sequence[PathSolution]], bool],
    *,
    tolerance: float = 0.01,
    most_solutions: int = 200,
) -> GrownPath:
    """From the `first` solution of a `model`, until the solutions are `enough` or the crack can go no further.

    Steps go with the root of the `tolerance`, which is the relative error that is aimed at in the life and the path.
    """
    growth = _Growth(model, steering, first, tolerance)
    end: Literal["enough", "edge", "hole", "stuck"] = "enough"
    reason = ""
    while end == "enough" and not enough(growth.solutions):
        try:
            if growth.spent >= most_solutions:
                raise AnalysisError(f"the {most_solutions} solutions that are allowed are spent")
            growth.step()
        except NoTip:
            ends = growth.courses[0][[0, -1]]
            whole = model.plating(ends, 1.0).whole
            end = "hole" if any(opening_at(whole, each) for each in ends) else "edge"
        except FePipelineError as error:
            end, reason = "stuck", getattr(error, "message", str(error))
    trails = (Trail(np.array(tip.points), np.array(tip.lengths), tip.member, tuple(tip.fronts)) for tip in growth.tips)
    return GrownPath(tuple(growth.solutions), tuple(trails), growth.length, end, reason)


class _Growth:
    """`courses` are the crack's polyline and then its branches. `cycles` is a rough count, to tell what matters."""

    def __init__(self, model: PathModel, steering: Steering, first: PathSolution, tolerance: float) -> None:
        self.model, self.steering, self.tolerance = model, steering, tolerance
        self.root = float(np.sqrt(tolerance))
        self.courses = [first.crack.frame.to_outer(np.asarray(first.crack.course))]
        self.solutions, self.length, self.cycles, self.spent = [first], first.length, 0.0, 1
        self.tips: list[_Tip] = []
        self.plating = self._plating()
        self._take(first, steering.read(first), {})

    def step(self) -> None:
        """Advance by one step. Raises `NoTip` once the last tip has run out, with the trails carried to their ends."""
        self.plating, retries, factor = self._plating(), iter(_RETRIES), 1.0
        for rejections in range(_MOST_REJECTIONS + len(_RETRIES) + 1):
            moves = self._moves(factor)
            walks = {tip: self._walk(tip, move.advance, move.bend) for tip, move in moves.items()}
            try:
                solution = self._solve(moves, walks)
            except NoTip:
                self._extend(walks)
                raise
            except FePipelineError:
                if (following := next(retries, None)) is None:
                    raise
                factor = following
                continue
            reading = self.steering.read(solution)
            fronts = {
                tip: _front_at(solution, walks[tip].points[-1] if tip in walks else tip.points[-1])
                for tip in self._live
            }
            may_reject = rejections < _MOST_REJECTIONS and factor == 1
            if self._settle(moves, walks, solution, reading, fronts, may_reject):
                return

    @property
    def _live(self) -> list[_Tip]:
        return [tip for tip in self.tips if tip.live]

    @property
    def _longest(self) -> float:
        return _LONGEST * self.root * self.length / (self.solutions[0].transfer.tips or 1)

    @property
    def _shortest(self) -> float:
        return _SHORTEST * self.root * self.length

    def _plating(self) -> Plating:
        return self.model.plating(np.vstack(self.courses), 2 * self.length)

    def _walk(self, tip: _Tip, distance: float, bend: float) -> Walk:
        return self.plating.walk(tip.points[-1], _turned(tip.direction, tip.normal, bend), distance, tip.normal)

    def _reach(self, tip: _Tip) -> tuple[float, bool]:
        """The most that a tip may advance, and whether that is a leap, which is taken whole or not at all."""
        share = min(_OF_GAP * self.root, 0.6)
        ahead = self._walk(tip, max(tip.step / share, tip.step + 6 * self.solutions[-1].crack.thickness), 0.0)
        gap, (member, clear) = ahead.length if ahead.stopped else np.inf, self.plating.member_on(ahead)
        if member < gap - clear:
            return (member + clear, True) if member < 1.3 * clear else (min(tip.step, member - clear), False)
        near = max(self._shortest, clear if member < np.inf else 0.0)
        is_brief = gap < 0.1 * self.tolerance * self.cycles * tip.pace and gap < 0.5 * self.root * self.length
        return (gap, True) if gap < 1.3 * near or is_brief else (min(tip.step, share * gap, gap - near), False)

    def _moves(self, factor: float) -> dict[_Tip, _Move]:
        """In the time that the first tip takes to reach its limit. One that would hardly move waits."""
        limits = {tip: self._reach(tip) for tip in self._live}
        time = max(min((limit - tip.owes) / tip.pace for tip, (limit, _) in limits.items() if tip.pace > 0), 0.0)
        moves = {}
        for tip, (limit, leap) in limits.items():
            advance = min(time * tip.pace + tip.owes, limit)
            if leap and advance > 0.5 * limit:
                # It goes a little further, so that a leap to an edge does not fall short by round-off.
                moves[tip] = _Move(limit * max(factor, 0.75 + factor / 4) * 1.001, 0.0, True)
            elif not leap and advance > 0.1 * limit:
                moves[tip] = _Move(advance * factor, tip.curvature * advance * factor / 2, False)
        return moves

    def _solve(self, moves: dict[_Tip, _Move], walks: dict[_Tip, Walk]) -> PathSolution:
        courses = self._extended(walks)
        if any(walk.stopped and not moves[tip].leap for tip, walk in walks.items()):
            raise InputError("a tip meets an edge at a slant")
        for crossing in filter(None, (first_crossing(self.plating, each) for each in courses)):
            raise InputError(f"the crack runs into itself at {shown(crossing[1])}")
        crack = lay_path(self.plating, courses[0], self.model.crossing, courses[1:])
        length = self.length + sum(walk.length for walk in walks.values())
        logging.getLogger(__name__).info("Solving step %d of the path, at %.4g mm", len(self.solutions), length)
        self.spent += 1
        return self.model.solve(crack, length)

    def _settle(
        self,
        moves: dict[_Tip, _Move],
        walks: dict[_Tip, Walk],
        solution: PathSolution,
        reading: Reading,
        fronts: dict[_Tip, int | None],
        may_reject: bool,
    ) -> bool:
        """Choose each tip's next step. Then correct and keep this one, unless it was too long."""
        leaps = any(move.leap for move in moves.values())
        branches = len(solution.frames) > sum(front is not None for front in fronts.values())
        rejected, turns, corrections = False, {}, {}
        for tip, move in moves.items():
            if (front := fronts[tip]) is None:
                continue
            turn = move.bend + reading.turns[front] * np.sign(solution.frames[front, 2] @ walks[tip].normal)
            effect = float(np.clip(_T_EFFECT * reading.biaxiality[front] * np.sqrt(move.advance), -3, 0.8))
            correction = 0.0 if leaps or branches else (turn - 2 * move.bend) / (2 - effect)
            turns[tip], corrections[tip] = turn + effect * correction, correction
            size = reading.sizes[front]
            change = abs(size - tip.size) / max(min(size, tip.size), 0.5 * reading.sizes.max(), 1e-300)
            excess = max(abs(turns[tip]) / _TURN, change / _CHANGE, 3 * abs(correction) / _TURN) / self.root
            if leaps:
                tip.step, tip.curvature = min(tip.step, max(move.advance, self._shortest)), 0.0
                continue
            rejected |= may_reject and excess > 2 and move.advance > 1.5 * self._shortest
            tip.curvature = turns[tip] / move.advance
            tip.step = float(np.clip(0.9 * move.advance / max(excess, 1e-9), self._shortest, 2.5 * tip.step))
        if rejected:
            return False
        self._keep_time(walks, reading, fronts)
        for tip, correction in corrections.items():
            corrected = self._walk(tip, moves[tip].advance, moves[tip].bend + correction)
            if corrected.stopped or len(corrected.points) != len(walks[tip].points) or not self._is_clear(corrected):
                correction = 0.0
            walks[tip] = corrected if correction else walks[tip]
            tip.direction = _turned(walks[tip].direction, walks[tip].normal, turns[tip] - moves[tip].bend - correction)
            tip.normal, tip.curvature, tip.kinks = walks[tip].normal, tip.curvature * (not tip.kinks), False
        self._extend(walks)
        self.solutions.append(solution)
        for tip, front in fronts.items():
            tip.live, tip.step = front is not None, min(tip.step, self._longest)
        self._take(solution, reading, {front: tip for tip, front in fronts.items() if front is not None}, set(walks))
        return True

    def _is_clear(self, walk: Walk) -> bool:
        """Whether a corrected tip is still out of any member, so that it can be laid again if it has to wait."""
        member, clear = self.plating.member_on(self.plating.walk(walk.points[-1], walk.direction, walk.length))
        return member > 0.8 * clear

    def _keep_time(self, walks: dict[_Tip, Walk], reading: Reading, fronts: dict[_Tip, int | None]) -> None:
        """With the rates at both ends of the step known, each tip owes what it should have grown in its time."""
        after = {tip: tip.pace if front is None else reading.paces[front] for tip, front in fronts.items()}
        if reading.rates.any() != self.steering.read(self.solutions[-1]).rates.any():
            after = {tip: tip.pace for tip in after}  # The two are not in one unit.
        means = {tip: 2 * tip.pace * pace / max(tip.pace + pace, 1e-300) or tip.pace / 2 for tip, pace in after.items()}
        grown = {tip: walks[tip].length if tip in walks else 0.0 for tip in means}
        time = sum(grown.values()) / max(sum(means.values()), 1e-300)
        for tip, mean in means.items():
            tip.owes = float(np.clip(tip.owes + time * mean - grown[tip], -tip.step, np.inf))
        self.cycles += time * bool(reading.rates.any())

    def _extended(self, walks: dict[_Tip, Walk]) -> list[Floats]:
        courses = list(self.courses)
        for tip, walk in walks.items():
            parts = [courses[tip.course], walk.points[1:]] if tip.end else [walk.points[:0:-1], courses[tip.course]]
            courses[tip.course] = np.vstack(parts)
        return courses

    def _extend(self, walks: dict[_Tip, Walk]) -> None:
        before, self.courses = self.length, self._extended(walks)
        self.length += sum(walk.length for walk in walks.values())
        for tip, walk in walks.items():
            shares = np.linalg.norm(np.diff(walk.points, axis=0), axis=1).cumsum() / walk.length
            tip.points += list(walk.points[1:])
            tip.lengths += (before + shares * (self.length - before)).tolist()

    def _take(
        self, solution: PathSolution, reading: Reading, known: dict[int, _Tip], moved: set[_Tip] | None = None
    ) -> None:
        """Give each tip its rate, and make a tip of each front that is new. One that has not `moved` is aimed anew."""
        for front, point in enumerate(solution.tips):
            tip = known.get(front) or self._new_tip(solution, front, point)
            tip.pace, tip.size = float(reading.paces[front]), float(reading.sizes[front])
            tip.fronts.append((len(self.solutions) - 1, front))
            if tip not in (moved or ()):
                advance, _, tip.normal = solution.frames[front]
                tip.direction, tip.curvature = _turned(advance, tip.normal, reading.turns[front]), 0.0
                if (kinks := abs(reading.turns[front]) > KINK) and not tip.kinks:
                    tip.step = max(0.3 * tip.step, self._shortest)
                tip.kinks = kinks

    def _new_tip(self, solution: PathSolution, front: int, point: Floats) -> _Tip:
        gaps, step = np.linalg.norm(self.courses[0][[0, -1]] - point, axis=1), self._longest / 2
        course, end = 0, -int(gaps.argmin())
        if gaps.min() > 1e-3 * solution.crack.thickness:  # It is in a member that the crack has entered.
            lines = solution.crack.frame.to_outer(solution.crack.lines)
            stub = lines[np.linalg.norm(lines[:, 1] - point, axis=1).argmin()]
            self.courses.append(stub)
            course, end, step = len(self.courses) - 1, -1, max(float(np.linalg.norm(stub[1] - stub[0])), self._shortest)
        member = self.plating.under(point, solution.frames[front, 0]).name
        self.tips.append(_Tip(course, end, member, [self.courses[course][end]], [self.length], step))
        return self.tips[-1]


def _front_at(solution: PathSolution, point: Floats) -> int | None:
    gaps = np.linalg.norm(solution.tips - point, axis=1)
    return int(gaps.argmin()) if gaps.min() < 1e-3 * solution.crack.thickness else None


def _turned(direction: Floats, normal: Floats, angle: float) -> Floats:
    return np.asarray(np.cos(angle) * direction + np.sin(angle) * np.cross(normal, direction))
