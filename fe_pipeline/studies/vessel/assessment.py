"""The probability that a vessel's loads fail a crack, and the length at which that probability is a given one.

K at each point of a front, and the reference stress, are each a linear sum of the loads. Each in turn is taken as the
driver: its long-term distribution keeps the phases, and the other loads go with it as they do on average. The driver
that is the most likely to fail the crack governs. Where all are in proportion, as under one load, that is exact.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from fe_pipeline.failure import Assessment, CriticalLengths, critical_lengths, critical_loads
from fe_pipeline.inputs.sea.profile import Span
from fe_pipeline.materials import Material
from fe_pipeline.model import Model
from fe_pipeline.sif.load_mixing import PER_LOAD, mixed
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.vessel.loading import CHANCES, DEVIATES, Loading, TableLoading
from fe_pipeline.units import Floats, Mask

_ALIKE = 0.9995
"""Two drivers that are correlated above this are one."""
_SOLVED_DEVIATES = DEVIATES[::20]
_LENGTH_TOLERANCE = 1e-3


class Target(Model):
    """The `probability` of failure in a `span` at which a crack is critical."""

    probability: Annotated[float, Field(ge=1e-12, le=0.9, strict=True)] = 0.01
    span: Span = "life"

    def __str__(self) -> str:
        return f"a probability of {self.probability:g} in a {self.span}"


@dataclass(frozen=True)
class Criteria:
    """What a location is judged by."""

    material: Material
    assessment: Assessment

    def check(self) -> None:
        """Raises `InputError` if the material lacks what the assessment needs."""
        self.assessment.resistance(self.material)
        self.assessment.method(self.material)

    def combinations(self) -> Iterator[tuple[tuple[int, int], dict[str, Any]]]:
        """Each toughness with each residual stress: their indices, and their part of a row of results."""
        resistance, residuals = self.assessment.resistance(self.material), self.assessment.residuals(self.material)
        for i, j in np.ndindex(len(resistance.K), len(residuals)):
            temperature = None if np.isnan(resistance.temperature[i]) else resistance.temperature[i]
            yield (i, j), {"temperature": temperature, "ctod": resistance.ctod[i], "residual": residuals[j]}


@dataclass(frozen=True)
class VesselAssessment:
    """One transfer function under its `loadings`. Arrays are (loadings, sizes, toughnesses, residuals).

    `stress` is the crack's at failure, with the mean still water, and `moment` the vertical wave moment then.
    Both are 0 where it fails without waves.
    """

    transfer: TransferFunction
    steel: Criteria
    loadings: Sequence[Loading]
    stress: Floats
    moment: Floats
    collapse: Mask
    probabilities: Mapping[Span, Floats]

    @property
    def probability(self) -> Floats:
        """In a life."""
        return self.probabilities["life"]

    def rows(self) -> Iterator[dict[str, Any]]:
        """As `results.json` has them."""
        combinations = list(self.steel.combinations())
        for size, row in np.ndindex(self.probability.shape[1::-1]):
            head = self.transfer.names | {"length": self.transfer.lengths[size]} | place_of(self.loadings[row])
            for index, steel in combinations:
                at = row, size, *index
                yield {
                    **head,
                    **steel,
                    "critical_stress": self.stress[at],
                    "critical_moment": self.moment[at],
                    "governs": "collapse" if self.collapse[at] else "fracture",
                    **{_key(span): values[at] for span, values in self.probabilities.items()},
                }

    def overall_rows(self) -> Iterator[dict[str, Any]]:
        """Over all the conditions of each segment, by their shares of the time: 1 − Π (1 − P)^share."""
        if any(each.share is None for each in self.loadings):
            return
        combinations = list(self.steel.combinations())
        for segment in dict.fromkeys(each.segment for each in self.loadings):
            rows = [row for row, each in enumerate(self.loadings) if each.segment == segment and each.share]
            shares = np.array([self.loadings[row].share for row in rows])
            with np.errstate(divide="ignore"):
                mixed = {
                    _key(span): -np.expm1(np.einsum("r,r...->...", shares, np.log1p(-values[rows])))
                    for span, values in self.probabilities.items()
                    if span != "voyage"
                }
            for size, length in enumerate(self.transfer.lengths):
                for index, steel in combinations:
                    found = {key: values[size, *index] for key, values in mixed.items()}
                    yield self.transfer.names | {"length": length, "segment": segment} | steel | found

    def long_term_rows(self) -> Iterator[dict[str, Any]]:
        """The wave amplitudes of the crack's stress, and of K at the point where it is largest."""
        levels = np.array([1e-2, 1e-4, 1e-6, 1e-8])
        for size, length in enumerate(self.transfer.lengths):
            for loading in self.loadings:
                points = self.transfer.K[size].reshape(len(loading.load_cases), -1).T
                found = {"exceedance": levels}
                for name, driver in (
                    ("stress", self.transfer.stress[size]),
                    ("K", points[loading.size(points).argmax()]),
                ):
                    found[name] = np.zeros(len(levels))
                    if _acts(driver[None], loading)[0]:
                        waves, scale = loading.waves(driver)
                        found[name] = scale * waves.curve.amplitude(levels, quiet=True)
                yield self.transfer.names | {"length": length} | place_of(loading) | found


