"""The probability that a loading fails a crack, and the length at which that probability is a given one.

K at each point of a front, and each stress on the ligament, are linear sums of the loads. Each in turn is taken as the
driver: its long-term distribution keeps the phases, and the other loads go with it as they do on average. The driver
that is the most likely to fail the crack governs. Where all are in proportion, as under one load, that is exact.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from fe_pipeline.errors import InputError, note
from fe_pipeline.failure.criteria import Criteria, Target
from fe_pipeline.failure.drivers import drivers_of
from fe_pipeline.failure.sizes import CriticalLengths, critical_lengths
from fe_pipeline.failure.stage import critical_loads
from fe_pipeline.loads.loading import DEVIATES, WEIGHTS, Loading, Span
from fe_pipeline.loads.table_loading import TableLoading
from fe_pipeline.sif.load_mixing import PER_LOAD, mixed
from fe_pipeline.sif.transfer import OPENINGS, TransferFunction
from fe_pipeline.units import Floats, Mask

_SOLVED_DEVIATES = DEVIATES[::20]
_LENGTH_TOLERANCE = 1e-3


@dataclass(frozen=True)
class FailureProbabilities:
    """One transfer function under its `loadings`. Arrays are (loadings, sizes, toughnesses, residuals).

    `stress` in MPa is the crack's at failure, with the mean still water, and `moment` in N mm the vertical wave moment
    then. Both are 0 where it fails without waves.
    """

    transfer: TransferFunction
    steel: Criteria
    loadings: Sequence[Loading]
    stress: Floats
    moment: Floats
    collapse: Mask
    probabilities: Mapping[Span, Floats]

    @classmethod
    def of(cls, transfer: TransferFunction, steel: Criteria, loadings: Sequence[Loading]) -> Self:
        """Each crack of `transfer`, in `steel`, fails if any cycle exceeds its critical amplitude in either sign.

        The `loadings` have the same load cases. A load for which `transfer` has none brings a warning.
        """
        whole = _aligned(transfer, loadings)
        found = np.array([_failure_probability(whole, steel, loading) for loading in loadings]).swapaxes(0, 1)
        stress, moment, collapse, *probabilities = found
        by_span = dict(zip(loadings[0].spans, probabilities, strict=True))
        return cls(whole, steel, loadings, stress, moment, collapse > 0, by_span)

    @property
    def probability(self) -> Floats:
        """In a life."""
        return self.probabilities["life"]

    def overall(self, segment: int | str, span: Span) -> Floats:
        """(sizes, toughnesses, residuals) in a `span`, over the conditions of a `segment`: 1 − Π (1 − P)^share."""
        rows = [row for row, each in enumerate(self.loadings) if each.segment == segment and each.share]
        shares = np.array([self.loadings[row].share for row in rows])
        with np.errstate(divide="ignore"):
            return np.asarray(-np.expm1(np.einsum("r,r...->...", shares, np.log1p(-self.probabilities[span][rows]))))


@dataclass(frozen=True)
class TolerableLengths:
    """The `critical` lengths, (loadings, toughnesses, residuals), within the range of one transfer function."""

    transfer: TransferFunction
    steel: Criteria
    loadings: Sequence[Loading]
    critical: CriticalLengths

    @classmethod
    def of(cls, transfer: TransferFunction, steel: Criteria, loadings: Sequence[Loading], target: Target) -> Self:
        """The first length of `transfer` that fails in `steel` under any of the `extreme_loads` of the `target`."""
        whole = _aligned(transfer, loadings)
        return cls(whole, steel, loadings, _critical_lengths(whole, steel, loadings, target))

    @property
    def bound(self) -> Any:
        """For each length: "exact", or "under" or "at least" where the range ends first."""
        return np.select([self.critical.below_range, self.critical.above_range], ["under", "at least"], "exact")


def extreme_loads(transfer: TransferFunction, sizes: Sequence[int], loading: Loading, target: Target) -> list[Floats]:
    """For each driver of the `sizes` (indices), the wave loads (load cases) that give it the `target`'s probability."""
    drivers = drivers_of(transfer, sizes, loading)
    return [loading.covariance(each) * loading.extreme(each, target.probability, target.span) for each in drivers]


def _aligned(transfer: TransferFunction, loadings: Sequence[Loading]) -> TransferFunction:
    """In the load cases of the loadings, with nothing in those that it does not have."""
    names = loadings[0].load_cases
    if not any(each.scales.any() for each in loadings):
        raise InputError(f"the waves drive none of the load cases {', '.join(names)}; give loads that do", key="loads")
    driven = [name for name in names if any(name not in each.undriven for each in loadings)]
    if lost := [name for name in driven if name not in transfer.load_cases]:
        note(
            f"the {transfer.route} route has no load case for {', '.join(map(repr, lost))}, so by that route those "
            "loads drive nothing; use a route that has it"
        )
    return mixed(transfer, names, np.equal.outer(transfer.load_cases, names).astype(float))


