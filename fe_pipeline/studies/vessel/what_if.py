"""A vessel's account of its loads, its defaults, and what would change its verdict."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from fe_pipeline.errors import leave_out, note
from fe_pipeline.failure import Criteria, FailureProbabilities, Target
from fe_pipeline.failure.scatter import over_scatter
from fe_pipeline.loads import Loading, StillWaterLoad
from fe_pipeline.loads.account import load_entries
from fe_pipeline.sif.load_mixing import mixed
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.vessel.assessment import VesselAssessment, VesselLengths
from fe_pipeline.studies.vessel.defaults import HORIZONTAL, UsualLoads
from fe_pipeline.studies.vessel.maps import HullMap, MapInputs
from fe_pipeline.studies.vessel.summary import ROUTES, worst_loading
from fe_pipeline.studies.what_if import (
    RESIDUAL,
    UNWELDED,
    WELDED,
    Change,
    residual_default,
    residual_entry,
    steel_turning_points,
)
from fe_pipeline.verdict import Answer, Changes, Default, LoadAccount, TurningPoint, Variable

_SHORTER = 12
"""How many shorter cracks are tried, where a critical length lies below a crack that is within the target."""


@dataclass(frozen=True, eq=False)
class _Crack:
    """One `size` of an `assessment`."""

    assessment: VesselAssessment
    size: int

    @property
    def length(self) -> float:
        return float(self.assessment.transfer.lengths[self.size])

    @property
    def series(self) -> tuple[str, str]:
        return self.assessment.transfer.location, self.assessment.transfer.crack

    @cached_property
    def transfer(self) -> TransferFunction:
        return self.assessment.transfer.at(self.length)

    def worst_loadings(self) -> list[Loading]:
        """That of the worst segment in each condition, and the worst of them all first."""
        loadings = self.assessment.loadings
        first = loadings[worst_loading(self.assessment, self.size)].condition
        rows = (
            [row for row, each in enumerate(loadings) if each.condition == name]
            for name in dict.fromkeys([first, *(each.condition for each in loadings)])
        )
        return [loadings[worst_loading(self.assessment, self.size, among)] for among in rows]

    def __str__(self) -> str:
        return f"the {self.length:g} mm {self.series[1]} crack at {self.series[0]!r}"


@dataclass(frozen=True, eq=False)
class WhatIf:
    """Each crack of the `assessments` by the most exact route that has it, against the `target`.

    `welded` has the location and label of each series that lies at a weld.
    """

    assessments: Sequence[VesselAssessment]
    lengths: Sequence[VesselLengths]
    target: Target
    welded: frozenset[tuple[str, str]]
    usual: UsualLoads

    @cached_property
    def _cracks(self) -> list[_Crack]:
        """The likeliest to fail first."""
        found = {
            (each.transfer.location, each.transfer.crack, length): _Crack(each, size)
            for each in sorted(self.assessments, key=lambda each: ROUTES.index(each.transfer.route))
            for size, length in enumerate(each.transfer.lengths)
        }
        return sorted(found.values(), key=lambda each: (-self._given(each), -each.length))

    @cached_property
    def beyond_critical(self) -> list[str]:
        """A sentence for each crack that is within the target, although a shorter one of its series is not."""
        found = []
        for crack in self._cracks:
            series = self._series_of(crack)
            if series is None or self._given(crack) > self.target.probability:
                continue
            critical = max(float(series.critical.length.min()), series.transfer.lengths[0])
            if critical < 0.99 * crack.length:
                shorter = series.transfer.at(np.linspace(critical, crack.length, _SHORTER + 1)[:-1])
                if self._risk(shorter, series.steel, series.loadings) > self.target.probability:
                    found.append(
                        f"Although {crack} is within the target, it is beyond the critical length of "
                        f"{critical:.4g} mm, and a falling K never makes a crack acceptable."
                    )
        return found

    def warn_of_scatter(self) -> None:
        """Of cracks that are within the target at the stated fractile of their toughness."""
        span = self.target.span
        found = {x: over_scatter(x.transfer, x.assessment.steel, x.assessment.loadings, span) for x in self._cracks}
        crack = max(found, key=found.__getitem__)
        if found[crack] > min(2 * self._given(self._cracks[0]), self.target.probability):
            (leave_out if found[crack] > self.target.probability else note)(
                f"each probability is for one fractile of the toughness, and over all its scatter that of {crack} is "
                f"{found[crack]:.2g}; to judge by one characteristic value alone, give it as assessment.K"
            )

    def defaults(self) -> list[Default]:
        loadings = [each for crack in self._cracks for each in crack.assessment.loadings]
        at_weld = any(each.series in self.welded for each in self._cracks)
        found = residual_default(self._cracks[0].assessment.steel.assessment, at_weld)
        return found + self.usual.defaults(loadings)

    def answer(self, changes: Changes, others_met: bool) -> Answer:
        """The highest probability of any crack. `others_met` is whether the case's other criteria are."""

        loaded = cache(partial(self.usual.changed, changes=changes))
        highest = 0.0 if changes else self._given(self._cracks[0])
        for crack in self._cracks if changes else ():
            steel = crack.assessment.steel
            if RESIDUAL in changes:
                ratio = WELDED if crack.series in self.welded else UNWELDED
                steel = steel.with_residual(ratio * (steel.material.yield_strength or 0.0))
            highest = max(highest, self._risk(crack.transfer, steel, [*map(loaded, crack.assessment.loadings)]))
            if highest == 1:
                break
        met = others_met and highest <= self.target.probability
        return Answer(met, self._excess(highest), f"a probability of {highest:.2g}", hides=not 1e-300 < highest < 0.99)

    def turning_points(self, met: bool) -> Iterator[TurningPoint]:
        """Each crack is followed in the segment of each condition that is its worst as the case is given."""
        yield from self._of_length(met)
        if self.beyond_critical:
            return
        items = [(crack, loading) for crack in self._cracks for loading in crack.worst_loadings()]

        def excess(
            item: tuple[_Crack, Loading], waves: float = 1.0, still: float = 1.0, steel: Change | None = None
        ) -> float:
            crack, loading = item
            transfer, given, factor = crack.transfer, loading.still_water, still / waves
            transfer = mixed(transfer, transfer.load_cases, waves * np.eye(len(transfer.load_cases)))
            load = StillWaterLoad(factor * given.moment, factor * given.deviation, factor * (given.shear or 0.0))
            own = steel(crack.assessment.steel) if steel else crack.assessment.steel
            return self._excess(self._risk(transfer, own, [loading.with_still_water(load, factor)]))

        name = "Factor on the wave loads" if self.usual.wave_only else "Factor on the table's moments"
        yield Variable.about(name, "", 1.0).turning(met, lambda factor, item: excess(item, waves=factor), items)
        if any(loading.steady.any() for _, loading in items):
            variable = Variable("Factor on the still-water loads", "", 1.0, 0.0, 10.0, worse=0)
            yield variable.turning(met, lambda factor, item: excess(item, still=factor), items)
        steel = self._cracks[0].assessment.steel
        yield from steel_turning_points(steel, met, lambda change, item: excess(item, steel=change), items)

    def account(self, units: Mapping[str, str]) -> LoadAccount:
        crack, entries = self._cracks[0], []
        steel, transfer = crack.assessment.steel, crack.transfer
        points = transfer.along_fronts("K")[0].reshape(len(transfer.load_cases), -1).T
        residual = float(steel.assessment.residuals(steel.material).max())
        several = len({each.segment for each in crack.assessment.loadings}) > 1
        for loading in crack.worst_loadings():
            condition = loading.condition + f", segment {loading.segment}" * several
            own, point = load_entries(loading, condition, points, units)
            entries += [
                *own,
                residual_entry(condition, steel, residual, transfer.along_fronts("K_residual")[0].flat[point]),
            ]
        return LoadAccount(
            entries,
            basis=f"The shares are those of {crack}, which is the likeliest to fail, in the worst segment of each "
            "condition. They are of K_I where that is largest, in its design wave, with the largest residual stress "
            "before any relief. An amplitude is the load's own, at an exceedance of 1e-8.",
        )

    def _of_length(self, met: bool) -> Iterator[TurningPoint]:
        """Of the crack that is nearest to its critical length, or beyond it; or of all, where several are beyond."""
        if sum(self._given(each) > self.target.probability for each in self._cracks) > 1:
            best = {each.series: self._series_of(each) for each in self._cracks}
            known = [each for each in best.values() if each is not None]
            longest = max(each.length for each in self._cracks)
            if known and len(known) == len(best):
                least = min(float(each.critical.length.min()) for each in known)
                shortest = max(each.transfer.lengths[0] for each in known)
                variable = Variable("Length of the longest crack", "mm", longest, shortest, longest)
                yield TurningPoint(variable, met, least or None)
            return
        found = []
        for crack in self._cracks:
            if (series := self._series_of(crack)) is not None:
                at, lengths = series.critical.length.argmin(), series.transfer.lengths
                name = f"Length of the {crack.series[1]} crack at {crack.series[0]!r}"
                value, bound = float(series.critical.length.flat[at]), series.bound.flat[at]
                variable = Variable(name, "mm", crack.length, lengths[0], lengths[-1])
                point = TurningPoint(variable, met, value if bound == "exact" else None)
                found.append((np.inf if bound == "at least" else value / crack.length, -crack.length, point))
        if found:
            yield min(found, key=lambda each: each[:2])[2]

    def _series_of(self, crack: _Crack) -> VesselLengths | None:
        names = crack.assessment.transfer.names
        fitting = (each for each in self.lengths if each.transfer.names == names)
        return next(
            (each for each in fitting if each.transfer.lengths[0] <= crack.length <= each.transfer.lengths[-1]), None
        )

    def _given(self, crack: _Crack) -> float:
        return float(crack.assessment.probabilities[self.target.span][:, crack.size].max())

    def _risk(self, transfer: TransferFunction, steel: Criteria, loadings: Sequence[Loading]) -> float:
        return float(FailureProbabilities.of(transfer, steel, loadings).probabilities[self.target.span].max())

    def _excess(self, probability: float) -> float:
        """Of the expected number of failures, −ln(1 − P), which goes on rising where P is nearly 1."""
        given, allowed = -np.log1p(-np.clip([probability, self.target.probability], 1e-300, 1 - 1e-16))
        return float(np.log(given / allowed))


def map_defaults(inputs: MapInputs, usual: UsualLoads) -> list[Default]:
    """The fatigue map has no use for a steady stress."""
    found = usual.defaults(inputs.loadings)
    if inputs.flaws is None:
        return [each for each in found if each.key == HORIZONTAL]
    return residual_default(inputs.flaws.judged_by(inputs.steel).assessment, at_weld=False) + found


def changed_maps(inputs: MapInputs, usual: UsualLoads, changes: Changes) -> MapInputs:
    steel = inputs.steel
    if RESIDUAL in changes:
        steel = steel.with_residual(changes[RESIDUAL] * (steel.material.yield_strength or 0.0))
    return replace(inputs, steel=steel, loadings=[usual.changed(each, changes) for each in inputs.loadings])


def map_answer(maps: Sequence[HullMap], met: bool | None) -> Answer:
    text = " and ".join(f"a {each.quantity.replace('_', ' ')} of {each.least:.3g} {each.unit}" for each in maps)
    return Answer(met, -sum(float(np.log(max(each.least, 1e-9))) for each in maps), text, hides=True)
