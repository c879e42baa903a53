"""The stage of an embedded flaw at any depth, whose ends and two tips each advance by their own K.

It keeps the shape of an ellipse, so it has three sizes: its length, its height, and its ligament to the front face.
"""

from dataclasses import dataclass

import numpy as np

from fe_pipeline.fatigue.growth.integration import FINE_STEPS, CyclicStress, Passage, cycles_along, mean_rate
from fe_pipeline.fatigue.growth.laws import Law
from fe_pipeline.fatigue.growth.stages import Sizes, Stage
from fe_pipeline.fatigue.growth.tables import PartThroughTable, cell_of
from fe_pipeline.geometry.flaws import LEAST_LIGAMENT
from fe_pipeline.units import Floats, Values

_SLOWEST, _THINNEST = 1e-60, 1e-9


def ligaments_at(places: Floats, heights: Floats, thickness: float) -> Floats:
    """In mm to the front face, at `places` from −1, as near that face as a flaw may be, to 1, as near the other.

    A place is ln(front ligament/back ligament) over its greatest value, so even places lie close beside the faces.
    """
    return np.asarray((thickness - heights) / (1 + np.exp(-places * _widest(heights, thickness))))


def _widest(heights: Floats, thickness: float) -> Floats:
    return np.log(np.maximum((thickness - heights) / (LEAST_LIGAMENT * heights) - 1, 1 + 1e-12))


@dataclass(frozen=True, eq=False)
class BuriedTable(PartThroughTable):
    """Its `depths` are heights, and its `values` are (quantities, points, heights, shapes, even places).

    `drives` (2, 3, heights, shapes, places) has K and K_residual over √height, at an end and at the two tips, of which
    the front one is first.
    """

    drives: Floats

    def at(self, lengths: Floats, depths: Floats, ligaments: Floats | None = None) -> Floats:
        """(quantities, points, …), at mid-thickness unless told."""
        return self._between(self.values, lengths, depths, ligaments)

    def driving(self, lengths: Floats, depths: Floats, ligaments: Floats | None = None) -> Floats:
        """(2, 3, …)"""
        return self._between(self.drives, lengths, depths, ligaments)

    def _between(self, values: Floats, lengths: Floats, heights: Floats, ligaments: Floats | None) -> Floats:
        room, count = self.thickness - heights, values.shape[-1]
        front = room / 2 if ligaments is None else ligaments
        place = np.log(np.maximum(front, _THINNEST) / np.maximum(room - front, _THINNEST))
        place = (np.clip(place / _widest(heights, self.thickness), -1, 1) + 1) / 2 * (count - 1)
        layer = np.minimum(place.astype(np.int64), count - 2)
        (row, down), (column, across) = cell_of(self.depths, heights), cell_of(self.shapes, heights / lengths)
        flat, found = values.reshape(*values.shape[:2], -1), np.zeros(())
        for i, j, k in np.ndindex(2, 2, 2):
            share = abs(1 - i - down) * abs(1 - j - across) * abs(1 - k - (place - layer))
            found = found + share * flat.take(((row + i) * len(self.shapes) + column + j) * count + layer + k, axis=-1)
        return found


@dataclass(frozen=True)
class BuriedStage(Stage):
    """The flaw leaves it when either ligament is down to `LEAST_LIGAMENT` of its height."""

    table: BuriedTable

    def grow(self, law: Law, loading: CyclicStress, start: Sizes, finals: tuple[Values, Values], steps: int) -> Passage:
        """By the midpoint rule in ln(length × height). The state is ln(length), ln(height) and the centre's depth."""
        table, fine = self.table, steps >= FINE_STEPS
        length, height, ligament = np.broadcast_arrays(*start)
        limits = np.log(np.hstack(np.broadcast_arrays(np.atleast_2d(np.minimum(finals[0], table.longest)), finals[1])))

        def speeds(state: Floats) -> Floats:
            """Of the state with the cycles, (samples, 3)."""
            sizes = np.exp(state[:, :2])
            drive = table.driving(sizes[:, 0], sizes[:, 1], state[:, 2] - sizes[:, 1] / 2).transpose(0, 2, 1)
            half = sizes / 2
            rates = mean_rate(law, loading, drive, np.sqrt(sizes[:, 1:]), half[:, [0, 1, 1]], fine, half[:, 1:])
            end, front, back = np.maximum(rates, _SLOWEST).T
            return np.column_stack([end / half[:, 0], (front + back) / sizes[:, 1], (back - front) / 2])

        def advance(state: Floats, speed: Floats, room: Floats, left: int) -> Floats:
            """The step that shares what is left, to whichever limit comes first, among the steps that are left."""
            shares, half = speed / speed[:, :2].sum(axis=1, keepdims=True), np.exp(state[:, 1:2]) / 2
            tips = half * shares[:, 1:2] + shares[:, 2:] * [-1, 1]
            closing = np.hstack([shares[:, :2], shares[:, 1:2] + tips / self._ligaments(state)])
            return np.asarray(shares * (room / np.maximum(closing, _SLOWEST)).min(axis=1, keepdims=True) / left)

        def room_of(state: Floats) -> Floats:
            """The logarithm of each limit over what it limits: the length, the height, and the height at each face."""
            faces = np.log(self._ligaments(state) / LEAST_LIGAMENT) - state[:, 1:2]
            return np.maximum(np.hstack([limits - state[:, :2], faces]), 0.0)

        here = np.hstack([np.log(length), np.log(height), ligament + height / 2])
        speed = speeds(here)
        here = np.broadcast_to(here, (max(len(speed), len(limits)), 3))
        path, totals = [here], [np.broadcast_to(speed, here.shape)[:, :2].sum(axis=1)]
        for left in range(self.count_of(steps) if room_of(here).min(axis=1).any() else 1, 0, -1):
            room = room_of(here)
            middle = here + advance(here, speed, room, left) / 2
            here = here + advance(middle, speeds(middle), room, left)
            speed = speeds(here)
            path.append(here)
            totals.append(speed[:, :2].sum(axis=1))
        states = np.stack(path, axis=-1)
        cycles = cycles_along(np.diff(states[:, :2].sum(axis=1)), np.stack(totals, axis=-1))
        lengths, heights = np.exp(states[:, 0]), np.exp(states[:, 1])
        last = [each[:, -1:] * (1 + 1e-6) for each in (lengths, heights)]
        complete, outside = (last[0] >= finals[0]) | (last[1] >= finals[1]), ~table.covers(lengths, heights).all(axis=1)
        at_end = ~complete & (last[0] < table.longest)
        return Passage(
            cycles, lengths, heights, complete, at_end, np.reshape(outside, (-1, 1)), (states[:, 2] - heights / 2,)
        )

    def values(self, passage: Passage) -> tuple[Floats, Floats]:
        return self.table.at(passage.lengths, passage.depths, *passage.further), passage.depths

    def _ligaments(self, state: Floats) -> Floats:
        """(samples, 2) in mm, to the front and to the back face."""
        centre = state[:, 2:]
        return np.maximum(np.hstack([centre, self.table.thickness - centre]) - np.exp(state[:, 1:2]) / 2, _THINNEST)