def _critical_lengths(
    whole: TransferFunction, steel: Criteria, loadings: Sequence[Loading], target: Target
) -> CriticalLengths:
    # Loadings that differ only in the size of their waves share one search.
    searches: dict[bytes, list[tuple[int, Floats, float]]] = {}
    for row, loading in enumerate(loadings):
        for load in extreme_loads(whole, [0, len(whole.lengths) // 2, -1], loading, target):
            size = abs(load).max() or 1.0
            key = (np.r_[np.float32(load / size), loading.steady] + 0.0).tobytes()
            searches.setdefault(key, []).append((row, load / size, size))
    tried: list[list[Floats]] = [[] for _ in loadings]
    for search in searches.values():
        rows, directions, sizes = zip(*search, strict=True)
        wave = dict(zip(whole.load_cases, directions[0], strict=True))
        steady = {name: value for name, value in zip(whole.load_cases, loadings[rows[0]].steady, strict=True) if value}
        each = critical_lengths(
            whole, steel.material, steel.assessment, wave, sizes, steady=steady, tolerance=_LENGTH_TOLERANCE
        )
        parts = np.stack([each.length, each.collapse, each.below_range, each.above_range], axis=1)
        for row, part in zip(rows, parts, strict=True):
            tried[row].append(part)
    found = [np.take_along_axis(own, own[:, :1].argmin(axis=0)[None], axis=0)[0] for own in map(np.array, tried)]
    length, collapse, below, above = np.swapaxes(found, 0, 1)
    return CriticalLengths(length=length, collapse=collapse > 0, below_range=below > 0, above_range=above > 0)


def _failure_probability(transfer: TransferFunction, steel: Criteria, loading: Loading) -> Floats:
    """Stress, moment, collapse and the probability in each span: (3 + spans, sizes, toughnesses, residuals)."""
    random = loading.deviation.any()
    deviates, weights = (_SOLVED_DEVIATES, WEIGHTS) if random else (np.zeros(1), np.ones(1))
    steadies, mean = loading.steady + np.outer(deviates, loading.deviation), len(deviates) // 2
    between = np.array([np.interp(DEVIATES, deviates, each) for each in np.eye(len(deviates))]) if random else np.eye(1)
    found = []
    for size in range(len(transfer.lengths)):
        tried, drivers = [], drivers_of(transfer, [size], loading)
        for driver in drivers:
            direction, waves = loading.covariance(driver), loading.waves(driver)[0]
            critical = critical_loads(
                _stacked(transfer, size, direction, steadies),
                steel.material,
                steel.assessment,
                {"wave": 1.0},
                steady={"steady": 1.0} if steadies.any() else None,
            )
            load = np.minimum(critical.load, 1e30)
            per_cycle = waves.curve.probability(np.moveaxis(load, 0, -1) @ between, quiet=True)
            moment = load[mean] * abs(direction @ np.equal(loading.load_cases, "vertical"))
            moment = np.where(np.isfinite(critical.load[mean]), moment, np.inf)
            probabilities = [waves.exposures[span].probability(per_cycle, weights) for span in loading.spans]
            stress = np.where(load[mean] > 0, critical.stress[mean], 0.0)
            tried.append([stress, moment, critical.collapse[mean], *probabilities, load[mean]])
        options = np.array(tried)
        # Where the probabilities are all 0 or all 1, the least critical amplitude still tells the worst.
        worst = np.lexsort((options[:, -1], -options[:, 3]), axis=0)[0]
        for number in np.unique(worst) if isinstance(loading, TableLoading) else ():
            governing = options[number, -1][(worst == number) & (options[number, -1] < 1e30)]
            loading.waves(drivers[number])[0].curve.probability(governing)  # Warns if that lies beyond the table.
        chosen = np.take_along_axis(options[:, :3], worst[None, None], axis=0)[0]
        found.append([*chosen, *options[:, 3:-1].max(axis=0)])
    return np.swapaxes(found, 0, 1)


def _stacked(transfer: TransferFunction, size: int, direction: Floats, steadies: Floats) -> TransferFunction:
    """One size, with the load cases "wave" and "steady", repeated along the axis of sizes for each still-water load."""
    loads = np.stack(np.broadcast_arrays(direction, steadies), axis=1)
    changes: dict[str, Any] = {
        name: np.tensordot(loads, values[size], axes=1)
        for name in PER_LOAD
        if (values := getattr(transfer, name)) is not None
    }
    again = np.full(len(steadies), size)
    for name in ("lengths", "depths", "K_residual", "K_residual_between", *OPENINGS[2:]):
        changes[name] = None if (values := getattr(transfer, name)) is None else values[again]
    return replace(transfer, load_cases=("wave", "steady"), error=None, error_parts=None, **changes)
