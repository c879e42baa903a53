"""What each repair of a crack would buy: its life, and its probability of failure."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from fe_pipeline.errors import AnalysisError, InputError, blaming, collecting_warnings, warn
from fe_pipeline.failure.ligament import ligament_of
from fe_pipeline.fatigue.curves import SNCurve
from fe_pipeline.fatigue.growth import Geometry
from fe_pipeline.fatigue.growth.initiation import Initiation
from fe_pipeline.fatigue.growth.integration import FINE_STEPS
from fe_pipeline.fatigue.growth.life import Grown, Life
from fe_pipeline.geometry.doubler import Doubled
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.paths import course_of, lay_path
from fe_pipeline.geometry.plating import Plating
from fe_pipeline.geometry.space import unit
from fe_pipeline.geometry.stop_holes import with_stop_holes
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.reliability import Estimate, Lognormal
from fe_pipeline.reliability.lifetime import Lifetime
from fe_pipeline.reliability.sampling import failure_probability
from fe_pipeline.report import Table
from fe_pipeline.sif.repaired_paths import RepairedPaths
from fe_pipeline.sif.structure_paths import StructurePaths
from fe_pipeline.studies.growth.growing import Growing
from fe_pipeline.studies.growth.inputs import Reliability
from fe_pipeline.studies.growth.paths import PathStart
from fe_pipeline.studies.growth.reliability import ReliabilityResult
from fe_pipeline.studies.growth.repair_tables import AnyRepair, Doubler, Insert, LessLoad, StopHoles
from fe_pipeline.studies.growth.samples import Sampler
from fe_pipeline.studies.growth.specimen import SpecimenDetail
from fe_pipeline.studies.growth.tables import GrowthTables
from fe_pipeline.studies.growth.uncertain import with_medians
from fe_pipeline.studies.growth.voyage import nominal_driver, voyage_probability
from fe_pipeline.studies.growth.words import span
from fe_pipeline.studies.sweep.changes import changed_case
from fe_pipeline.units import Floats

_SCATTER = "scatter of the life to a new crack"
_ENDS = {
    "already_critical": "fails at once",
    "final_size": "its final size",
    "end_of_solution": "the end of the solution",
    "below_threshold": "nothing: no growth",
    "arrested": "nothing: it stops",
    "event": "an edge",
    "edge": "an edge",
    "hole": "a hole",
}


@dataclass(frozen=True)
class Outcome:
    """Of one repair, whose crack is `growing`: its `life` in cycles, which may be `at_least` that, and its `ending`.

    `probability` is that of failure in the period that is compared. `figures` are further results, by their keys.
    """

    name: str
    growing: Growing
    life: float
    ending: str
    at_least: bool = False
    probability: Estimate | None = None
    figures: Mapping[str, float] = field(default_factory=dict)

    def row(self) -> dict[str, Any]:
        """As `results.json` has it."""
        clock, chance = self.growing.stresses.clock, self.probability
        times = {f"life_{key}": value for key, value in clock.times(self.life).items()} if clock else {}
        found = {"name": self.name, "life": self.life, **times, "at_least": self.at_least, "ending": self.ending}
        if chance:
            found |= {"failure_probability": chance.probability, "lower": chance.lower, "upper": chance.upper}
            found["is_bound"] = chance.bound
        return found | dict(self.figures)


def table_of(outcomes: Sequence[Outcome]) -> Table:
    """The `outcomes` side by side."""
    first = outcomes[0].growing
    settings, clock = first.case.reliability, first.stresses.clock
    rows = []
    for each in outcomes:
        own = each.growing.stresses.clock
        life = "endless" if np.isinf(each.life) else "over " * each.at_least + span(each.life, own)
        rows.append([each.name, life, each.ending])
        if outcomes[0].probability:
            rows[-1].append(str(each.probability or "not found"))
        if outcomes[0].probability and settings and settings.target:
            rows[-1].append("yes" if each.probability and each.probability.at_most <= settings.target else "no")
    headings = [
        "Repair",
        "Life",
        "Ended by",
        f"Probability {'on the voyage' if clock and clock.voyage else 'in the period'}",
    ]
    return Table("What each repair would buy", [*headings, "Within the target"][: len(rows[0])], rows)


def check_repairs(case: GrowthTables) -> None:
    """Refuse, before any solve, a repair of a `case` that has a bad key or does not fit."""
    structure = crack = None
    if any(isinstance(each, StopHoles | Doubler) for each in case.repairs):
        if isinstance(case.detail, SpecimenDetail):
            structure, crack = case.detail.body.structure(), case.detail.crack.place(case.detail.body)
        else:
            with collecting_warnings():
                hull = Growing._unsolved(case, None)
            structure, crack = hull.layout.structure, hull.site.placed
        plating = Plating.round(structure, crack.frame.to_outer(crack.run_ends), 2 * crack.bounds.size, crack.body)
        crack = lay_path(plating, course_of(plating, crack), crack.crossing)
    for number, repair in enumerate(case.repairs, 1):
        with blaming(f"repairs[{number}]"):
            if isinstance(repair, LessLoad):
                _with_load(case, repair.load)
            elif isinstance(repair, StopHoles) and structure and crack:
                _drilled(structure, crack, repair)
            elif isinstance(repair, Doubler) and structure and crack:
                Doubled.over(structure, crack, repair.thickness, repair.width, repair.overlap)


def compared(growing: Growing, life: Life, reliability: ReliabilityResult | None) -> tuple[Outcome, ...]:
    """First a crack that is `growing` as it is, with its `life` and any `reliability`; and then each repair of it."""
    period = None
    chance = reliability and ((reliability.decision and reliability.decision.voyage) or None)
    if reliability and (clock := growing.stresses.clock) and not clock.voyage:
        period = reliability.asked[-1].cycles / clock.rate
    elif reliability and not growing.stresses.clock:
        period = reliability.asked[-1].cycles
    comparison = _Comparison(growing, reliability is not None, period)
    outcomes = [replace(_outcome("Nothing", growing, life), probability=chance or comparison.probability(growing))]
    for number, repair in enumerate(growing.case.repairs, 1):
        name = repair.name or _name(repair)
        logging.getLogger(__name__).info("Assessing the repair %r", name)
        try:
            with blaming(f"repairs[{number}]"):
                outcomes.append(comparison.outcome(name, repair))
        except AnalysisError as error:
            warn(f"the repair {name!r} is not in the table, as it could not be solved: {error}")
    return tuple(outcomes)


@dataclass(frozen=True)
class _Starting(Growing):
    """A crack whose first stage is an `Initiation`, the scatter of which is one of its uncertain inputs."""

    def grow(
        self, values: Mapping[str, Floats] | None = None, allowance: Floats | None = None, steps: int = FINE_STEPS
    ) -> Grown:
        own, (first, *rest) = dict(values or {}), self.geometry.stages
        assert isinstance(first, Initiation)
        first = replace(first, factor=first.factor * np.reshape(own.pop(_SCATTER, 1.0), (-1, 1)))
        return Growing.grow(replace(self, geometry=Geometry.of(first, *rest)), own, allowance, steps)


@dataclass(frozen=True)
class _Comparison:
    """Of the repairs of a crack that is `growing`. Without a voyage, the `period` is in s at sea, or else in cycles."""

    growing: Growing
    is_uncertain: bool
    period: float | None

    def outcome(self, name: str, repair: AnyRepair) -> Outcome:
        if isinstance(repair, LessLoad):
            return self._assessed(name, self.growing.under(_with_load(self.growing.case, repair.load)))
        if isinstance(repair, StopHoles):
            return self._stop_holes(name, repair)
        return self._doubler(name, repair) if isinstance(repair, Doubler) else self._insert(name, repair)

    def probability(self, growing: Growing) -> Estimate | None:
        if not self.is_uncertain:
            return None
        settings, clock = growing.case.reliability or Reliability(), growing.stresses.clock
        cycles = (self.period or (clock.voyage if clock else 0.0) or 0.0) * (clock.rate if clock else 1.0)
        sampler = Sampler.of(growing)
        if not sampler.dimension:
            return Estimate(float(growing.grow().end.life[0] <= cycles))
        lifetime = Lifetime(sampler.life, sampler.dimension, settings)
        if settings.voyage:
            return voyage_probability(sampler, lifetime.design_points(cycles))(cycles)
        try:
            return failure_probability(lifetime.limit_state(cycles), sampler.dimension, settings)
        except AnalysisError:  # FORM finds no design point of a failure that is too rare.
            return None

    def _assessed(self, name: str, growing: Growing) -> Outcome:
        life = Life.of(growing.grow(), growing.case.load.design_exceedance, False)
        return replace(_outcome(name, growing, life), probability=self.probability(growing))

    def _stop_holes(self, name: str, repair: StopHoles) -> Outcome:
        """Every hole is taken to crack as soon as the first does."""
        path = self.growing.path
        assert path is not None
        model, first = path.start.model, path.start.first
        frame, course = first.crack.frame, first.crack.frame.to_outer(np.asarray(first.crack.course))
        plating = model.plating(course, 2 * first.length)
        drilled = _drilled(plating.whole, first.crack, repair)
        rims, concentration = model.rims(drilled), 0.0
        for rim in rims:
            ranges = self._concentrations(rim.stress).max(axis=1)
            way, concentration = unit(rim.points[ranges.argmax()] - rim.centre), max(concentration, ranges.max())
            on = plating.walk(rim.centre, way, repair.diameter / 2 + repair.new_crack).points[1:]
            is_last = np.linalg.norm(course[-1] - rim.centre) < np.linalg.norm(course[0] - rim.centre)
            course = np.vstack([course, on] if is_last else [on[::-1], course])
        holes = tuple(replace(each, frame=each.frame.seen_from(frame.inverse())) for each in drilled.stop_holes)
        repaired = RepairedPaths(model, first.transfer.stress, holes)
        length = first.length + len(rims) * (repair.diameter / 2 + repair.new_crack)
        start = PathStart(repaired, repaired.solve(lay_path(plating, course, model.crossing), length), path.start.site)
        case = _keeping(self.growing.case, [each for each in self.growing.case.uncertain if each != "crack.length"])
        onward = Growing.from_start(
            case.model_copy(update={"crack": case.crack.model_copy(update={"length": length})}), start
        )
        starting = self._starting(onward, repair.curve, concentration, onward.geometry)
        found, wait = self._assessed(name, starting), float(starting.grow().histories.cycles[0, 1])
        ending = found.ending + f", after a new crack at {span(wait, starting.stresses.clock)}" * (
            wait < found.life < np.inf
        )
        return replace(found, ending=ending, figures={"stress_concentration": concentration, "life_to_new_crack": wait})

    def _doubler(self, name: str, repair: Doubler) -> Outcome:
        """It has failed if either the crack under it or one of its toes has."""
        path = self.growing.path
        assert path is not None and isinstance(path.start.model, StructurePaths)
        first = path.start.first
        doubled = Doubled.over(path.start.model.structure, first.crack, repair.thickness, repair.width, repair.overlap)
        model = path.start.model.with_structure(doubled.structure)
        repaired = RepairedPaths(model, first.transfer.stress, doubled=doubled)
        start = PathStart(repaired, repaired.solve(first.crack, first.length), path.start.site)
        crack = self._assessed(name, Growing.from_start(self.growing.case, start))
        stresses = model.stresses(first.crack, doubled.toes.reshape(-1, 3))[:, :, 0]
        concentration = float(self._concentrations(doubled.hot_spot(stresses)).max(initial=0))
        toes = self._weld(name, repair.curve, concentration, "a new crack at its toes")
        figures = {"life_of_crack": crack.life, "life_of_toes": toes.life, "stress_concentration": concentration}
        return replace(min(crack, toes, key=lambda each: each.life), probability=_either(crack, toes), figures=figures)

    def _insert(self, name: str, repair: Insert) -> Outcome:
        """Its welds are taken to lie across the greatest range of the stress at the crack, or on its ligament."""
        assert self.growing.first is not None
        angles = np.radians(np.arange(0, 180, 5))
        weights = np.column_stack([np.cos(angles) ** 2, np.sin(angles) ** 2, np.sin(2 * angles)])
        normal = weights @ ligament_of(self.growing.first)[0, :, 0].T
        concentration = max(1.0, float(self._concentrations(normal).max()))
        return self._weld(name, repair.curve, concentration, "a new crack in its weld")

    def _weld(self, name: str, curve: SNCurve, concentration: float, ending: str) -> Outcome:
        case = self.growing.case
        of_load = [
            each for each in case.uncertain if each.startswith(("load.", "model_error.waves", "model_error.stress"))
        ]
        sound = replace(self.growing, case=_keeping(case, of_load).model_copy(update={"assessment": None}), path=None)
        found = self._assessed(name, self._starting(sound, curve, concentration, None))
        return replace(found, ending=ending, at_least=False, figures={"stress_concentration": concentration})

    def _starting(self, growing: Growing, curve: SNCurve, concentration: float, after: Geometry | None) -> Growing:
        """Among uncertain inputs, the curve stands at its mean and has its scatter."""
        case, scatter, table = growing.case, curve.scatter if self.is_uncertain else None, growing.geometry.through
        assert table is not None
        factor = 10 ** (2 * scatter) if scatter and curve.basis == "design" else 1.0
        if scatter:
            variable = Lognormal(median=1.0, log_sd=scatter * np.log(10))
            case = case.model_copy(update={"uncertain": case.uncertain | {_SCATTER: variable}})
        stages = Initiation.before(table, curve, concentration, factor), *(after.stages if after else ())
        starting = _Starting(**{each.name: getattr(growing, each.name) for each in fields(growing)})
        return replace(starting, case=case, geometry=Geometry.of(*stages))

    def _concentrations(self, stresses: Floats) -> Floats:
        """The ranges of `stresses` (..., load cases), over that of the nominal stress."""
        assert self.growing.path is not None
        ranges = self.growing.path.steering.ranges
        return np.asarray(ranges(stresses) / ranges(nominal_driver(self.growing)))


def _outcome(name: str, growing: Growing, life: Life) -> Outcome:
    ending, reason = life.ending, growing.path and growing.path.grown.reason
    at_least = ending in ("end_of_solution", "hole")
    words = f"the path: {reason}" if at_least and reason else _ENDS.get(ending, ending)
    return Outcome(name, growing, life.cycles, words, at_least)


def _either(first: Outcome, second: Outcome) -> Estimate | None:
    """The sum of their probabilities, which errs high."""
    a, b = first.probability, second.probability
    if a is None or b is None:
        return None
    upper = min(a.at_most + b.at_most, 1.0)
    if (a.bound and a.probability >= b.probability) or (b.bound and b.probability >= a.probability):
        return Estimate.below(upper)
    known = [each for each in (a, b) if not each.bound]
    lower = None if a.lower is None else min(sum(each.lower or 0.0 for each in known), 1.0)
    return Estimate(min(sum(each.probability for each in known), 1.0), lower, None if lower is None else upper)


def _drilled(structure: Structure, crack: PlacedCrack, repair: StopHoles) -> PlacedCrack:
    try:
        drilled = with_stop_holes(structure, crack, repair.diameter)
    except InputError as error:
        raise InputError(error.message, key="diameter") from None
    if drilled.fronts:
        raise InputError("the crack has also entered a member, where no hole stops it; remove this repair", key="type")
    return drilled


def _name(repair: AnyRepair) -> str:
    if isinstance(repair, StopHoles):
        return f"Stop holes of {repair.diameter:g} mm"
    if isinstance(repair, Doubler):
        return f"A doubler of {repair.thickness:g} mm"
    return "An insert" if isinstance(repair, Insert) else "Less load"


def _keeping(case: GrowthTables, names: Sequence[str]) -> GrowthTables:
    """With only these of its uncertain inputs."""
    settings, lost = case.reliability, set(case.uncertain) - set(names)
    if settings:
        kept = tuple(each for each in settings.correlations if not lost & set(each.between))
        settings = settings.model_copy(update={"correlations": kept})
    return case.model_copy(
        update={"uncertain": {name: case.uncertain[name] for name in names}, "reliability": settings}
    )


def _with_load(case: GrowthTables, load: Mapping[str, Any]) -> GrowthTables:
    """With those keys of its `load` changed. Any may become a distribution, or cease to be one."""
    medians = with_medians({"load": load})
    changes = dict(_leaves(medians["load"], "load"))
    uncertain = {name: each for name, each in case.uncertain.items() if name not in changes} | medians["uncertain"]
    given: Any = case.replace(fit=None) if case.fit and case.law else case
    with collecting_warnings():
        changed: Any = changed_case(given, changes | {"uncertain": uncertain})
    return changed


def _leaves(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        yield from _leaves(value, f"{prefix}.{key}") if isinstance(value, Mapping) else [(f"{prefix}.{key}", value)]