@dataclass(frozen=True)
class VesselLengths:
    """The critical lengths, (loadings, toughnesses, residuals), within the range of one transfer function."""

    transfer: TransferFunction
    steel: Criteria
    loadings: Sequence[Loading]
    critical: CriticalLengths

    @property
    def bound(self) -> Any:
        return np.select([self.critical.below_range, self.critical.above_range], ["under", "at least"], "exact")

    def rows(self) -> Iterator[dict[str, Any]]:
        combinations, bound = list(self.steel.combinations()), self.bound
        for row, loading in enumerate(self.loadings):
            for index, steel in combinations:
                at = row, *index
                governs = "collapse" if self.critical.collapse[at] else "fracture"
                found = {"critical_length": self.critical.length[at], "critical_length_bound": bound[at]}
                found |= {"shortest": self.transfer.lengths[0], "governs": None if bound[at] == "at least" else governs}
                yield self.transfer.names | place_of(loading) | steel | found


def place_of(loading: Loading) -> dict[str, Any]:
    return {"segment": loading.segment, "condition": loading.condition}


def assess_vessel(transfer: TransferFunction, steel: Criteria, loadings: Sequence[Loading]) -> VesselAssessment:
    """A crack fails if any cycle exceeds its critical amplitude, in either sign."""
    whole = _in_load_cases(transfer, loadings[0].load_cases)
    found = np.array([_under(whole, steel, loading) for loading in loadings]).swapaxes(0, 1)
    stress, moment, collapse, *probabilities = found
    by_span = dict(zip(loadings[0].spans, probabilities, strict=True))
    return VesselAssessment(whole, steel, loadings, stress, moment, collapse > 0, by_span)


def tolerable_lengths(
    transfer: TransferFunction, steel: Criteria, loadings: Sequence[Loading], target: Target
) -> VesselLengths:
    """The first length at which a growing crack fails under the extreme load of any driver."""
    whole = _in_load_cases(transfer, loadings[0].load_cases)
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
    critical = CriticalLengths(length=length, collapse=collapse > 0, below_range=below > 0, above_range=above > 0)
    return VesselLengths(whole, steel, loadings, critical)


def extreme_loads(transfer: TransferFunction, sizes: Sequence[int], loading: Loading, target: Target) -> list[Floats]:
    """For each driver of those sizes, the wave loads (load cases) that give it the target's probability."""
    drivers = _drivers(transfer, sizes, loading)
    return [loading.spread(driver) * loading.extreme(driver, target.probability, target.span) for driver in drivers]


def _key(span: Span) -> str:
    return "failure_probability" if span == "life" else f"failure_probability_{span}"


