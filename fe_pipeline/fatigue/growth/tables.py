"""K per unit stress against crack size, tabulated so finely that a million look-ups are a few passes.

Five quantities are tabulated at a pair of points: K, K_residual, K_II and K_III over √size, and stress over σref.

Where the loads are not all in proportion there are more, which `combination` makes:

- a factor on da/dN, and the nine components of the cyclic stress on the ligament, over σref
- for a unit of each static load: its greatest and least K, K_II and K_III over √size, and its nine components likewise

The first pair of points then drives growth alone, and each further pair is the crack in a wave that may fail it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from fe_pipeline.failure.ligament import reference_stress
from fe_pipeline.units import Floats, Indices, Mask

LENGTHS = 4096
BEARING, RATE_FACTOR, LIGAMENT, STATIC = 4, 5, slice(6, 15), slice(15, None)
"""The places of the quantities."""
_WORKING_STRESS = 50.0


@dataclass(frozen=True)
class Front:
    """Two points of a crack, per unit stress; each array is (2, …).

    For a through crack they are where K is greatest and least. For a part-through crack they are the points that
    drive its length and its depth. Where the table has them, `ligament` (…, 3, 3) is the whole cyclic stress; and per
    unit of each static load, `static` (loads, 4, 2, …) is its greatest and least K, K_II and K_III, and
    `static_ligament` (loads, …, 3, 3) its stress.
    """

    K: Floats
    K_residual: Floats
    K_II: Floats
    K_III: Floats
    reference_stress: Floats
    ligament: Floats | None = None
    static: Floats | None = None
    static_ligament: Floats | None = None

    @classmethod
    def of(cls, values: Floats, sizes: Floats) -> Self:
        """From tabulated values (quantities, 2, …)."""
        K, residual, sliding, tearing = values[:4] * np.sqrt(sizes)
        if len(values) <= RATE_FACTOR:
            return cls(K, residual, sliding, tearing, 1 / values[BEARING])
        stresses = ligaments_of(values[:, 0]) / values[BEARING, 0][..., None, None]
        reference = np.broadcast_to(reference_stress(stresses[0]), K.shape)
        static = static_of(values)[:, :4] * np.sqrt(sizes)
        return cls(K, residual, sliding, tearing, reference, stresses[0], static, stresses[1:])


def static_of(values: Floats) -> Floats:
    """The part of tabulated values (quantities, …) that is of static loads: (loads, 13, …)."""
    return values[STATIC].reshape(len(values[STATIC]) // 13, 13, *values.shape[1:])


def ligaments_of(values: Floats) -> Floats:
    """From all the tabulated values (quantities, …), the cyclic and then each static stress: (1 + loads, …, 3, 3)."""
    rows = np.concatenate([values[None, LIGAMENT], static_of(values)[:, 4:]])
    return np.moveaxis(rows, 1, -1).reshape(len(rows), *values.shape[1:], 3, 3)


def difference(values: Floats, exact: Floats, whole_loads: int = 0) -> float:
    """The largest relative difference between two sets of tabulated values (quantities, points, …).

    Each quantity is measured against its own size at the worst point, shear against K, and a ligament by its σref.
    The last `whole_loads` static loads act with an amount of 1, so a slight one is measured against a working stress.
    """

    def relative(first: Floats, second: Floats, scale: Floats) -> float:
        return float((np.abs(first - second) / np.maximum(scale, 1e-300)).max(initial=0))

    largest = np.abs(exact[:RATE_FACTOR]).max(axis=1, keepdims=True)
    largest[[0, 2, 3]] = largest[[0, 2, 3]].max(axis=0)
    found = [relative(values[:RATE_FACTOR], exact[:RATE_FACTOR], largest)]
    if len(exact) > RATE_FACTOR:
        found.append(relative(values[RATE_FACTOR], exact[RATE_FACTOR], 3 * exact[RATE_FACTOR]))  # As K, at m = 3.
        K, exact_K = (static_of(each)[:, :4] for each in (values, exact))
        least = np.zeros((len(K), *[1] * (exact.ndim - 1)))
        least[len(K) - whole_loads :] = _WORKING_STRESS
        scale = np.maximum(np.abs(exact_K).max(axis=(1, 2), keepdims=True), (least * largest[0])[:, None])
        found.append(relative(K, exact_K, scale))
        stress, exact_stress = (reference_stress(ligaments_of(each)) for each in (values, exact))
        found.append(
            relative(
                stress,
                exact_stress,
                np.maximum(exact_stress.max(axis=1, keepdims=True), np.insert(least, 0, 0, axis=0)),
            )
        )
    return max(found)


def drive_of(values: Floats) -> Floats:
    """What da/dN needs of tabulated values (quantities, …), with each K still over √size.

    First √(K_I² + K_II² + K_III²/(1 − ν)) with the sign of K_I and ν = 0.3, then K_residual. Where the table has them,
    the factor on the rate follows, and the greatest and least K of each static load.
    """
    K = np.copysign(np.sqrt(values[0] ** 2 + values[2] ** 2 + values[3] ** 2 / 0.7), values[0])
    static = static_of(values)[:, :2].reshape(2 * len(static_of(values)), *K.shape)
    return np.concatenate([[K, values[1]], values[RATE_FACTOR : RATE_FACTOR + 1], static])


def cell_of(nodes: Floats, wanted: Floats) -> tuple[Indices, Floats]:
    """The interval and the place in it, on nodes in geometric progression. Beyond them, the end."""
    place = np.clip(np.log(wanted / nodes[0]) * ((len(nodes) - 1) / np.log(nodes[-1] / nodes[0])), 0, len(nodes) - 1)
    index = np.minimum(place.astype(np.int64), len(nodes) - 2)
    return index, place - index


def _between(values: Floats, index: Indices, part: Floats) -> Floats:
    low = values.take(index, axis=-1)
    return np.asarray(low + part * (values.take(index + 1, axis=-1) - low))


@dataclass(frozen=True, eq=False)
class ThroughTable:
    """A crack with one size. Each of its `tips` advances as the point with the greatest range of K does."""

    lengths: Floats
    values: Floats
    tips: int

    @classmethod
    def through(cls, lengths: Sequence[float] | Floats, values: Floats, tips: int) -> Self:
        """By monotone cubics through `values` (quantities, 2, lengths), at two or more rising lengths."""
        from scipy.interpolate import PchipInterpolator

        fine = np.geomspace(lengths[0], lengths[-1], LENGTHS)
        return cls(fine, PchipInterpolator(lengths, values, axis=-1)(fine), tips)

    def at(self, lengths: Floats) -> Floats:
        """(quantities, 2, …)"""
        return _between(self.values, *cell_of(self.lengths, lengths))

    def drive(self, lengths: Floats) -> Floats:
        """The K per unit stress that drives growth, and K per unit residual stress: (2, …)."""
        return np.asarray(self.driving(lengths)[:2] * np.sqrt(lengths))

    def driving(self, lengths: Floats) -> Floats:
        """As `drive_of` gives it, for the point with the greatest range of K."""
        return _between(self._driving, *cell_of(self.lengths, lengths))

    @cached_property
    def _driving(self) -> Floats:
        high, low = drive_of(self.values[:, :2]).swapaxes(0, 1)
        return np.where(high[0] >= -low[0], high, low)


@dataclass(frozen=True, eq=False)
class PartThroughTable:
    """A crack with two sizes, on a grid of `depths` and `shapes` (depth over length), both in geometric progression.

    `values` is (quantities, 2, depths, shapes). `tips` are those that add to the length and to the depth. The crack
    breaks through at the last depth, and the solution holds up to the length `longest`.
    """

    depths: Floats
    shapes: Floats
    values: Floats
    tips: tuple[int, int]
    thickness: float
    longest: float

    def at(self, lengths: Floats, depths: Floats) -> Floats:
        """(quantities, 2, …)"""
        return self._look_up(self.values, lengths, depths)

    def driving(self, lengths: Floats, depths: Floats) -> Floats:
        """As `drive_of` gives it, at both points: (quantities, 2, …)."""
        return self._look_up(self._driving, lengths, depths)

    def covers(self, lengths: Floats, depths: Floats) -> Mask:
        shapes, slack = depths / lengths, 1 + 1e-6
        return (
            (depths * slack >= self.depths[0])
            & (shapes * slack >= self.shapes[0])
            & (shapes <= slack * self.shapes[-1])
        )

    @cached_property
    def _driving(self) -> Floats:
        return drive_of(self.values[:, :2])

    def _look_up(self, values: Floats, lengths: Floats, depths: Floats) -> Floats:
        (row, down), (column, across) = cell_of(self.depths, depths), cell_of(self.shapes, depths / lengths)
        flat, index = values.reshape(*values.shape[:2], -1), row * len(self.shapes) + column
        above = _between(flat, index, across)
        return np.asarray(above + down * (_between(flat, index + len(self.shapes), across) - above))
