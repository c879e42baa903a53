"""The tolerable crack length, for any number of loads at once."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fe_pipeline.errors import InputError
from fe_pipeline.failure.assessment import Assessment
from fe_pipeline.failure.diagram import critical_load
from fe_pipeline.failure.stage import Shares, flaws_of, require_grid
from fe_pipeline.materials import Material
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.units import Floats, Indices, Mask

_MOST_HALVINGS = 16
_BLOCK, _BYTES_A_POINT = 20_000, 200
_DIP = 0.01
"""How far a critical load may dip inside a step, as a share of itself, beyond what its three points suggest."""


@dataclass(frozen=True, kw_only=True)
class CriticalLengths:
    """Arrays of shape (*loads, toughnesses, residuals).

    - `length` in mm: every shorter crack stands the load
    - `collapse`: whether plastic collapse governs there, rather than fracture
    - `below_range`: even the shortest crack of the transfer function fails, and `length` is 0
    - `above_range`: even its longest stands, and `length` is that one, so a lower bound
    """

    length: Floats
    collapse: Mask
    below_range: Mask
    above_range: Mask


def critical_lengths(
    transfer: TransferFunction,
    material: Material,
    assessment: Assessment,
    direction: Shares,
    loads: ArrayLike = 1.0,
    *,
    both_signs: bool = True,
    steady: Shares | None = None,
    tolerance: float = 1e-6,
) -> CriticalLengths:
    """The first length at which a growing crack fails under each of `loads`, which are factors on `direction`.

    The critical load is tabulated against length once, and its running minimum is inverted, so a crack that would be
    safe again at a greater length, as near a stiffener, is never taken for tolerable. With both signs only the
    magnitude of a load counts. `tolerance` is the relative error of the tabulated load.
    """
    wanted = np.abs(np.asarray(loads, float)) if both_signs else np.asarray(loads, float)
    if not (np.isfinite(wanted) & (wanted >= 0)).all():
        raise InputError("must be finite, and not negative where they act in one sign", key="loads")
    method, resistance = assessment.method(material), assessment.resistance(material)
    grid = len(resistance.K), len(assessment.residuals(material))
    known = np.unique(transfer.lengths)
    known = np.union1d(known, np.geomspace(known[0], known[-1], 64))
    require_grid(grid, _BYTES_A_POINT * len(known) + 30 * wanted.size)
    floor = np.maximum(wanted, 1e-300)  # A crack that fails with no load at all is not tolerable under none.

    def capacity(cells: Indices, lengths: Floats) -> _Points:
        distinct, size = np.unique(lengths, return_inverse=True)
        flaws = flaws_of(transfer.at(distinct), material, assessment, direction, both_signs=both_signs, steady=steady)
        whole = flaws.map(partial(np.broadcast_to, shape=flaws.shape))
        load, collapse = np.empty(len(cells)), np.empty(len(cells), bool)
        for part in (slice(start, start + _BLOCK) for start in range(0, len(cells), _BLOCK)):
            chosen = whole.take((size[part], *np.unravel_index(cells[part], grid)))
            each, mode = (np.reshape(found, (len(size[part]), -1)) for found in critical_load(chosen, method))
            load[part], collapse[part] = each.min(axis=1), mode[np.arange(len(each)), each.argmin(axis=1)]
        return _Points(cells, lengths, np.minimum(load, 1e100), collapse)

    length, collapse, below, above = np.empty((4, *grid, *wanted.shape))
    tables = _tabulate(capacity, grid[0] * grid[1], known, np.unique(floor), tolerance)
    for cell, (_, lengths, table, modes) in zip(np.ndindex(grid), tables, strict=True):
        index = np.searchsorted(-np.minimum.accumulate(table), -floor, side="right")
        safe, failed = np.maximum(index - 1, 0), np.minimum(index, len(lengths) - 1)
        drop = table[safe] - table[failed]
        part = np.where(drop > 0, table[safe] - floor, 0.0) / np.where(drop > 0, drop, 1.0)
        length[cell] = np.where(index > 0, lengths[safe] + part * (lengths[failed] - lengths[safe]), 0.0)
        collapse[cell], below[cell], above[cell] = modes[failed], index == 0, index == len(lengths)
    length, collapse, below, above = (np.moveaxis(each, (0, 1), (-2, -1)) for each in (length, collapse, below, above))
    return CriticalLengths(length=length, collapse=collapse > above, below_range=below > 0, above_range=above > 0)


class _Points(NamedTuple):
    """Critical loads, each for one length and one `cell` of the flattened grid of toughnesses and residual stresses."""

    cell: Indices
    length: Floats
    load: Floats
    collapse: Mask

    def take(self, chosen: Any) -> "_Points":
        return _Points._make(each[chosen] for each in self)


def _joined(*parts: _Points) -> _Points:
    return _Points._make(map(np.concatenate, zip(*parts, strict=True)))


def _tabulate(
    capacity: Callable[[Indices, Floats], _Points], cells: int, known: Floats, wanted: Floats, tolerance: float
) -> Iterator[_Points]:
    """For each cell in turn, its points in order of length.

    Each step in which one of the rising loads `wanted` may first fail the crack is halved until the load is linear
    across it. A cell has its own steps, since the kinks of all the others would make the work grow as their square.
    """
    found = [capacity(np.repeat(np.arange(cells), len(known)), np.tile(known, cells))]
    starts = np.arange(cells * len(known)).reshape(cells, -1)[:, :-1].ravel()
    left, right = found[0].take(starts), found[0].take(starts + 1)
    # No load above a step's ceiling gets as far as that step.
    ceiling = np.minimum.accumulate(found[0].load.reshape(cells, -1), axis=1).ravel()[starts]
    reached = ceiling >= wanted.min(initial=np.inf)
    left, right, ceiling = left.take(reached), right.take(reached), ceiling[reached]
    for _ in range(_MOST_HALVINGS):
        if not len(ceiling):
            break
        found.append(middle := capacity(left.cell, (left.length + right.length) / 2))
        bulge, larger = np.abs(middle.load - (left.load + right.load) / 2), np.maximum(left.load, right.load)
        split = (bulge > tolerance * larger) | (left.collapse != right.collapse)
        split &= middle.length - left.length > tolerance * middle.length
        deepest = np.minimum(left.load, right.load) - 4 * bulge - np.abs(left.load - right.load) - _DIP * larger
        split &= np.searchsorted(wanted, deepest) < np.searchsorted(wanted, ceiling, side="right")
        left, middle, right, ceiling = left.take(split), middle.take(split), right.take(split), ceiling[split]
        left, right = _joined(left, middle), _joined(middle, right)
        ceiling = np.concatenate([ceiling, np.minimum(ceiling, middle.load)])
    points = _joined(*found)
    order = np.lexsort((points.length, points.cell))
    return map(points.take, np.split(order, np.cumsum(np.bincount(points.cell))[:-1]))