def _in_load_cases(transfer: TransferFunction, load_cases: tuple[str, ...]) -> TransferFunction:
    """With nothing in the load cases that its route does not have."""
    return mixed(transfer, load_cases, np.equal.outer(transfer.load_cases, load_cases).astype(float))


def _acts(drivers: Floats, loading: Loading) -> Mask:
    """Whether the waves move each at all, beyond the round-off of loads that cancel."""
    return loading.size(drivers) > 1e-5 * (abs(drivers) @ loading.scales)


def _drivers(transfer: TransferFunction, sizes: Sequence[int], loading: Loading) -> Floats:
    """The distinct ones, (drivers, load cases), each of size 1. The vertical moment stands in if nothing moves."""
    count = len(transfer.load_cases)
    points = np.moveaxis(transfer.K[list(sizes)], 1, -1).reshape(-1, count)
    points = points[np.argsort(-loading.size(points))]
    # A point whose K is far below the largest cannot govern, unless still water opens it.
    reach = loading.size(points) + abs(points @ loading.steady)
    shears = [values[list(sizes), :, :, 1] for values in (transfer.K_II, transfer.K_III) if values is not None]
    sliding = np.reshape([np.moveaxis(each, 1, -1) for each in shears], (-1, count))
    candidates = [points if len(sizes) > 1 else points[reach >= 0.5 * reach.max()]]
    candidates += [
        sliding[loading.size(sliding) > 0.2 * loading.size(points[0])],
        transfer.reference_stress[list(sizes)],
    ]
    drivers = np.vstack(candidates)
    drivers = drivers[_acts(drivers, loading)]
    if not len(drivers):
        drivers = np.eye(count)[[loading.scales.argmax()]]
    drivers = drivers / loading.size(drivers)[:, None]
    kept = [drivers[0]]
    for driver in drivers[1:]:
        if abs(np.array(kept) @ loading.spread(driver)).max() < _ALIKE:
            kept.append(driver)
    return np.array(kept)


def _under(transfer: TransferFunction, steel: Criteria, loading: Loading) -> Floats:
    """Stress, moment, collapse and the probability in each span: (3 + spans, sizes, toughnesses, residuals)."""
    random = loading.deviation.any()
    deviates, chances = (_SOLVED_DEVIATES, CHANCES) if random else (np.zeros(1), np.ones(1))
    steadies, mean = loading.steady + np.outer(deviates, loading.deviation), len(deviates) // 2
    between = np.array([np.interp(DEVIATES, deviates, each) for each in np.eye(len(deviates))]) if random else np.eye(1)
    found = []
    for size in range(len(transfer.lengths)):
        tried = []
        for driver in _drivers(transfer, [size], loading):
            direction, waves = loading.spread(driver), loading.waves(driver)[0]
            critical = critical_loads(
                _stacked(transfer, size, direction, steadies),
                steel.material,
                steel.assessment,
                {"wave": 1.0},
                steady={"steady": 1.0} if steadies.any() else None,
            )
            load = np.minimum(critical.load, 1e30)
            if isinstance(loading, TableLoading):
                waves.curve.probability(critical.load[mean])  # Warns if that lies beyond the table.
            per_cycle = waves.curve.probability(np.moveaxis(load, 0, -1) @ between, quiet=True)
            moment = load[mean] * abs(direction[loading.load_cases.index("vertical")])
            moment = np.where(np.isfinite(critical.load[mean]), moment, np.inf)
            probabilities = [waves.exposures[span].probability(per_cycle, chances) for span in loading.spans]
            stress = np.where(load[mean] > 0, critical.stress[mean], 0.0)
            tried.append([stress, moment, critical.collapse[mean], *probabilities, load[mean]])
        options = np.array(tried)
        # Where the probabilities are all 0 or all 1, the least critical amplitude still tells the worst.
        worst = np.lexsort((options[:, -1], -options[:, 3]), axis=0)[0]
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
    changes |= {"lengths": transfer.lengths[again], "K_residual": transfer.K_residual[again]}
    return replace(transfer, load_cases=("wave", "steady"), depths=None, error=None, error_parts=None, **changes)
